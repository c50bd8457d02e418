"""What `export` needs of a study, stored in scenario.toml so that it reads no derived file."""

from collections.abc import Mapping, Sequence
from typing import Any

from eax.selector import Selector
from eaxtune.report.exports import evidence_of
from eaxtune.report.measures import MEASURES
from eaxtune.report.recommendation import listed
from eaxtune.report.selector_words import selector_outcome
from eaxtune.report.wording import verdict_text
from eaxtune.solvers.policy import selector_data
from eaxtune.solvers.solver import Configuration
from eaxtune.store.state import StudyVerdict
from eaxtune.studies.classes import AUTO, BASELINE, OVERALL
from eaxtune.studies.result import Cell, Overall, SelectorResult, StudyResult
from eaxtune.studies.shipping import export_verdict


def study_verdicts(result: StudyResult, selector: Selector[Configuration] | None) -> dict[str, Any]:
    """One for the overall configuration, one for each class, and one for the selector.

    A class's is of its own configuration, unless it is to use the overall one.
    """
    cells = {(cell.label, cell.config): cell for cell in result.cells}
    overall = result.overall
    ship, classes = result.recommendation.ship, {}
    for row in result.class_rows:
        name = OVERALL if ship[row.label] == OVERALL else row.config
        cell = cells[row.label, name]
        costs = {
            f"{side}_{key}": getattr(each, key)
            for side, each in (("baseline", cells[row.label, BASELINE]), ("incumbent", cell))
            for key in ("par10", "excess")
        }
        remark = " A class's verdict allows for all comparisons in the study."
        classes[row.label] = _verdict(result, name, cell, row.tested_instances, remark, costs)
    verdict = _verdict(result, OVERALL, overall, overall.instances)
    state = dict[str, Any](overall_verdict=verdict, class_verdicts=classes)
    if selector is None or result.selector is None:
        return state
    return state | {
        "selector": selector_data(selector),
        "selector_verdict": _of_selector(result, result.selector),
    }


def _of_selector(result: StudyResult, selector: SelectorResult) -> StudyVerdict:
    measure, test = MEASURES[result.objective], selector.pooled["selector"]
    remark = f" {selector_outcome(measure, vars(selector))}"
    advice = result.recommendation
    evidence = _evidence(result, test, test.instances, {}) | {
        "advice": f"Use this selector in place of {_called(advice.current)}."
        if advice.use_selector
        else f"It is not shown to beat both {_called(advice.current)} and the single best.",
        "recommended": "incumbent" if advice.use_selector else advice.current,
        "tuned_for": "selector",
        "search_runs": sum(row.runs for row in result.searches),
        f"{measure.effect_key}_over_single_best": getattr(selector, measure.effect_key),
        f"{measure.effect_key}_over_single_best_ci": getattr(selector, f"{measure.effect_key}_ci"),
    }
    if selector.cost > selector.single_best and evidence["verdict"] == "better":
        evidence["verdict"] = selector.verdict
    explanation = _explanation(result, test, test.instances) + remark
    return StudyVerdict(config={}, explanation=explanation, evidence=evidence)


def _verdict(
    result: StudyResult,
    name: str,
    test: Cell | Overall,
    instances: int,
    remark: str = "",
    costs: Mapping[str, float] | None = None,
) -> StudyVerdict:
    evidence = _evidence(result, test, instances, costs or {}) | {
        **_advice(result, name, [test.label] if isinstance(test, Cell) else result.classes),
        "tuned_for": name,
        "search_runs": sum(row.runs for row in result.searches if row.config == name),
    }
    explanation = _explanation(result, test, instances) + remark
    config = result.configs[name].changes()
    return StudyVerdict(config=config, explanation=explanation, evidence=evidence)


def _advice(result: StudyResult, name: str, labels: Sequence[str]) -> dict[str, str]:
    """Whether these classes are to use that configuration."""
    ship, have = result.recommendation.ship, _called(result.recommendation.current)
    if users := [label for label in labels if ship[label] == name]:
        advice = f"Use this in place of {have} for {listed(users)}."
        return {"advice": advice, "recommended": "incumbent"}
    others = list(dict.fromkeys(ship[label] for label in labels))
    return {
        "advice": f"For {listed(labels)} the study advises {listed(list(map(_called, others)))}, "
        "and not this.",
        "recommended": others[0] if len(others) == 1 else "per-class",
    }


def _called(name: str) -> str:
    return {AUTO: "auto", BASELINE: "the baseline"}.get(name, f"the configuration {name}")


def _explanation(result: StudyResult, test: Cell | Overall, instances: int) -> str:
    measure = MEASURES[result.objective]
    text = verdict_text(measure, test.verdict, test, instances)
    if test.verdict_over_auto is None:
        return text
    return f"{text} {measure.of('It')} {measure.claim(test, 'auto', suffix='_over_auto')}."


def _evidence(
    result: StudyResult, test: Cell | Overall, instances: int, costs: Mapping[str, float]
) -> dict[str, Any]:
    measure = MEASURES[result.objective]
    figures = {
        key: value
        for key, value in vars(test).items()
        if not key.startswith(("own_", measure.cost_key))
    }
    return {
        "verdict": export_verdict(test),
        "verdict_over_baseline": test.verdict,
        "verdict_over_auto": test.verdict_over_auto,
        **evidence_of(measure, figures | dict(costs)),
        "test_instances": instances,
        "test_seeds": result.test_seeds,
        "test_looks": result.looks,
    }
