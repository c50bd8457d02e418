from dataclasses import replace
from pathlib import Path

import pytest

import eaxtune
from eax.errors import InputError
from eaxtune.instances.member import Target
from eaxtune.scenario.durations import to_seconds
from eaxtune.scenario.scenario_file import builtin_scenarios
from tests.eaxtune import circles

pytestmark = pytest.mark.usefixtures("workplace")


def scenario(tmp_path, text, encoding="utf-8", **settings):
    circles.write_circles(tmp_path / "project" / "data", 6)
    path = tmp_path / "project" / "mine.toml"
    path.write_bytes(text.encode(encoding))
    return eaxtune.Scenario(path, **settings)


def names(members):
    return sorted(member.name for member in members)


def test_paths_start_at_the_file_and_keywords_override_it(tmp_path):
    (tmp_path / "project").mkdir()
    (tmp_path / "project" / "base.toml").write_text("population = 40")
    text = 'instances = "data"\nbaseline = "base.toml"\ncutoff = "2m"\nbudget = 60\ngap = "0.1%"'
    loaded = scenario(tmp_path, text, cutoff=5, seed=None)
    assert (loaded.name, len(loaded.train), len(loaded.test)) == ("mine", 3, 3)
    assert (loaded.cutoff, loaded.settings.budget, loaded.settings.gap) == (5, 60, 0.001)
    assert loaded.settings.baseline.population == 40
    assert loaded.replace(max_runs=9).settings.budget is None
    assert "population" in loaded.space and "population" not in loaded.replace(space="paper").space


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_windows_with_explicit_sides(tmp_path, encoding):
    text = "train = ['data\\c[0-2].tsp', 'data/c3.tsp']\r\ntest = 'data/c[45].tsp'\r\n"
    loaded = scenario(tmp_path, text, encoding)
    assert (names(loaded.train), names(loaded.test)) == (["c0", "c1", "c2", "c3"], ["c4", "c5"])


def test_generators_mix_with_files(tmp_path):
    text = 'instances = ["data", {generator = "clustered", cities = 20, count = 4}]'
    loaded = scenario(tmp_path, text)
    assert [member.label for member in loaded.test].count("clustered-20") == 2
    assert len(loaded.members) == 10


def test_files_can_be_left_out(tmp_path):
    loaded = scenario(tmp_path, 'instances = "data"\nexclude = ["c0*", "c[345].tsp"]')
    assert names(loaded.members) == ["c1", "c2"]


def test_evaluate_gives_another_configurator_par10_on_the_real_solver(tmp_path):
    loaded = scenario(tmp_path, 'instances = "data"\nclock = "work"\ncutoff = 0.01')
    member, config = loaded.train[0], loaded.space.get_default_configuration()
    run = loaded.evaluate(config, member, seed=1, cutoff=5)
    assert run.solved and run.cost == run.time > 0
    assert run.length == circles.optimum(member.instance)
    for instance in (member.name, member.path):
        assert loaded.evaluate("vanilla", instance, 1, "5s") == run
    missed = loaded.evaluate({"population": 20}, replace(member, target=Target(1, "table")))
    assert (missed.solved, missed.cost) == (False, pytest.approx(0.1))
    with pytest.raises(InputError, match="no instance 'c99'"):
        loaded.evaluate(config, "c99")


def test_other_settings_keep_each_instance_on_its_side(tmp_path):
    whole = scenario(tmp_path, 'instances = "data"')
    other = whole.replace(seed=5)
    assert (other.train, other.test) == (whole.train, whole.test)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('instances = "data"\ncutof = 3', "Did you mean 'cutoff'"),
        ('instances = "data"\ncutoff = "soon"', "cutoff must be a positive time"),
        ('instances = "data"\nbaseline = "vanila"', "Did you mean 'vanilla'"),
        ('instances = "data"\nsample = 1.5', "sample must be a whole number"),
        ('instances = "data"\nformat = 2', "newer"),
        ('instances = "data"\ntest = "data"', "either 'instances'"),
        ("instances = 3", "paths and generators"),
        ('instances = {generator = "uniform", citys = 9}', "Did you mean 'cities'"),
        ('instances = {generator = "uniform", count = 9}', "in 'instances' lacks 'cities'"),
        ('instances = "data"\nthreads = 0', "threads must be a whole number of at least 1"),
        ('instances = "data"\nobjective = "qualty"', "Did you mean 'quality'"),
        ('instances = "data"\nsolver = "mine.tom"', "mine.tom"),
        ("instances = data", "line 1"),
    ],
)
def test_a_fault_is_named_with_its_file(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"mine\.toml.*{message}"):
        scenario(tmp_path, text)


def test_a_mistyped_name_gets_a_suggestion_and_a_local_folder_comes_first():
    with pytest.raises(InputError, match="Did you mean 'quickstart'"):
        eaxtune.Scenario("quickstrat")
    circles.write_circles(Path("quickstart"), 2)
    assert names(eaxtune.Scenario("quickstart").members) == ["c0", "c1"]


@pytest.mark.parametrize("name", builtin_scenarios())
@pytest.mark.slow
def test_built_in_scenarios_have_their_targets_and_enough_test_instances(name):
    loaded = eaxtune.Scenario(name)
    if loaded.settings.objective == "par10":
        assert all(member.target is not None for member in loaded.members)
    assert len(loaded.test) >= 10


def test_times_as_people_write_them():
    written = ["90", "90s", "1.5m", "1m30s", " 1 min 30 sec", 90]
    assert {to_seconds(text, "time") for text in written} == {90}
    for wrong in ("0", "-1", "nan", "inf", "", "1,5m", True):
        with pytest.raises(InputError, match="time must be"):
            to_seconds(wrong, "time")
