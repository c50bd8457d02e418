"""`eaxtune.compare`."""

from collections.abc import Mapping, Sequence
from functools import partial
from os import PathLike
from typing import Any, cast

from eax.errors import InputError
from eaxtune.commands.reporting import try_to_report
from eaxtune.experiment.catching_up import run_catch_up
from eaxtune.experiment.experiment import Experiment, Resources
from eaxtune.experiment.held_out import run_test
from eaxtune.experiment.invocation import noting_call
from eaxtune.experiment.questions import COMPARE, compare_question
from eaxtune.experiment.records import Records
from eaxtune.lineage.origin import earlier_instances, read_earlier
from eaxtune.lineage.sides import with_kept_sides
from eaxtune.report.compare_result import Comparison, compare_result
from eaxtune.scenario.checks import whole
from eaxtune.scenario.contestants import with_programs
from eaxtune.scenario.groups import Group
from eaxtune.scenario.leaks import without_leaks
from eaxtune.scenario.scenario import Scenario, as_scenario
from eaxtune.solvers.policy import load_policy
from eaxtune.solvers.solver import ConfigSource, named_configs
from eaxtune.store.state import CompareState, NamedValues, Side, StoredComparison, StoredTest
from eaxtune.workers.progress import ProgressCallback


@noting_call
def compare(
    group: Group | Scenario,
    configs: Sequence[ConfigSource] | Mapping[str, ConfigSource],
    *,
    seeds: int = 5,
    split: str | None = None,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: ProgressCallback | None = None,
    **settings: Any,
) -> Comparison:
    """Measure presets, exports, `Config`s, `Selector`s or solvers. The first is the baseline.

    `split` is "train", "test" or "all"; by default, all instances that no export was trained on.
    Other keywords, such as `cutoff`, are the settings of docs/scenarios.md.
    The same call again resumes.
    """
    seeds = whole(1, 10_000)(seeds, "seeds")
    if split not in (None, "train", "test", "all"):
        raise InputError(f"split must be 'train', 'test' or 'all', not {split!r}.")
    scenario, loadable = with_programs(as_scenario(group, **settings), configs)
    named = named_configs(loadable, scenario.settings.solver, load_policy)
    if (earlier := scenario.settings.start_from) is not None:
        scenario = with_kept_sides(scenario, earlier_instances(read_earlier(earlier)))
    side = {"train": scenario.train, "test": scenario.test}.get(split or "", scenario.members)
    if not side:
        raise InputError(f"{scenario.name} has too few instances for a {split} side.")
    sources = configs.values() if isinstance(configs, Mapping) else configs
    members, leaks = without_leaks(
        sources, side, scenario.settings.solver, split in ("train", "all")
    )
    asked = StoredComparison(
        configs=[NamedValues(name=name, config=config.changes()) for name, config in named.items()],
        split=cast(Side, split or "all"),
        test=StoredTest(
            seeds=seeds, planned=len(members), instances=[each.hash for each in members]
        ),
    )
    experiment = Experiment(scenario, CompareState, out, Resources(jobs, scheduler, progress))
    if finished := experiment.finished_earlier(partial(_result_if_asked_for, asked)):
        return finished
    with experiment:
        experiment.note(compared=_continued(experiment.state.compared, asked), leaks=leaks)
        experiment.require_targets(members)
        experiment.settle_cutoff()

        def store(test: StoredTest) -> None:
            experiment.note(compared=experiment.state.compared.model_copy(update={"test": test}))

        question, test = compare_question(experiment.records()), experiment.state.compared.test
        tested = run_test(experiment, question, lambda _: members, test, store, phase=COMPARE)
        run_catch_up(experiment, tested.advice.comparison)
        result = compare_result(experiment.records())
        assert result is not None
        experiment.write_results(result.to_dict())
    try_to_report(experiment.records())
    return result


def _is_same(stored: StoredComparison, asked: StoredComparison) -> bool:
    first, second = (
        (each.configs, each.split, each.test.seeds, each.test.planned) for each in (stored, asked)
    )
    return first == second


def _continued(stored: StoredComparison, asked: StoredComparison) -> StoredComparison:
    """The stored comparison if it is the one asked for, and otherwise a new test."""
    if _is_same(stored, asked):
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
