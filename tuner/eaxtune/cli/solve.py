"""`eaxtune solve`."""

import math
import time
from contextvars import copy_context
from dataclasses import replace
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import eax
from eax.config import PRESETS
from eax.errors import InputError
from eax.formats import read_source
from eax.formats.source import Source
from eax.formats.tours.city_names import find_city
from eax.formats.tours.files import read_start_tour, write_tour
from eax.selector import load_selector, with_changes
from eax.solve import call_began
from eaxtune import cli
from eaxtune.cli import terminal, tour_plot, tour_summary
from eaxtune.cli.command import Output
from eaxtune.cli.options import Cutoff, Jobs, Metric, Scale, Scheduler, Threads, assignments
from eaxtune.cli.tour_output import tour_file
from eaxtune.instances.batches import holds_many
from eaxtune.scenario.durations import optional_seconds
from eaxtune.store.outputs import OutputFile
from eaxtune.text import range_text

if TYPE_CHECKING:
    from eaxtune.instances.member import Target

_REFRESH_SECONDS = 0.2
_DEADLINE_RANGE = 3
"""A configuration suits deadlines within this factor of the one that it was tuned for."""


class SolveClock(StrEnum):
    cpu = "cpu"
    work = "work"
    wall = "wall"


def solve(
    files: Annotated[
        list[Path],
        Argument(
            metavar="FILE...",
            help="TSPLIB, or points or distances as CSV, JSON or .npy. Several files, a folder, "
            "a stacked array or an instance a line make a batch.",
        ),
    ],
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
    clock: Annotated[
        SolveClock, Option(help="What --cutoff counts; wall is for the whole command.")
    ] = SolveClock.cpu,
    time_limit: Annotated[
        str | None, Option(metavar="T", help="Most wall time, set-up included.")
    ] = None,
    threads: Threads = None,
    bound: Annotated[bool, Option("--bound", help="Add a lower bound, and the gap to it.")] = False,
    prove: Annotated[
        bool, Option("--prove", help="Go on until the tour is proved optimal, or to the cutoff.")
    ] = False,
    open_path: Annotated[bool, Option("--open", help="A path, with no way back.")] = False,
    first: Annotated[
        str | None, Option(metavar="CITY", help="A path from this city: its number, id or name.")
    ] = None,
    last: Annotated[str | None, Option(metavar="CITY", help="A path to this city.")] = None,
    start_tour: Annotated[
        Path | None, Option(metavar="FILE", help="Begin from this tour; the answer is no longer.")
    ] = None,
    tour: Annotated[
        Path | None, Option(metavar="FILE", help="Write a TSPLIB tour, or as .csv the file's rows.")
    ] = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw it: .png, .svg, .pdf.")] = None,
    metric: Metric = None,
    scale: Scale = None,
    to: Annotated[
        Path | None, Option(metavar="FILE", help="Write a batch's results: .csv, .jsonl or .txt.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: bool = False,
) -> Output:
    """Find a short tour, of one instance or of each in a batch.

    With no target and no cutoff it makes one attempt. Ctrl-C gives the best tour so far.

    Example: eaxtune solve cities.tsp --cutoff 10s --tour cities.tour
    """
    started = cli.started or time.monotonic()
    run: dict[str, Any] = {
        "cutoff": optional_seconds(cutoff, "--cutoff"),
        "time_limit": optional_seconds(time_limit, "--time-limit"),
        "clock": clock.value,
        "seed": seed,
        "threads": threads or 1,
        "bound": bound,
        "prove": prove,
    }
    settings = with_changes(load_selector(config), assignments(changes))
    file, *others = files
    if others or to or scheduler or file.is_dir() or holds_many(file, metric, asked=bool(jobs)):
        from eaxtune.cli.batch import Batch, solve_batch

        if tour or plot or start_tour:
            raise InputError("--tour, --plot and --start-tour are for one instance. Use --to FILE.")
        if target != "known":
            _target(target, file, None)
        each = partial(_record, settings, run, target, (open_path, first, last))
        limited = prove or any(limit is not None for limit in (cutoff, target))
        return solve_batch(
            Batch(files, each, metric, scale, to, jobs, scheduler, run["threads"], limited, as_json)
        )
    source = _with_ends(read_source(file, metric=metric, scale=scale), open_path, first, last)
    instance = source.instance
    run["start_tour"] = read_start_tour(start_tour, source) if start_tour else None
    run["target"] = _target(target, file, instance)
    as_listed = metric is scale is instance.path is None
    optimum = _listed_optimum(file, instance) if as_listed else None
    if config not in PRESETS and Path(config).is_file():  # a pipe cannot be read twice
        _warn_of_other_use(config, instance.cities, run)
    tour_to = tour_file(tour, source, keep=[file, Path(config)]) if tour else None
    plot_to = OutputFile(plot, "picture", keep=[file, tour or file]) if plot else None
    if plot:
        tour_plot.check(plot, instance)
    wall_limits = run["time_limit"], run["cutoff"] if clock is SolveClock.wall else None
    wall_limit = min((limit for limit in wall_limits if limit is not None), default=math.inf)
    reserve = min(_seconds_for_output(instance, tour, plot), wall_limit / 2)

    result = _solve_with_progress(instance, settings, run, started - reserve)
    if math.isfinite(wall_limit):
        result = replace(result, late=max(time.monotonic() - started - wall_limit, 0.0))
    lines = tour_summary.lines(instance, result, optimum)
    lines += _write_files(source, result, tour_to, plot_to)
    data = tour_summary.record(instance, result, optimum)
    if result.stopped != "interrupt":
        return Output(data, lines)
    terminal.tell("Interrupted. This is the best tour so far.")
    if not tour:
        lines.append(tour_summary.tour_line(instance, result))
    return Output(data, lines, cli.INTERRUPTED)


def _record(
    settings: eax.Selector[eax.Config],
    run: dict[str, Any],
    target: str | None,
    ends: tuple[bool, str | None, str | None],
    source: Source,
    file: Path,
) -> dict[str, Any]:
    """One instance of a batch, in any process."""
    from eaxtune.workers.worker import stop_callback

    instance = _with_ends(source, *ends).instance
    length = _target(target, file, instance)
    result = eax.solve(instance, settings, target=length, callback=stop_callback(), **run)
    return tour_summary.record(instance, result, length if target == "known" else None)


def _with_ends(source: Source, open_path: bool, first: str | None, last: str | None) -> Source:
    """An end alone asks for a path too."""
    if not open_path and first is None and last is None:
        return source
    ends = [
        None if name is None else int(source.instance.labels[find_city(source, name, option)])
        for name, option in ((first, "--first"), (last, "--last"))
    ]
    return source._replace(instance=source.instance.as_path(*ends, by_label=True))


def _seconds_for_output(instance: eax.Instance, tour: Path | None, plot: Path | None) -> float:
    """What a deadline must leave for printing, writing, drawing and the interpreter's exit."""
    seconds = 0.05 + instance.cities * (3e-6 if tour else 1e-6)
    return seconds + (1 + instance.cities * 1e-5 if plot else 0)


def _write_files(
    source: Source, result: eax.Result, tour: OutputFile | None, plot: OutputFile | None
) -> list[str]:
    """A tour that cannot be saved is shown, so that the run is not lost."""
    try:
        if tour:
            with tour.replacing() as path:
                write_tour(path, source.instance, result.tour, source.sheet)
        if plot:
            with plot.replacing() as path:
                tour_plot.draw(path, source.instance, result)
    except (InputError, OSError):
        terminal.tell(f"{result}")
        terminal.tell(tour_summary.tour_line(source.instance, result))
        raise
    return [f"Wrote {each.path}" for each in (tour, plot) if each]


def _warn_of_other_use(config: str, cities: int, run: dict[str, Any]) -> None:
    """Where this run differs from those that an exported file was tuned on."""
    from eax.formats.configurations import read_provenance

    provenance = read_provenance(config)
    low, high = provenance.get("min_cities"), provenance.get("max_cities")
    if isinstance(low, int) and isinstance(high, int) and not low / 2 <= cities <= high * 2:
        sizes = range_text(low, high)
        terminal.tell(
            f"warning: {config} was tuned on {sizes} cities, and may not suit {cities}, which is "
            "well outside that range."
        )
    if provenance.get("objective", "par10") != "par10":
        _warn_of_other_deadline(config, provenance.get("deadline"), run)


def _warn_of_other_deadline(config: str, deadline: object, run: dict[str, Any]) -> None:
    if not isinstance(deadline, int | float):
        return
    allowed = min(filter(None, (run["cutoff"], run["time_limit"])), default=None)
    if run["target"] is not None:
        fault = "may be slow to reach a --target"
    elif allowed and not deadline / _DEADLINE_RANGE <= allowed <= deadline * _DEADLINE_RANGE:
        fault = f"may not suit one of {allowed:g} s"
    else:
        return
    terminal.tell(f"warning: {config} was tuned for a deadline of {deadline:g} s, and {fault}.")


def _target(text: str | None, file: Path, instance: eax.Instance | None) -> float | None:
    if text is None:
        return None
    if text == "known" and instance is not None:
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


def _listed_optimum(file: Path, instance: eax.Instance) -> float | None:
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


def _look_up(file: Path, instance: eax.Instance) -> "Target | None":
    from eax.formats.text import base_name
    from eaxtune.instances.member import Member
    from eaxtune.optima.lookup import with_targets

    member = Member(base_name(file), "", instance, path=file.absolute())
    return with_targets([member])[0].target


def _solve_with_progress(
    instance: eax.Instance, config: eax.Selector[eax.Config], run: dict[str, Any], began: float
) -> eax.Result:
    with terminal.status_line() as show:
        due = 0.0

        def watch(state: eax.Progress) -> bool:
            nonlocal due
            if show and time.monotonic() >= due:
                due = time.monotonic() + _REFRESH_SECONDS
                show(tour_summary.progress_line(state))
            return False

        context = copy_context()
        context.run(call_began.set, began)
        return context.run(eax.solve, instance, config, callback=watch if show else None, **run)
