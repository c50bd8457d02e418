"""Objectives, and paired statistics as pure functions."""
