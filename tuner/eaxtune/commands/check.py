"""`eaxtune.check`: read everything, run the pilot, and say what a tuning would take."""

import statistics
from collections import Counter
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from eax.errors import InputError
from eaxtune.experiment.experiment import Experiment, Resources
from eaxtune.experiment.invocation import noting_call
from eaxtune.experiment.pilot import proposed_budget, wall_time
from eaxtune.experiment.records import Records, read_summary
from eaxtune.instances.split import require_enough, underpowered
from eaxtune.optima.findings import Finding
from eaxtune.scenario.groups import Group
from eaxtune.scenario.scenario import Scenario, as_scenario, search_space, sides_of
from eaxtune.search.budget import Budget
from eaxtune.search.time_estimate import estimate
from eaxtune.search.training import instances_for
from eaxtune.store.jsontext import plain
from eaxtune.store.state import CheckState, Pilot
from eaxtune.workers.progress import ProgressCallback

_BASELINE_RUNS_PER_TARGET, _BASELINE_RUNS_PER_DRAWN_TARGET = 8, 2


@dataclass(frozen=True, kw_only=True)
class Checkup:
    """The result of `check`. `cutoff` and `budget` are the pilot's proposals."""

    out: Path
    instances: int
    train_instances: int
    test_instances: int
    classes: dict[str, int]
    cities: dict[str, float]
    target_kinds: dict[str, int]
    """`missing` counts the targets that are yet to be computed."""
    target_findings: list[Finding]
    pilot: Pilot
    cutoff: float
    budget: float
    workers: int
    estimated_seconds: dict[str, float]
    """Wall time of `tune` under the given settings: `targets`, `search`, `validation`, `total`."""
    remarks: list[str]
    objective: str
    command: list[str] | None = None
    """The words of a program's baseline, with the placeholders of a run left in."""
    command_settings: str | None = None
    """Likewise the file that `{settings}` names."""

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return plain(self)


@noting_call
def check(
    group: Group | Scenario,
    *,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: ProgressCallback | None = None,
    **settings: Any,
) -> Checkup:
    """Run the baseline on a sample of the training instances, and propose a cutoff and a budget."""
    scenario = as_scenario(group, **settings)
    if scenario.settings.solver.parameters:
        search_space(scenario)  # a faulty space file is found now, not at the start of the tuning
    experiment = Experiment(scenario, CheckState, out, Resources(jobs, scheduler, progress))
    if earlier := experiment.finished_earlier(_stored_checkup):
        return earlier
    with experiment:
        if not experiment.objective.has_deadline:
            experiment.targets.warn_if_slow(experiment.scenario.members)
        result = _checkup(experiment)
        experiment.write_results(result.to_dict())
    return result


def _stored_checkup(records: Records) -> Checkup:
    summary = read_summary(records.path) or {}
    words = summary["command"] if records.state.programs else None
    known = {"out": records.path, "objective": records.objective.name, "command": words}
    return TypeAdapter(Checkup).validate_python(summary | known)


def _checkup(experiment: Experiment) -> Checkup:
    scenario, settings, pilot = experiment.scenario, experiment.settings, experiment.run_pilot()
    workers = experiment.runner.workers
    targets = [experiment.targets.get(member) for member in scenario.members]
    kinds = Counter(target.kind if target else "missing" for target in targets)
    sizes = [member.instance.cities for member in scenario.members]
    budget = proposed_budget(pilot, workers, experiment.objective)
    given = Budget(settings.budget or (None if settings.max_runs else budget), settings.max_runs)
    seeds = settings.test_seeds or experiment.objective.default_seeds(len(scenario.test) or 1)
    duration = estimate(scenario, pilot, given, seeds, workers)
    target_runs = _BASELINE_RUNS_PER_TARGET * kinds["missing"]
    if experiment.draws():
        drawn = max(instances_for(given, pilot.wall_per_run, workers), len(scenario.train))
        target_runs = _BASELINE_RUNS_PER_DRAWN_TARGET * (drawn + len(scenario.test))
    seconds = {
        "targets": wall_time(pilot, target_runs * (not experiment.objective.has_deadline), workers),
        "search": duration.search_seconds,
        "validation": duration.validation_seconds,
    }
    program = settings.solver.as_program(settings.baseline)
    return Checkup(
        out=experiment.path,
        instances=len(sizes),
        train_instances=len(scenario.train),
        test_instances=len(scenario.test),
        classes=dict(Counter(member.label for member in scenario.members)),
        cities={"min": min(sizes), "median": statistics.median(sizes), "max": max(sizes)},
        target_kinds=dict(kinds),
        target_findings=experiment.targets.findings,
        pilot=pilot,
        cutoff=pilot.proposed_cutoff,
        budget=budget,
        workers=workers,
        estimated_seconds=seconds | {"total": sum(seconds.values())},
        remarks=_remarks(scenario),
        objective=settings.objective,
        command=(program.words() or None) if program is not None else None,
        command_settings=program.settings() if program is not None else None,
    )


def _remarks(scenario: Scenario) -> list[str]:
    try:
        require_enough(sides_of(scenario))
    except InputError as error:
        return [str(error)]
    return list(filter(None, [underpowered(sides_of(scenario))]))
