"""`census` and `evolve` on the real solver, with small instances."""

import json
import sys
from pathlib import Path

import pandas as pd
import pytest

import eax
import eaxtune
from eaxtune.errors import RunsFailed
from eaxtune.instances.generators import Generated, generate, write_group
from eaxtune.paper.hardness import NO_BAR, Bar, Contest
from eaxtune.paper.lkh import LKH
from eaxtune.report.exports import Exported, render
from eaxtune.solvers.embedded import EMBEDDED
from tests.eaxtune import circles
from tests.eaxtune.simulation import Harness

pytestmark = pytest.mark.usefixtures("workplace", "no_reports")

harness = Harness()
SMALL = {"cities": 30, "count": 2, "seeds": 1, "confirm_seeds": 2, "cutoff": 0.5}


def test_a_census_finds_tours_for_lengths_resumes_and_gives_the_solver_a_table(capsys):
    for kind in ("uniform", "clustered"):
        (path,) = write_group(Generated(kind, 120, 1), Path("data", kind))
        Path(f"{path}.opt").write_text(str(eax.solve(eax.read(path), "vanilla").length))
    line = ["census", "data", "--seeds", "2", "--cutoff", "2", "--clock", "work", "--out", "c"]
    assert harness.run([*line, "--json"]) == 0
    result, journal = json.loads(capsys.readouterr().out), Path("c/results.jsonl").read_text()
    types = pd.DataFrame(result["types"]).set_index(["portals", "subtours"])
    by_group = pd.read_csv("c/types.csv").groupby(["portals", "subtours"])
    assert types["children"].equals(by_group["children"].sum())
    assert set(result["groups"]) == {"uniform", "clustered"} and result["solved"] == 4
    commonest = by_group.get_group((4, 2)).sum()
    assert types.loc[(4, 2), "repair_ratio"] == commonest.repair_gained / commonest.repair_lost
    assert pd.isna(types.loc[(4, 1), "repair_ratio"]) and types.loc[(4, 1), "cycle_ratio"] > 1
    assert harness.run(line) == 0 and Path("c/results.jsonl").read_text() == journal

    own = eax.Config(filter="ratio", ratio_table="c/ratio-table.csv")
    assert own == eax.Config(filter="ratio", ratio_table="c/types.csv")
    Path("c").rename("gone")
    found = Exported(own, {"verdict": "better"}, "", EMBEDDED)
    for format in ("toml", "json", "args"):
        Path(f"own.{format}").write_text(render(found, format))
        assert eax.Config.load(f"own.{format}") == own
    harness.compare("data", [own], seeds=1, cutoff=2, out="compared")
    assert set(eaxtune.load("compared").runs["ratio_table"]) == {own.ratio_table}


def test_a_census_says_so_when_no_tour_has_the_listed_length(tmp_path):
    data = circles.write_circles(tmp_path / "data", 1)
    (data / "c0.tsp.opt").write_text("5")
    with pytest.warns(eax.InputWarning, match="the target is 5, but the best tour"):
        assert harness.census(data, cutoff=1).solved == 3


@pytest.mark.parametrize("mutation", ["simple", "sophisticated"])
def test_evolving_in_two_steps_gives_the_same_group_as_in_one(mutation):
    settings = SMALL | {"mutation": mutation, "clock": "work", "seed": 1}
    whole = harness.evolve("hard", generations=6, out="whole", **settings)
    harness.evolve("hard", generations=2, out="steps", **settings)
    steps = harness.evolve("hard", generations=6, out="steps", **settings)
    assert whole.hardness.equals(steps.hardness)
    history = pd.read_csv("whole/history.csv")
    rise = history.groupby("instance")["score"].diff().fillna(0)
    assert (rise >= 0).all() and (rise > 0).equals(history["accepted"]) and rise.any()
    members = eaxtune.Scenario(steps.group).members
    assert [m.hash for m in members] == [m.hash for m in eaxtune.Scenario(whole.group).members]
    for member in members:
        assert member.instance.cities == 30
        assert member.target.length == eax.solve(member.instance, "vanilla").length
    with pytest.raises(eax.InputError, match="seeds"):
        harness.evolve("hard", out="steps", **settings | {"seeds": 2})


def test_versus_scores_the_first_configuration_s_time_over_the_second_s(capsys):
    Path("big.toml").write_text("population = 2000")
    line = "evolve versus --config big.toml --against vanilla --cities 80 --count 1 --seeds 1"
    assert harness.run([*line.split(), "--generations", "1", "--confirm-seeds", "2", "--json"]) == 0
    for row in json.loads(capsys.readouterr().out)["hardness"]:
        assert row["score"] == pytest.approx(row["slow_par10"] / row["fast_par10"])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("harder", "hard"),
        ("hard --mutation smiple", "simple"),
        ("versus", "--against"),
        ("versus --against vanilla", "the same configuration"),
        ("lkh-friendly --clock work", "no work clock"),
        ("lkh-friendly --lkh nowhere/LKH", "no such program"),
        ("hard --cities 3", "cities"),
        ("hard --gap 1%", "No such option"),
    ],
)
def test_evolve_refuses_bad_input_before_it_makes_a_folder(line, message, capsys):
    assert harness.run(["evolve", *line.split()]) == 2
    assert message in capsys.readouterr().err and not Path("results").exists()


def program(body):
    """A stand-in for LKH's binary, which has read its parameter file into `given`."""
    path = Path("rival").absolute()
    read = "given = dict(line.strip().split(' = ') for line in open(sys.argv[1]))"
    path.write_text(f"#!{sys.executable} -S\nimport sys\n{read}\n{body}\n")
    path.chmod(0o755)
    return path


IN_FILE_ORDER = """
cities = int(open(given['PROBLEM_FILE']).read().split('DIMENSION')[1].strip(' :').split()[0])
print('TOUR_SECTION', *range(1, cities + 1), -1, sep='\\n', file=open(given['TOUR_FILE'], 'w'))
"""


def test_a_binary_that_never_reaches_the_target_pays_ten_cutoffs_on_its_side_of_the_ratio():
    settings = SMALL | {"lkh": program(IN_FILE_ORDER), "count": 1, "cutoff": 0.1, "generations": 0}
    assert set(harness.evolve("eax-friendly", **settings).hardness["slow_par10"]) == {1.0}
    assert set(harness.evolve("lkh-friendly", **settings).hardness["fast_par10"]) == {1.0}


def test_a_binary_stops_at_the_target_and_its_failure_is_reported():
    ring = circles.circle(0)
    seconds, length = LKH.find(program(IN_FILE_ORDER)).run(ring, 1, circles.optimum(ring), 60)
    assert length == circles.optimum(ring) and seconds > 0
    with pytest.raises(RunsFailed, match="out of memory"):
        LKH.find(program("sys.exit('out of memory')")).run(ring, 1, 0, 1)


def test_elkai_and_eax_agree_on_the_optimum():
    pytest.importorskip("elkai")
    instance = generate("clustered", 60, 1)
    optimum = eax.solve(instance, "vanilla").length
    assert LKH.find(None).run(instance, 1, optimum, 20)[1] == optimum


@pytest.mark.parametrize(
    ("bar", "cutoffs", "passes"),
    [
        (NO_BAR, [9, 9], True),
        (Bar(4, 0.1), [9, 0.5], True),
        (Bar(8, 0.1), [9, 0.25], False),
        (Bar(8, 0.3), [9], False),
    ],
)
def test_the_fast_solver_gets_only_the_time_that_could_pass_the_bar(
    monkeypatch, bar, cutoffs, passes
):
    given = []

    def run(self, solver, instance, seed, length, cutoff):
        given.append(cutoff)
        needed = 2 if solver is self.slow else 0.4
        return (needed, length) if needed <= cutoff else (cutoff, length + 1)

    monkeypatch.setattr(Contest, "_run", run)
    objective = Contest(eax.Config(), eax.Config(population=9), 9, "cpu")
    score = objective.measure(generate("uniform", 10, 0), 100, "", 1, bar)["score"]
    assert given == cutoffs
    assert score == 5 if passes else score < bar.score
