"""`eaxtune.compare`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, cast

import pandas as pd

from eax.errors import InputError
from eaxtune.commands.reporting import try_to_report
from eaxtune.experiment.catching_up import run_catch_up
from eaxtune.experiment.experiment import Experiment, Resources
from eaxtune.experiment.invocation import noting_call
from eaxtune.experiment.paired import Score, full_laps, run_paired
from eaxtune.lineage.origin import earlier_instances, read_earlier
from eaxtune.lineage.sides import with_kept_sides
from eaxtune.optima.findings import Finding
from eaxtune.report.advice import best_proven, comparison_advice
from eaxtune.report.measures import MEASURES
from eaxtune.scenario.checks import whole
from eaxtune.scenario.contestants import with_programs
from eaxtune.scenario.groups import Group
from eaxtune.scenario.leaks import warn_of_leaks
from eaxtune.scenario.scenario import Scenario, as_scenario
from eaxtune.solvers.policy import load_policy
from eaxtune.solvers.solver import ConfigSource, named_configs
from eaxtune.store.jsontext import plain
from eaxtune.store.state import CompareState, NamedValues, Side, StoredComparison
from eaxtune.workers.progress import ProgressCallback


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The result of `compare`. The first of `configs` is the baseline."""

    out: Path
    configs: list[Score]
    instances: int
    split: str
    seeds: int
    cutoff: float
    clock: str
    target_findings: list[Finding]
    objective: str
    baseline_needs: float | None
    """At a deadline: its seconds for tours as short as those of the best that beat it."""
    baseline_matched: bool | None
    """If false, it needs more than that."""
    recommended: str = ""
    """The name of the one to use."""
    advice: str = ""
    """Whether any should replace the first."""

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return plain(self)

    @property
    def table(self) -> pd.DataFrame:
        """One row a configuration, by name."""
        return pd.DataFrame(plain(self.configs)).drop(columns="config").set_index("name")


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

    `split` is "train" or "test"; by default all instances run. Other keywords, such as `cutoff`,
    are the settings of docs/scenarios.md. The same call again resumes.
    """
    seeds = whole(1, 10_000)(seeds, "seeds")
    if split not in (None, "train", "test"):
        raise InputError(f"split must be 'train' or 'test', not {split!r}.")
    scenario, configs = with_programs(as_scenario(group, **settings), configs)
    named_configs(configs, scenario.settings.solver, load_policy)  # refused before any work
    if (earlier := scenario.settings.start_from) is not None:
        scenario = with_kept_sides(scenario, earlier_instances(read_earlier(earlier)))
    if not getattr(scenario, split or "members"):
        raise InputError(f"{scenario.name} has too few instances for a {split} side.")
    with Experiment(
        scenario, CompareState, out, Resources(jobs, scheduler, progress)
    ) as experiment:
        named = named_configs(configs, experiment.solver, load_policy)
        members = getattr(experiment.scenario, split or "members")
        asked = [NamedValues(name=name, config=config.changes()) for name, config in named.items()]
        stored = StoredComparison(configs=asked, seeds=seeds, split=cast(Side, split) or "all")
        sources = configs.values() if isinstance(configs, Mapping) else configs
        leaks = warn_of_leaks(sources, members, experiment.solver)
        experiment.note(compared=stored, leaks=leaks)
        experiment.require_targets(members)
        experiment.settle_cutoff()
        pairings = full_laps(members, seeds, "compare", scenario.settings.seed)
        [runs] = run_paired(experiment, [(named.values(), pairings)], "compare", "Comparing")
        baseline, *_ = scores = runs.scores(named)
        measure = MEASURES[experiment.objective.name]
        winner, (choice, advice) = (
            best_proven(measure, scores),
            comparison_advice(measure, scores, leaks),
        )
        catch_up = winner and run_catch_up(experiment, runs, baseline.config, winner.config)
        result = Comparison(
            out=experiment.path,
            configs=scores,
            instances=len(members),
            split=split or "all",
            seeds=seeds,
            cutoff=experiment.cutoff,
            clock=scenario.settings.clock,
            target_findings=experiment.targets.findings,
            objective=experiment.objective.name,
            baseline_needs=catch_up.seconds if catch_up else None,
            baseline_matched=catch_up.matched if catch_up else None,
            recommended=choice.name,
            advice=advice,
        )
        experiment.write_results(result.to_dict())
    try_to_report(experiment.records())
    return result
