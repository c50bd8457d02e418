"""The searches that the parameter `strategy` names, one to a file."""
