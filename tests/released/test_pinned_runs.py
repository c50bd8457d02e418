"""A configuration of release 0.1.0 gives the same tour, trace and work reading as it did then."""

import json

import pytest

import eax
from tests.released.pinned_runs import PINS, instance_named, outcome

RUNS = [json.loads(line) for line in PINS.read_text().splitlines()]


def label(pin):
    limits = "-".join(pin["limits"]) or "attempt"
    return f"{pin['preset'] or pin['id']}-{pin['instance']}-{limits}-seed{pin['seed']}"


@pytest.mark.parametrize("pin", RUNS, ids=label)
def test_the_values_that_ran_give_the_same_run(pin):
    config = eax.Config(**pin["ran"])
    readings, ran = outcome(pin["instance"], config, pin["seed"], pin["limits"])
    assert instance_named(pin["instance"]).hash == pin["hash"]
    assert readings == pin["readings"]
    assert ran.id == pin["id"]


@pytest.mark.parametrize("pin", [pin for pin in RUNS if pin["given"] != pin["ran"]], ids=label)
def test_the_stored_values_of_auto_fall_back_as_they_did(pin):
    stored = eax.Config(**pin["given"])
    at_once = dict.fromkeys(pin["limits"], 0)
    result = eax.solve(instance_named(pin["instance"]), stored, time_limit=0, **at_once)
    assert result.config.changes() == pin["ran"]


@pytest.mark.parametrize("preset", ["vanilla", "only-complete", "ratio-based"])
def test_a_preset_keeps_its_values(preset):
    pin = next(pin for pin in RUNS if pin["preset"] == preset)
    assert eax.Config.load(preset).changes() == pin["given"]
