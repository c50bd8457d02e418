"""Groups and study files become classes."""

import pytest

import eaxtune
from eax import InputError
from eaxtune.scenario.study_file import builtin_studies, find_study_file, read_study_file
from eaxtune.studies.assembly import assemble, class_splits, size_bands
from tests.eaxtune.studies import tastes

home = tastes.home


@pytest.fixture(scope="module")
def tree(home):
    """Two folders, each with 8 instances of each size from 10 to 14."""
    return tastes.write_classes(home / "tree", ["x", "y"], count=40)


def counts(groups, by=(), **values):
    classes = class_splits(assemble(groups, by, values))
    return {label: tuple(map(len, sides)) for label, sides in classes.items()}


def test_a_tree_is_divided_by_folder_by_size_or_by_both(tree):
    sizes = range(10, 15)
    assert counts(tree) == counts([tree / "x", tree / "y"]) == {"x": (20, 20), "y": (20, 20)}
    assert counts(tree, ["size"]) == {str(size): (8, 8) for size in sizes}
    assert counts(tree, ["folder", "size"]) == {f"{f}-{n}": (4, 4) for f in "xy" for n in sizes}
    assert counts(tree, ["size"], sample=10) == {str(size): (5, 5) for size in sizes}
    assert counts(sorted(tree.glob("x/*.tsp")), ["size"]) == {str(n): (4, 4) for n in sizes}


def test_a_class_has_the_split_that_tune_gives_its_group(tree):
    sides = class_splits(assemble([tree / "x", tree / "y"], (), {"seed": 3, "sample": 20}))["y"]
    alone = eaxtune.Scenario(tree / "y", seed=3, sample=20)
    assert [member.hash for member in sides.test] == [member.hash for member in alone.test]
    given = assemble({"p": tree / "x", "q": alone}, (), {"seed": 5})
    assert [m.hash for m in class_splits(given)["q"].test] == [m.hash for m in alone.test]


def test_a_groups_own_split_and_settings_are_kept_if_the_groups_agree(tree):
    (tree / "x.toml").write_text('train = "x/1*"\ntest = "x/2*"\ngap = 0.01\ncutoff = 5')
    (tree / "y.toml").write_text('instances = "y"\ncutoff = 9')
    groups = [tree / "x.toml", tree / "y.toml"]
    with pytest.raises(InputError, match="x and y differ in 'gap'"):
        assemble(groups, (), {})
    scenario = assemble(groups, (), {"gap": 0.02})
    assert (scenario.settings.gap, scenario.cutoff) == (0.02, 9)
    assert {member.path.name[0] for member in class_splits(scenario)["x"].test} == {"2"}
    assert len({member.name for member in scenario.members}) == len(scenario.members)


def test_folders_of_one_name_stay_apart(home):
    tastes.write_classes(home / "twins", ["a/data", "b/data"], count=8)
    assert list(counts(["twins/a/data", "twins/b/data"])) == ["a/data", "b/data"]


def test_rare_sizes_join_their_neighbours():
    assert size_bands([500] * 9 + [498] + [1000] * 8 + [5000]) == {
        **dict.fromkeys([498, 500], "498-500"),
        **dict.fromkeys([1000, 5000], "1000-5000"),
    }
    assert set(size_bands(range(100, 400, 5)).values()) == {"100-200", "205-395"}


@pytest.mark.parametrize(
    ("groups", "settings", "message"),
    [
        ("tree/x", {}, "two classes or more, and found only 'x'"),
        (["tree", "tree/x"], {}, "Groups must not overlap"),
        ("tree", {"sample": 6}, "Class 'x': Tuning needs at least 8"),
        ("tree", {"by": "folder,sise"}, "Did you mean 'size'"),
        ("tree", {"repetition": 3}, "Did you mean 'repetitions'"),
        ("kinds-50", {}, "Did you mean 'kinds-500'"),
        (["kinds-500", "tree"], {}, "must be the only argument"),
        ([], {}, "no instances"),
        ({}, {}, "no instances"),
    ],
)
def test_what_is_no_study_is_refused_before_any_run(tree, groups, settings, message):
    with pytest.raises(InputError, match=message):
        eaxtune.study(groups, out="never", **settings)
    assert not (tree.parent / "never").exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('group = ["x", "y"]', "Did you mean 'groups'"),
        ("groups = []", "needs 'groups'"),
        ("groups = [1, 2]", "takes paths and generators"),
        ('[groups]\na = "x"\nbudget = "1h"', "'budget' is a setting"),
        ('groups = "x"\nrepetitions = 0', "repetitions must be"),
        ('groups = "x"\nformat = 2', "newer eaxtune"),
    ],
)
def test_a_faulty_study_file_is_named_with_its_fault(tmp_path, text, message):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(InputError, match=f"s.toml.*{message}"):
        eaxtune.study(tmp_path / "s.toml")


def test_the_built_in_studies_have_a_target_for_every_instance_that_is_not_drawn(home):
    assert "kinds-500" in builtin_studies()
    for name in builtin_studies():
        file = read_study_file(find_study_file(name))
        assert all(each.target or each.drawn for each in assemble(file.groups, (), {}).members)
