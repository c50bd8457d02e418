"""Classes that differ in what they are made of, and in what can be tuned on them."""

import tomllib

import pytest

import eax
import eaxtune
from eaxtune.cli.app import run
from eaxtune.instances.generators import Generated
from eaxtune.instances.supply import FIRST_TEST, STARTING, as_one_class

STUDY = """[groups]
points = { generator = "uniform", cities = 20, count = 20 }
jobs = { generator = "crane", cities = 20, count = 20 }
"""


def test_several_generators_without_an_end_make_one_such_class():
    parts = [Generated("uniform", 12, None, 0), Generated("crane", 14, None, 0)]
    members = as_one_class([member for part in parts for member in part.members()])
    [source] = {member.drawn.source for member in members}
    numbers = [*range(STARTING), *range(FIRST_TEST, FIRST_TEST + STARTING)]
    assert sorted(member.drawn.number for member in members) == numbers
    assert all(source.member(each.drawn.number).hash == each.hash for each in members)
    later = [source.member(number) for number in range(STARTING, STARTING + 4)]
    assert [member.instance.cities for member in later] == [12, 14, 12, 14]
    assert not {member.hash for member in later} & {member.hash for member in members}


def test_a_class_with_a_count_is_left_as_it_is():
    parts = [Generated("uniform", 12, None, 0), Generated("crane", 14, 5, 0)]
    members = [member for part in parts for member in part.members()]
    assert as_one_class(members) == members


@pytest.mark.slow
def test_each_class_is_tuned_in_what_matters_on_it(tmp_path, monkeypatch):
    monkeypatch.setattr("eaxtune.commands.study.try_to_report", lambda records: None)
    (file := tmp_path / "study.toml").write_text(STUDY)
    sizes = {"max_runs": 60, "repetitions": 1, "selection_runs": 8, "ablation_runs": 1}
    result = eaxtune.study(file, out=tmp_path / "out", jobs=1, clock="work", cutoff=0.1, **sizes)
    spaces = {
        row.config: tomllib.loads((result.out / row.folder / "scenario.toml").read_text())["space"]
        for row in result.searches
    }
    assert "skip_share" in spaces["jobs"].keys() - spaces["points"].keys()
    assert "plan_always_from" in spaces["overall"].keys() - spaces["jobs"].keys()


@pytest.mark.slow
@pytest.mark.filterwarnings("error:.*crashed")
def test_a_configuration_that_refuses_a_class_is_not_applicable_there(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr("eaxtune.commands.study.try_to_report", lambda records: None)
    chosen = iter([eax.Config(), eax.Config(strategy="directed"), eax.Config()])
    monkeypatch.setattr("eaxtune.search.loop.SearchLoop.choose", lambda *_: next(chosen))
    (file := tmp_path / "study.toml").write_text(STUDY)
    sizes = "--max-runs 6 --repetitions 1 --selection-runs 2 --ablation-runs 0 --test-seeds 1"
    limits = "--jobs 1 --clock work --cutoff 0.1"
    assert (
        run(["study", str(file), "--out", str(tmp_path / "out"), *f"{sizes} {limits}".split()]) == 0
    )
    printed = capsys.readouterr()
    rows = {line.split()[0]: line for line in printed.out.splitlines() if line}
    assert "n/a" in rows["points"] and "n/a" not in rows["jobs"]
    assert "crashed" not in printed.err + printed.out and "refused" in rows["All"]


@pytest.mark.slow
def test_a_class_keeps_auto_where_auto_picks_the_overall_configuration(tmp_path, monkeypatch):
    monkeypatch.setattr("eaxtune.commands.study.try_to_report", lambda records: None)
    picked = eax.Config.load("auto").replace(strategy="restarts")
    monkeypatch.setattr("eaxtune.search.loop.SearchLoop.choose", lambda *_: picked)
    (file := tmp_path / "study.toml").write_text(STUDY)
    sizes = {"max_runs": 6, "repetitions": 1, "selection_runs": 2, "ablation_runs": 0}
    result = eaxtune.study(file, out=tmp_path / "out", jobs=1, clock="work", cutoff=0.1, **sizes)
    points = result.conclusions["points"]
    assert result.configs["overall"] == picked
    assert (points.conclusion, points.candidate) == ("keep", "auto")
