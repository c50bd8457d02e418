"""The command line: parse, call the library, print.

A command's module imports the library inside its function, so that `eaxtune solve` and `--help`
never pay for SMAC or pandas.
"""

from eaxtune.cli.app import main

__all__ = ["main"]
