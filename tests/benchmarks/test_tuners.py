"""The tuners' benchmark and the examples, on stand-ins for the solver."""

import json
import shutil
import subprocess
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks.tuners import compare
from benchmarks.tuners.contestants import Meter, Start, eaxtune_search, irace
from benchmarks.tuners.synthetic import BEST, Synthetic, outcome, par10_search
from eax.config import Config
from eaxtune.scenario.space import load_space
from eaxtune.scoring.par10 import par10
from eaxtune.scoring.statistics import speedup
from eaxtune.search.final import FinalChoice
from examples import irace_tuner, optuna_tuner

pytestmark = pytest.mark.slow

SOLVER = Synthetic()
SPACE = load_space("full", Config())


def test_the_synthetic_solver_s_par10_is_the_mean_of_its_runs():
    runs = [
        SOLVER.run(BEST, key, seed, SOLVER.cutoff) for key in SOLVER.test for seed in range(100)
    ]
    measured = par10(*zip(*runs, strict=True), SOLVER.cutoff)
    assert measured == pytest.approx(SOLVER.held_out(BEST), rel=0.05)


def test_whole_studies_of_equal_configurations_seldom_say_better():
    """Search, final choice and validation: the winner's luck must not reach the verdict."""
    space, verdicts = load_space("paper", Config()), []
    for seed in range(40):
        solver = Synthetic(12, seed=seed)

        def run(config, instance, seed, cap, solver=solver):
            return solver.run(BEST, instance, f"{config.id} {seed}", cap)

        def finish(receiver, trial, run=run):
            seconds, solved = run(*trial)
            told = outcome(seconds, solved, trial.cap, 10)
            receiver.tell(*trial[:3], *told[: 1 if isinstance(receiver, FinalChoice) else 2])

        search = par10_search(space, solver.train, cutoff=10, seed=seed, tuner="random")
        for _ in range(60):
            finish(search, search.ask())
        final = FinalChoice(search, runs=24)
        while trials := final.next_round():
            finish(final, trials[0])
        means = [
            [np.mean([run(config, key, i, 10)[0] for i in range(3)]) for key in solver.test]
            for config in (Config(), final.winner)
        ]
        verdicts.append(speedup(*means).verdict)
    assert verdicts.count("better") <= 3  # at 2.5% each, more has a chance of 1 in 60


def test_an_answer_counts_only_once_it_is_paid_for():
    meter = Meter(SOLVER, 30)
    own = eaxtune_search(Start(SPACE, None), meter, 0)
    assert meter.answer_at(0) == Config()
    assert meter.solver == meter.bills[-1] < meter.solver + own <= meter.spent
    assert SOLVER.held_out(meter.answer_at(1)) < SOLVER.held_out(Config()) / 1.5


def test_the_comparison_resumes_and_refuses_other_settings(tmp_path, capsys):
    arguments = ["synthetic", "--to", str(tmp_path / "rows.jsonl"), "--repetitions", "1"]
    compare.main([*arguments, "--budget", "1", "--tuners", "eaxtune", "smac"])
    compare.main([*arguments, "--tuners", "eaxtune", "random", "forest", "auto"])
    assert capsys.readouterr().err.count("Tuning with") == 5
    _, *rows = map(json.loads, (tmp_path / "rows.jsonl").read_text().splitlines())
    assert [row["tuner"] for row in rows] == ["eaxtune", "smac", "random", "forest", "auto"]
    assert all(row["runs"] > 0 for row in rows[:4])
    with pytest.raises(SystemExit):
        compare.main([*arguments, "--budget", "3"])
    assert "budget = 1" in capsys.readouterr().err


def test_the_table_pairs_tuners_by_repetition():
    costs = [1.0, 10.0, 100.0]
    rows = [
        {"tuner": "eaxtune", "repetition": i, "cost": cost, "third": 4 * cost}
        for i, cost in enumerate(costs)
    ]
    rows += [{"tuner": "auto", "repetition": i, "cost": costs[i] * (i + 2)} for i in (2, 0)]
    low, high = 8**0.5 * 2 ** (np.array([-0.5, 0.5]) * 12.7062047)
    assert f"| 2.83 ({low:.2f} to {high:.2f}) | 0.71 (" in compare.table(rows)


def test_irace_s_own_time_comes_out_of_its_budget():
    rows = [{"tuner": "irace", "solver": solver, "own": 2} for solver in (5, 7)]
    assert compare.solver_share([*rows, {"tuner": "auto"}]) == 0.75
    assert compare.solver_share([]) == 1


def test_the_optuna_example_improves_on_vanilla():
    def evaluate(values, member, seed, cutoff):
        seconds, solved = SOLVER.run(SPACE.config(values), member, seed, cutoff)
        return SimpleNamespace(cost=seconds if solved else 10 * cutoff)

    scenario = SimpleNamespace(
        space=SPACE.configspace, train=SOLVER.train[:6], cutoff=10, evaluate=evaluate
    )
    study = optuna_tuner.tune(scenario, 25)
    assert SPACE.config(study.trials[0].params) == Config()
    assert study.best_value < study.trials[0].value / 1.5


def test_the_irace_example_translates_scales_and_conditions():
    lines = irace_tuner.parameter_file(SPACE.configspace).splitlines()
    assert 'selection "" c ("entropy", "greedy", "distance")' in lines
    assert 'tabu_iterations "" i,log (1, 50) | stage2 != "off"' in lines


def test_irace_improves_on_vanilla():
    probe = ["Rscript", "-e", "library(irace)"]
    if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True).returncode:
        pytest.skip("needs R with irace")
    meter = Meter(SOLVER, 60)
    irace(Start(SPACE, None), meter, 0)
    assert SOLVER.held_out(meter.answer_at(1)) < SOLVER.held_out(Config()) / 1.5
