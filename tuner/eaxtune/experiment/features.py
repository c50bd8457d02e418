"""The features of a folder's instances, which it keeps as a table."""

from collections.abc import Collection
from pathlib import Path

import pandas as pd

from eax.problem.features import FEATURES, features
from eaxtune.experiment.experiment import Experiment
from eaxtune.store.tables import write_csv

_FILE = "features.csv"


def store_features(
    experiment: Experiment, hashes: Collection[str] = ()
) -> dict[str, dict[str, float]]:
    """Measure these instances, or the scenario's, and write the table. Returns them by hash."""
    named = [member for key, member in experiment.members.items() if key in hashes]
    members, measured = named or experiment.scenario.members, {}
    for done, member in enumerate(members):
        experiment.runner.progress("Measuring features", done, len(members))
        measured[member.hash] = features(member.instance)
    rows = [{"name": each.name, "hash": each.hash, **measured[each.hash]} for each in members]
    write_csv(experiment.path / _FILE, pd.DataFrame(rows))
    return measured


def read_features(folder: Path) -> pd.DataFrame:
    """By instance hash. The file is derived, so a missing or damaged one gives no rows."""
    types = {"hash": str} | dict.fromkeys(FEATURES, float)
    try:
        table = pd.read_csv(folder / _FILE, usecols=lambda name: name in types, dtype=types)
    except (OSError, ValueError):
        table = pd.DataFrame()
    return (table if "hash" in table else pd.DataFrame(columns=list(types))).set_index("hash")
