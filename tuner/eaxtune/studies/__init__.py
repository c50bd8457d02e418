"""Experiments that build on tuning: per-class studies, and those of the paper."""
