"""What a class is advised to use, and what an export may be called, from the test's figures."""

import math
from pathlib import Path
from types import SimpleNamespace

import pytest

from eaxtune.instances.split import Split
from eaxtune.report.recommendation import Circumstances, recommend
from eaxtune.scoring.par10 import PAR10
from eaxtune.studies.classes import Classes
from eaxtune.studies.shipping import Evidence, export_verdict

TIMES = {"baseline": 8, "auto": 4, "overall": 2, "a": 1.9, "b": 1.9}
SHOWN = 1.5
"""A ratio of times from which a difference counts as shown."""


def fields(ratio, prefix="", suffix="", timeouts=0):
    verdict = "better" if ratio >= SHOWN else "worse" if ratio <= 1 / SHOWN else "no-difference"
    values = {"gain": 0, "rests_on_timeouts": timeouts, "speedup": ratio, "verdict": verdict}
    values["firm_verdict"] = "no-difference" if timeouts else verdict
    interval = {f"{prefix}speedup{suffix}_ci": (ratio / SHOWN, ratio * SHOWN)}
    return {prefix + key + suffix: value for key, value in values.items()} | interval


def row(times, name, label="a", timed_out=None):
    return SimpleNamespace(
        **fields(times["baseline"] / times[name], timeouts=int(timed_out == "baseline")),
        **fields(times["auto"] / times[name], "", "_over_auto", int(timed_out == "auto")),
        **fields(times[name] / times[label], "own_"),
        solved=1,
        crashed=0,
        instances=20,
    )


def advice(*, deserves=False, current="auto", whole=None, timed_out=None, **on_a):
    """Class b has the usual times. `whole` changes them on all classes together."""
    cells = {("a", name): row(TIMES | on_a, name, "a", timed_out) for name in TIMES}
    cells |= {("b", name): row(TIMES, name, "b") for name in TIMES}
    pooled = {name: row(TIMES | (whole or {}), name) for name in ("baseline", "auto", "overall")}
    gains = [
        SimpleNamespace(label=label, gain=2, gain_ci=(1.1, 3.6), noise=1.1, deserves_own=deserving)
        for label, deserving in (("a", deserves), ("b", False))
    ]
    classes = Classes(dict.fromkeys("ab", Split((None,) * 10, ())))
    evidence = Evidence(classes, current, cells, pooled, None)
    return recommend(Path("my study"), PAR10, evidence, gains, Circumstances())


@pytest.mark.parametrize(
    ("case", "shipped", "words"),
    [
        ({}, "overall", "use the overall configuration. On held-out instances it is 2.00 times"),
        ({"deserves": True, "a": 1}, "a", "instances confirm it"),
        ({"deserves": True}, "a", "do not confirm it"),
        ({"deserves": True, "a": 3.9}, "overall", "The first choice was its own"),
        ({"deserves": True, "overall": 1}, "overall", "The first choice was its own"),
        ({"a": 1}, "a", "favour its own"),
        ({"a": 1.2}, "overall", "favour its own, by no more than the tuner's noise"),
        ({"overall": 3.9, "a": 3.9}, "overall", "1.03 times as fast as auto"),
        ({"overall": 4.1}, "a", "0.98 times as fast as auto"),
        ({"overall": 4.1, "a": 3.9}, "auto", "keep auto"),
        ({"overall": 4.1, "a": 4.1, "current": "baseline"}, "auto", "use auto"),
        ({"baseline": 1}, "baseline", "use vanilla"),
        ({"baseline": 1, "current": "baseline"}, "baseline", "keep the baseline"),
        (
            {"overall": math.nan, "a": math.nan, "whole": {"overall": 3.9}},
            "auto",
            "not comparable with auto",
        ),
        ({"baseline": 3.9, "overall": 5, "a": 5}, "auto", "keep auto"),
        ({"whole": {"overall": 3.9}, "auto": 40, "timed_out": "auto"}, "auto", "rests on 1 time"),
    ],
)
def test_what_a_class_gets(case, shipped, words):
    found = advice(**case)
    assert found.ship == {"a": shipped, "b": "overall"}
    assert found.kind == ("per-class" if shipped == "a" else "one-for-all")
    assert words in found.details[0]
    assert len(found.commands) == 1 + (shipped == "a")
    assert all(command.startswith("eaxtune export 'my study' ") for command in found.commands)


@pytest.mark.parametrize(
    ("current", "first_sentence"),
    [("auto", "Keep auto: no class"), ("baseline", "Use auto in place of the baseline")],
)
def test_a_gain_that_auto_already_gives_is_no_reason_to_ship(monkeypatch, current, first_sentence):
    for name in ("overall", "a", "b"):
        monkeypatch.setitem(TIMES, name, 3.9)
    found = advice(current=current)
    assert (found.kind, found.commands) == ("auto", [])
    assert found.headline.startswith(first_sentence)
    assert "1.03 times as fast as auto (95% interval 0.68 to 1.54)" in found.headline


def test_without_a_pooled_verdict_only_a_class_s_own_cells_count():
    found = advice(whole={"overall": 3.9}, overall=3.9, a=3.9)
    assert found.ship == {"a": "auto", "b": "overall"}
    assert found.headline.startswith(
        "Ship one configuration for b, in place of auto; keep auto for a."
    )
    assert "could be luck" in found.headline


@pytest.mark.parametrize(
    ("time", "timed_out", "verdict"),
    [
        (3.9, None, "better"),
        (4.1, None, "no-difference"),
        (3.9, "baseline", "no-difference"),
        (2, "baseline", "better"),
        (13, None, "worse"),
    ],
)
def test_an_export_is_better_only_if_it_lost_to_neither(time, timed_out, verdict):
    assert export_verdict(row(TIMES | {"a": time}, "a", timed_out=timed_out)) == verdict
