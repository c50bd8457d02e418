"""Making tours shorter: Lin-Kernighan, attempts of EAX, and merges."""
