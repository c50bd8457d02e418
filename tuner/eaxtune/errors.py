"""The ways in which the harness declines or fails, apart from bad input."""

from eax.errors import InputError, InputWarning


class RefusalWarning(InputWarning):
    """A configuration's strategy does not take an instance."""


class ExportRefused(InputError):
    """The run did not show that its configuration is better than the baseline."""


class RunsFailed(RuntimeError):
    """So many runs crashed that there is nothing to conclude."""
