"""Configurations for a reader: their names, and how they differ."""

import shlex
from collections.abc import Mapping

from eaxtune.experiment.records import Records
from eaxtune.report.blocks import Table
from eaxtune.report.wording import Usage, differing_rows
from eaxtune.solvers.selectors import is_selector
from eaxtune.solvers.solver import Configuration


def changes_table(
    folder: Records, configs: Mapping[str, Configuration], title: str = "What changed"
) -> list[Table]:
    """The parameters in which any differs from the first; no table if there are none."""
    configs = {name: own for name, own in configs.items() if not is_selector(own)}
    if not configs:
        return []
    rows = [
        (*map(str, row), folder.solver.parameters[str(row[0])].meaning)
        for row in differing_rows(list(configs.values()))
    ]
    return [Table("changes", title, ("parameter", *configs, "meaning"), rows)] if rows else []


def solve_line(folder: Records, config: Configuration, file: str = "") -> str:
    """The command that solves as this folder's runs did. Only a selector needs its `file`."""
    if is_selector(config):
        return Usage.of(folder.state).line(f"--config {shlex.quote(file)}")
    return Usage.of(folder.state).line_for(config, folder.solver)
