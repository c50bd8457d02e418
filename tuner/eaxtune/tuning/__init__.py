"""From a scenario to a validated configuration: targets, pilot, search, validation, export."""
