"""`eaxtune.tune`: pilot, search, final choice, and only then the test instances."""

import logging
import math
import warnings
from os import PathLike
from typing import Any

from eax.config import PRESETS
from eax.errors import InputWarning
from eaxtune.commands.export import exported, render
from eaxtune.experiment.comparison import compare_configs
from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.pilot import proposed_budget
from eaxtune.experiment.words import counted
from eaxtune.instances.split import require_enough, underpowered
from eaxtune.report.tune_result import TEST, TuneResult, contenders, tune_result
from eaxtune.runs.progress import Progress
from eaxtune.runs.storage import write_atomically
from eaxtune.scenario.durations import show
from eaxtune.scenario.groups import Group
from eaxtune.scenario.scenario import Scenario, as_scenario, search_space, sides_of
from eaxtune.search.loop import Limits, SearchLoop, given_limits
from eaxtune.search.plan import default_test_seeds, estimate

log = logging.getLogger("eaxtune")


def tune(
    group: Group | Scenario,
    *,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
    **settings: Any,
) -> TuneResult:
    """Tune EAX on half of the instances, and validate the result on the other half.

    Other keywords, such as `budget`, `max_runs` and `cutoff`, are the settings of
    docs/scenarios.md. The same call again resumes, and a larger budget extends the search.
    """
    scenario = as_scenario(group, **settings)
    require_enough(sides_of(scenario))
    if (message := underpowered(sides_of(scenario))) is not None:
        warnings.warn(message, InputWarning, stacklevel=2)
    mend = not scenario.settings.keep_targets
    pinned = pinned_space(scenario)
    resources: dict[str, Any] = {"jobs": jobs, "scheduler": scheduler, "progress": progress}
    with Experiment(
        scenario, "tune", out, pinned=pinned, mend_targets=mend, **resources
    ) as experiment:
        if "test_seeds" not in experiment.stored:
            experiment.note(test_seeds=default_test_seeds(scenario))
        experiment.targets.require(scenario.members)
        look = _search_and_choose(experiment)
        configs = contenders(experiment.stored, look)
        seeds = experiment.stored["test_seeds"]
        compare_configs(experiment, configs, scenario.test, seeds, TEST, "Validating")
        result = tune_result(experiment.path, experiment.stored, experiment.runner.runs())
        assert result is not None
        tuned = render(exported(experiment.stored, result), "toml")
        write_atomically(experiment.path / "tuned.toml", tuned)
        experiment.write_results(result.to_dict())
    return result


def pinned_space(scenario: Scenario) -> dict[str, Any]:
    """The space goes by parameter, so that a refusal can name the one that changed."""
    space, seeds = search_space(scenario).to_dict(), scenario.settings.test_seeds
    unimportant = ("name", "meta", "default_value")
    parameters = {
        each["name"]: {key: value for key, value in each.items() if key not in unimportant}
        for each in space["hyperparameters"]
    }
    rules = {key: space[key] for key in ("conditions", "forbiddens")}
    return {"space": parameters, "space_rules": rules} | ({"test_seeds": seeds} if seeds else {})


def _proposed_limits(experiment: Experiment) -> Limits:
    budget = proposed_budget(experiment.pilot, experiment.runner.workers)
    log.info(f"The pilot chose a budget of {show(budget)}.")
    return Limits(budget, None)


def _search_and_choose(experiment: Experiment) -> dict[str, Any]:
    """The look at the test set: the choice and today's `auto`, stored before any test run."""
    scenario, pilot, cutoff = experiment.scenario, experiment.pilot, experiment.cutoff
    limits, loop = given_limits(experiment) or _proposed_limits(experiment), SearchLoop(experiment)
    looks = experiment.stored.get("looks", [])
    seconds, runs = max(loop.seconds, looks[-1]["wall_seconds"] if looks else 0), len(loop.runs)
    if limits.share_used(seconds, runs) < 1:
        experiment.note(
            budget=limits.budget, max_runs=limits.max_runs, space_name=search_space(scenario).name
        )
        left = Limits(
            limits.budget and limits.budget - seconds, limits.max_runs and limits.max_runs - runs
        )
        seeds, workers = experiment.stored["test_seeds"], experiment.runner.workers
        plan = estimate(scenario, pilot, left, seeds, workers)
        log.info(
            f"{'Resuming' if runs else 'Tuning'} in {experiment.path}: {len(scenario.train)} "
            f"training instances, a cutoff of {show(cutoff)}, {workers} at a time. The search "
            f"takes about {show(math.ceil(plan.search_seconds))}. Validation against the baseline "
            f"and auto on {len(scenario.test)} test instances with {counted(seeds, 'seed')} comes "
            f"on top: an estimated {show(math.ceil(plan.validation_seconds))}."
        )
        loop.search(limits)
    if not looks or looks[-1]["search_runs"] != len(loop.runs):
        look = {
            "incumbent": loop.choose().changes(),
            "auto": PRESETS["auto"].changes(),
            "search_runs": len(loop.runs),
            "wall_seconds": loop.seconds,
            "worker_seconds": loop.worker_seconds,
        }
        looks = [*looks, look]
        experiment.note(looks=looks)
    return looks[-1]
