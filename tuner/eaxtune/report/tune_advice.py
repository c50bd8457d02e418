"""Which of a tuning's three configurations to use."""

from collections.abc import Mapping
from typing import Literal, NamedTuple, cast

from eaxtune.experiment.paired import PairedRuns, Score
from eaxtune.experiment.records import Records
from eaxtune.report.advice import keep_text, switch_text
from eaxtune.report.measures import Measure, measure_of
from eaxtune.report.wording import baseline_name
from eaxtune.scoring.corrections import ALPHA
from eaxtune.solvers.solver import Configuration
from eaxtune.store.state import TuneState

Contender = Literal["baseline", "incumbent", "auto"]
_TUNED = "the tuned configuration"


class TuningAdvice(NamedTuple):
    """`tuned` is the incumbent's score against what the user has, whose name is `have`."""

    recommended: Contender
    sentence: str
    have: str
    tuned: Score


def tuning_advice(
    records: Records[TuneState], tested: PairedRuns, configs: Mapping[str, Configuration]
) -> TuningAdvice:
    """`configs` are by `Contender`. Without `auto` among them, the user has the baseline."""
    measure, baseline, incumbent = measure_of(records), configs["baseline"], configs["incumbent"]
    names = {"baseline": baseline_name(records, baseline), "auto": "auto", "incumbent": _TUNED}
    has_auto = configs.get("auto", baseline).id != baseline.id and not records.state.names_baseline
    have: Contender = "auto" if has_auto else "baseline"
    scores = {name: tested.score(configs[have], config) for name, config in configs.items()}
    beats_baseline = tested.score(baseline, incumbent).verdict == "better"
    choice, tuned = recommended(measure, have, scores, beats_baseline), scores["incumbent"]
    if choice != have:
        sentence = switch_text(measure, names[choice], names[have], scores[choice])
        if choice != "incumbent":
            sentence += " Tuning is not shown to add to that."
        elif configs.get("auto", baseline).id != baseline.id:
            beats_auto = tested.score(configs["auto"], incumbent).firm_verdict == "better"
            sentence += " It is not shown to beat auto." * (not beats_auto)
    elif incumbent.id == configs[have].id:
        sentence = f"Keep {names[have]}: the search found nothing better."
    else:
        sentence = keep_text(measure, _TUNED, names[have], tuned)
    return TuningAdvice(choice, sentence, names[have], tuned)


def recommended(
    measure: Measure, have: Contender, scores: Mapping[str, Score], beats_baseline: bool
) -> Contender:
    """The best that is shown to beat what the user has. The `scores` are against that.

    One that needs no tuning wins a tie, and the baseline also wins unless it was beaten.
    """
    proven = [name for name, score in scores.items() if _is_proven(measure, name, score)]
    if "baseline" in proven and not beats_baseline:
        return "baseline"
    proven.sort(key=lambda name: (measure.cost(scores[name]), name == "incumbent"))
    return cast(Contender, proven[0]) if proven else have


def _is_proven(measure: Measure, name: str, score: Score) -> bool:
    """`auto` was tested on other instances too, so for it a small test's interval is enough."""
    if name == "auto" and score.underpowered and not score.rests_on_timeouts:
        return score.p_value < ALPHA and measure.effect(score) > measure.neutral
    return score.firm_verdict == "better"
