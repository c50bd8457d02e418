# The part of the full space in which `auto` is sought, narrowed after trials on training instances.
name: auto
hyperparameters:
  - {name: first_tours, type: constant, value: nearest}
  - {name: repair, type: categorical, choices: [all, promising]}
  - {name: elites, type: uniform_int, lower: 1, upper: 8}
  - {name: population, type: uniform_int, lower: 20, upper: 120, log: true}
  - {name: population_exponent, type: uniform_float, lower: 0.2, upper: 1.0}
  - {name: restart_growth, type: uniform_float, lower: 1.0, upper: 1.8, log: true}
  - {name: stagnation, type: uniform_int, lower: 60, upper: 1000, log: true}
  - {name: offspring_stage1, type: uniform_int, lower: 10, upper: 60, log: true}
  - {name: offspring_stage2, type: uniform_int, lower: 6, upper: 50, log: true}
  - {name: neighbors, type: uniform_int, lower: 4, upper: 14, log: true}
  - {name: tabu_iterations, type: uniform_int, lower: 3, upper: 50, log: true}
  - {name: filter, type: categorical, choices: [none, ratio]}
  - {name: ratio_threshold, type: uniform_float, lower: 0.85, upper: 1.1}
  - {name: stage2, type: categorical, choices: [block2, "off"]}
conditions:
  - {child: ratio_threshold, parent: filter, type: EQ, value: ratio}
  - {child: offspring_stage2, parent: stage2, type: NEQ, value: "off"}
  - {child: tabu_iterations, parent: stage2, type: NEQ, value: "off"}
