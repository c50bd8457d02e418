from pathlib import Path

import numpy as np
import pytest

from eax.config import Config
from eaxtune.scenario.space import load_space
from eaxtune.search.pairs import spread
from eaxtune.search.trend import Trend

SPACE = load_space(Path(__file__).with_name("synthetic.yaml"), Config())
VECTORS = SPACE.sample_vectors(300, 0)
TRUTH = np.exp(2 * VECTORS[:, SPACE.parameters.index("population")])


def test_it_recovers_arithmetic_means_from_two_exponential_runs_each():
    seen = TRUTH * np.random.default_rng(0).exponential(size=(2, 300)).mean(axis=0)
    errors = np.log(Trend(SPACE, VECTORS, seen, np.full(300, 2.0)).levels(VECTORS) / TRUTH)
    assert np.log(seen / TRUTH).mean() < -0.2  # where a fit to logs would land
    assert errors.mean() == pytest.approx(0, abs=0.12)
    assert errors.std() < np.log(seen / TRUTH).std() / 2.5


def test_hope_exceeds_the_estimate_most_where_nothing_has_run():
    trend = Trend(SPACE, VECTORS[:20], TRUTH[:20], np.full(20, 100.0))
    bonus = np.log(trend.levels(VECTORS)) - trend.lower_bounds(VECTORS)
    assert 0 < bonus[:20].max() < bonus[20:].min()


def test_any_few_neighbouring_instances_span_the_features():
    features = {str(size): {"cities": size} for size in range(100)}
    order = [int(key) for key in spread(list(features), features, seed=3)]
    assert sorted(order) == list(range(100))
    assert all(np.ptp(order[start : start + 4]) > 50 for start in range(96))
