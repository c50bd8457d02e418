"""`eaxtune solve` as a delivery planner uses it."""

import itertools
import json
import math
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import eax
from eaxtune.cli import tour_plot
from eaxtune.cli.app import run

STOPS = {
    "Depot": (0, 0),
    "Mill": (900, 30),
    "Yard": (300, 700),
    "Farm": (420, 90),
    "Inn": (50, 400),
}


@pytest.fixture
def solve(capsys, tmp_path, monkeypatch):
    monkeypatch.setenv("EAXTUNE_CACHE", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    Path("stops.csv").write_text(
        "id,x,y\n" + "".join(f"{n},{x},{y}\n" for n, (x, y) in STOPS.items())
    )

    def call(line, status=0):
        assert run(["solve", *line.split(), "--json"]) == status
        printed = capsys.readouterr()
        return json.loads(printed.out or "null"), printed.err

    return call


def path_length(names):
    return sum(round(math.dist(STOPS[a], STOPS[b])) for a, b in itertools.pairwise(names))


@pytest.mark.parametrize(
    ("options", "first", "last"),
    [
        ("--open", None, None),
        ("--first Farm", "Farm", None),
        ("--first 3 --last inn", "Yard", "Inn"),
    ],
)
def test_a_path_has_the_ends_asked_for_and_is_the_shortest(solve, options, first, last):
    result, _ = solve(f"stops.csv {options} --tour route.csv")
    allowed = [
        order
        for order in itertools.permutations(STOPS)
        if first in (None, order[0]) and last in (None, order[-1])
    ]
    assert tuple(result["tour_ids"]) in allowed and result["open"]
    assert result["length"] == path_length(result["tour_ids"]) == min(map(path_length, allowed))
    written = [line.split(",")[0] for line in Path("route.csv").read_text().splitlines()]
    assert written == ["id", *result["tour_ids"]]


@pytest.mark.parametrize("option", ["--bound", "--prove"])
def test_a_bound_is_given_and_told(solve, capsys, option):
    np.save("many.npy", np.random.default_rng(0).integers(0, 10**5, (60, 2)))
    result, _ = solve(f"many.npy {option}")
    assert result["gap"] == result["length"] / result["bound"] - 1 < 0.03
    assert result["proved"] == (option == "--prove") == (result["gap"] == 0)
    run(["solve", "many.npy", option])
    expected = "proved optimal" if result["proved"] else f"at most {result['gap']:.3%} above"
    assert expected in capsys.readouterr().out


def test_an_unknown_end_is_named(solve):
    assert (
        "--last: stops has no city 'Mil'. Did you mean 'Mill'?"
        in solve("stops.csv --last Mil", 2)[1]
    )


def test_yesterdays_table_starts_todays_run(solve):
    points = np.random.default_rng(0).integers(0, 10**5, (151, 2))
    rows = [f"S{row},{x},{y}\n" for row, (x, y) in enumerate(points)]
    Path("day.csv").write_text("".join(rows[:150]))
    best = solve("day.csv --tour route.csv")[0]["length"]
    assert solve("day.csv --cutoff 0.000001")[0]["length"] > best
    assert solve("day.csv --cutoff 0.000001 --start-tour route.csv")[0]["length"] == best
    Path("day.csv").write_text("".join(rows[:0:-1]))
    result, said = solve("day.csv --cutoff 0.000001 --start-tour route.csv --tour route.csv")
    assert "S150" in result["tour_ids"] and result["length"] < 1.1 * best and "start tour" in said


def test_a_tour_that_needs_a_missing_road_is_an_error_and_is_not_written(solve):
    Path("m.csv").write_text(",A,B,C,D\nA,0,1,inf,inf\nB,1,0,2,3\nC,inf,2,0,4\nD,inf,3,4,0\n")
    result, said = solve("m.csv --tour m.tour", 2)
    assert "fewer than two roads lead to city A" in said
    assert result is None and not Path("m.tour").exists()
    result, said = solve("m.csv --open")
    assert (result["length"], result["missing_roads"], said) == (7, [], "")


def test_a_command_that_began_long_ago_still_searches_and_says_that_it_is_late(solve, monkeypatch):
    monkeypatch.setattr("eaxtune.cli.started", time.monotonic() - 100)
    result, _ = solve("stops.csv --cutoff 0.05 --clock wall")
    best = min(path_length([*order, order[0]]) for order in itertools.permutations(STOPS))
    assert result["length"] == best and result["late"] > 99


def test_a_tour_that_cannot_be_saved_is_shown(solve, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    said = solve("stops.csv --tour route.csv", 2)[1]
    assert "Tour: 1 " in said and "No space left" in said


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ("", ""),
        ("--target 99999", "slow to reach a --target"),
        ("--cutoff 0.001", "may not suit one of 0.001 s"),
        ("--cutoff 0.05", "may not suit one of 0.05 s"),
        ("--time-limit 0.02", ""),
    ],
)
def test_a_file_tuned_for_a_deadline_warns_of_other_use(solve, options, warning):
    provenance = '[provenance]\nobjective = "quality"\ndeadline = 0.01\n'
    Path("tuned.toml").write_text(f"[config]\npopulation = 11\n{provenance}")
    said = solve(f"stops.csv --config tuned.toml {options}")[1]
    assert warning in said and bool(said) == bool(warning) and "restarts" not in said


def test_a_terminal_shows_the_length_and_the_time_left(solve, monkeypatch):
    points = np.random.default_rng(0).integers(0, 10**5, (60, 2))
    np.save("many.npy", points)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    said = solve("many.npy --cutoff 0.02 --clock work")[1]
    assert "Length " in said and "0:01 left" in said


def test_a_map_is_not_cut_at_the_date_line(solve):
    Path("fiji.csv").write_text("lat,lon\n-17,179\n-18,-179\n-16,-178\n")
    solve("fiji.csv --open --plot fiji.svg")
    assert b"<svg" in Path("fiji.svg").read_bytes()
    instance = eax.read("fiji.csv")
    places = tour_plot.places_of(instance)
    assert places[:, 0].tolist() == [179, 181, 182]
    lines = [
        tour_plot.line_of(each, places, np.arange(3)) for each in (instance, instance.as_path())
    ]
    assert list(map(len, lines)) == [4, 3]
