"""No command replaces a file of the user's."""

import csv
import shutil
from pathlib import Path

import pytest

import eaxtune
from eax.errors import InputError
from eaxtune.cli.app import run
from eaxtune.instances.member import Member, Target
from eaxtune.optima.listing import add_optima
from eaxtune.optima.tables import read_optima
from tests.eaxtune import circles
from tests.eaxtune.circles import harness
from tests.released.stored_folders import EXPORTS, RELEASES

pytestmark = pytest.mark.usefixtures("workplace")

MONDAY = "id,x,y\na,0,0\nb,90,3\nc,30,70\nd,42,9\n"
TUESDAY = MONDAY.replace("90", "95")
OLD = RELEASES["0.2"].path


def forget():
    """As on another machine."""
    shutil.rmtree(Path("cache", "outputs"))


@pytest.fixture(autouse=True)
def days(workplace, monkeypatch):
    monkeypatch.setenv("EAXTUNE_CACHE", "cache")
    Path("mon.csv").write_text(MONDAY)
    Path("tue.csv").write_text(TUESDAY)


@pytest.mark.parametrize(
    ("option", "name", "text"),
    [
        ("--tour", "tue.csv", TUESDAY),
        ("--tour", "notes.toml", "a = 1\n"),
        ("--tour", "mon.opt.tour", "NAME : mon.opt.tour\nTYPE : TOUR\nTOUR_SECTION\n1\n2\n3\n4\n"),
        ("--plot", "logo.svg", "<svg/>"),
    ],
)
def test_solve_leaves_other_files_alone(option, name, text, capsys):
    Path(name).write_text(text)
    assert run(["solve", "mon.csv", option, name]) == 2
    assert Path(name).read_text() == text and name in capsys.readouterr().err


@pytest.mark.parametrize("name", ["route.csv", "route.tour"])
def test_solve_replaces_its_own_tours(name):
    Path(name).touch()
    assert run(["solve", "mon.csv", "--tour", name]) == 0
    assert run(["solve", "tue.csv", "--tour", name]) == 0
    forget()
    assert run(["solve", "tue.csv", "--tour", name]) == 0


def test_a_tour_that_the_user_has_added_to_is_theirs():
    assert run(["solve", "mon.csv", "--tour", "route.csv"]) == 0
    Path("route.csv").write_text(Path("route.csv").read_text() + "e,5,5\n")
    assert run(["solve", "mon.csv", "--tour", "route.csv"]) == 2


@pytest.mark.parametrize("name", [*EXPORTS.values(), "selector.toml"])
def test_an_export_replaces_one_of_any_form_and_release(name):
    shutil.copy(OLD / "exports" / name, "old")
    text = eaxtune.export(OLD / "results/tune-clumps", to="old", force=True)
    assert Path("old").read_text() == text


@pytest.mark.parametrize(
    "text",
    [
        (OLD / "inputs/mine.toml").read_text(),
        "population = 30\n",
        MONDAY,
        (OLD / "exports/tuned.py.txt").read_text() + "print(config)\n",
    ],
    ids=["solver file", "typed configuration", "instance", "program"],
)
def test_an_export_replaces_nothing_else_even_if_forced(text):
    Path("mine.toml").write_text(text)
    with pytest.raises(InputError, match="is no export"):
        eaxtune.export(OLD / "results/tune-clumps", to="mine.toml", force=True)
    assert Path("mine.toml").read_text() == text


@pytest.mark.parametrize(
    "text",
    [
        'instance,length,note\nsouth/x,120,"checked, twice"\nc1,,to do\n',
        "# By Ada\nname;optimum;kind\nsüd;12,5;depot;stray\n",
        "instance\tlength\thash\tkind\tnote\nc0\t77\t0123\ttable\tanother c0\n",
        "berlin52 : 7542\n",
        "berlin52,7542",
    ],
)
def test_targets_are_added_to_a_table(text):
    data = circles.write_circles(Path("north"), 2, optima=False)
    Path("optima.csv").write_text(text)
    before = read_optima("optima.csv")
    harness.targets(data, to="optima.csv")
    after = Path("optima.csv").read_text(encoding="utf-8-sig")
    for old, new in zip(text.splitlines(), after.splitlines(), strict=False):
        assert new.startswith(old)
    assert read_optima("optima.csv")[: len(before)] == before
    shutil.rmtree("cache")
    members = eaxtune.Scenario(data, optima="optima.csv").members
    assert [m.target.length for m in members] == [circles.optimum(m.instance) for m in members]
    harness.targets(data, to="optima.csv", out="again")
    assert Path("optima.csv").read_text(encoding="utf-8-sig") == after


def test_a_shorter_target_replaces_its_own_row_and_keeps_the_note():
    data, circle = circles.write_circles(Path("north"), 1, optima=False), circles.circle(0)
    Path("t.csv").write_text(f"note,instance,length,hash\nmine,c0,99999,{circle.hash}\n")
    harness.targets(data, to="t.csv")
    [row] = csv.DictReader(Path("t.csv").read_text().splitlines())
    assert (row["note"], row["length"]) == ("mine", str(circles.optimum(circle)))


@pytest.mark.parametrize("row", ["a;18.25", "a;18,25", "a;18"])
def test_a_length_with_decimals_is_added_in_the_table_s_own_way(row):
    Path("t.csv").write_text(f"instance;length\n{row}\n")
    add_optima(Path("t.csv"), [Member("b", "", circles.circle(0), Target(20.5, "best-known"))])
    assert read_optima("t.csv")[1].target.length == 20.5


@pytest.mark.parametrize("text", [TUESDAY, "a = 1\n", "Call Ada\n"])
def test_targets_leave_other_files_alone(text):
    Path("other.txt").write_text(text)
    with pytest.raises(InputError, match="is no table of targets"):
        harness.targets(circles.write_circles(Path("north"), 1), to="other.txt")
    assert Path("other.txt").read_text() == text and not Path("results").exists()
