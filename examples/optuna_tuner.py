"""Tune a scenario with Optuna.

    python examples/optuna_tuner.py quickstart --trials 50 --cutoff 5

A trial meets the training instances one by one, and is pruned once it is clearly the slower.
"""

import argparse
from statistics import fmean
from typing import Any

import ConfigSpace as cs
import optuna

import eaxtune


def suggest(trial: optuna.trial.BaseTrial, space: cs.ConfigurationSpace) -> dict[str, Any]:
    """A value for each parameter whose conditions hold. The space lists parents first."""
    values: dict[str, Any] = {}
    for name, parameter in space.items():
        if not all(parent.name in values for parent in space.parents_of[name]):
            continue
        if not all(each.satisfied_by_value(values) for each in space.parent_conditions_of[name]):
            continue
        if isinstance(parameter, cs.CategoricalHyperparameter):
            values[name] = trial.suggest_categorical(name, parameter.choices)
        else:
            whole = isinstance(parameter, cs.UniformIntegerHyperparameter)
            draw = trial.suggest_int if whole else trial.suggest_float
            values[name] = draw(name, parameter.lower, parameter.upper, log=parameter.log)
    return values


def tune(scenario: eaxtune.Scenario, trials: int, seed: int = 0) -> optuna.Study:
    """Minimise PAR10 on the training instances, starting from vanilla."""

    def objective(trial: optuna.Trial) -> float:
        values, costs = suggest(trial, scenario.space), []
        for step, member in enumerate(scenario.train):
            costs.append(scenario.evaluate(values, member, seed, scenario.cutoff).cost)
            trial.report(costs[-1], step)
            if trial.should_prune():
                return fmean(costs)  # tells the sampler more than TrialPruned would
        return fmean(costs)

    study = optuna.create_study(
        sampler=optuna.samplers.TPESampler(seed=seed), pruner=optuna.pruners.WilcoxonPruner()
    )
    default = scenario.space.get_default_configuration()
    study.enqueue_trial({k: str(v) if isinstance(v, str) else v for k, v in default.items()})
    study.optimize(objective, n_trials=trials)
    return study


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("group", help="a scenario, or a folder of instances")
    parser.add_argument("--trials", type=int, default=50)
    parser.add_argument("--cutoff", type=float, default=5)
    options = parser.parse_args()
    scenario = eaxtune.Scenario(options.group, cutoff=options.cutoff)
    best = tune(scenario, options.trials).best_params
    costs = [scenario.evaluate(best, member, 0, scenario.cutoff).cost for member in scenario.test]
    print(f"{best}\nHeld-out PAR10: {fmean(costs):.4f} s")


if __name__ == "__main__":
    main()
