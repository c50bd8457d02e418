"""Keeping an exported configuration from being judged on instances that it was trained on."""

import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from os import PathLike

from eax.errors import InputError, InputWarning
from eax.formats.configurations import read_provenance
from eaxtune.instances.member import Member
from eaxtune.solvers.solver import Solver

TRAINED_ON = "trained_on"
"""The key of an export's provenance."""


def without_leaks(
    sources: Iterable[object], members: Sequence[Member], solver: Solver, keep: bool = False
) -> tuple[list[Member], list[str]]:
    """The members that no export among `sources` was trained on, and a sentence for each that was.

    If told to `keep` them, or if none is left, all are returned, with a warning.
    """
    seen: dict[object, list[Member]] = {}
    for source in sources:
        if source and isinstance(source, str | PathLike) and source not in solver.presets:
            known = _trained_on(source)
            seen[source] = [each for each in members if known & {each.hash, each.fingerprint}]
    leaked = {each.hash for own in seen.values() for each in own}
    clean = [] if keep else [each for each in members if each.hash not in leaked]
    sentences = [
        f"{source} was trained on {len(own)} of the {len(members)} instances, such as "
        f"{own[0].name}, " + ("so the test leaves those out." if clean else "which flatters it.")
        for source, own in seen.items()
        if own
    ]
    for sentence in [] if clean else sentences:
        warnings.warn(sentence, InputWarning, stacklevel=3)
    return clean or list(members), sentences


def _trained_on(source: str | PathLike[str]) -> set[str]:
    """Hashes and fingerprints. A file that is no export, or an edited one, may have none."""
    rows = None
    with suppress(InputError):
        rows = read_provenance(source).get(TRAINED_ON)
    tables = (row for row in rows if isinstance(row, dict)) if isinstance(rows, list) else ()
    return {str(row[key]) for row in tables for key in ("hash", "fingerprint") if key in row}
