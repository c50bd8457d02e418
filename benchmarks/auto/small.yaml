hyperparameters:
  - {name: population, type: uniform_int, lower: 60, upper: 600, log: true}
  - {name: population_exponent, type: uniform_float, lower: 0, upper: 0.8}
  - {name: offspring_stage1, type: uniform_int, lower: 2, upper: 32, log: true}
  - {name: stagnation, type: uniform_int, lower: 10, upper: 500, log: true}
  - {name: selection, type: categorical, choices: [entropy, greedy]}
  - {name: stage2, type: categorical, choices: [block2, off]}
