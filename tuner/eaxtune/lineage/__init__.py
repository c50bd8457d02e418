"""Tuning again: what a run folder takes over from an earlier one. See docs/run-folders.md."""
