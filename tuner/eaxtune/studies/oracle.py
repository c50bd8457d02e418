"""The selector on the test instances, beside the single best and the per-instance oracle."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from eax.selector import Features, choice_by, is_familiar
from eaxtune.experiment.paired import PairedRuns, Weights, effect_fields, share_saved
from eaxtune.experiment.records import Records
from eaxtune.solvers.policy import SelectorPolicy
from eaxtune.solvers.solver import Configuration
from eaxtune.store.record import Run
from eaxtune.studies.portfolio import Trained
from eaxtune.studies.result import SelectorResult
from eaxtune.studies.transfer import pooled

_ORACLE = SelectorPolicy("oracle")


def contender(trained: Trained) -> Configuration:
    """What meets the test instances. A selector without rules is its single best."""
    selector = trained.selector
    return (
        SelectorPolicy.of(selector) if selector.rules else selector.portfolio[selector.single_best]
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
    selector, timed = trained.selector, records.objective.needs_target
    ours, best = contender(trained), selector.portfolio[selector.single_best]
    oracle = oracle_runs([best, *selector.portfolio.values()], [*tested, *spare], records.cost)
    runs = PairedRuns([*configs.values(), ours, _ORACLE], [*tested, *oracle], records)
    scores = runs.scores({"single_best": best, "selector": ours, "oracle": _ORACLE}, weights)
    single_best, cost, least = (score.par10 if timed else score.excess for score in scores)
    labels = {run.instance_hash: run.label for run in tested}
    choices: dict[str, Counter[str]] = {label: Counter() for label in weights}
    for key, label in labels.items():
        choices[label][choice_by(selector, features[key])] += 1
    cross_validated: dict[str, Any] = {}
    if (found := trained.validated) is not None:
        name, shown = ("speedup", float) if timed else ("gain", share_saved)
        ends = found.interval and tuple(map(shown, found.interval))
        cross_validated = {f"cv_{name}": shown(found.ratio), f"cv_{name}_ci": ends}
    return SelectorResult(
        cost=cost,
        single_best=single_best,
        oracle=least,
        **effect_fields(scores[1]) | effect_fields(scores[2], "oracle_") | cross_validated,
        verdict=scores[1].verdict,
        firm_verdict=scores[1].firm_verdict,
        gap_closed=(single_best - cost) / (single_best - least)
        if scores[2].firm_verdict == "better"
        else None,
        single_best_config=selector.single_best,
        portfolio=list(selector.portfolio),
        rules=list(selector.rules),
        train_instances=trained.instances,
        choices={label: dict(counts) for label, counts in choices.items()},
        unfamiliar=sum(not is_familiar(selector, features[key]) for key in labels),
        pooled={score.name: pooled(runs, score.config, configs, weights) for score in scores},
    )
