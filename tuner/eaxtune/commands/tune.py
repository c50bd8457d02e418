"""`eaxtune.tune`: pilot, search, final choice, and only then the test instances."""

import logging
import math
import warnings
from functools import partial
from os import PathLike
from typing import Any

from eax.errors import InputWarning
from eaxtune.commands import finished
from eaxtune.commands.reporting import try_to_report
from eaxtune.experiment.catching_up import run_catch_up
from eaxtune.experiment.experiment import Experiment, Resources
from eaxtune.experiment.features import store_features
from eaxtune.experiment.held_out import DEFAULT_SECONDS, Tested, run_test, seconds_for, supply_of
from eaxtune.experiment.identity import with_space
from eaxtune.experiment.invocation import noting_call
from eaxtune.experiment.pilot import proposed_budget
from eaxtune.experiment.questions import tuning_question
from eaxtune.instances.split import require_enough, underpowered
from eaxtune.lineage.reuse import Inheritance, copy_earlier_runs
from eaxtune.lineage.start import start_of
from eaxtune.report.exports import export_of_tuning, render
from eaxtune.report.tune_result import TuneResult, tune_result
from eaxtune.scenario.durations import show
from eaxtune.scenario.groups import Group
from eaxtune.scenario.scenario import Scenario, as_scenario, search_space, sides_of
from eaxtune.search.budget import Budget, given_budget
from eaxtune.search.repetitions import Repetitions
from eaxtune.search.time_estimate import estimate
from eaxtune.search.training import training_instances
from eaxtune.store.state import StoredTest, TuneState, TuningLook
from eaxtune.store.storage import write_atomically
from eaxtune.text import counted
from eaxtune.workers.progress import ProgressCallback

log = logging.getLogger("eaxtune")


@noting_call
def tune(
    group: Group | Scenario,
    *,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: ProgressCallback | None = None,
    **settings: Any,
) -> TuneResult:
    """Tune EAX on half of the instances, and validate the result on the other half.

    Other keywords, such as `budget`, `max_runs` and `cutoff`, are the settings of
    docs/scenarios.md. The same call again resumes, and a larger budget extends the search.
    `start_from` names an earlier run folder to go on from, in a new one.
    """
    start = start_of(as_scenario(group, **settings), "tune", out)
    scenario = start.scenario
    require_enough(sides_of(scenario))
    if (message := underpowered(sides_of(scenario))) is not None:
        warnings.warn(message, InputWarning, stacklevel=2)
    experiment = Experiment(
        scenario,
        TuneState,
        start.out,
        Resources(jobs, scheduler, progress),
        pinned=with_space(scenario) | start.pinned,
    )
    if earlier := experiment.finished_earlier(partial(finished.tuning, scenario.settings)):
        return earlier
    with experiment:
        if (origin := experiment.state.origin) is not None:  # or their runs could not be reused
            training_instances(experiment, sum(row.split == "train" for row in origin.instances))
        copy_earlier_runs(experiment, start.earlier)
        store_features(experiment)
        seeds = experiment.state.test_seeds or experiment.objective.default_seeds(
            supply_of(experiment)[1]
        )
        experiment.require_targets(experiment.scenario.members)
        experiment.run_pilot()
        experiment.settle_cutoff()
        inheritance = Inheritance(experiment)
        searches = Repetitions(experiment, inheritance.prior(experiment))
        _search(experiment, searches, seeds)
        experiment.note(looks=_looks(experiment, searches, inheritance, seeds))
        run_catch_up(experiment, _test(experiment).compare("baseline", "incumbent"))

        records = experiment.records()
        result = tune_result(records)
        assert result is not None
        tuned = render(export_of_tuning(records.state, result, records.solver), "toml")
        write_atomically(experiment.path / "tuned.toml", tuned)
        experiment.write_results(result.to_dict())
    try_to_report(records)
    return result


def _search(experiment: Experiment[TuneState], searches: Repetitions, test_seeds: int) -> None:
    """Spend what is left of the budget, after saying how long that takes."""
    scenario, pilot, cutoff = experiment.scenario, experiment.pilot, experiment.cutoff
    budget = given_budget(experiment) or _proposed(experiment, len(searches.loops))
    looks, runs = experiment.state.looks, len(searches.runs)
    seconds = max(searches.seconds, looks[-1].wall_seconds if looks else 0)
    shares = searches.shares(budget)
    if not shares or (budget.share_used(seconds, runs) >= 1 and len(searches.loops) == 1):
        return
    experiment.note(**budget.stored(), repetitions=len(searches.loops))
    left = Budget(
        budget.seconds and sum((share.seconds or 0) - own.seconds for own, share in shares),
        budget.runs and sum((share.runs or 0) - len(own.runs) for own, share in shares),
    )
    workers = experiment.runner.workers
    duration = estimate(scenario, pilot, left, test_seeds, workers)
    limit = experiment.settings.test_budget or experiment.settings.budget or DEFAULT_SECONDS
    test = (
        f"draws instances until it concludes, for at most {show(limit)} more"
        if experiment.draws()
        else f"comes on top, on up to {len(scenario.test)} instances with "
        f"{counted(test_seeds, 'seed')}: an estimated "
        f"{show(math.ceil(duration.validation_seconds))}"
    )
    log.info(
        f"{'Resuming' if runs else 'Tuning'} in {experiment.path}: a cutoff of {show(cutoff)}, "
        f"{workers} at a time. The search takes about {show(math.ceil(duration.search_seconds))}. "
        f"The test {test}."
    )
    for own, share in shares:
        own.search(share)


def _proposed(experiment: Experiment, count: int) -> Budget:
    seconds = proposed_budget(experiment.pilot, experiment.runner.workers, experiment.objective)
    seconds *= count
    log.info(f"The pilot chose a budget of {show(seconds)}.")
    return Budget(seconds, None, until_stalled=True)


def _looks(
    experiment: Experiment[TuneState], searches: Repetitions, inheritance: Inheritance, seeds: int
) -> list[TuningLook]:
    """A search that has grown makes a new choice. That, or other seeds, makes a new test."""
    looks, attempt = experiment.state.looks, experiment.state.looks_taken + 1
    test = StoredTest(seeds=seeds, planned=supply_of(experiment)[1], attempt=attempt)
    if looks and looks[-1].search_runs == len(searches.runs):
        again = looks[-1].model_copy(update={"test": test})
        return looks if looks[-1].test.seeds == seeds else [*looks, again]
    state, reused = experiment.state, inheritance.reused
    named = state.programs or state.names_baseline
    reference = experiment.settings.baseline if named else experiment.auto
    choice, repetitions = searches.choose(reference)
    known = (*reused, *experiment.runner.runs())
    look = TuningLook(
        incumbent=search_space(experiment.scenario).picker_of(choice).changes(),
        auto=None if experiment.state.programs else experiment.auto.changes(),
        search_runs=len(searches.runs),
        wall_seconds=searches.seconds,
        worker_seconds=searches.worker_seconds,
        reused_runs=len(reused),
        met=sorted({run.instance_hash for run in known if run.config.id == choice.id}),
        still_gaining=2 * sum(each.still_gaining for each in searches.loops) >= len(searches.loops),
        repetitions=repetitions,
        test=test,
    )
    return [*looks, look]


def _test(experiment: Experiment[TuneState]) -> Tested:
    """Of the last look's choice."""
    *earlier, look = experiment.state.looks

    def store(test: StoredTest) -> None:
        experiment.note(looks=[*earlier, look.model_copy(update={"test": test})])

    question = tuning_question(experiment.records(), look)
    usual = max(experiment.settings.budget or DEFAULT_SECONDS, look.wall_seconds)
    seconds = seconds_for(experiment, look.test, usual)
    return run_test(experiment, question, supply_of(experiment)[0], look.test, store, seconds)
