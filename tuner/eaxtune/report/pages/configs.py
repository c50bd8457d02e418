"""Configurations for a reader: their names, and what their parameters mean."""

from collections.abc import Mapping

from eax.config import PRESETS, Config
from eaxtune.experiment.words import config_name, differing_rows
from eaxtune.report.blocks import Table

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
    "first_tours": "how the first tours are made",
    "repair": "which children are repaired",
    "elites": "best tours kept across restarts",
    "ratio_table": "gained/lost ratios by cycle type",
}


def changes_table(configs: Mapping[str, Config], title: str = "What changed") -> list[Table]:
    """The parameters in which any differs from the first; no table if there are none."""
    rows = [
        (*map(str, row), MEANINGS.get(str(row[0]), ""))
        for row in differing_rows(list(configs.values()))
    ]
    return [Table("changes", title, ("parameter", *configs, "meaning"), rows)] if rows else []


def baseline_name(config: Config) -> str:
    """Such as "vanilla EAX", for a sentence."""
    name = config_name(config)
    if name == "auto":
        return "the preset auto"
    return f"{name} EAX" if name in PRESETS else "the baseline"
