"""A scenario at work in a run folder: the pilot, the targets in force, paired validation."""
