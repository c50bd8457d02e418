from pathlib import Path

import numpy as np
import pytest

from eax.config import Config
from eaxtune.scenario.space import load_space
from eaxtune.search.estimates import fit_hardness
from eaxtune.search.pairs import spread
from eaxtune.search.surrogate import SurrogateModel

SPACE = load_space(Path(__file__).with_name("synthetic.yaml"), Config())
VECTORS = SPACE.sample_vectors(300, 0)
TRUTH = np.exp(2 * VECTORS[:, SPACE.parameters.index("population")])


def fitted(vectors, means, runs):
    return SurrogateModel(SPACE).train(
        vectors, np.column_stack((means, np.full(len(means), 1 / runs)))
    )


def test_it_recovers_arithmetic_means_and_what_matters_from_two_exponential_runs_each():
    seen = TRUTH * np.random.default_rng(0).exponential(size=(2, 300)).mean(axis=0)
    surrogate = fitted(VECTORS, seen, 2)
    errors = np.log(surrogate.mean_costs(VECTORS) / TRUTH)
    assert np.log(seen / TRUTH).mean() < -0.2  # where a fit to logs would land
    assert errors.mean() == pytest.approx(0, abs=0.12)
    assert errors.std() < np.log(seen / TRUTH).std() / 2.5
    assert SPACE.parameters[surrogate.effects.argmax()] == "population"
    assert surrogate.effects.max() > 3 * np.median(surrogate.effects)


def test_it_is_least_sure_where_nothing_has_run():
    variance = fitted(VECTORS[:20], TRUTH[:20], 100).predict_marginalized(VECTORS)[1]
    assert 0 < variance[:20].max() < variance[20:].min()


def test_features_tell_how_hard_an_instance_is_before_it_has_run():
    sizes = np.linspace(-1.7, 1.7, 200)
    fields = [("candidate", int), ("instance", int), ("cost", float), ("capped", bool)]
    runs = np.array([(0, i, np.exp(sizes[i]), False) for i in range(0, 200, 2)], fields)
    factor = fit_hardness(runs, np.ones(200), sizes[:, None], 100).factor
    assert np.polyfit(sizes[1::2], np.log(factor[1::2]), 1)[0] > 0.6


def test_any_few_neighbouring_instances_span_the_features():
    features = {str(size): {"cities": size} for size in range(100)}
    order = [int(key) for key in spread(list(features), features, seed=3)]
    assert sorted(order) == list(range(100))
    assert all(np.ptp(order[start : start + 4]) > 50 for start in range(96))
