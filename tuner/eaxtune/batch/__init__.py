"""Solving many instances in one command: in parallel, resumably, and into one file."""
