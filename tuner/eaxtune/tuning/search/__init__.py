"""The search for a configuration, as seeded state machines without I/O. See docs/tuner.md."""

from eaxtune.tuning.search.final import FinalChoice
from eaxtune.tuning.search.history import Standing, Trial
from eaxtune.tuning.search.search import Search

__all__ = ["FinalChoice", "Search", "Standing", "Trial"]
