"""Configurations for a reader: what their parameters mean, and the command that uses one."""

import shlex
from collections.abc import Mapping

from eax.config import PRESETS, Config
from eaxtune.report.blocks import Table
from eaxtune.tuning.words import config_name, differences

MEANINGS = {
    "offspring_stage1": "children per pair in stage I",
    "offspring_stage2": "children per pair in stage II",
    "filter": "which AB-cycles stage I repairs",
    "neighbors": "neighbour list size in the repair",
    "tabu_iterations": "non-improving tabu steps in stage II",
    "ratio_threshold": "least gained/lost ratio of a cycle type",
    "population": "tours, at 1,000 cities",
    "population_exponent": "population grows as (n/1000)^this",
    "restart_growth": "factor on the population at a restart",
    "stagnation": "children per pair without a new best that end a stage",
    "selection": "how the child that survives is chosen",
    "stage2": "how stage II builds its E-sets",
    "ratio_table": "gained/lost ratios by cycle type",
}


def changes_table(configs: Mapping[str, Config], title: str = "What changed") -> list[Table]:
    """The parameters in which any differs from the first; no table if there are none."""
    values = [config.to_dict() for config in configs.values()]
    first = next(iter(configs.values()))
    changed = {key for config in configs.values() for key in differences(first, config)}
    rows = [
        (key, *(str(each[key]) for each in values), MEANINGS.get(key, ""))
        for key in values[0]
        if key in changed
    ]
    return [Table("changes", title, ("parameter", *configs, "meaning"), rows)] if rows else []


def baseline_name(config: Config) -> str:
    """Such as "vanilla EAX", for a sentence."""
    name = config_name(config)
    return f"{name} EAX" if name in PRESETS else "the baseline"


def solve_line(config: Config) -> str:
    """The command that solves with `config`, and needs no file."""
    if (name := config_name(config)) in PRESETS:
        return f"eaxtune solve FILE --config {name}"
    settings = (f"--set {shlex.quote(f'{key}={value}')}" for key, value in config.changes().items())
    return " ".join(["eaxtune solve FILE --config vanilla", *settings])
