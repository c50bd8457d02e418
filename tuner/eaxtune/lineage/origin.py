"""What is known of an earlier run folder, in the form that a new one stores."""

import hashlib
from pathlib import Path
from typing import get_args

from eax.errors import InputError
from eaxtune.solvers.solver import Values
from eaxtune.store.folder import SCENARIO, read_incumbent, read_state
from eaxtune.store.jsontext import to_json
from eaxtune.store.state import (
    EarlierInstance,
    EarlierSearch,
    Origin,
    Side,
    SpaceState,
    StudyState,
    TestedState,
)

ALL_CLASSES = ""
"""The label of a search on all training instances."""


def read_earlier(folder: Path) -> TestedState:
    """The state of a folder that can be started from."""
    try:
        state = read_state(folder)
    except InputError as error:
        raise InputError(f"--from: {error}") from None
    if not isinstance(state, TestedState) or not state.instances:
        raise InputError(f"--from needs the folder of a tuning or a study, and {folder} is none.")
    return state


def identity_of(state: TestedState) -> str:
    """It stays the same when the folder is moved, resumed or extended."""
    facts = state.model_dump(include={"command", "clock", "seed", "scored_by", "baseline", "space"})
    starting = [row for row in state.instances if row.drawn is None]
    facts |= {side: [row.hash for row in starting if row.split == side] for side in get_args(Side)}
    facts["origin"] = state.origin.id if state.origin else None
    return hashlib.sha256(to_json(facts).encode()).hexdigest()[:12]


def origin_of(folder: Path, state: TestedState) -> Origin:
    """It also covers the folders that this one came from."""
    searches = [
        EarlierSearch(label=label, repetition=repetition, incumbent=_incumbent(path))
        for (label, repetition), path in search_paths(folder, state).items()
    ]
    chosen = [state.incumbent]
    chosen += [search.incumbent for search in searches if search.label == ALL_CLASSES]
    chosen.append(state.origin.incumbent if state.origin else None)
    return Origin(
        path=str(folder),
        resolved=str(folder.resolve()),
        id=identity_of(state),
        generation=state.generation + 1,
        looks=state.looks_taken,
        incumbent=next((values for values in chosen if values is not None), None),
        searches=searches,
        instances=earlier_instances(state),
    )


def earlier_instances(state: TestedState) -> list[EarlierInstance]:
    """With those that were removed on the way, since they may come back. The newest are last."""
    own = [
        EarlierInstance(
            name=row.name,
            hash=row.hash,
            fingerprint=state.fingerprints.get(row.hash),
            split=row.split,
        )
        for row in state.instances
    ]
    present = set(state.hashes())
    older = state.origin.instances if state.origin else []
    return [*(row for row in older if row.hash not in present), *own]


def search_paths(folder: Path, state: TestedState) -> dict[tuple[str, int], Path]:
    """By class and repetition. A tuning is its own one search."""
    paths = {(ALL_CLASSES, 1): folder}
    if isinstance(state, StudyState):
        for name, folders in state.search_folders.items():
            label = ALL_CLASSES if state.overall_folder in folders else name
            paths |= {
                (label, number): folder / each for number, each in enumerate(folders, start=1)
            }
    return paths


def _incumbent(search: Path) -> Values | None:
    """What the search chose on training instances, whatever the test then said."""
    state = read_state(search) if (search / SCENARIO).exists() else None
    return read_incumbent(search, state) if isinstance(state, SpaceState) else None
