"""The one way to run the solver many times: requests, a pool of workers, and the journal."""
