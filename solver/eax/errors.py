"""What the user did wrong, as opposed to a bug."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the file, line or key and the cause, and stands on its own."""


class Unsupported(InputError):
    """A strategy does not take this kind of run."""


class NoTourError(InputError):
    """There is no tour to return, since each would need a missing road.

    If that is not `proved`, the search found none in its `seconds` and `work`.
    """

    def __init__(
        self, message: str, proved: bool = True, seconds: float = 0.0, work: float = 0.0
    ) -> None:
        super().__init__(message)
        self.proved, self.seconds, self.work = proved, seconds, work


class InputWarning(UserWarning):
    """Input that works, but probably not as the user meant it."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence for an unknown `word`: the closest known one, or else all of them."""
    names = list(known)
    close = get_close_matches(word, names, n=1)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(names)}."
