"""The search for a configuration: SMAC's loop, the race, capping, and the final choice."""
