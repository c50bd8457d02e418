"""Warning of an exported configuration that is to be judged on instances it was trained on."""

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


def warn_of_leaks(
    sources: Iterable[object], members: Sequence[Member], solver: Solver
) -> list[str]:
    """Of each source that is an export trained on some of the `members`. Returns the warnings."""
    sentences = []
    for source in sources:
        if not source or not isinstance(source, str | PathLike) or source in solver.presets:
            continue
        known = _trained_on(source)
        if seen := [each.name for each in members if known & {each.hash, each.fingerprint}]:
            sentences.append(
                f"{source} was trained on {len(seen)} of the {len(members)} instances that it is "
                f"tested on, such as {seen[0]}, which flatters it. --from its run folder keeps "
                "that tuning's split."
            )
            warnings.warn(sentences[-1], InputWarning, stacklevel=3)
    return sentences


def _trained_on(source: str | PathLike[str]) -> set[str]:
    """Hashes and fingerprints. A file that is no export, or an edited one, may have none."""
    rows = None
    with suppress(InputError):
        rows = read_provenance(source).get(TRAINED_ON)
    tables = (row for row in rows if isinstance(row, dict)) if isinstance(rows, list) else ()
    return {str(row[key]) for row in tables for key in ("hash", "fingerprint") if key in row}
