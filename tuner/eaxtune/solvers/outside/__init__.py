"""Programs and Python functions in place of the embedded EAX. See docs/solver-files.md."""
