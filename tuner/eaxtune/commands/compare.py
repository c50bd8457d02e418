"""`eaxtune.compare`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from eax.config import Config
from eax.errors import InputError
from eaxtune.experiment.comparison import Score, compare_configs
from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.target_book import Finding
from eaxtune.experiment.words import config_name
from eaxtune.runs.jsontext import plain
from eaxtune.runs.progress import Progress
from eaxtune.scenario.groups import Group
from eaxtune.scenario.scenario import Scenario, as_scenario
from eaxtune.scenario.settings import whole

Named = Config | str | PathLike[str]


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

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return plain(self)

    @property
    def table(self) -> pd.DataFrame:
        """One row a configuration, by name."""
        return pd.DataFrame(plain(self.configs)).drop(columns="config").set_index("name")


def compare(
    group: Group | Scenario,
    configs: Sequence[Named] | Mapping[str, Named],
    *,
    seeds: int = 5,
    split: str | None = None,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
    **settings: Any,
) -> Comparison:
    """Measure PAR10 for presets, exported files or `Config`s. The first is the baseline.

    `split` is "train" or "test"; by default all instances run. Other keywords, such as `cutoff`,
    are the settings of docs/scenarios.md. The same call again resumes.
    """
    named = named_configs(configs)
    seeds = whole(1, 10_000)(seeds, "seeds")
    if split not in (None, "train", "test"):
        raise InputError(f"split must be 'train' or 'test', not {split!r}.")
    scenario = as_scenario(group, **settings)
    members = getattr(scenario, split or "members")
    if not members:
        raise InputError(f"{scenario.name} has too few instances for a {split} side.")
    with Experiment(
        scenario, "compare", out, jobs=jobs, scheduler=scheduler, progress=progress
    ) as experiment:
        asked = [{"name": name, "config": config.changes()} for name, config in named.items()]
        experiment.note(compared={"configs": asked, "seeds": seeds, "split": split or "all"})
        experiment.targets.require(members)
        result = Comparison(
            out=experiment.path,
            configs=compare_configs(experiment, named, members, seeds),
            instances=len(members),
            split=split or "all",
            seeds=seeds,
            cutoff=experiment.cutoff,
            clock=scenario.settings.clock,
            target_findings=experiment.targets.findings,
        )
        experiment.write_results(result.to_dict())
    return result


def named_configs(configs: Sequence[Named] | Mapping[str, Named]) -> dict[str, Config]:
    """Each configuration under the name it was given by; a repeated name gets a number."""
    if isinstance(configs, Config | str | PathLike) or not configs:
        raise InputError("compare needs a list of configurations; the first is the baseline.")
    if isinstance(configs, Mapping):
        return {str(name): Config.load(source) for name, source in configs.items()}
    named: dict[str, Config] = {}
    for source in configs:
        name = config_name(source) if isinstance(source, Config) else str(source)
        named[f"{name} #{len(named) + 1}" if name in named else name] = Config.load(source)
    return named
