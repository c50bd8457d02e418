"""Tune a scenario with irace 4, through a warm runner.

    python examples/irace_tuner.py quickstart --budget 120 --cutoff 5

Needs R with the package irace. This process keeps the compiled solver and answers irace's runs.
"""

import argparse
import math
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import ConfigSpace as cs

import eaxtune

Values = Mapping[str, Any]
Evaluate = Callable[[Values, int, int, float], tuple[float, bool]]
"""(values, instance's position, seed, cap) -> (seconds or length, solved)"""

_OPERATORS = {
    cs.EqualsCondition: "==",
    cs.NotEqualsCondition: "!=",
    cs.LessThanCondition: "<",
    cs.GreaterThanCondition: ">",
}


class Outcome(NamedTuple):
    elites: list[tuple[int, Values]]
    """The best configuration after so many runs; the last is irace's answer."""
    own_seconds: list[float]
    """irace's own CPU time up to each run, and in the end."""


def parameter_file(space: cs.ConfigurationSpace) -> str:
    """The space in irace's notation."""
    lines = []
    for name, parameter in space.items():
        kind, values = _domain(parameter)
        conditions = "".join(f" | {_condition(c)}" for c in space.parent_conditions_of[name])
        lines.append(f'{name} "" {kind} ({", ".join(values)}){conditions}\n')
    if space.forbidden_clauses:
        lines += ["[forbidden]\n", *(f"{_forbidden(c)}\n" for c in space.forbidden_clauses)]
    return "".join(lines)


def _forbidden(clause: Any) -> str:
    if isinstance(clause, cs.ForbiddenAndConjunction):
        return " & ".join(map(_forbidden, clause.components))
    if not isinstance(clause, cs.ForbiddenEqualsClause | cs.ForbiddenInClause):
        raise ValueError(f"This example does not translate {clause}.")
    values = clause.values if isinstance(clause, cs.ForbiddenInClause) else [clause.value]
    return f"({clause.hyperparameter.name} %in% c({', '.join(_quoted(values))}))"


def _domain(parameter: Any) -> tuple[str, list[str]]:
    """irace's letter for the parameter's type, and its values or its bounds."""
    if isinstance(parameter, cs.CategoricalHyperparameter):
        return "c", _quoted(parameter.choices)
    if isinstance(parameter, cs.OrdinalHyperparameter):
        return "o", _quoted(parameter.sequence)
    if isinstance(parameter, cs.Constant):
        return "c", _quoted([parameter.value])
    kind = "i" if isinstance(parameter, cs.UniformIntegerHyperparameter) else "r"
    return kind + ",log" * parameter.log, [str(parameter.lower), str(parameter.upper)]


def _quoted(values: Sequence[Any]) -> list[str]:
    return [f'"{value}"' for value in values]


def _condition(condition: Any) -> str:
    if isinstance(condition, cs.AndConjunction | cs.OrConjunction):
        joint = " & " if isinstance(condition, cs.AndConjunction) else " | "
        return f"({joint.join(map(_condition, condition.components))})"
    parent = condition.parent
    if isinstance(parent, cs.OrdinalHyperparameter):  # R would compare its values as text
        held = [
            each for each in parent.sequence if condition.satisfied_by_value({parent.name: each})
        ]
        return f"{parent.name} %in% c({', '.join(_quoted(held))})"
    if isinstance(condition, cs.InCondition):
        return f"{parent.name} %in% c({', '.join(_quoted(condition.values))})"
    value = f'"{condition.value}"' if isinstance(condition.value, str) else condition.value
    return f"{parent.name} {_OPERATORS[type(condition)]} {value}"


def run_irace(
    space: cs.ConfigurationSpace,
    instances: int,
    evaluate: Evaluate,
    *,
    budget: float,
    cutoff: float,
    seed: int = 0,
    initial: Sequence[Values] = (),
    rscript: str = "Rscript",
    deadline: bool = False,
) -> Outcome:
    """Run irace with capping for `budget` seconds of the solver's time.

    If the cutoff is a `deadline`, runs give their length, and irace cannot cap them.
    """
    rows = [dict(each) for each in initial or [space.get_default_configuration()]]
    table = [list(space), *([str(row.get(name, "NA")) for name in space] for row in rows)]
    outcome = Outcome([], [])
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "parameters.txt").write_text(parameter_file(space))
        Path(folder, "instances.txt").write_text("".join(f"{i}\n" for i in range(instances)))
        Path(folder, "initial.txt").write_text("".join(" ".join(row) + "\n" for row in table))
        script = Path(__file__).with_suffix(".R")
        goal = "length" if deadline else "time"
        bound = cutoff if deadline else math.ceil(cutoff)  # irace takes only whole seconds
        command = [rscript, *map(str, (script, folder, budget, bound, seed + 1, goal))]
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as irace:
            for line in irace.stdout:
                if not line.startswith("eaxtune "):
                    continue
                _, kind, cpu, *words = line.split()
                given = zip(space, words[-len(space) :], strict=True)
                values = {name: word for name, word in given if word != "NA"}
                outcome.own_seconds.append(float(cpu))
                if kind == "elite":
                    outcome.elites.append((int(words[0]), values))
                    continue
                instance, run_seed, cap = int(words[0]), int(float(words[1])), float(words[2])
                cost, solved = evaluate(values, instance, run_seed, min(cap, cutoff))
                if not deadline:  # irace itself counts a run that reaches the cutoff ten times
                    cost = min(max(cost, 1e-6), cap) if solved else cap
                print(cost, file=irace.stdin, flush=True)
    if irace.returncode:
        raise SystemExit("irace failed; its message is above.")
    return outcome


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("group", help="a scenario, or a folder of instances")
    parser.add_argument("--budget", type=float, default=120, help="seconds of the solver's time")
    parser.add_argument("--cutoff", type=float, default=5)
    parser.add_argument("--rscript", default="Rscript")
    options = parser.parse_args()
    if not shutil.which(options.rscript):
        parser.error(f"{options.rscript} was not found. Install R and irace, or give --rscript.")
    scenario = eaxtune.Scenario(options.group, cutoff=options.cutoff)

    def evaluate(values: Values, instance: int, seed: int, cap: float) -> tuple[float, bool]:
        run = scenario.evaluate(values, scenario.train[instance], seed, cap)
        return run.time, run.solved

    outcome = run_irace(
        scenario.space,
        len(scenario.train),
        evaluate,
        budget=options.budget,
        cutoff=scenario.cutoff,
        rscript=options.rscript,
    )
    best = outcome.elites[-1][1]
    costs = [scenario.evaluate(best, member, 0, scenario.cutoff).cost for member in scenario.test]
    print(f"{best}\nHeld-out PAR10: {sum(costs) / len(costs):.4f} s")


if __name__ == "__main__":
    main()
