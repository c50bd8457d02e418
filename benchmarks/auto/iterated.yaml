hyperparameters:
  - {name: strategy, type: constant, value: iterated}
  - {name: move_candidates, type: uniform_int, lower: 5, upper: 24, log: true}
  - {name: kick_slack, type: uniform_float, lower: 0.5, upper: 3}
  - {name: kick_patience, type: uniform_int, lower: 30, upper: 2000, log: true}
