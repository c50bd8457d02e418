"""What the user did wrong, as opposed to a bug."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the file, line or key and the cause, and stands on its own."""


class InputWarning(UserWarning):
    """Input that works, but probably not as the user meant it."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence for an unknown `word`: the closest known one, or else all of them."""
    names = list(known)
    close = get_close_matches(word, names, n=1)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(names)}."
