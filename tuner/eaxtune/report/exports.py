"""A tuned configuration with its provenance, in the form that its user needs."""

import pprint
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w

from eax.errors import InputError, did_you_mean
from eax.formats.configurations import FORMAT, PROGRAM
from eax.selector import selector_in
from eaxtune.lineage.origin import earlier_instances
from eaxtune.report.programs import program_table, use_of
from eaxtune.report.text import printable
from eaxtune.report.tune_result import TuneResult
from eaxtune.report.wording import Usage, as_arguments
from eaxtune.scenario.leaks import TRAINED_ON
from eaxtune.scoring.fields import own_terms
from eaxtune.scoring.objective import OBJECTIVES
from eaxtune.search.trajectory import search_incumbent
from eaxtune.solvers.selectors import SelectorConfig, selector_data, selector_of
from eaxtune.solvers.solver import Configuration, Solver, exported_values
from eaxtune.store.folder import SCENARIO
from eaxtune.store.jsontext import plain, to_json
from eaxtune.store.state import StudyState, TestedState
from eaxtune.studies.classes import OVERALL

FORMATS = ("toml", "json", "python", "args")
_UNVALIDATED = "unvalidated"


@dataclass(frozen=True)
class Exported:
    """A configuration, and the evidence for it."""

    config: Configuration
    provenance: dict[str, Any]
    explanation: str
    solver: Solver

    @property
    def advised(self) -> bool:
        """Whether the advice is to use it."""
        return self.provenance.get("recommended") == "incumbent"


def export_of_tuning(state: TestedState, result: TuneResult, solver: Solver) -> Exported:
    """The incumbent of a validated tuning, given its folder's scenario.toml."""
    test = result.test
    evidence = {
        "advice": result.advice,
        "recommended": result.recommended,
        "conclusion": result.conclusion,
        "margin": result.margin,
        "verdict": result.verdict,
        **own_terms(test, OBJECTIVES[result.objective]),
        "test_instances": test.instances,
        "test_seeds": test.seeds,
        "test_looks": test.looks,
        "search_runs": result.runs,
    }
    known = {key: value for key, value in plain(evidence).items() if value is not None}
    return Exported(
        result.incumbent, known | _provenance(state, solver), result.explanation, solver
    )


def export_of_study(
    folder: Path, state: StudyState, class_name: str | None, solver: Solver
) -> Exported | None:
    """A study stores its verdicts when it ends. Until then its first repetitions stand in."""
    search, verdict = state.overall_folder, state.overall_verdict
    if search is None:
        return None
    everything = _trained_on(state)
    if class_name is not None:
        classes = state.class_folders
        if class_name not in classes:
            raise InputError(f"No class '{class_name}'. {did_you_mean(class_name, classes)}")
        search, verdict = classes[class_name], state.class_verdicts.get(class_name)
        own = [row for row in state.instances if row.label == class_name]
        state = state.model_copy(update={"instances": own})
    if verdict is None:
        return export_of_search(folder / search, state, solver)
    provenance = verdict.evidence | _provenance(state, solver)
    if provenance.get("tuned_for") == OVERALL:
        provenance[TRAINED_ON] = everything
    return Exported(solver.configuration(verdict.config), provenance, verdict.explanation, solver)


def export_of_selector(folder: Path, state: StudyState, solver: Solver) -> Exported | None:
    """A study has none until it ends."""
    if state.overall_verdict is None:
        return None
    if (verdict := state.selector_verdict) is None:
        raise InputError(f"{folder} has no selector. A larger budget extends it, and adds one.")
    selector = selector_in({"selector": state.selector}, folder / SCENARIO, solver.configuration)
    provenance = verdict.evidence | _provenance(state, solver)
    return Exported(SelectorConfig.of(selector), provenance, verdict.explanation, solver)


def export_of_search(folder: Path, state: TestedState, solver: Solver) -> Exported | None:
    """The best configuration so far of the search in that folder, if it has one."""
    if (config := search_incumbent(folder, state, solver)) is None:
        return None
    why = "The run is unfinished, so nothing is validated. The same command resumes it."
    return Exported(config, _provenance(state, solver) | {"verdict": _UNVALIDATED}, why, solver)


def render(found: Exported, format: str) -> str:
    """The text of an export in one of `FORMATS`."""
    values = exported_values(found.config)
    document = {"format": FORMAT, "config": values, "provenance": found.provenance}
    if selector := selector_of(found.config):
        if format in ("python", "args"):
            raise InputError(f"A selector can be written as toml or json, not as {format}.")
        document = {
            "format": FORMAT,
            "selector": selector_data(selector),
            "provenance": found.provenance,
        }
        for name, each in found.solver.programs.items():
            document[PROGRAM] = {"name": name, "content": each.content}
    headline = _comment(found.provenance)
    program = found.solver.as_program(found.config)
    if program is not None:
        document[PROGRAM] = program_table(program)
    match format:
        case "toml":
            return headline + tomli_w.dumps(document, multiline_strings=True)
        case "json":
            return to_json(document, indent=2) + "\n"
        case "python" if program is not None:
            tables = ("config", PROGRAM, "provenance")
            texts = (
                f"{key} = {pprint.pformat(document[key], sort_dicts=False)}\n" for key in tables
            )
            return headline + "\n".join(texts)
        case "args" if program is not None:
            return use_of(program) + "\n"
        case "python":
            arguments = "".join(f"    {name}={value!r},\n" for name, value in values.items())
            provenance = pprint.pformat(found.provenance, sort_dicts=False)
            return (
                f"{headline}import eax\n\nconfig = eax.Config(\n{arguments})\n\n"
                f"provenance = {provenance}\n"
            )
        case "args":
            return as_arguments(values) + "\n"
    raise InputError(f"The format cannot be {format!r}. {did_you_mean(format, FORMATS)}")


def _provenance(state: TestedState, solver: Solver) -> dict[str, Any]:
    sizes = [row.cities for row in state.instances]
    return {
        "scenario": state.name,
        "instances": len(sizes),
        "classes": sorted({row.label for row in state.instances}),
        "min_cities": min(sizes),
        "max_cities": max(sizes),
        "objective": state.scored_by,
        "cutoff": state.cutoff,
        **({"deadline": deadline} if (deadline := Usage.of(state).deadline) else {}),
        "threads": state.threads,
        "clock": state.clock,
        "gap": state.gap,
        "seed": state.seed,
        "search_version": state.search_version,
        "space": state.space_name,
        "baseline": solver.configuration(state.baseline).to_dict(),
        "versions": state.versions,
        TRAINED_ON: _trained_on(state),
    }


def _trained_on(state: TestedState) -> list[dict[str, str]]:
    rows = (row for row in earlier_instances(state) if row.split == "train")
    return [row.model_dump(exclude={"split"}, exclude_none=True) for row in rows]


def _comment(provenance: Mapping[str, Any]) -> str:
    """The advice may hold a user's names, which must not end the comment."""
    lines = provenance.get("advice"), "Tuned by eaxtune."
    return "".join(f"# {printable(line)}\n" for line in lines if line)
