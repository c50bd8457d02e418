"""Groups of instances: their files, targets, splits, features and generators."""
