"""The paper's experiments: the census of AB-cycles, sweeps, and evolved instances."""
