"""Studies of classes of instances: searches, selection, transfer, ablation, importance."""
