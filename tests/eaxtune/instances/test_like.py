"""Instances drawn from the user's, and groups that have no end."""

import json
from pathlib import Path

import numpy as np
import pytest

import eax
import eaxtune
from eax.errors import InputError
from eax.problem.metrics import edge_lengths
from eaxtune.cli.app import run
from eaxtune.experiment.experiment import Experiment, Resources
from eaxtune.instances.generators import Generated, write_group
from eaxtune.instances.like import Like
from eaxtune.instances.member import Member
from eaxtune.scenario.study_file import read_study_file
from eaxtune.store.state import StudyState, TuneState
from eaxtune.studies.assembly import assemble
from tests.eaxtune.simulation import POOL

pytestmark = pytest.mark.usefixtures("workplace")


def numbered(number, cities=30):
    """Each entry tells its matrix, its row and its column."""
    rows = np.arange(cities)
    matrix = 10_000 * (number + 1) + 100 * rows[:, None] + rows
    return Member(f"m{number}", "mine", eax.Instance.from_matrix(matrix * (1 - np.eye(cities)), 1))


def source_of(instance):
    return instance.matrix[0, 1] // 10_000 - 1


def test_a_subset_keeps_the_distances_and_the_depot():
    originals = [numbered(number) for number in range(3)]
    members = Like(originals, 10, count=9).members()
    assert sorted(source_of(member.instance) for member in members) == [0, 0, 0, 1, 1, 1, 2, 2, 2]
    assert len({member.hash for member in members}) == 9
    for drawn in (member.instance for member in members):
        rows = [0, *drawn.matrix[0, 1:] % 100]
        original = originals[source_of(drawn)].instance
        assert np.array_equal(drawn.matrix, original.matrix[np.ix_(rows, rows)])
    reordered = Like(originals[::-1], 10, count=12).members()
    assert [member.hash for member in reordered[:9]] == [member.hash for member in members]


def test_regions_are_denser_than_subsets_and_fixed_edges_stay():
    line = eax.Instance.from_points([(10 * x, 0) for x in range(400)], scale=1)
    paired = Member("a", "a", line.with_fixed_edges([(x, x + 1) for x in range(0, 400, 2)]))
    [region], [subset] = (Like([paired], 20, 1, regions=r).members() for r in (True, False))
    assert np.ptp(region.instance.points[:, 0]) <= 300 < np.ptp(subset.instance.points[:, 0])
    assert set(edge_lengths(region.instance, *region.instance.fixed_edges.T)) == {10}


def test_enough_originals_are_held_out():
    members = Like([numbered(number) for number in range(9)], 10).members()
    scenario = eaxtune.Scenario(members)
    train, test = (
        {source_of(m.instance) for m in side} for side in (scenario.train, scenario.test)
    )
    assert not train & test and len(train | test) == 9


@pytest.mark.parametrize("header", ["x,y", "lat,lon"])
def test_the_command_writes_files_that_read_back(header, capsys):
    Path("mine").mkdir()
    points = (400 if header == "x,y" else 40) + np.random.default_rng(0).random((30, 2)).round(4)
    np.savetxt("mine/a.csv", points, "%.4f", ",", header=header, comments="")
    for _ in range(2):
        assert run(["generate", "--like", "mine", "--count", "3", "--json"]) == 0
        printed = json.loads(capsys.readouterr().out)
    assert [eax.read(file).cities for file in printed["files"]] == [15] * 3
    for line in ("--like mine --cities 30", "uniform --like mine", "uniform --regions", ""):
        assert run(["generate", *line.split()]) == 2


def opened(text):
    Path("s.toml").write_text(f"instances = {text}")
    return Experiment(eaxtune.Scenario("s.toml"), TuneState, "run", Resources(scheduler=POOL))


def hashes(members):
    return [member.hash for member in members]


def test_a_group_without_a_count_draws_the_same_instances_in_any_order():
    classes = "[{generator = 'uniform', cities = 9}, {like = 'mine', cities = 8}]"
    write_group(Generated("roads", 30, 2), "mine")
    with opened(classes) as first:
        assert first.draws() and first.draws("uniform-9")
        test, train = first.draw("test", 51), first.draw("train", 70)
        assert hashes(first.draw("test", 10)) == hashes(test[:10])
    assert len({*hashes(test), *hashes(train)}) == 121
    assert sum(member.label == "uniform-9" for member in train) == 35
    with opened(classes) as again:
        assert again.members.keys() >= {*hashes(test), *hashes(train)}
        assert hashes(again.draw("train", 90)[:70]) == hashes(train)
        assert hashes(again.draw("all", 51)) == hashes(test)
        assert set(again.state.hashes("test")) >= set(hashes(test))
    assert not set(hashes(Generated("uniform", 9, 100).members())) & set(hashes(test))


def test_a_group_that_ends_gives_what_it_has_with_each_class_in_proportion():
    text = "[{generator = 'uniform', cities = 9, count = 8}, {generator = 'grid', cities = 9}]"
    with opened(text) as experiment:
        assert not experiment.draws() and experiment.draws("grid-9")
        assert len(experiment.draw("test", 30, "grid-9")) == 30
        assert sorted(hashes(experiment.draw("test", 99))) == sorted(
            hashes(experiment.scenario.test)
        )
        assert sum(member.label == "uniform-9" for member in experiment.draw("all", 27)) in (4, 5)


@pytest.mark.filterwarnings("ignore:Duplicate")
def test_a_small_original_runs_out_of_subsets():
    write_group(Generated("uniform", 9, 1), "mine")
    with opened("{like = 'mine', cities = 5}") as experiment:
        drawn = [*experiment.draw("train", 500), *experiment.draw("test", 500)]
    assert len(set(hashes(drawn))) == len(drawn) <= 70


def test_a_study_s_classes_draw_under_their_own_names():
    write_group(Generated("roads", 30, 2), "data/mine")
    text = (
        "[groups]\nown = {like = 'mine', cities = 8}\nplain = {generator = 'uniform', cities = 9}"
    )
    Path("data/s.toml").write_text(text)
    scenario = assemble(read_study_file(Path("data/s.toml")).groups, (), {})
    with Experiment(scenario, StudyState, "run", Resources(scheduler=POOL)) as study:
        assert [member.label for member in study.draw("test", 25, "own")] == ["own"] * 25


def test_a_split_of_your_own_needs_counts():
    Path("s.toml").write_text("train = {generator = 'uniform', cities = 9}\ntest = 'mine'")
    with pytest.raises(InputError, match="lacks 'count'"):
        eaxtune.Scenario("s.toml")
