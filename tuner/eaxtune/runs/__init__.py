"""The one way to run a solver many times: in parallel, journalled, and never twice."""
