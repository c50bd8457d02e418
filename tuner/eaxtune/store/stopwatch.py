"""Wall time spent on each purpose, over all calls that used a folder."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager


class Stopwatch:
    """Each line of the journal holds its readings, so a kill loses only the time since then."""

    def __init__(self) -> None:
        self._spent: dict[str, float] = {}
        self._since: dict[str, float] = {}

    def resume(self, readings: Mapping[str, float]) -> None:
        """Go on from an earlier call's readings."""
        self._spent |= readings

    def spent(self, purpose: str) -> float:
        """Seconds so far."""
        running = time.monotonic() - self._since[purpose] if purpose in self._since else 0.0
        return self._spent.get(purpose, 0.0) + running

    def readings(self) -> dict[str, float]:
        """For each purpose that has had any time."""
        return {purpose: self.spent(purpose) for purpose in self._spent | self._since}

    @contextmanager
    def timing(self, purpose: str) -> Iterator[None]:
        """Add the block's time to `purpose`."""
        self._since[purpose] = time.monotonic()
        try:
            yield
        finally:
            self._spent[purpose] = self.spent(purpose)
            del self._since[purpose]

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Charge the block's time to nothing."""
        self._spent, running, self._since = self.readings(), list(self._since), {}
        try:
            yield
        finally:
            self._since = dict.fromkeys(running, time.monotonic())
