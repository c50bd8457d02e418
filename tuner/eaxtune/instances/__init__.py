"""Groups of instances: their files, targets, splits and generators."""
