# The parameters of Heins, Whitley and Kerschke, "To Repair or Not to Repair?" (GECCO 2025).
# ConfigSpace YAML; the defaults are vanilla EAX.
name: paper
format_version: 0.4
hyperparameters:
  - {name: offspring_stage1, type: uniform_int, lower: 2, upper: 60, log: true, default_value: 30}
  - {name: offspring_stage2, type: uniform_int, lower: 2, upper: 60, log: true, default_value: 30}
  - {name: filter, type: categorical, choices: [none, only-complete, ratio], default_value: none}
  - {name: neighbors, type: uniform_int, lower: 3, upper: 20, log: true, default_value: 10}
  - {name: tabu_iterations, type: uniform_int, lower: 1, upper: 50, log: true, default_value: 20}
