"""What `export` needs of a study, stored in scenario.toml so that it reads no derived file."""

from typing import Any

from eax.selector import Selector
from eaxtune.experiment.records import Records
from eaxtune.report.selector_words import selector_outcome
from eaxtune.report.tune_result import validation
from eaxtune.scoring.fields import own_terms
from eaxtune.solvers.selectors import selector_data
from eaxtune.solvers.solver import Configuration
from eaxtune.store.state import StudyState, StudyVerdict
from eaxtune.studies.classes import BASELINE, OVERALL
from eaxtune.studies.held_out import Evidence
from eaxtune.studies.result import Overall, StudyResult
from eaxtune.text import listed


def study_verdicts(
    records: Records[StudyState],
    result: StudyResult,
    evidence: Evidence,
    selector: Selector[Configuration],
) -> dict[str, Any]:
    """For the overall configuration, each class and the selector, as fields of the state.

    A class's is of its own configuration, unless it is to use the overall one.
    """
    objective, advice = records.objective, result.recommendation

    def stored(name: str, row: Any, instances: int, **more: Any) -> StudyVerdict:
        searches = (each for each in result.searches if name in (each.config, "selector"))
        figures = own_terms(row, objective) | {
            "verdict_over_baseline": more["verdict"],
            "verdict_over_auto": row.verdict_over_auto,
            "margin": result.margin,
            "test_instances": instances,
            "test_seeds": result.test_seeds,
            "test_looks": result.looks,
            "tuned_for": name,
            "search_runs": sum(each.runs for each in searches),
        }
        config = result.configs[name].changes() if name in result.configs else {}
        return StudyVerdict(config=config, explanation=more["advice"], evidence=more | figures)

    def of_all(name: str, row: Overall, advised: bool, text: str) -> StudyVerdict:
        use = "incumbent" if advised else advice.current
        return stored(name, row, row.instances, advice=text, recommended=use, verdict=row.verdict)

    classes = {}
    for row in result.class_rows:
        found, tested = result.conclusions[row.label], evidence.tests[row.label]
        name = OVERALL if found.use == OVERALL else row.config
        classes[row.label] = stored(
            name,
            validation(records, tested, name, result.looks),
            found.instances,
            advice=found.advice,
            conclusion=found.conclusion,
            recommended="incumbent" if found.use == name else found.use,
            verdict=tested.compare(BASELINE, name).effect.verdict,
        )
    users = [label for label, name in advice.ship.items() if name == OVERALL]
    overall = f"Switch to this configuration for {listed(users)}."
    unused = f"No class is advised to use the overall configuration. {advice.headline}"
    assert result.selector is not None
    verb = "Switch to this selector. " if advice.use_selector else "The selector is not advised. "
    text, key = verb + selector_outcome(objective, result.selector), objective.effect_key
    policy = of_all("selector", result.selector.pooled["selector"], advice.use_selector, text)
    figures = vars(result.selector)
    policy.evidence.update(
        {f"{key}_over_single_best{end}": figures[key + end] for end in ("", "_ci")}
    )
    return {
        "overall_verdict": of_all(
            OVERALL, result.overall, bool(users), overall if users else unused
        ),
        "class_verdicts": classes,
        "selector": selector_data(selector),
        "selector_verdict": policy,
    }
