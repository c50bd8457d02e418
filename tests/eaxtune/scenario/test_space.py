import json
from dataclasses import fields

import pytest
import yaml
from ConfigSpace import ConfigurationSpace

from eax.config import PRESETS, Config
from eax.errors import InputError
from eaxtune.scenario.builtin import builtin_folder
from eaxtune.scenario.space import load_space

PAPER = {"offspring_stage1", "offspring_stage2", "filter", "neighbors", "tabu_iterations"}
POPULATION = "{name: population, type: uniform_int, lower: 10, upper: 50}"


def written(tmp_path, text, baseline=None):
    path = tmp_path / "mine.yaml"
    path.write_text(text)
    return load_space(path, baseline or Config())


def test_full_has_every_parameter_and_every_choice_of_the_solver():
    space = load_space("full", Config()).configspace
    tunable = [spec for spec in fields(Config) if spec.name != "ratio_table"]
    assert set(space) == {spec.name for spec in tunable}
    for spec in tunable:
        if "choices" in spec.metadata:
            assert set(space[spec.name].choices) == set(spec.metadata["choices"])
        else:
            low, high = spec.metadata["range"]
            assert low <= space[spec.name].lower < space[spec.name].upper <= high


def test_paper_has_the_paper_s_parameters_with_the_same_ranges():
    paper, full = (load_space(name, Config()).configspace for name in ("paper", "full"))
    assert set(paper) == PAPER
    assert all(paper[name] == full[name] for name in paper)


@pytest.mark.parametrize("name", ["paper", "full"])
def test_configspace_itself_reads_the_files_with_vanilla_as_default(name):
    space = ConfigurationSpace.from_yaml(builtin_folder("spaces") / f"{name}.yaml")
    assert all(each.default_value == getattr(Config(), key) for key, each in space.items())


def test_full_holds_the_presets():
    space = load_space("full", Config())
    assert all(space.project(preset).id == preset.id for preset in PRESETS.values())


def test_a_parameter_is_active_exactly_when_it_has_an_effect():
    space = load_space("full", Config()).configspace
    space.seed(0)
    for drawn in space.sample_configuration(60):
        config = Config().replace(**drawn)
        for name, parameter in space.items():
            if hasattr(parameter, "lower"):
                low, high = (
                    config.replace(**{name: v}) for v in (parameter.lower, parameter.upper)
                )
                assert (low.id != high.id) == (name in dict(drawn))


def test_configurations_survive_encoding():
    space = load_space("full", Config())
    assert all(space.decode(space.encode(each)) == each for each in space.sample(100))


def test_a_subset_leaves_the_rest_at_the_baseline(tmp_path):
    baseline = Config(neighbors=5, population=200)
    configs = written(tmp_path, f"hyperparameters: [{POPULATION}]", baseline).sample(30)
    assert {each.replace(population=200) for each in configs} == {baseline}
    assert all(10 <= each.population <= 50 for each in configs)


def test_a_bare_off_is_the_word(tmp_path):
    text = "hyperparameters: [{name: stage2, type: categorical, choices: [block2, off]}]"
    assert {each.stage2 for each in written(tmp_path, text).sample(30)} == {"block2", "off"}


def test_forbidden_values_are_not_decoded(tmp_path):
    text = f"hyperparameters: [{POPULATION}]\n"
    space = written(tmp_path, text + "forbiddens: [{name: population, type: EQUALS, value: 20}]")
    assert space.decode(space.encode(Config(population=20))) is None
    assert space.decode(space.encode(Config(population=21))) == Config(population=21)


@pytest.mark.parametrize("dump", [json.dumps, yaml.safe_dump])
def test_a_written_space_keeps_its_fingerprint_until_a_bound_changes(tmp_path, dump):
    space = load_space("full", Config())
    data = space.to_dict()
    assert written(tmp_path, dump(data)).fingerprint == space.fingerprint
    next(each for each in data["hyperparameters"] if "upper" in each)["upper"] += 1
    assert written(tmp_path, dump(data)).fingerprint != space.fingerprint


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ("", "nothing to tune"),
        ("{name: populaton, type: uniform_int}", "unknown parameter 'populaton'.*population"),
        ("{name: population, type: uniform_int, lower: 1, upper: 9}", "population must be"),
        ("{name: population, type: uniform_int, lower: 9, upper: 9}", "must be below upper"),
        ("{name: population, type: uniform_int, lower: 9}", "needs 'upper'"),
        ("{name: population, type: uniform_float, lower: 5, upper: 9}", "must be uniform_int"),
        ("{name: population, type: uniform_int, lower: 5, upper: 9, lgo: true}", "key 'lgo'"),
        ("{name: population, type: uniform_int, lower: 5, upper: 9, upper: 7}", "given twice"),
        ("{name: filter, type: categorical, choices: [none, ratoi]}", "'ratoi'.*ratio"),
        ("{name: tabu_iterations, type: uniform_int, lower: 0, upper: 9, log: true}", "log scale"),
        (f"{POPULATION}, {POPULATION}", "population"),
        ("{name: ", "line 1: not valid YAML"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(tmp_path, entries, message):
    with pytest.raises(InputError, match=f"mine.yaml: .*{message}"):
        written(tmp_path, f"hyperparameters: [{entries}]")


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(InputError, match=r"'ful'.*full"):
        load_space("ful", Config())
