# Parameters of LKH, with its own defaults. Those whose default depends on the number of cities, such
# as MAX_TRIALS and INITIAL_PERIOD, are left to it.
hyperparameters:
  - {name: candidate_set_type, type: categorical, choices: [ALPHA, POPMUSIC, QUADRANT], default_value: ALPHA}
  - {name: max_candidates, type: uniform_int, lower: 3, upper: 12, default_value: 5}
  - {name: extra_candidates, type: ordinal, sequence: [0, 2, 4, 6], default_value: 0}
  - {name: subgradient, type: categorical, choices: ["YES", "NO"], default_value: "YES"}
  - {name: initial_tour_algorithm, type: categorical, choices: [WALK, GREEDY, NEAREST-NEIGHBOR], default_value: WALK}
  - {name: move_type, type: uniform_int, lower: 2, upper: 5, default_value: 5}
  - {name: patching_c, type: uniform_int, lower: 0, upper: 3, default_value: 0}
  - {name: patching_a, type: uniform_int, lower: 1, upper: 2, default_value: 1}
  - {name: gain23, type: categorical, choices: ["YES", "NO"], default_value: "YES"}
  - {name: restricted_search, type: categorical, choices: ["YES", "NO"], default_value: "YES"}
  - {name: backbone_trials, type: ordinal, sequence: [0, 1, 5], default_value: 0}
  - {name: kick_type, type: ordinal, sequence: [0, 4, 5, 8], default_value: 0}
  - {name: kicks, type: uniform_int, lower: 1, upper: 8, log: true, default_value: 1}
  - {name: population_size, type: ordinal, sequence: [0, 5, 20], default_value: 0}
conditions:
  - {child: patching_a, parent: patching_c, type: EQ, value: 3}
  - {child: kicks, parent: kick_type, type: NEQ, value: 0}
# LKH lowers PATCHING_C to MOVE_TYPE, and PATCHING_A to below PATCHING_C.
forbiddens:
  - type: AND
    clauses: [{name: move_type, type: EQUALS, value: 2}, {name: patching_c, type: EQUALS, value: 3}]
