"""What `export` needs of a study, stored in scenario.toml so that it reads no derived file."""

from typing import Any

from eaxtune.commands.export import read_exported, render
from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.words import verdict_text
from eaxtune.runs.storage import write_atomically
from eaxtune.studies.layout import BASELINE, OVERALL
from eaxtune.studies.recommendation import overall_by_class
from eaxtune.studies.result import Cell, Overall, StudyResult


def store_verdicts(study: Experiment, result: StudyResult) -> None:
    """One for the overall configuration, which also becomes tuned.toml, and one for each class.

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
        classes[row.label] = found = _verdict(result, name, cell, own_par10s, row.test_instances)
        if ship[row.label] == OVERALL != name:
            found["explanation"] += " This class is to use the overall one: leave out --class."
    study.note(
        overall_verdict=_verdict(result, OVERALL, overall, par10s, overall.instances),
        class_verdicts=classes,
    )
    tuned = render(read_exported(study.path, force=True), "toml")
    write_atomically(study.path / "tuned.toml", tuned)


def _verdict(
    result: StudyResult,
    name: str,
    test: Cell | Overall,
    par10s: tuple[float, float],
    instances: int,
) -> dict[str, Any]:
    explanation = verdict_text(test.verdict, test.speedup, test.speedup_ci, instances)
    if isinstance(test, Cell):
        explanation += " A class's verdict allows for all comparisons in the study."
    return {
        "config": result.configs[name].changes(),
        "explanation": explanation,
        "evidence": {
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
        },
    }
