# What sizes one attempt. The other parameters seldom matter, and then only in rare bad tours.
hyperparameters:
  - {name: population, type: uniform_int, lower: 40, upper: 400, log: true}
  - {name: population_exponent, type: uniform_float, lower: 0, upper: 0.8}
  - {name: offspring_stage1, type: uniform_int, lower: 3, upper: 32, log: true}
  - {name: stagnation, type: uniform_int, lower: 20, upper: 500, log: true}
  - {name: stage2, type: categorical, choices: [block2, off]}
