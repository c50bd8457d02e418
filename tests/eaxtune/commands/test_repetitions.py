"""`tune --repetitions`, on a simulated solver."""

from pathlib import Path

import pytest

import eaxtune
from eax.errors import InputError
from tests.eaxtune import circles

pytestmark = pytest.mark.usefixtures("workplace", "no_reports")

SPACE = "hyperparameters: [{name: population, type: uniform_int, lower: 10, upper: 200, log: true}]"


def tune(**settings):
    usual = {"space": "space.yaml", "clock": "work", "test_seeds": 1, "out": "run"}
    return circles.harness.tune("data", **usual | settings)


def test_searches_are_independent_and_only_the_best_is_tested():
    Path("space.yaml").write_text(SPACE)
    circles.write_circles(Path("data"), 20)
    result = tune(repetitions=2, max_runs=60)
    runs = eaxtune.load("run").runs
    first, second = (runs[runs.phase == phase] for phase in ("search", "search-2"))
    assert (len(first), len(second), result.runs) == (30, 30, 60)
    assert not set(first.seed) & set(second.seed)

    selected, tested = runs[runs.phase == "select"], runs[runs.phase == "test"]
    assert not set(selected.instance) & set(tested.instance)
    costs = selected.groupby(["config_id", "instance"]).work.mean().groupby("config_id").mean()
    for row in result.repetitions:
        assert row.par10 == pytest.approx(costs[row.incumbent.id])
        assert row.speedup == pytest.approx(costs[result.auto.id] / row.par10)
    [chosen] = (row for row in result.repetitions if row.chosen)
    assert chosen.par10 == min(row.par10 for row in result.repetitions)
    assert set(tested.config_id) == {chosen.incumbent.id, result.auto.id, result.baseline.id}
    assert " 2 searches gave" in result.explanation

    assert tune().to_dict() == result.to_dict()
    with pytest.raises(InputError, match="has 2 repetitions"):
        tune(repetitions=1)
    more = tune(repetitions=3, max_runs=90)
    assert [row.runs for row in more.repetitions] == [30] * 3
    assert more.repetitions[0].incumbent == result.repetitions[0].incumbent
