"""The preset `auto` is what its published tunings give."""

from pathlib import Path

import pytest

import eax
from benchmarks.auto import assemble
from eax.formats.configurations import read_provenance

ROOT = Path(__file__).parents[2]


def summary(changes, speedup=None, gain=None):
    baseline = {"merge_size": 8, "neighbors": 9}
    return {
        "objective": "par10" if gain is None else "quality",
        "baseline": baseline,
        "incumbent": baseline | changes,
        "test": {"speedup": speedup, "gain": gain},
    }


def test_the_shipped_values_and_provenance_follow_from_the_parts(monkeypatch):
    monkeypatch.chdir(ROOT)
    config, parts = assemble.assembled()
    assert config == eax.Config.load("auto") != eax.Config.load(assemble.PARTS / "start.toml")
    assert read_provenance(Path(eax.__file__).with_name("auto.toml")) == {"parts": parts}


@pytest.mark.parametrize(
    ("result", "kept"),
    [
        ({"speedup": 1.3}, True),
        ({"speedup": 1.01}, False),
        ({"gain": 0.001}, True),
        ({"gain": 0.00001}, False),
        ({"gain": -0.001}, False),
    ],
)
def test_a_part_needs_a_worthwhile_gain_and_leaves_shared_parameters_alone(result, kept):
    part = summary({"merge_size": 4, "neighbors": 5}, **result)
    assert assemble.changes_to_keep(part, part["baseline"]) == ({"merge_size": 4} if kept else {})


def test_a_part_that_began_with_replaced_values_is_not_kept():
    assert assemble.changes_to_keep(summary({"merge_size": 4}, 2.0), {"merge_size": 6}) == {}
