"""How far a tuning's independent searches agree."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from eaxtune.experiment.paired import PairedRuns
from eaxtune.experiment.records import Records
from eaxtune.report.blocks import Best, Table
from eaxtune.report.measures import measure_of
from eaxtune.report.wording import differing_rows
from eaxtune.scoring.comparison import Comparison
from eaxtune.scoring.fields import cost_fields, effect_fields
from eaxtune.search.repetitions import SELECT
from eaxtune.solvers.solver import Configuration
from eaxtune.store.state import TuningLook


@dataclass(frozen=True, kw_only=True)
class Repetition:
    """One search's answer against the advice's reference, on training instances."""

    repetition: int
    incumbent: Configuration
    chosen: bool
    runs: int
    par10: float
    excess: float
    speedup: float
    speedup_ci: tuple[float, float] | None
    gain: float


def repetitions_of(records: Records, look: TuningLook) -> list[Repetition]:
    """None for a single search."""
    if (stored := look.repetitions) is None:
        return []
    return [
        Repetition(
            repetition=place + 1,
            incumbent=each.candidate.config,
            chosen=place == stored.chosen,
            runs=stored.runs[place],
            **cost_fields(each.candidate),
            **{key: effect_fields(each)[key] for key in ("speedup", "speedup_ci", "gain")},
        )
        for place, each in enumerate(_comparisons(records, look))
    ]


def repetitions_text(records: Records, look: TuningLook, reference: str) -> list[str]:
    """A sentence on their spread, if there are several."""
    if not (found := _comparisons(records, look)):
        return []
    measure, distinct = measure_of(records), len({each.candidate.config.id for each in found})
    if distinct == 1:
        return [f"The {len(found)} searches gave the same answer."]
    values = sorted(measure.value(each.effect) for each in found)
    low, middle, high = map(measure.effect_text, (values[0], median(values), values[-1]))
    return [
        f"The {len(found)} searches gave {distinct} distinct answers. On training "
        f"instances, their {measure.effect_name} over {reference} is {low} to {high}, with a "
        f"median of {middle}. Only the best went to the test."
    ]


def repetition_tables(records: Records, look: TuningLook) -> list[Table]:
    """Their costs, and the parameters on which they disagree."""
    if not (found := _comparisons(records, look)):
        return []
    measure, repetitions = measure_of(records), repetitions_of(records, look)
    rows = [
        (
            row.repetition,
            measure.value(each.effect),
            None if each.is_trivial else measure.interval(each.effect),
            (Best if row.chosen else float)(measure.factor * each.candidate.cost),
            row.runs,
        )
        for row, each in zip(repetitions, found, strict=True)
    ]
    header = ["search", measure.effect_title, "95% interval", measure.cost_title(records.unit)]
    notes = ["On training instances, so optimistic. Bold: the one that went to the test."]
    costs = Table("repetitions", "Each search's answer", [*header, "runs"], rows, notes=notes)
    values = [list(map(str, row)) for row in differing_rows([row.incumbent for row in repetitions])]
    names = ["parameter", *(f"search {row.repetition}" for row in repetitions)]
    return [costs, *[Table("repetition-values", "Where they differ", names, values)] * bool(values)]


def _comparisons(records: Records, look: TuningLook) -> Sequence[Comparison]:
    if (stored := look.repetitions) is None:
        return []
    reference, *answers = map(records.solver.configuration, (stored.reference, *stored.answers))
    runs = PairedRuns.read(records, [reference, *answers], SELECT, stored.seeds)
    return [runs.compare(reference, answer) for answer in answers] if runs else []
