"""What is to be tuned and how: settings, scenario and study files, and spaces."""
