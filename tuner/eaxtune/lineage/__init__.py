"""Tuning again: what a new run folder takes over from an earlier one. See docs/tuning.md."""
