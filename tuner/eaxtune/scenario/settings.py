"""Every setting, declared once: its default, its check, its meaning and the commands that take it.

A field here is a key of scenario and study files, a Python keyword, and a flag of the commands
that it names. docs/scenarios.md and docs/study-method.md describe them.
"""
# ruff: noqa: RUF009

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from os import PathLike
from pathlib import Path
from typing import Any

from eax.result import Clock
from eax.solve import MAX_THREADS
from eaxtune.scenario import checks
from eaxtune.scenario.checks import Check, one_of, some_of, whole
from eaxtune.scenario.durations import to_seconds
from eaxtune.solvers.embedded import EMBEDDED
from eaxtune.solvers.solver import Configuration, Solver

FULL_SPACE = "full"
"""For a program, this name means its own space."""
SpaceSource = str | PathLike[str] | Mapping[str, Any]
"""A built-in space's name, a file, or a `ConfigurationSpace`, which is a mapping."""

_STUDY = ("study",)
_SEARCHING = ("tune", "study")
_PLANNING = (*_SEARCHING, "check")
_COMPARING = (*_PLANNING, "compare")
_READING = (*_COMPARING, "targets", "census", "sweep")
_RUNNING = (*_READING, "evolve")


@dataclass(frozen=True)
class Setting:
    """One row of the table."""

    check: Check
    meaning: str
    """Also the help of its flag."""
    commands: tuple[str, ...] = ()
    """Those that have a flag for it."""
    metavar: str = ""
    flag: str = ""
    """Only if it is not the key with hyphens."""
    selects: bool = False
    """Whether it decides the instances or their split, and so is fixed in a `Scenario`."""
    shared: bool = False
    """Whether a study takes it from the scenario files of its groups, which must then agree."""


def _setting(default: Any, *declaration: Any, **traits: Any) -> Any:
    return field(default=default, metadata={"setting": Setting(*declaration, **traits)})


def _space(value: Any, key: str) -> SpaceSource:
    if isinstance(value, str | PathLike):
        return checks.text(value, key)
    from ConfigSpace import ConfigurationSpace  # slow to import, and most commands need no space

    return value if isinstance(value, ConfigurationSpace) else checks.text(value, key)


def _objective(value: Any, key: str) -> str:
    from eaxtune.scoring.objective import OBJECTIVES  # slow to import, and `solve` needs none

    return one_of(OBJECTIVES)(value, key)


def _solver(value: Any, key: str) -> Any:
    return value if _is_solver(value) or callable(value) else checks.text(value, key)


def _baseline(value: Any, key: str) -> Any:
    loaded = isinstance(value, Mapping) or hasattr(value, "changes")
    return value if loaded else checks.text(value, key)


# fmt: off
@dataclass(frozen=True, kw_only=True)
class Settings:
    """A scenario's settings. None leaves the choice to the pilot or the run folder."""

    # The search and the test.
    budget: float | None = _setting(
        None, to_seconds,
        "Wall time of the search, or of all of a study's; the test comes on top.  [default: pilot]",
        _PLANNING, "T",
    )
    max_runs: int | None = _setting(
        None, whole(1), "Most runs of the search, or of all of a study's; alone, no time limit.",
        _PLANNING, "N",
    )
    repetitions: int | None = _setting(
        None, whole(1, 100), "Independent searches, within the budget.  [default: 1; study: 2]",
        _SEARCHING, "N",
    )
    space: SpaceSource = _setting(
        FULL_SPACE, _space, "full, paper, or a ConfigSpace file: YAML, JSON or PCS.",
        _PLANNING, "NAME|FILE", shared=True,
    )
    baseline: Configuration = _setting(
        EMBEDDED.default, _baseline,
        "The preset or exported file to beat.  [default: vanilla; for latency, auto]",
        _PLANNING, "CONFIG", shared=True,
    )
    test_seeds: int | None = _setting(
        None, whole(1, 10_000), "Runs on each test instance.  [default: 1 to 10]", _PLANNING, "N",
    )
    margin: float | None = _setting(
        None, checks.margin, "The least gain that matters.  [default: 20%, or 0.02% for lengths]",
        (*_SEARCHING, "compare"), "GAIN", shared=True,
    )
    test_budget: float | None = _setting(
        None, to_seconds, "Most wall time of the test; more lets an undecided one go on.",
        (*_SEARCHING, "compare"), "T",
    )
    start_from: Path | None = _setting(
        None, checks.path, "Keep the split of this earlier run folder; any search goes on from it.",
        (*_SEARCHING, "compare"), "DIR", flag="--from",
    )
    tuner: str | None = _setting(
        None, one_of(("smac", "random")), "Who proposes configurations.  [default: smac]",
        _SEARCHING, "smac|random",
    )

    # The runs.
    objective: str = _setting(
        "par10", _objective,
        "par10; quality or anytime, with --cutoff as the deadline; latency, with --gap.  "
        "[default: par10]",
        (*_COMPARING, "sweep"), "NAME", shared=True,
    )
    solver: Solver = _setting(
        EMBEDDED, _solver, "A program in place of EAX: lkh, or a solver file.",
        _COMPARING, "NAME|FILE", shared=True,
    )
    threads: int = _setting(
        1, whole(1, MAX_THREADS), "Threads for each run.  [default: 1]",
        _COMPARING, "N", shared=True,
    )
    cutoff: float | None = _setting(
        None, to_seconds, "When a run gives up, on its clock: 90, 90s, 10m, 2h.", _RUNNING, "T",
    )
    clock: Clock = _setting(
        "cpu", one_of(("cpu", "work")),
        "CPU time, or counted work that repeats exactly.  [default: cpu]",
        _RUNNING, "cpu|work", shared=True,
    )
    seed: int = _setting(
        0, whole(0), "Seeds the split and all runs.  [default: 0]", _RUNNING, "N", shared=True,
    )

    # The instances.
    name: str | None = _setting(None, checks.text, "Names the default run folder.")
    sample: int | None = _setting(
        None, whole(1), "Use only N instances of each class.", _RUNNING, "N", selects=True,
    )
    exclude: tuple[str, ...] = _setting(
        (), checks.texts, "Leave out matching files; repeats.", _READING, "PATTERN", selects=True,
    )
    split_seed: int | None = _setting(
        None, whole(0), "Seeds the sample and the split alone.", selects=True,
    )
    test_share: float = _setting(0.5, checks.positive_share, "The share held out.", selects=True)
    metric: str | None = _setting(
        None, checks.text, "Distance rule, such as EUC_2D or MAN_2D.",
        _READING, "NAME", selects=True,
    )
    scale: float | None = _setting(
        None, checks.positive, "Multiply distances by this before rounding.",
        _READING, "X", selects=True,
    )
    open: bool = _setting(
        False, checks.switch, "Seek paths with free ends, with no way back to the start.",
        _READING, selects=True,
    )

    # The targets.
    optima: Path | None = _setting(
        None, checks.path, "A table of names and optimal lengths.", _READING, "FILE", selects=True,
    )
    gap: float = _setting(
        0.0, checks.share, "How far above the target is good enough: 0.1% or 0.001.",
        _READING, "G", shared=True,
    )
    target_budget: float | None = _setting(
        None, to_seconds, "Most wall time for computing missing targets.", _READING, "T",
    )
    keep_targets: bool = _setting(
        False, checks.switch, "Trust listed optima, however often runs miss them.",
        _SEARCHING, shared=True,
    )

    baseline_source: str | None = None
    """No setting: the preset or file that was named as the baseline; empty if it came as values."""


@dataclass(frozen=True, kw_only=True)
class Design:
    """The settings that only a study has. None is sized by the searches."""

    by: tuple[str, ...] = _setting(
        (), some_of(("folder", "size")), "What makes a class.  [default: each group or folder]",
        _STUDY, "folder,size",
    )
    selection_runs: int | None = _setting(
        None, whole(1, 100_000), "Training runs per class.  [default: 10 to 60]", _STUDY, "N",
    )
    ablation_runs: int | None = _setting(
        None, whole(0, 100_000), "Training runs per step; 0 for none.  [default: 0 to 30]",
        _STUDY, "N",
    )
# fmt: on


def _table(kind: type[Settings | Design]) -> dict[str, Setting]:
    return {spec.name: spec.metadata["setting"] for spec in fields(kind) if spec.metadata}


SETTINGS = _table(Settings)
STUDY_SETTINGS = _table(Design) | SETTINGS


def checks_of(table: Mapping[str, Setting]) -> dict[str, Check]:
    """By key."""
    return {key: setting.check for key, setting in table.items()}


def split_seed(settings: Settings) -> int:
    """The seed of the sample and the split."""
    return settings.seed if settings.split_seed is None else settings.split_seed


def overridden(settings: Settings, values: Mapping[str, Any]) -> Settings:
    """`settings` with `values` checked and put on top, where None counts as left out.

    One limit of the search, given alone, lifts the other. A program brings its own baseline.
    """
    changes = checks.checked(values, checks_of(SETTINGS))
    if changes.keys() & {"budget", "max_runs"}:
        settings = replace(settings, budget=None, max_runs=None)
    named = changes.pop("solver", settings.solver)
    solver = _loaded_solver(named, changes.get("space", settings.space))
    baseline, source = settings.baseline, settings.baseline_source
    if "baseline" in changes:
        given = changes.pop("baseline")
        baseline = solver.configuration(given) if isinstance(given, Mapping) else solver.load(given)
        source = given if isinstance(given, str) else ""
    elif settings.solver is EMBEDDED and not _is_solver(named):
        baseline, source = solver.default, None
    elif named != settings.solver:
        baseline = solver.configuration(baseline.changes())
    if source is None and changes.get("objective", settings.objective) == "latency":
        baseline = solver.presets["auto"]  # vanilla's calls would take most of the test's time
    return replace(settings, solver=solver, baseline=baseline, baseline_source=source, **changes)


def _loaded_solver(source: Any, space: SpaceSource) -> Solver:
    """A function gets its parameters from the space."""
    if _is_solver(source):
        return source
    from eaxtune.scenario.solver_file import outside_solver  # slow to import

    return outside_solver(source, None if space == FULL_SPACE else space)


def _is_solver(value: Any) -> bool:
    return callable(getattr(value, "run", None)) and hasattr(value, "presets")
