"""`eaxtune solve`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from eax.auto import suited
from eax.config import PRESETS
from eax.errors import InputError
from eax.result import with_restarts
from eaxtune.cli import INTERRUPTED, terminal
from eaxtune.cli.command import Output
from eaxtune.cli.options import Clock, Cutoff, Metric, Scale, assignments
from eaxtune.runs.outputs import check_writable
from eaxtune.scenario.durations import optional_seconds

if TYPE_CHECKING:
    import eax
    from eaxtune.instances.member import Target


def solve(
    file: Annotated[Path, Argument(metavar="FILE", help="A TSPLIB file, or a CSV of points.")],
    config: Annotated[
        str, Option("--config", metavar="CONFIG", help="A preset or an exported file.")
    ] = "auto",
    changes: Annotated[
        list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change a parameter; repeats.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", min=0, help="The same seed, the same tour.")] = 0,
    cutoff: Cutoff = None,
    target: Annotated[
        str | None,
        Option(metavar="LENGTH", help="Restart until a tour is this short; `known` looks it up."),
    ] = None,
    clock: Annotated[Clock, Option(help="What --cutoff counts.")] = Clock.cpu,
    time_limit: Annotated[
        str | None, Option(metavar="T", help="Most wall time, set-up included.")
    ] = None,
    tour: Annotated[Path | None, Option(metavar="FILE", help="Write a TSPLIB tour.")] = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw it: .png, .svg, .pdf.")] = None,
    metric: Metric = None,
    scale: Scale = None,
) -> Output:
    """Find one short tour.

    With no target and no cutoff it makes one attempt. Ctrl-C gives the best tour so far.

    Example: eaxtune solve cities.tsp --cutoff 10s --tour cities.tour
    """
    import eax
    from eax.formats.tours import write_tour
    from eaxtune.cli import tour_plot

    limits: dict[str, Any] = {
        "cutoff": optional_seconds(cutoff, "--cutoff"),
        "time_limit": optional_seconds(time_limit, "--time-limit"),
        "clock": clock.value,
    }
    base, changed = eax.Config.load(config), assignments(changes)
    instance = eax.read(file, metric=metric, scale=scale)
    limits["target"] = _target(target, file, instance)
    restarts = with_restarts(limits["target"], limits["cutoff"])
    settings = suited(base, instance.cities, restarts).replace(**changed)
    optimum = _listed_optimum(file, instance) if metric is scale is None else None
    if base not in PRESETS.values() and Path(config).is_file():  # a pipe cannot be read twice
        _warn_of_other_use(config, instance.cities, restarts)
    if tour:
        check_writable(tour, keep=[file, Path(config)])
    if plot:
        check_writable(plot, keep=[file, tour or file])
        tour_plot.check(plot, instance)

    result = _solve_with_progress(instance, settings, seed, limits)
    lines = [str(result)]
    if optimum:
        excess = "" if result.length == optimum else f" ({result.length / optimum - 1:+.3%})"
        lines.append(f"The known optimum is {optimum}{excess}.")
    if instance.scale != 1:
        lines.append(f"Distances were rounded at a scale of {instance.scale:g}.")
    if tour:
        write_tour(tour, instance, result.tour)
        lines.append(f"Wrote {tour}")
    if plot:
        tour_plot.draw(plot, instance, result)
        lines.append(f"Wrote {plot}")
    data = _record(instance, result)
    data["optimum"] = optimum
    if result.stopped != "interrupt":
        return Output(data, lines)
    terminal.tell("Interrupted. This is the best tour so far.")
    if not tour:
        lines.append("Tour: " + " ".join(map(str, data["tour"])))
    return Output(data, lines, INTERRUPTED)


def _warn_of_other_use(config: str, cities: int, restarts: bool) -> None:
    """Where this run differs from those that an exported file was tuned on."""
    from eax.formats.configurations import read_provenance

    provenance = read_provenance(config)
    low, high = provenance.get("min_cities"), provenance.get("max_cities")
    if isinstance(low, int) and isinstance(high, int) and not low / 2 <= cities <= high * 2:
        from eaxtune.text import range_text

        sizes = range_text(low, high)
        terminal.tell(
            f"warning: {config} was tuned on {sizes} cities, and may not suit {cities}, which is "
            "well outside that range."
        )
    if provenance and not restarts:
        terminal.tell(
            f"warning: {config} was tuned with restarts, and one attempt of it may give a longer "
            "tour than the default does. Add --cutoff or --target."
        )


def _target(text: str | None, file: Path, instance: "eax.Instance") -> float | None:
    if text is None:
        return None
    if text == "known":
        if (known := _look_up(file, instance)) is None:
            raise InputError(f"No target is known for {file}. `eaxtune targets` computes one.")
        return known.length
    try:
        length = float(text)
    except ValueError:
        length = math.nan
    if not 0 <= length < math.inf:
        raise InputError(f"--target must be a tour's length or 'known', not {text!r}.")
    return int(length) if length.is_integer() and length < 2**53 else length


def _listed_optimum(file: Path, instance: "eax.Instance") -> float | None:
    """It is only shown, so a faulty table beside the instance must not stop the run."""
    try:
        target = _look_up(file, instance)
    except InputError as error:
        terminal.tell(f"warning: {error}")
        return None
    if target is None or target.kind == "best-known":
        return None
    if target.kind == "tour-file" and ".opt" not in Path(target.source).name.lower():
        return None  # any tour, such as an earlier --tour
    return target.length


def _look_up(file: Path, instance: "eax.Instance") -> "Target | None":
    from eax.formats.text import base_name
    from eaxtune.instances.member import Member
    from eaxtune.optima.lookup import with_targets

    member = Member(base_name(file), "", instance, path=file.absolute())
    return with_targets([member])[0].target


def _solve_with_progress(
    instance: "eax.Instance", config: "eax.Config", seed: int, limits: dict[str, Any]
) -> "eax.Result":
    import eax

    total = min(filter(None, (limits["cutoff"], limits["time_limit"])), default=None)
    with terminal.progress_bars() as progress:

        def watch(state: eax.Progress) -> bool:
            if progress:
                done = state.work if limits["clock"] == "work" else state.seconds
                progress("Solving", done, total)
            return False

        callback = watch if progress else None
        return eax.solve(instance, config, seed=seed, callback=callback, **limits)


def _record(instance: "eax.Instance", result: "eax.Result") -> dict[str, Any]:
    import numpy as np

    copied = ("length", "target", "reached", "stopped", "seconds", "work", "generations")
    return {
        "instance": result.instance,
        "cities": instance.cities,
        "metric": instance.metric,
        "scale": instance.scale,
        **{key: getattr(result, key) for key in (*copied, "restarts", "seed")},
        "config": result.config.to_dict(),
        "tour": np.asarray(instance.labels)[result.tour].tolist(),
    }
