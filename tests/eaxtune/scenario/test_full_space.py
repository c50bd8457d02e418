"""The space `full` and every space's conditions follow from the strategies' declarations."""

import pytest
from ConfigSpace import ConfigurationSpace

import eax
import eaxtune
from eaxtune.instances.generators import generate
from eaxtune.scenario.scenario import search_space
from eaxtune.scenario.space import load_space

AUTO = eax.Config.load("auto")


def group_of(*sizes):
    return [generate("uniform", cities, 0, index) for index, cities in enumerate(sizes)]


@pytest.mark.parametrize("baseline", ["vanilla", "auto"])
@pytest.mark.parametrize(
    ("sizes", "objective", "left_out"),
    [
        ((300, 300), "par10", "lk_depth"),
        ((900, 900), "par10", "brood_span"),
        ((900, 300), "par10", "plan_from"),
        ((2100, 2100), "par10", "eax_from"),
        ((300, 300), "quality", "merge"),
        ((2100, 2100), "quality", "population"),
    ],
)
def test_it_holds_a_configuration_that_runs_just_as_auto_does(sizes, objective, left_out, baseline):
    group = group_of(*sizes)
    scenario = eaxtune.Scenario(group, objective=objective, cutoff=0.05, baseline=baseline)
    space = search_space(scenario)
    assert left_out not in space.parameters
    limits = {"cutoff": 0.05, "clock": "work", "target": 1 if objective == "par10" else None}
    for instance in group[: len(set(sizes))]:
        runs = [eax.solve(instance, config, **limits) for config in (AUTO, space.project(AUTO))]
        assert runs[0].config == runs[1].config


def test_it_offers_no_strategy_that_refuses_an_instance():
    group = [*group_of(900), generate("asymmetric", 30, 0)]
    strategies = eaxtune.Scenario(group).space["strategy"].choices
    assert "directed" not in strategies and {"archive", "auto"} <= set(strategies)


def test_a_users_space_gets_the_declared_conditions():
    mine = ConfigurationSpace({"strategy": ["restarts", "anytime"], "lk_depth": (5, 9)})
    configs = load_space(mine, eax.Config()).sample(20)
    assert {each.strategy for each in configs if each.lk_depth < 10} == {"anytime"}
    assert eax.Config() in configs


def test_a_parameter_without_effect_anywhere_in_the_space_is_refused():
    with pytest.raises(eax.InputError, match=r"lk_depth has no effect here\. It needs strategy="):
        load_space(ConfigurationSpace({"lk_depth": (5, 9)}), eax.Config())


def test_a_space_with_the_switches_of_release_0_2_tunes_the_strategy(tmp_path):
    (path := tmp_path / "mine.pcs").write_text(
        "plan {off,on} [off]\narchive {off,on} [off]\nmerge_size [2,9] [8]i\n"
        "archive | plan in {on}\nmerge_size | archive in {on}\n"
    )
    configs = load_space(path, eax.Config()).sample(20)
    assert {each.strategy for each in configs} == {"restarts", "auto"}
    assert len({each.merge_size for each in configs}) > 2
