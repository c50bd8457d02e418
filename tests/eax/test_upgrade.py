"""Values of releases 0.1 and 0.2 get the strategy that they had."""

import warnings

import pytest

import eax
from eax.config import for_run
from eax.space import VANILLA
from eax.upgrade import upgraded
from tests.eax.test_auto import AUTO, profile

WHOLE = {key: value for key, value in VANILLA.items() if key != "strategy"}


@pytest.mark.parametrize("switches", [{}, {"plan": "off", "archive": "on"}])
def test_an_export_without_a_plan_restarts_and_loses_what_had_no_effect(switches):
    export = WHOLE | switches | {"population": 30, "ratio_threshold": 0.9, "lk_depth": 9}
    assert eax.Config(**export) == eax.Config(population=30)


@pytest.mark.parametrize(
    ("values", "released_id"),
    [
        ({"filter": "ratio", "offspring_stage2": 20}, "e475b2b228d3"),
        ({"plan": "on", "lk_depth": 9, "merge_size": 3}, "f11b824fd8bc"),
        ({"plan": "on", "archive": "on", "merge_size": 3, "population": 30}, "9fc837a4e48b"),
    ],
)
def test_it_keeps_its_id(values, released_id):
    assert eax.Config(**values).id == eax.Config(**upgraded(values)).id == released_id


@pytest.mark.parametrize(
    ("archive", "run", "strategy", "population"),
    [
        ("on", profile(200, target=True), "restarts", 30),
        ("on", profile(300, target=True), "archive", 30),
        ("off", profile(5000, target=True), "restarts", 30),
        ("on", profile(600, cutoff=60), "anytime", 100),
        ("on", profile(599, cutoff=60), "restarts", 30),
        ("on", profile(600), "restarts", 140),
    ],
)
def test_with_a_plan_it_picks_by_its_own_bounds(archive, run, strategy, population):
    stored = {"plan": "on", "archive": archive, "population": 30, "plan_from": 600}
    values = upgraded(stored | {"archive_from": 300})
    with warnings.catch_warnings(action="error"):
        chosen = for_run(eax.Config(**values), run)
    assert chosen == eax.Config(strategy=strategy, population=population)
    assert upgraded(values) == values


def test_the_switches_still_change_auto():
    run = profile(900, target=True)
    assert AUTO.replace(plan="off") == for_run(AUTO.replace(archive="off"), run)
    assert AUTO.replace(plan="on", archive="on") == AUTO
    with pytest.raises(eax.InputError, match="plan cannot be 'yes'"):
        AUTO.replace(plan="yes")
