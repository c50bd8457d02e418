"""What `export` needs of a study, stored in scenario.toml so that it reads no derived file."""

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
    par10s = overall.baseline_par10, overall.incumbent_par10
    ship, classes = result.recommendation.ship, {}
    for row in result.class_rows:
        name = OVERALL if row.label in overall_by_class(ship, overall) else row.config
        cell = cells[row.label, name]
        own_par10s = cells[row.label, BASELINE].par10, cell.par10
        advice = " This class is to use the overall one: leave out --class."
        remark = advice * (ship[row.label] == OVERALL != name)
        classes[row.label] = _verdict(result, name, cell, own_par10s, row.test_instances, remark)
    verdict = _verdict(result, OVERALL, overall, par10s, overall.instances)
    return FolderState(overall_verdict=verdict, class_verdicts=classes)


def _verdict(
    result: StudyResult,
    name: str,
    test: Cell | Overall,
    par10s: tuple[float, float],
    instances: int,
    remark: str = "",
) -> StudyVerdict:
    explanation = verdict_text(test.verdict, test.speedup, test.speedup_ci, instances)
    if isinstance(test, Cell):
        explanation += " A class's verdict allows for all comparisons in the study."
    evidence = {
        "verdict": test.verdict,
        "tuned_for": name,
        "speedup": test.speedup,
        "speedup_ci": test.speedup_ci,
        "median_speedup": test.median_speedup,
        "baseline_par10": par10s[0],
        "incumbent_par10": par10s[1],
        "test_instances": instances,
        "test_seeds": result.test_seeds,
        "test_looks": result.looks,
        "search_runs": sum(row.runs for row in result.searches if row.config == name),
    }
    config = result.configs[name].changes()
    return StudyVerdict(config=config, explanation=explanation + remark, evidence=evidence)
