"""PCS files of both dialects, and the history of a search as SMAC and DeepCAVE read it."""

import itertools
import json
from pathlib import Path

import pytest
from smac.runhistory import RunHistory

import eax
import eaxtune
from eaxtune.scenario.scenario import search_space
from eaxtune.scoring.objective import OBJECTIVES
from eaxtune.search.run_history import run_history, write_for_deepcave
from eaxtune.store.record import Run
from tests.eaxtune import circles

pytestmark = pytest.mark.usefixtures("workplace")

OLD = "a {x, y, z} [x]\nn [1, 4] [2]i\n"
NEW = "a categorical {x, y, z} [x]\nn integer [1, 4] [2]\n"


def space_of(text):
    Path("space.pcs").write_text(text)
    solver = {"solver": lambda instance, config: None, "space": "space.pcs"}
    return search_space(eaxtune.Scenario([circles.circle(0)], **solver))


@pytest.mark.parametrize(
    "line",
    [f"k [1, 100] [10]{flags}" for flags in ("il", " i l", "li", " i Log")]
    + ["k integer [1, 100] [10] Log", "k i [1,1e2] [10]log # a remark"],
)
def test_the_flags_of_a_range(line):
    k = space_of(line).configspace["k"]
    assert (k.lower, k.upper, k.default_value, k.log, k.size) == (1, 100, 10, True, 100)


@pytest.mark.parametrize("head", [OLD, NEW], ids=["old", "new"])
@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("a == x || n == 3", lambda a, n: a == "x" or n == 3),
        ("a in {x, y} and n > 2", lambda a, n: a != "z" and n > 2),
        ("a != x && n < 3 OR n in {4}", lambda a, n: (a != "x" and n < 3) or n == 4),
        ("a in {y}\nk | n in {1, 2}", lambda a, n: a == "y" and n < 3),
        ("n != 2\nn | a == x", lambda a, n: a == "x" and n != 2),
    ],
)
def test_a_condition_holds_to_the_end_of_its_line(head, condition, holds):
    space = space_of(f"{head}k [0, 1] [0.5]\nk | {condition}")
    for a, n in itertools.product("xyz", range(1, 5)):
        projected = space.project(space.config({"a": a, "n": n, "k": 0.25}))
        assert (projected["k"] == 0.25) == holds(a, n)


@pytest.mark.parametrize(
    "line",
    ["k [1, 9] [2] lg", "k {u, v} [u] log", "n | a == x nor a == y", "{a=x, n}", "k [1, b] [1]"],
)
def test_no_part_of_a_line_is_passed_over(line):
    with pytest.raises(eax.InputError, match="line 3: not valid PCS"):
        space_of(OLD + line)


@pytest.mark.parametrize("middle", ["m {u, v} [u]\nk | m != u", "m [1, 3] [2]i\nk | m != 2"])
def test_smac_loads_a_history_with_neq_on_a_parent_that_is_off(middle):
    space = space_of(f"a {{x, y}} [x]\nk [0, 1] [0.5]\n{middle}\nm | a == y")
    common = {"phase": "search", "instance_hash": "", "label": "", "cities": 5, "clock": "cpu"}
    common |= {"cutoff": 1, "target": 1, "status": "timeout", "wall_seconds": 1.0, "seed": 0}
    configs = {each.id: each for each in space.sample(20)}.values()
    runs = [
        Run(config=config, instance=name, spent={"search": 5.0}, **common)
        for config, name in itertools.product(configs, "pq")
    ]
    assert all(config["k"] == 0.5 for config in configs if config["a"] == "x")
    history = run_history(runs, space, OBJECTIVES["par10"], 1)
    history.save("history.json")
    (loaded := RunHistory()).load("history.json", space.configspace)
    assert len(loaded) == len(runs)
    write_for_deepcave(history, Path("cave"))
    trials = json.loads(Path("cave/runhistory.json").read_text())["data"]
    keys = "instance", "seed", "cost", "status", "starttime", "endtime"
    assert {tuple(map(each.get, keys)) for each in trials} == {
        (None, s, 10, 1, 4, 5) for s in (0, 1)
    }
    with pytest.raises(eax.InputError, match="holds other files"):
        write_for_deepcave(history, Path())
