"""Tune EAX on your own instances."""
