"""The selector on the test instances, beside the single best and the per-instance oracle."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from eax.selector import Features, choice_by, is_familiar
from eaxtune.experiment.paired import PairedRuns
from eaxtune.experiment.records import Records
from eaxtune.scoring.comparison import Weights
from eaxtune.scoring.fields import effect_fields, ratio_fields, verdict_fields
from eaxtune.scoring.statistics import Effect
from eaxtune.solvers.selectors import SelectorConfig
from eaxtune.solvers.solver import Configuration
from eaxtune.store.record import Run
from eaxtune.studies.portfolio import Trained
from eaxtune.studies.result import SelectorResult
from eaxtune.studies.transfer import pooled

_ORACLE = SelectorConfig("oracle")


def contender(trained: Trained) -> Configuration:
    """What meets the test instances. A selector without rules is its single best."""
    selector = trained.selector
    return (
        SelectorConfig.of(selector) if selector.rules else selector.portfolio[selector.single_best]
    )


def oracle_runs(
    portfolio: Sequence[Configuration], runs: Iterable[Run], cost: Callable[[Run], float]
) -> list[Run]:
    """For each instance and seed, the run of whichever did best there on all the other seeds.

    Choosing on the same seed would take luck for a difference. The first wins a tie.
    """
    by_instance: dict[str, dict[int, dict[str, Run]]] = defaultdict(lambda: defaultdict(dict))
    for run in runs:
        by_instance[run.instance_hash][run.seed][run.config.id] = run
    chosen = []
    for rows in by_instance.values():
        for seed, row in rows.items():
            others = [each for key, each in rows.items() if key != seed]
            totals = {own.id: sum(cost(each[own.id]) for each in others) for own in portfolio}
            chosen.append(replace(row[min(totals, key=totals.__getitem__)], config=_ORACLE))
    return chosen


def selector_result(
    records: Records,
    trained: Trained,
    configs: Mapping[str, Configuration],
    tested: Sequence[Run],
    spare: Sequence[Run],
    weights: Weights,
    features: Mapping[str, Features],
) -> SelectorResult:
    """`spare` are the portfolio's runs on a seed that only the oracle's choice may use."""
    selector = trained.selector
    ours, best = contender(trained), selector.portfolio[selector.single_best]
    oracle = oracle_runs([best, *selector.portfolio.values()], [*tested, *spare], records.cost)
    runs = PairedRuns([*configs.values(), ours, _ORACLE], [*tested, *oracle], records)
    found, bound = (runs.compare(best, each, weights) for each in (ours, _ORACLE))
    single_best, cost, least = found.reference.cost, found.candidate.cost, bound.candidate.cost
    labels = {run.instance_hash: run.label for run in tested}
    choices: dict[str, Counter[str]] = {label: Counter() for label in weights}
    for key, label in labels.items():
        choices[label][choice_by(selector, features[key])] += 1
    effect, validated = records.objective.effect_key, trained.validated or Effect()
    policies = {"single_best": best, "selector": ours, "oracle": _ORACLE}
    return SelectorResult(
        cost=cost,
        single_best=single_best,
        oracle=least,
        **verdict_fields(found)
        | effect_fields(bound, "oracle")
        | ratio_fields(effect, validated, "cv"),
        gap_closed=(single_best - cost) / (single_best - least)
        if bound.effect.verdict == "better"
        else None,
        single_best_config=selector.single_best,
        portfolio=list(selector.portfolio),
        rules=list(selector.rules),
        train_instances=trained.instances,
        choices={label: dict(counts) for label, counts in choices.items()},
        unfamiliar=sum(not is_familiar(selector, features[key]) for key in labels),
        pooled={name: pooled(runs, each, configs, weights) for name, each in policies.items()},
    )
