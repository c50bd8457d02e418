"""Where a tuning or a study starts: afresh, from an earlier folder, or in one that came from it."""

import glob
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count
from os import PathLike
from pathlib import Path

from eax.errors import InputError, InputWarning
from eax.formats.paths import user_path
from eaxtune.experiment.identity import begun_state, folder_stem
from eaxtune.instances.member import Member, Target
from eaxtune.lineage.origin import identity_of, origin_of, read_earlier
from eaxtune.lineage.sides import with_kept_sides
from eaxtune.scenario.scenario import Scenario, with_members
from eaxtune.scoring.objective import share_runs
from eaxtune.store.state import Origin, TestedState


@dataclass(frozen=True)
class Start:
    """What to open an `Experiment` with."""

    scenario: Scenario
    out: str | PathLike[str] | None
    origin: Origin | None = None
    earlier: Path | None = None
    """Where the origin is now, if it is at hand."""

    @property
    def pinned(self) -> dict[str, Origin]:
        """Stored in one step with the split that follows from it."""
        return {} if self.origin is None else {"origin": self.origin}


def start_of(scenario: Scenario, command: str, out: str | PathLike[str] | None) -> Start:
    """A folder that has begun goes by the origin it stored, and needs the earlier one no more."""
    source = scenario.settings.start_from
    if out is None and source is not None:
        out = _default_folder(folder_stem(command, scenario), source)
    elif out is None and command == "tune":
        out = folder_stem(command, scenario)
    if out is None:
        return Start(scenario, None)
    folder = user_path(out)
    if source is not None and source.resolve() == folder.resolve():
        raise InputError(
            f"--from and --out are both {folder}. Choose a new --out, or leave out --from to "
            "resume."
        )
    if (state := _begun(folder)) is not None:
        return _resumed(scenario, folder, state, source)
    if source is None:
        return Start(scenario, out)
    earlier = read_earlier(source)
    origin = origin_of(source, earlier)
    if not {member.hash for member in scenario.members}.intersection(earlier.hashes()):
        warnings.warn(f"{source} has none of today's instances.", InputWarning, stacklevel=3)
    scenario = _with_targets_of(earlier, _with_cutoff_of(earlier, scenario))
    return Start(with_kept_sides(scenario, origin.instances), out, origin, source)


def _resumed(scenario: Scenario, folder: Path, state: TestedState, source: Path | None) -> Start:
    origin = state.origin
    given = None if source is None else _begun(source)
    if source is not None and (origin is None or (given and identity_of(given) != origin.id)):
        began = (
            "without --from" if origin is None else f"from another tuning, then in {origin.path}"
        )
        raise InputError(
            f"Cannot resume {folder}: it began {began}. Leave out --from, or choose another --out."
        )
    if origin is None:
        return Start(scenario, folder)
    scenario = with_kept_sides(_with_cutoff_of(state, scenario), origin.instances)
    return Start(scenario, folder, origin, source if given else None)


def _default_folder(stem: Path, source: Path) -> Path:
    """The one that came from `source`, or else the first that is free of STEM-2, STEM-3, ..."""
    earlier = _begun(source)
    for folder, origin in _successors(stem):
        same_place = str(source) == origin.path or str(source.resolve()) == origin.resolved
        if origin.id == identity_of(earlier) if earlier else same_place:
            return folder
    folders = (stem.with_name(f"{stem.name}-{number}") for number in count(2))
    return next(each for each in folders if each != source and begun_state(each) is None)


def _successors(stem: Path) -> Iterator[tuple[Path, Origin]]:
    for folder in sorted(stem.parent.glob(f"{glob.escape(stem.name)}-[0-9]*")):
        if (state := _begun(folder)) is not None and state.origin is not None:
            yield folder, state.origin


def _begun(folder: Path) -> TestedState | None:
    state = begun_state(folder)
    return state if isinstance(state, TestedState) else None


def _with_cutoff_of(state: TestedState, scenario: Scenario) -> Scenario:
    """If it was left out, and means the same."""
    settings = scenario.settings
    alike = share_runs(settings.objective, state.scored_by)
    if settings.cutoff is None and alike and settings.clock == state.clock:
        return scenario.replace(cutoff=state.cutoff)
    return scenario


def _with_targets_of(earlier: TestedState, scenario: Scenario) -> Scenario:
    """Best-known lengths carry over, so they are not computed again. Listed ones are today's."""
    known = {
        row.hash: Target(row.length, row.kind, row.source)
        for row in earlier.targets
        if row.kind in ("proved", "best-known") and "unconfirmed" not in row.source
    }

    def carried(member: Member) -> Member:
        own, old = member.target, known.get(member.hash)
        if old and (own is None or (own.kind == old.kind and old.length < own.length)):
            return replace(member, target=old)
        return member

    return with_members(scenario, carried)
