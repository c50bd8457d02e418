"""The report of `census`."""

from functools import partial
from typing import NamedTuple

import pandas as pd

from eax import ratio_table
from eaxtune.experiment.records import Records
from eaxtune.paper.census import Census, read_census
from eaxtune.report.blocks import Block, Chart, Command, Headlines, Page, Section, Table, Warn
from eaxtune.report.pages.closing import by_group, classes_table, closing_sections, unfinished
from eaxtune.report.plots import heat
from eaxtune.report.text import times_text
from eaxtune.report.wording import baseline_name
from eaxtune.store.state import CensusState
from eaxtune.text import counted

_MOST_PORTALS = 20
_FEWEST = 20
"""A share or a ratio of fewer children or edges is left blank."""
_RATIO_COLOURS = 4.0
_TIMING = ["group", "cities", "repair_to_check", "check_seconds", "repair_seconds", "samples"]
_GAINED = f"Optimal edges gained for each one lost, in selected children, where at least {_FEWEST}"


class _Measure(NamedTuple):
    column: str
    title: str
    caption: str
    evidence: list[str]
    """The columns whose sum must reach `_FEWEST`."""


_MEASURES = (
    _Measure("children", "Children", "Stage-I children made by each type of cycle.", []),
    _Measure(
        "share_selected",
        "Share selected",
        f"The children that replaced their parent, for types with at least {_FEWEST} children.",
        ["children"],
    ),
    _Measure(
        "cycle_ratio",
        "Gained over lost by the cycle",
        f"{_GAINED} changed. Blue gains, and red loses.",
        ["cycle_gained", "cycle_lost"],
    ),
    _Measure(
        "repair_ratio",
        "Gained over lost by the repair",
        f"{_GAINED} changed. Blue gains, and red loses. One subtour needs no repair.",
        ["repair_gained", "repair_lost"],
    ),
)


def census_page(folder: Records[CensusState]) -> Page:
    """The paper's heat maps, over all groups and for each."""
    result = read_census(folder)
    closing = [Section("Instance coverage", classes_table(folder)), *closing_sections(folder)]
    if result is None:
        return unfinished("No run has been counted", [], closing)
    wanted = result.instances * result.seeds
    scope = (
        f"Counted in {counted(result.runs, 'run')} of {baseline_name(folder, result.config)} on "
        f"{counted(result.instances, 'instance')}; {result.solved:,} reached the target tour."
    )
    sections = [*_sections(result), *closing]
    if result.runs < wanted:
        return unfinished(f"{result.runs:,} of {wanted:,} runs are counted", [scope], sections)
    if result.types.empty:
        headline = "No child was made: every run ended with its first population"
        return Page("Census", "neutral", headline, [scope], closing)
    top = result.types.sort_values("children").iloc[-1]
    headline = (
        f"The commonest AB-cycle has {counted(int(top.portals), 'portal')} and "
        f"{counted(int(top.subtours), 'subtour')}; {top.share_selected:.1%} of its children are "
        "selected"
    )
    answer = [_numbers(result), scope, *_advice(folder, result)]
    return Page("Census", "neutral", headline, answer, sections)


def _numbers(result: Census) -> Headlines:
    types, timing = result.types, result.timing
    children = types["children"].sum()
    broken = types.loc[types["subtours"] > 1, "children"].sum()
    numbers = [
        (f"{types['selected'].sum() / children:.1%}", f"of all {children:,} children are selected"),
        (f"{broken / children:.0%}", "need a repair"),
    ]
    check, repair = (timing[f"{step}_seconds"] @ timing["runs"] for step in ("check", "repair"))
    if check > 0:
        numbers.append((times_text(repair / check), "time in the repair, over time in the check"))
    return Headlines(numbers)


def _advice(folder: Records, result: Census) -> list[Block]:
    edges = result.types[["repair_gained", "repair_lost"]].to_numpy().sum()
    if edges < ratio_table.MIN_EDGES:
        return [Warn("There were too few repairs for a ratio table. Add --seeds or instances.")]
    table = folder.quoted(ratio_table.FILE_NAME)
    line = f"eaxtune solve FILE --config ratio-based --set ratio_table={table}"
    return [
        Command("Filter by this census's ratios", line),
        "A census does not show that the filter is faster: eaxtune compare measures that.",
    ]


def _sections(result: Census) -> list[Section]:
    types = result.types
    if types.empty:
        return []
    shown = types.loc[types["portals"] <= _MOST_PORTALS, "children"].sum() / types["children"].sum()
    about = (
        "A cycle's type is its number of portals (C-vertices) and the number of subtours that "
        f"applying it leaves. The maps go up to {_MOST_PORTALS} portals, which covers "
        f"{shown:.1%} of the children; the tables have every type."
    )
    groups = by_group(result.groups)
    each: list[Block] = [_facets(groups, measure) for measure in _MEASURES]
    each.append(_table("types-by-group", "Every type in each group", result.groups))
    times = pd.concat(by_group(result.timing).values())[_TIMING]
    timing = "CPU seconds a run, from a sampling profiler. Few samples make a rough figure."
    return [
        Section(
            "Types of AB-cycle",
            [about, *(_map(types, m) for m in _MEASURES), _table("types", "Every type", types)],
        ),
        Section("By group", each if len(groups) > 1 else []),
        Section(
            "Checking against repairing",
            [
                timing,
                _table("timing", "Time to check and to repair", times, folded=False),
            ],
        ),
    ]


def _map(types: pd.DataFrame, measure: _Measure) -> Chart:
    values = _grid(types, measure).loc[: _most_subtours(types)]
    scale = _scale(measure, values)
    draw = partial(heat.heat_map, values=values, scale=scale, texts=values.map(scale.text))
    name, size = measure.column.replace("_", "-"), (4.2, 0.6 + 0.28 * len(values))
    return Chart(name, measure.title, measure.caption, partial(draw, font_size=7.5), size)


def _facets(groups: dict[str, pd.DataFrame], measure: _Measure) -> Chart:
    most = max(map(_most_subtours, groups.values()))
    panels = {label: _grid(rows, measure).loc[:most] for label, rows in groups.items()}
    draw = partial(heat.facets, panels=panels, scale=_scale(measure, pd.concat(panels.values())))
    name = f"{measure.column.replace('_', '-')}-by-group"
    return Chart(name, measure.title, measure.caption, draw, heat.facets_size(len(panels)))


def _grid(types: pd.DataFrame, measure: _Measure) -> pd.DataFrame:
    """As in the paper: portals across, and one subtour in the top row."""
    if measure.evidence:
        types = types[types[measure.evidence].sum(axis="columns") >= _FEWEST]
    grid = types.pivot(index="subtours", columns="portals", values=measure.column)
    return grid.reindex(
        index=pd.RangeIndex(1, _MOST_PORTALS // 2 + 1, name="subtours"),
        columns=pd.RangeIndex(2, _MOST_PORTALS + 1, 2, name="portals"),
    ).astype(float)


def _most_subtours(types: pd.DataFrame) -> int:
    return max(types.loc[types["portals"] <= _MOST_PORTALS, "subtours"], default=1)


def _scale(measure: _Measure, values: pd.DataFrame) -> heat.Scale:
    if measure.column.endswith("_ratio"):
        return heat.Scale.ratios(values, _RATIO_COLOURS)
    return heat.Scale.counts(values) if measure.column == "children" else heat.Scale.shares(values)


def _table(name: str, title: str, frame: pd.DataFrame, folded: bool = True) -> Table:
    header = [column.replace("_", " ") for column in frame.columns]
    return Table(name, title, header, list(frame.itertuples(index=False)), folded)
