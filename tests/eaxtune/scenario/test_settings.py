from dataclasses import dataclass, replace

import pytest
from ConfigSpace import ConfigurationSpace

from eax.config import PRESETS, Config
from eax.errors import InputError
from eax.space import PARAMETERS
from eaxtune.scenario.settings import Settings, overridden
from eaxtune.scenario.space import load_space
from eaxtune.scenario.study_file import checked_values, take_design
from eaxtune.solvers.embedded import EmbeddedEax


@dataclass(frozen=True)
class OtherSolver(EmbeddedEax):
    default = Config(population=7)
    presets = {"mine": Config(elites=3)}  # noqa: RUF012
    parameters = {"elites": PARAMETERS["elites"]}  # noqa: RUF012

    def configuration(self, values):
        return self.default.replace(**values)


def test_the_baseline_is_the_solver_s():
    def baseline(**values):
        return overridden(Settings(), {"solver": OtherSolver(), **values}).baseline

    assert Settings().baseline == Config()
    assert baseline() == Config(population=7)
    assert baseline(baseline="mine") == Config(elites=3)
    assert baseline(baseline={"elites": "2"}) == Config(population=7, elites=2)


def test_a_space_is_held_to_the_solver():
    with pytest.raises(InputError, match="unknown parameter 'offspring_stage1'"):
        load_space("paper", OtherSolver.default, OtherSolver())


def test_checked_settings_survive_a_replacement():
    space = ConfigurationSpace({"elites": (0, 3)})
    given = {"gap": "0.1%", "cutoff": "2m", "exclude": "a*", "baseline": "auto", "space": space}
    settings = replace(overridden(Settings(), given), seed=3)
    assert (settings.gap, settings.cutoff, settings.exclude) == (0.001, 120, ("a*",))
    assert (settings.baseline, settings.seed, settings.threads) == (PRESETS["auto"], 3, 1)
    assert settings.space is space


def test_an_unknown_key_is_named_before_a_bad_value_even_if_it_is_none():
    with pytest.raises(InputError, match=r"^Unknown key 'cutof'. Did you mean 'cutoff'\?$"):
        overridden(Settings(), {"seed": -1, "cutof": None})


def test_a_study_s_values_are_only_those_given():
    values = checked_values({"by": "size, folder", "budget": "1m", "seed": None})
    assert take_design(values).by == ("folder", "size")
    assert values == {"budget": 60}
    values = checked_values({"solver": OtherSolver(), "baseline": "mine"})
    assert overridden(Settings(), values).baseline == Config(elites=3)
