"""The public functions. Each reads like its page in docs/, and writes its report."""
