# The offspring counts that the paper tries for its ratio-based variant.
name: offspring
hyperparameters:
  - {name: offspring_stage1, type: ordinal, sequence: [5, 10, 15, 20, 30, 40, 50]}
