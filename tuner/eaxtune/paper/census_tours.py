"""A tour of the target's length for each instance, whose edges a census calls optimal."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import eax
from eax.formats.tours import read_tour
from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.target_search import ATTEMPTS
from eaxtune.instances.member import Member, Target
from eaxtune.instances.seeds import derive_seed
from eaxtune.optima.best_known import BestKnown
from eaxtune.runs.results import journalled_map
from eaxtune.runs.worker import stop_callback


def target_tours(experiment: Experiment, members: Sequence[Member]) -> dict[str, list[int]]:
    """By instance hash: from a tour file or the cache, or else found now. The folder keeps them."""
    experiment.targets.require(members)
    cache, calls, lengths = BestKnown(), {}, {}
    for member in members:
        target = experiment.targets.get(member)
        assert target is not None
        lengths[member.hash] = target.length
        known = _known_tour(member, target, cache)
        calls[f"tour/{member.hash}/{target.length}"] = (member.instance, target.length, known)
    found = journalled_map(experiment.runner, _reach, calls, "Finding target tours")
    tours = dict(zip(lengths, found.values(), strict=True))
    for member in members:
        cache.offer(member.instance, tours[member.hash])
        length, wanted = member.instance.length(tours[member.hash]), lengths[member.hash]
        if length != wanted:
            warnings.warn(
                f"{member.name}: the target is {wanted:.15g}, but the best tour found has length "
                f"{length:.15g}. The census takes that tour's edges for optimal.",
                eax.InputWarning,
                stacklevel=2,
            )
    return tours


def _known_tour(member: Member, target: Target, cache: BestKnown) -> list[int] | None:
    if target.kind == "tour-file" and Path(target.source).is_file():
        return read_tour(target.source, member.instance).tolist()
    entry = cache.get(member.instance)
    return entry.tour.tolist() if entry is not None and entry.length <= target.length else None


def _reach(instance: eax.Instance, length: float, known: list[int] | None) -> list[int]:
    """The first tour that is short enough, or the best of all attempts."""
    if known is not None:
        return known
    abandoned, results = stop_callback(), []
    for index, config in enumerate(ATTEMPTS):
        result = eax.solve(
            instance,
            config,
            seed=derive_seed("tour", instance.hash, index),
            target=length,
            callback=lambda state: state.restarts or (abandoned and abandoned(state)),
        )
        results.append(result)
        if result.reached:
            break
    return min(results, key=lambda result: result.length).tour.tolist()
