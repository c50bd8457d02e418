"""The figures: functions that draw plain numbers on matplotlib axes."""
