# The full space without first_tours, repair and elites: the constants that EAX has always had.
name: full
format_version: 0.4
hyperparameters:
  - {name: offspring_stage1, type: uniform_int, lower: 2, upper: 60, log: true, default_value: 30}
  - {name: offspring_stage2, type: uniform_int, lower: 2, upper: 60, log: true, default_value: 30}
  - {name: filter, type: categorical, choices: [none, only-complete, ratio], default_value: none}
  - {name: neighbors, type: uniform_int, lower: 3, upper: 20, log: true, default_value: 10}
  - {name: tabu_iterations, type: uniform_int, lower: 1, upper: 50, log: true, default_value: 20}
  - {name: ratio_threshold, type: uniform_float, lower: 0.85, upper: 1.35, default_value: 1.0}
  - {name: population, type: uniform_int, lower: 10, upper: 300, log: true, default_value: 100}
  - {name: population_exponent, type: uniform_float, lower: 0.0, upper: 1.0, default_value: 0.0}
  - {name: restart_growth, type: uniform_float, lower: 1.0, upper: 2.5, log: true, default_value: 1.0}
  - {name: stagnation, type: uniform_int, lower: 20, upper: 3000, log: true, default_value: 1500}
  - {name: selection, type: categorical, choices: [entropy, greedy, distance], default_value: entropy}
  - {name: stage2, type: categorical, choices: [block2, guided, "off"], default_value: block2}
conditions:
  - {child: ratio_threshold, parent: filter, type: EQ, value: ratio}
  - {child: offspring_stage2, parent: stage2, type: NEQ, value: "off"}
  - {child: tabu_iterations, parent: stage2, type: NEQ, value: "off"}
