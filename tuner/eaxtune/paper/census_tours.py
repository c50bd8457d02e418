"""A tour of the target's length for each instance, whose edges a census calls optimal.

If no attempt finds a tour of that length, the census warns and uses the best. No gap applies.
"""

import warnings
from collections.abc import Sequence
from pathlib import Path

from eax.errors import InputWarning
from eax.formats.tours.files import read_tour
from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.target_search import Attempts
from eaxtune.instances.member import Member, Target
from eaxtune.optima.best_known import BestKnown
from eaxtune.runs.results import read_results, store_results


def target_tours(experiment: Experiment, members: Sequence[Member]) -> dict[str, list[int]]:
    """By instance hash: from a tour file or the cache, or else found now. The folder keeps them."""
    experiment.targets.require(members)
    cache, stored = BestKnown(), read_results(experiment.path)
    keys, lengths, tours = {}, {}, {}
    for member in members:
        target = experiment.targets.get(member)
        assert target is not None
        lengths[member.hash] = target.length
        keys[member.hash] = key = f"tour/{member.hash}/{target.length}"
        if known := stored.get(key) or _known_tour(member, target, cache):
            tours[member.hash] = known
    missing = [Attempts(m, lengths[m.hash], "tour") for m in members if m.hash not in tours]
    experiment.targets.attempt(missing)
    for attempts in missing:
        assert attempts.best is not None and attempts.best.tour is not None
        tours[attempts.member.hash] = list(attempts.best.tour)
    new = {key: tours[instance] for instance, key in keys.items() if key not in stored}
    store_results(experiment.runner, new)
    for member in members:
        cache.offer(member.instance, tours[member.hash])
        length, wanted = member.instance.length(tours[member.hash]), lengths[member.hash]
        if length != wanted:
            warnings.warn(
                f"{member.name}: the target is {wanted:.15g}, but the best tour found has length "
                f"{length:.15g}. The census takes that tour's edges for optimal.",
                InputWarning,
                stacklevel=2,
            )
    return tours


def _known_tour(member: Member, target: Target, cache: BestKnown) -> list[int] | None:
    if target.kind == "tour-file" and Path(target.source).is_file():
        return read_tour(target.source, member.instance).tolist()
    entry = cache.get(member.instance)
    return entry.tour.tolist() if entry is not None and entry.length <= target.length else None
