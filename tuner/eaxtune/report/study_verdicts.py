"""What `export` needs of a study, stored in scenario.toml so that it reads no derived file."""

from collections.abc import Mapping

from eaxtune.report.exports import evidence_of
from eaxtune.report.measures import MEASURES
from eaxtune.report.recommendation import overall_by_class
from eaxtune.report.wording import verdict_text
from eaxtune.runs.state import FolderState, StudyVerdict
from eaxtune.studies.classes import BASELINE, OVERALL
from eaxtune.studies.result import Cell, Overall, StudyResult


def study_verdicts(result: StudyResult) -> FolderState:
    """One for the overall configuration, and one for each class.

    A class's is of its own configuration, unless it is to get an overall one that has no verdict
    to be exported under.
    """
    cells = {(cell.label, cell.config): cell for cell in result.cells}
    overall = result.overall
    ship, classes = result.recommendation.ship, {}
    for row in result.class_rows:
        name = OVERALL if row.label in overall_by_class(ship, overall) else row.config
        cell = cells[row.label, name]
        costs = {
            f"{side}_{key}": getattr(each, key)
            for side, each in (("baseline", cells[row.label, BASELINE]), ("incumbent", cell))
            for key in ("par10", "excess")
        }
        advice = " This class is to use the overall one: leave out --class."
        remark = advice * (ship[row.label] == OVERALL != name)
        classes[row.label] = _verdict(result, name, cell, costs, row.test_instances, remark)
    verdict = _verdict(result, OVERALL, overall, {}, overall.instances)
    return FolderState(overall_verdict=verdict, class_verdicts=classes)


def _verdict(
    result: StudyResult,
    name: str,
    test: Cell | Overall,
    costs: Mapping[str, float],
    instances: int,
    remark: str = "",
) -> StudyVerdict:
    measure = MEASURES[result.objective]
    explanation = verdict_text(measure, test.verdict, test, instances)
    if isinstance(test, Cell):
        explanation += " A class's verdict allows for all comparisons in the study."
    figures = {
        key: value
        for key, value in vars(test).items()
        if not key.startswith(("own_", measure.cost_key))
    }
    evidence = {
        "verdict": test.verdict,
        "tuned_for": name,
        **evidence_of(measure, figures | dict(costs)),
        "test_instances": instances,
        "test_seeds": result.test_seeds,
        "test_looks": result.looks,
        "search_runs": sum(row.runs for row in result.searches if row.config == name),
    }
    config = result.configs[name].changes()
    return StudyVerdict(config=config, explanation=explanation + remark, evidence=evidence)
