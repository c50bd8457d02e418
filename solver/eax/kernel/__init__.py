"""The search, in compiled code. docs/architecture.md explains the data layout."""
