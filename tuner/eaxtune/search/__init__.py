"""The search for a configuration: proposals, the race, capping, and the final choice."""
