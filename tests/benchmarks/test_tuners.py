"""The tuners' benchmark and the examples, on stand-ins for the solver."""

import json
import shutil
import subprocess
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks.tuners import compare, surrogate
from benchmarks.tuners.contestants import Meter, eaxtune_search, irace
from benchmarks.tuners.synthetic import BEST, Synthetic, outcome, par10_search
from eax.config import Config
from eaxtune.scenario.space import load_space
from eaxtune.scoring.par10 import par10
from eaxtune.scoring.statistics import speedup
from eaxtune.search.final import FinalChoice
from examples import irace_tuner, optuna_tuner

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
    assert verdicts.count("better") <= 2


def test_an_answer_counts_only_once_it_is_paid_for():
    meter = Meter(SOLVER, 30)
    own = eaxtune_search(SPACE, meter, 0)
    assert meter.answer_at(0) == Config()
    assert meter.solver == meter.bills[-1] < meter.solver + own <= meter.spent
    assert SOLVER.held_out(meter.answer_at(1)) < SOLVER.held_out(Config()) / 1.5


def test_the_comparison_resumes_and_refuses_other_settings(tmp_path, capsys):
    arguments = ["synthetic", "--out", str(tmp_path), "--repetitions", "2", "--budget", "1"]
    arguments += ["--tuners", "eaxtune", "smac", "random"]
    compare.main(arguments)
    first = capsys.readouterr()
    compare.main(arguments)
    second = capsys.readouterr()
    assert (first.err.count("Tuning with"), second.err.count("Tuning with")) == (6, 0)
    assert first.out == second.out
    assert json.loads((tmp_path / "smac-1.json").read_text())["runs"] > 0
    with pytest.raises(SystemExit):
        compare.main([*arguments, "--budget", "3"])
    assert "budget = 1" in capsys.readouterr().err


def test_the_surrogate_recovers_a_solver_from_capped_runs():
    truth = {
        "format": 1,
        "cities": 1000,
        "weights": np.zeros((len(surrogate.terms(BEST, 1)), 3)),
        "instances": [[1, 0, 0], [-1, 0.2, 0]],
    }
    truth["weights"][:3] = [[0.5, -7, 0.3], [2, 0, 0], [0.3, 0.4, 0]]
    solver, rng, runs = surrogate.Surrogate(truth, 10), np.random.default_rng(0), []
    configs = [Config(population=p, offspring_stage1=o) for p in (20, 40, 80) for o in (5, 15, 40)]
    for config in configs * 60:
        key, time, restarts = str(rng.choice(solver.train)), 0.0, 0
        for attempt in solver.attempts(config, key):
            solved = rng.random() < attempt.chance
            time += attempt[1 if solved else 2] * rng.lognormal(0, 0.2)
            if solved or time > 0.2:
                break
            restarts += 1
        run = {"time": min(time, 0.2), "solved": time <= 0.2, "restarts": restarts, "cities": 1000}
        runs.append(SimpleNamespace(config=config, instance_hash=key, **run))
    fitted = surrogate.Surrogate(surrogate.fit(runs), 100)
    errors = [fitted.held_out(each) / solver.par10(each, solver.train) for each in configs]
    assert np.median(np.abs(np.log(errors))) < 0.2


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
    irace(SPACE, meter, 0)
    assert SOLVER.held_out(meter.answer_at(1)) < SOLVER.held_out(Config()) / 1.5
