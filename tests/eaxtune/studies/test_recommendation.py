"""A class gets the first of its two candidates that passes the test, in the order of training."""

from pathlib import Path
from types import SimpleNamespace

import pytest

from eaxtune.instances.split import Split
from eaxtune.report.recommendation import recommend
from eaxtune.scoring.par10 import PAR10
from eaxtune.studies.classes import Classes


def advice(*, deserves, own="better", shared="better", pooled="better", own_over_shared="better"):
    """For class a; class b has no claim to its own, and the overall one suits it."""
    numbers = {"speedup": 2, "speedup_ci": (1, 3), "own_speedup": 2, "own_speedup_ci": (1, 3)}
    verdicts = {("a", "a"): own, ("a", "overall"): shared}
    cells = [
        SimpleNamespace(
            label=label,
            config=name,
            verdict=verdicts.get((label, name), "better"),
            own_verdict=own_over_shared,
            solved=1,
            crashed=0,
            **numbers,
        )
        for label in "ab"
        for name in ("overall", "a", "b")
    ]
    gains = [
        SimpleNamespace(label=label, gain=2, gain_ci=(1, 3), noise=1.1, deserves_own=deserving)
        for label, deserving in (("a", deserves), ("b", False))
    ]
    layout = Classes(dict.fromkeys("ab", Split((None,) * 10, ())))
    overall = SimpleNamespace(verdict=pooled, instances=20, **numbers)
    return recommend(
        Path("my study"), PAR10, layout, gains, cells, overall, looks=1, search_runs=500
    )


@pytest.mark.parametrize(
    ("case", "kind", "ship", "words"),
    [
        ({"deserves": True}, "per-class", ("a", "overall"), "confirm it"),
        ({"deserves": False}, "one-for-all", ("overall", "overall"), "favour its own"),
        (
            {"deserves": True, "own_over_shared": "no-difference"},
            "per-class",
            ("a", "overall"),
            "do not confirm it",
        ),
        ({"deserves": True, "own": "worse"}, "one-for-all", ("overall", "overall"), "did not pass"),
        ({"deserves": False, "shared": "worse"}, "per-class", ("a", "overall"), "did not pass"),
        (
            {"deserves": False, "shared": "no-difference"},
            "one-for-all",
            ("overall", "overall"),
            "use the overall",
        ),
        (
            {"deserves": False, "shared": "worse", "own": "no-difference"},
            "one-for-all",
            ("baseline", "overall"),
            "keep the",
        ),
    ],
)
def test_what_is_shipped(case, kind, ship, words):
    found = advice(**case)
    assert (found.kind, tuple(found.ship.values())) == (kind, ship)
    assert words in found.details[0]
    assert len(found.commands) == len(set(ship) - {"baseline"})
    assert all(command.startswith("eaxtune export 'my study' ") for command in found.commands)


@pytest.mark.parametrize(
    ("own", "shared", "shipped"),
    [
        ("better", "better", "overall"),
        ("better", "no-difference", "a"),
        ("no-difference", "no-difference", "baseline"),
    ],
)
def test_without_a_pooled_verdict_only_a_class_s_own_cells_count(own, shared, shipped):
    found = advice(deserves=False, pooled="no-difference", own=own, shared=shared)
    assert found.ship == {"a": shipped, "b": "overall"}
    assert "could be luck" in found.headline and "passed the class's own test" in found.headline
    exported = [command.split("--class=")[1][0] for command in found.commands]
    assert sorted(exported) == [label for label in "ab" if found.ship[label] != "baseline"]
