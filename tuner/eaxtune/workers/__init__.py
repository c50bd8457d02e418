"""Warm worker processes, here or on a cluster, and the loop that keeps them busy."""
