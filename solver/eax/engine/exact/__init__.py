"""Lower bounds and proofs. They work on the instance itself, whatever the strategy."""
