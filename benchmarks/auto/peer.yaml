# All that GA-EAX-restart's command line sets, with its defaults.
hyperparameters:
  - {name: population, type: uniform_int, lower: 20, upper: 300, log: true, default_value: 100}
  - {name: offspring, type: uniform_int, lower: 3, upper: 60, log: true, default_value: 30}
