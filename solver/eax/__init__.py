"""EAX with restarts for the symmetric travelling salesperson problem."""
