"""An instance made ready for the kernels: its numbering, neighbours, candidates and bounds."""
