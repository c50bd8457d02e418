import json
import tomllib
from pathlib import Path

import numpy as np
import pytest
import yaml
from ConfigSpace import ConfigurationSpace

from eax.config import PRESETS, Config
from eax.errors import InputError, InputWarning
from eax.space import PARAMETERS
from eaxtune.scenario.builtin import builtin_folder
from eaxtune.scenario.space import load_space, restore_space

PAPER = {"offspring_stage1", "offspring_stage2", "filter", "neighbors", "tabu_iterations"}
POPULATION = "{name: population, type: uniform_int, lower: 10, upper: 50}"


def written(tmp_path, text, baseline=None, name="mine.yaml"):
    path = tmp_path / name
    path.write_text(text)
    return load_space(path, baseline or Config())


def test_full_has_every_parameter_and_every_choice_of_the_solver():
    space = load_space("full", Config()).configspace
    tunable = [spec for spec in PARAMETERS.values() if spec.tunable]
    assert set(space) == {spec.name for spec in tunable}
    for spec in tunable:
        if spec.choices:
            assert set(space[spec.name].choices) == set(spec.choices)
        else:
            assert spec.low <= space[spec.name].lower < space[spec.name].upper <= spec.high


def test_paper_has_the_paper_s_parameters_with_the_same_ranges():
    paper, full = (load_space(name, Config()).configspace for name in ("paper", "full"))
    assert set(paper) == PAPER
    assert all(paper[name] == full[name] for name in paper)


def test_configspace_itself_reads_the_file_with_vanilla_as_default():
    space = ConfigurationSpace.from_yaml(builtin_folder("spaces") / "paper.yaml")
    assert all(each.default_value == getattr(Config(), key) for key, each in space.items())


def test_full_holds_the_presets():
    space = load_space("full", Config())
    assert all(
        space.project(preset).id == preset.id
        for preset in PRESETS.values()
        if preset.strategy != "auto"
    )


def test_a_parameter_is_active_exactly_when_it_has_an_effect():
    space = load_space("full", Config()).configspace
    space.seed(0)
    for drawn in space.sample_configuration(60):
        config = Config().replace(**drawn)
        for name, parameter in space.items():
            if hasattr(parameter, "lower"):
                low, high = (config.adapted({name: v}) for v in (parameter.lower, parameter.upper))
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


@pytest.mark.parametrize(
    ("rule", "holds"),
    [
        ("type: EQ, value: 2", {2}),
        ("type: NEQ, value: 2", {0, 1, 3}),
        ("type: IN, values: [1, 3]", {1, 3}),
        ("type: GT, value: 1", {2, 3}),
        ("type: LT, value: '1'", {0}),
    ],
)
def test_a_condition_on_a_whole_number_goes_by_its_value(tmp_path, rule, holds):
    text = f"""
hyperparameters: [{POPULATION}, {{name: elites, type: uniform_int, lower: 0, upper: 3}}]
conditions: [{{child: population, parent: elites, {rule}}}]"""
    space = written(tmp_path, text)
    vectors = space.deactivate(np.random.default_rng(0).random((60, 2)))
    seen = {(config.elites, config.population <= 50) for config in map(space.decode, vectors)}
    assert seen == {(elites, elites in holds) for elites in range(4)}


def test_the_child_of_an_inactive_parent_is_inactive(tmp_path):
    text = f"""
hyperparameters:
  - {POPULATION}
  - {{name: elites, type: uniform_int, lower: 0, upper: 3}}
  - {{name: stage2, type: categorical, choices: [block2, off]}}
conditions:
  - {{child: elites, parent: stage2, type: NEQ, value: off}}
  - {{child: population, parent: elites, type: NEQ, value: 0}}"""
    vector = written(tmp_path, text).encode(Config(stage2="off", elites=1, population=20))
    assert np.isnan(vector).tolist() == [False, True, True]


def test_a_key_that_the_search_does_not_follow_is_named(tmp_path):
    entry = "{name: filter, type: categorical, choices: [none, ratio], weights: [9, 1]}"
    with pytest.warns(InputWarning, match=r"mine\.yaml: .*'weights' is not used"):
        written(tmp_path, f"hyperparameters: [{entry}]")


def test_a_range_with_a_q_holds_only_its_steps(tmp_path):
    text = """hyperparameters:
- {name: population, type: uniform_int, lower: 10, upper: 45, q: 10}
- {name: restart_growth, type: uniform_float, lower: 1, upper: 1.3, q: %s, default_value: 1.12}"""
    configs = written(tmp_path, text % 0.1).sample(60)
    assert {each.population for each in configs} == {10, 20, 30, 40}
    assert {each.restart_growth for each in configs} == {1, 1.1, 1.2, 1.3}
    for step, cause in ((0, "q must be a positive"), (0.00001, "over 1000 steps")):
        with pytest.raises(InputError, match=f"restart_growth: .*{cause}"):
            written(tmp_path, text % f"{step:f}")


def test_a_first_choice_can_be_forbidden_unless_it_is_named_as_the_default(tmp_path):
    text = """
hyperparameters: [{name: filter, type: categorical, choices: [none, ratio, only-complete]%s}]
forbiddens: [{name: filter, type: EQUALS, value: none}]"""
    space = written(tmp_path, text % "")
    assert {each.filter for each in space.sample(20)} == {"ratio", "only-complete"}
    stored = space.stored()
    assert restore_space("mine", *stored.values(), Config()).stored() == stored
    with pytest.raises(InputError, match=r"mine\.yaml: the forbiddens rule out the defaults"):
        written(tmp_path, text % ", default_value: none")


def test_the_space_of_a_released_folder_is_restored_in_its_order():
    file = Path(__file__).parents[2] / "fixtures" / "run-folder-1" / "scenario.toml"
    folder = tomllib.loads(file.read_text())
    space = restore_space("full", folder["space"], folder["space_rules"], Config())
    assert space.parameters == tuple(folder["space"])
    assert space.stored()["space_rules"] == folder["space_rules"]
    assert space.configspace["population"].upper == 300


SAME_SPACE = {
    "old.pcs": """# a remark
population [20,200] [100]il
neighbors {5, 10} [10]
stage2 {block2,off} [block2]

Conditionals:
population | neighbors in {10}
{neighbors=5, stage2=off}""",
    "new.PCS": """population integer [20, 200] [100] log
neighbors categorical {5, 10} [10]
stage2 categorical {block2, off} [block2]
population | neighbors == 10
{neighbors=5, stage2=off}""",
    "mine.yaml": """
hyperparameters:
  - {name: population, type: uniform_int, lower: 2e1, upper: 200, log: yes}
  - {name: neighbors, type: categorical, choices: [5, 10]}
  - {name: stage2, type: categorical, choices: [block2, off]}
conditions: [{child: population, parent: neighbors, type: EQ, value: 10}]
forbiddens:
  - type: AND
    clauses:
      - {name: neighbors, type: EQUALS, value: 5}
      - {name: stage2, type: EQUALS, value: off}""",
}


def test_every_form_of_a_space_gives_the_same_one(tmp_path):
    spaces = [written(tmp_path, text, name=name) for name, text in SAME_SPACE.items()]
    spaces.append(load_space(spaces[0].configspace, Config()))
    spaces.append(written(tmp_path, json.dumps(spaces[0].to_dict(), indent="\t"), name="a.json"))
    assert len({space.fingerprint for space in spaces}) == 1
    seen = {(each.neighbors, each.stage2) for each in spaces[0].sample(40)}
    assert seen == {(5, "block2"), (10, "block2"), (10, "off")}


def test_a_space_object_is_held_to_the_solver():
    with pytest.raises(InputError, match=r"The space 'mine': unknown parameter 'populaton'"):
        load_space(ConfigurationSpace("mine", space={"populaton": (5, 9)}), Config())


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.pcs", "elites [0,3] [0]i\npopulation 20 200", "line 2: not valid PCS"),
        ("a.pcs", "population [20;200] [100]i", "not valid PCS.*population"),
        ("a.pcs", "population [20,200] [100]", "must be uniform_int"),
        ("a.txt", "population [20,200] [100]i", r"must end in \.pcs"),
        ("a.txt", 'elites "--elites " i (0, 3)', "parameter file of irace"),
        ("a.txt", "maxExperiments = 200", "scenario file of irace"),
    ],
)
def test_other_forms_are_refused_by_name(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        written(tmp_path, text, name=name)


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
