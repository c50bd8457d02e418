"""A stored selector: what it chooses, what that costs, and what a faulty file is told."""

import json
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

import eax
from eax.problem.features import feature_work

FILE = Path(__file__).parents[1] / "fixtures" / "selector-1.toml"
GRID = np.argwhere(np.ones((8, 8))) * 100.0
BOARD = eax.Instance.from_points(GRID)
SCATTERED = eax.Instance.from_points(np.random.default_rng(0).random((64, 2)))
BOARDS = eax.Config(population=20, selection="greedy")


@pytest.mark.parametrize(
    ("points", "choice", "unfamiliar", "measured"),
    [
        (GRID, "boards", False, True),
        (SCATTERED.points, "overall", False, True),
        (np.argwhere(np.ones((20, 20))) * 100.0, "overall", False, True),
        (np.repeat(GRID, 2, axis=0), "overall", True, True),
        (GRID[:16], "overall", True, False),
    ],
    ids=["rule holds", "below a bound", "above a bound", "many duplicates", "too small"],
)
def test_the_choice_and_its_charge(points, choice, unfamiliar, measured):
    instance, selector = eax.Instance.from_points(points), eax.Selector.load(FILE)
    result = eax.solve(instance, FILE, seed=3, clock="work")
    assert (result.choice, result.unfamiliar) == (choice, unfamiliar)
    assert selector.choose(instance) == choice and f"chose {choice}" in str(result)
    plain = eax.solve(instance, selector.portfolio[choice], seed=3, clock="work")
    charge = feature_work(instance) * measured
    assert (result.config, result.tour.tolist()) == (plain.config, plain.tour.tolist())
    assert result.work == plain.work + charge and plain.choice is None
    assert [point.work for point in result.trace] == [point.work + charge for point in plain.trace]


def test_the_features_come_out_of_the_cutoff():
    seen, charge = [], feature_work(BOARD)
    result = eax.solve(BOARD, FILE, cutoff=charge + 0.002, clock="work", callback=seen.append)
    assert result.work == eax.solve(BOARD, BOARDS, cutoff=0.002, clock="work").work + charge
    assert seen[-1].work == result.work
    assert len(eax.solve(BOARD, FILE, cutoff=charge / 2, clock="work").tour) == 64


def test_json_and_a_windows_file_give_the_same_selector(tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(tomllib.loads(FILE.read_text())))
    (tmp_path / "b.toml").write_text(FILE.read_text(), encoding="utf-16", newline="\r\n")
    selector = eax.Selector.load(FILE)
    assert selector.portfolio["boards"] == BOARDS
    assert (
        eax.Selector.load(tmp_path / "a.json") == eax.Selector.load(tmp_path / "b.toml") == selector
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('use = "boards"', 'use = "board"', "'use' of rule 1 .* Did you mean 'boards'"),
        ('single_best = "overall"', "", "single_best must name"),
        ("tied_share", "tied", "Unknown key 'tied' in 'above' of rule 1"),
        ("0.2 }", "nan }", "tied_share in rule 1 must be a number"),
        ("[1.5, 3.0]", "[3.0, 1.5]", r"boards.log_cities must be \[least, greatest\]"),
        ("population = 20", "population = -1", "In selector.portfolio.boards: .*population"),
        ("[[selector.rules]]", "[selector.rules]", "must be a list"),
        ("format = 1", "format = 1\npopulation = 5", "Unknown key 'population' in the file"),
    ],
)
def test_a_fault_is_named(tmp_path, old, new, message):
    (tmp_path / "bad.toml").write_text(FILE.read_text().replace(old, new))
    with pytest.raises(eax.InputError, match=f"bad.toml: .*{message}"):
        eax.solve(BOARD, tmp_path / "bad.toml")


def test_a_selector_and_a_configuration_are_not_taken_for_each_other():
    with pytest.raises(eax.InputError, match="holds a selector"):
        eax.Config.load(FILE)
    with pytest.raises(eax.InputError, match="holds no selector"):
        eax.Selector.load(FILE.with_name("exported-1.toml"))


def test_the_command_names_the_choice_and_loads_no_library_of_the_tuner(tmp_path):
    np.savetxt(tmp_path / "grid.csv", GRID, delimiter=",", header="x,y", comments="")
    script = (
        "import sys; from eaxtune.cli.app import run; run(sys.argv[1:]); "
        "assert not {'pandas', 'sklearn', 'smac'} & sys.modules.keys()"
    )
    line = ["solve", tmp_path / "grid.csv", "--config", FILE, "--set", "neighbors=7", "--json"]
    printed = json.loads(subprocess.check_output([sys.executable, "-c", script, *line]))
    assert printed["choice"] == "boards"
    assert printed["config"] == BOARDS.replace(neighbors=7).to_dict()
