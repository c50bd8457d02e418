"""What `eaxtune solve` says about a tour, to people and to programs."""

import math
from typing import Any

from eax import Instance, Progress, Result

_COPIED = ("length", "target", "reached", "stopped", "seconds", "work", "generations", "restarts")


def lines(instance: Instance, result: Result, optimum: float | None) -> list[str]:
    """The result, and whatever is needed to read its length rightly."""
    said = [str(result)]
    if optimum and optimum < (result.bound or 0):
        said.append(f"The listed optimum of {optimum} is wrong, since it is below the bound.")
    elif optimum:
        excess = "" if result.length == optimum else f" ({result.length / optimum - 1:+.3%})"
        said.append(f"The known optimum is {optimum}{excess}.")
    if result.bound is not None:
        said.append(_distance_from_optimal(result))
    if instance.path is not None:
        first, last = map(instance.city_id, result.tour[[0, -1]])
        said.append(f"It is an open path from {first} to {last}.")
    if instance.asymmetric:
        said.append("Distances depend on the direction, so follow the tour in the order given.")
    if instance.metric == "GEOM":
        said.append("Lengths are metres on the globe.")
    if instance.length_error:
        scale = "to whole numbers" if instance.scale == 1 else f"at a scale of {instance.scale:g}"
        said.append(
            f"Distances were rounded {scale}, so the length is within "
            f"{instance.length_error:.7g} of the true one."
        )
    if result.late:
        said.append("The answer is late: the limit was too short to load the solver and search.")
    return said


def _distance_from_optimal(result: Result) -> str:
    found = f"It last improved at {result.trace[-1].seconds:.3f} s."
    if result.proved:
        return f"The tour is proved optimal. {found}"
    share = "" if result.gap is None else f", so this one is at most {result.gap:.3%} above optimal"
    return f"No tour is shorter than {result.bound:.12g}{share}. {found}"


def record(instance: Instance, result: Result, optimum: float | None) -> dict[str, Any]:
    """The object of `--json`."""
    ids = instance.ids
    return {
        "instance": result.instance,
        "cities": instance.cities,
        "metric": instance.metric,
        "scale": instance.scale,
        "open": instance.path is not None,
        "asymmetric": instance.asymmetric,
        **{
            key: getattr(result, key)
            for key in (*_COPIED, "late", "seed", "threads", "choice", "unfamiliar")
        },
        **{key: getattr(result, key) for key in ("bound", "gap", "proved")},
        "length_error": instance.length_error,
        "missing_roads": [],
        "optimum": optimum,
        "config": result.config.to_dict(),
        "tour": instance.labels[result.tour].tolist(),
        "tour_ids": None if ids is None else [ids[row] for row in result.tour.tolist()],
    }


def tour_line(instance: Instance, result: Result) -> str:
    """The tour in the file's own city numbers, in a form that `--start-tour` reads."""
    return "Tour: " + " ".join(map(str, instance.labels[result.tour].tolist()))


def progress_line(state: Progress) -> str:
    """The best length so far, and the time left if a limit will stop the run."""
    best = f"Length {state.length}" if math.isfinite(state.length) else "No tour yet"
    if state.seconds_left is None:
        return f"{best}, generation {state.generations}"
    minutes, seconds = divmod(math.ceil(state.seconds_left), 60)
    return f"{best}, {minutes}:{seconds:02} left"
