"""A built-in space leaves out parameters, but none that `auto` needs on those instances."""

import pytest

import eax
import eaxtune
from eaxtune.instances.generators import generate
from eaxtune.scenario.builtin import builtin_spaces
from eaxtune.scenario.scenario import search_space
from eaxtune.scenario.space import load_space


@pytest.mark.parametrize(
    ("cities", "objective", "left_out"),
    [
        (300, "par10", "plan"),
        (900, "par10", "brood_span"),
        (2100, "par10", "eax_from"),
        (300, "quality", "archive"),
        (2100, "quality", "population"),
    ],
)
def test_the_space_holds_a_configuration_that_runs_just_as_auto_does(cities, objective, left_out):
    group = [generate("uniform", cities, 0, index) for index in range(2)]
    space = search_space(eaxtune.Scenario(group, objective=objective, cutoff=0.15))
    assert left_out not in space.parameters
    limits = {"cutoff": 0.15, "clock": "work", "target": 1 if objective == "par10" else None}
    auto = eax.Config.load("auto")
    runs = [eax.solve(group[0], config, **limits) for config in (auto, space.project(auto))]
    assert (runs[0].length, runs[0].work) == (runs[1].length, runs[1].work)


def test_a_space_file_keeps_all_its_parameters():
    file = builtin_spaces()["full"]
    scenario = eaxtune.Scenario([generate("uniform", 50, 0)], space=file)
    assert set(scenario.space) == set(load_space("full", eax.Config()).parameters)
