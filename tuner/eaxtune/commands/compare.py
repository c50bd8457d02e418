"""`eaxtune.compare`."""

from collections.abc import Mapping, Sequence
from functools import partial
from os import PathLike
from typing import Any, cast

from eax.errors import InputError
from eaxtune.commands.reporting import try_to_report
from eaxtune.experiment.catching_up import run_catch_up
from eaxtune.experiment.experiment import Experiment, Resources
from eaxtune.experiment.held_out import DEFAULT_SECONDS, run_test, seconds_for, shuffled
from eaxtune.experiment.invocation import noting_call
from eaxtune.experiment.questions import COMPARE
from eaxtune.experiment.records import Records
from eaxtune.lineage.origin import earlier_instances, read_earlier
from eaxtune.lineage.sides import with_kept_sides
from eaxtune.report.compare_result import Comparison, compare_result
from eaxtune.scenario.checks import whole
from eaxtune.scenario.contestants import with_programs
from eaxtune.scenario.groups import Group
from eaxtune.scenario.leaks import without_leaks
from eaxtune.scenario.scenario import Scenario, as_scenario
from eaxtune.scoring.advice import Question
from eaxtune.scoring.objective import OBJECTIVES
from eaxtune.solvers.selectors import load_config_or_selector
from eaxtune.solvers.solver import ConfigSource, named_configs
from eaxtune.store.state import CompareState, NamedValues, Side, StoredComparison, StoredTest
from eaxtune.workers.progress import ProgressCallback

_SEEDS = 5


@noting_call
def compare(
    group: Group | Scenario,
    configs: Sequence[ConfigSource] | Mapping[str, ConfigSource],
    *,
    seeds: int | None = None,
    split: str | None = None,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: ProgressCallback | None = None,
    **settings: Any,
) -> Comparison:
    """Measure presets, exports, `Config`s, `Selector`s or solvers. The first is the baseline.

    Each has 5 `seeds` on an instance, or fewer where instances are drawn until the answer is clear.
    `split` is "train", "test" or "all"; by default, all instances that no export was trained on.
    Other keywords, such as `cutoff`, are the settings of docs/scenarios.md.
    The same call again resumes.
    """
    seeds = seeds if seeds is None else whole(1, 10_000)(seeds, "seeds")
    if split not in (None, "train", "test", "all"):
        raise InputError(f"split must be 'train', 'test' or 'all', not {split!r}.")
    scenario, loadable = with_programs(as_scenario(group, **settings), configs)
    named = named_configs(loadable, scenario.settings.solver, load_config_or_selector)
    if (earlier := scenario.settings.start_from) is not None:
        scenario = with_kept_sides(scenario, earlier_instances(read_earlier(earlier)))
    side = {"train": scenario.train, "test": scenario.test}.get(split or "", scenario.members)
    if not side:
        raise InputError(f"{scenario.name} has too few instances for a {split} side.")
    sources = configs.values() if isinstance(configs, Mapping) else configs
    members, leaks = without_leaks(
        sources, side, scenario.settings.solver, split in ("train", "all")
    )
    draws = split != "train" and scenario.supplies.keys() >= {each.label for each in side}
    if draws:
        test = StoredTest(
            seeds=seeds or OBJECTIVES[scenario.settings.objective].default_seeds(None)
        )
    else:  # a test that begins with all its instances has one look
        first = [] if scenario.settings.test_budget else [each.hash for each in members]
        test = StoredTest(seeds=seeds or _SEEDS, planned=len(members), instances=first)
    asked = StoredComparison(
        configs=[NamedValues(name=name, config=config.changes()) for name, config in named.items()],
        split=cast(Side, split or "all"),
        test=test,
    )
    experiment = Experiment(scenario, CompareState, out, Resources(jobs, scheduler, progress))
    if finished := experiment.finished_earlier(partial(_result_if_asked_for, asked)):
        return finished
    with experiment:
        experiment.note(
            compared=_continued(experiment.state.compared, asked), leaks=[] if draws else leaks
        )
        experiment.require_targets([] if draws else members)
        experiment.settle_cutoff()

        def store(test: StoredTest) -> None:
            experiment.note(compared=experiment.state.compared.model_copy(update={"test": test}))

        question, test = Question(named, next(iter(named))), experiment.state.compared.test
        supply = (
            partial(experiment.draw, "test")
            if draws
            else shuffled(members, experiment.settings.seed)
        )
        seconds = seconds_for(experiment, test, DEFAULT_SECONDS)
        tested = run_test(experiment, question, supply, test, store, seconds, COMPARE)
        run_catch_up(experiment, tested.advice.comparison)
        result = compare_result(experiment.records())
        assert result is not None
        experiment.write_results(result.to_dict())
    try_to_report(experiment.records())
    return result


def _continued(stored: StoredComparison, asked: StoredComparison) -> StoredComparison:
    """The stored comparison if it is the one asked for, and otherwise a new test."""
    sizes = [(each.configs, each.split, each.test.seeds) for each in (stored, asked)]
    if sizes[0] == sizes[1] and asked.test.planned in (None, stored.test.planned):
        return stored
    tried = list(dict.fromkeys([*stored.seeds_tried, asked.test.seeds]))
    test = asked.test.model_copy(update={"attempt": tried.index(asked.test.seeds) + 1})
    return asked.model_copy(update={"test": test, "seeds_tried": tried})


def _result_if_asked_for(
    asked: StoredComparison, records: Records[CompareState]
) -> Comparison | None:
    """A preset goes by its name, since its values may change with a release."""
    stored = records.state.compared
    names = [[row.name for row in each.configs] for each in (stored, asked)]
    same = names[0] == names[1] and (stored.split, stored.test.seeds) == (
        asked.split,
        asked.test.seeds,
    )
    return compare_result(records) if same else None
