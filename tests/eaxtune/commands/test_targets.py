from pathlib import Path

import numpy as np
import pytest

import eax
import eaxtune
from eax.errors import InputError, InputWarning
from eaxtune.instances.generators import Generated, generate
from eaxtune.optima.attempts import attempts_due
from eaxtune.optima.best_known import BestKnown
from eaxtune.solvers.embedded import EMBEDDED
from eaxtune.solvers.solver import Outcome
from eaxtune.store.folder import read_runs
from tests.eaxtune import circles
from tests.eaxtune.circles import harness
from tests.eaxtune.simulation import Harness

pytestmark = pytest.mark.usefixtures("workplace", "no_reports")


def optima(count):
    return sorted(circles.optimum(circles.circle(index)) for index in range(count))


def attempts_made(lengths):
    made = []
    while due := attempts_due(made):
        made += lengths[len(made) : len(made) + due]
    return len(made)


def test_disagreement_buys_more_attempts_up_to_a_limit():
    easy = attempts_made([5] * 99)
    assert easy < attempts_made([6, 6] + [5] * 99) < attempts_made([5] + [6] * 99)
    for kind in ("uniform", "roads"):
        attempts = EMBEDDED.target_attempts(generate(kind, 20, 0))
        assert attempts_made(list(range(99))) == len(attempts)
        assert len({config.id for config in attempts[:easy]}) == easy > 2


def test_targets_are_computed_once_and_cached_by_content(tmp_path):
    data = circles.write_circles(tmp_path / "data", 6, optima=False, word="moody")
    before = sorted(data.iterdir())
    first = harness.targets(data, to="table.csv")
    assert sorted(first.table.target) == optima(6)
    assert first.kinds == {"best-known": 6} and first.table.attempts.min() >= 3
    assert sorted(data.iterdir()) == before
    loaded = eaxtune.load(first.out)
    assert loaded.runs.empty and sorted(loaded.instances.target) == optima(6)

    renamed = circles.write_circles(tmp_path / "renamed", 6, optima=False)
    again = harness.targets(renamed)
    assert sorted(again.table.target) == optima(6)
    assert again.table.attempts.sum() == 0
    assert len(Path("table.csv").read_text().splitlines()) == 7


def test_a_drawn_instance_gets_one_attempt_which_settles_nothing_for_other_groups():
    drawn = harness.targets(Generated("uniform", 12))
    assert set(drawn.table.attempts) == {1} and drawn.complete
    counted = harness.targets(Generated("uniform", 12, 2))
    assert set(counted.table.index) < set(drawn.table.index) and counted.table.attempts.min() == 4


def test_an_instance_without_a_tour_gets_no_target(tmp_path):
    class Lost(circles.Circles):
        def run(self, instance, config, seed, limits):
            return Outcome(tour=None, length=np.inf, config=config, seconds=1, work=1)

    roads = np.where([[1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 1, 0], [1, 0, 0, 1]], 5, np.inf)
    np.fill_diagonal(roads, 0)
    with pytest.raises(eax.NoTourError, match=r"dead-end .*no road leads to city 4"):
        harness.targets([eax.Instance.from_matrix(roads, name="dead-end")], to="table.csv")
    with pytest.raises(eax.NoTourError, match="c0 gets no target"):
        Harness(Lost()).targets([circles.circle(0)], to="table.csv")
    assert not Path("table.csv").exists() and not list(tmp_path.rglob("best-known-*/*.json"))


def test_a_cached_tour_with_a_missing_road_is_no_target(tmp_path):
    ring = np.where(np.roll(np.eye(4), 1, axis=1), 5, np.inf)
    np.fill_diagonal(ring, 0)
    instance, cache = eax.Instance.from_matrix(ring), BestKnown(tmp_path)
    cache.offer(instance, [0, 1, 2, 3], settled=True)
    assert cache.get(instance).length == 20
    cache.path(instance).write_text('{"format": 1, "tour": [0, 2, 1, 3], "settled": true}')
    assert cache.get(instance) is None


def test_the_budget_stops_the_work_and_the_same_call_goes_on(tmp_path):
    data = circles.write_circles(tmp_path / "data", 5, optima=False, word="slow")
    first = harness.targets(data, budget=0.2)
    assert not first.complete
    kept = [run.key for run in read_runs(first.out / "targets")]
    second = harness.targets(data)
    assert second.complete and sorted(second.table.target) == optima(5)
    made = [run.key for run in read_runs(first.out / "targets")]
    assert made[: len(kept)] == kept and len(made) == 5 * attempts_made([1] * 99)


def test_a_budget_that_leaves_an_instance_without_a_tour_stops_a_comparison(tmp_path):
    data = circles.write_circles(tmp_path / "data", 5, optima=False, word="slow")
    with pytest.raises(InputError, match="--target-budget"):
        harness.compare(data, ["vanilla"], cutoff=1, target_budget=0.01)


def test_a_computed_target_that_is_beaten_is_lowered_in_the_cache_too(tmp_path):
    data = circles.write_circles(tmp_path / "data", 2, optima=False, word="deceptive")
    assert harness.targets(data).table.target.min() > optima(2)[0]
    with pytest.warns(InputWarning, match="was beaten"):
        result = harness.compare(data, ["vanilla"], cutoff=1, seeds=2)
    assert (result.configs[0].runs, result.configs[0].solved) == (4, 4)
    assert sorted(harness.targets(data, out="later").table.target) == optima(2)


def test_a_gap_makes_a_near_miss_count_as_solved(tmp_path):
    data = circles.write_circles(tmp_path / "data", 1)
    (data / "c0.tsp.opt").write_text(str(optima(1)[0] - 10))
    assert harness.compare(data, ["vanilla"], cutoff=1, gap="0.1%").configs[0].solved == 5
    with pytest.warns(InputWarning, match="unreachable"):
        assert harness.compare(data, ["vanilla"], cutoff=1, gap="0.01%").configs[0].solved == 0
