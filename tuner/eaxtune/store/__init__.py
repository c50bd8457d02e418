"""A run folder on disk: its state, its journal of runs, and safe writing."""
