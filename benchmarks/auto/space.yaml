# The part of the full space in which `auto` is sought: where the leaders of a wider search on the
# same training instances lay, with a margin.
name: auto
hyperparameters:
  - {name: first_tours, type: constant, value: nearest}
  - {name: repair, type: constant, value: promising}
  - {name: elites, type: uniform_int, lower: 5, upper: 8}
  - {name: population, type: uniform_int, lower: 20, upper: 48, log: true}
  - {name: population_exponent, type: uniform_float, lower: 0.2, upper: 0.7}
  - {name: restart_growth, type: uniform_float, lower: 1.15, upper: 1.7, log: true}
  - {name: stagnation, type: uniform_int, lower: 280, upper: 700, log: true}
  - {name: offspring_stage1, type: uniform_int, lower: 16, upper: 44, log: true}
  - {name: offspring_stage2, type: uniform_int, lower: 12, upper: 50, log: true}
  - {name: neighbors, type: uniform_int, lower: 6, upper: 12, log: true}
  - {name: tabu_iterations, type: uniform_int, lower: 4, upper: 12, log: true}
  - {name: filter, type: categorical, choices: [none, ratio]}
  - {name: ratio_threshold, type: uniform_float, lower: 0.85, upper: 1.05}
conditions:
  - {child: ratio_threshold, parent: filter, type: EQ, value: ratio}
