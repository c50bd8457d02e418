"""Each departure from SMAC's stock facade, beside the stock behaviour."""

import numpy as np
import pytest
from ConfigSpace import Configuration
from scipy.stats import norm, spearmanr
from smac import AlgorithmConfigurationFacade, Scenario

from eax.config import Config
from eaxtune.scenario.space import load_space
from eaxtune.search.smac_ranking import SmacRanking

SPACE = load_space("paper", Config())
KNOWN, FRESH = SPACE.sample_vectors(300, 0), SPACE.sample_vectors(100, 1)


def cost(vectors):
    return np.exp(4 * ((vectors[:, ~SPACE.unordered][:, :2] - 0.3) ** 2).sum(axis=1))


@pytest.fixture
def stock():
    return AlgorithmConfigurationFacade.get_model(Scenario(SPACE.configspace, seed=0))


@pytest.fixture
def ranking():
    ranking = SmacRanking(SPACE, 0)
    ranking.observe(KNOWN, cost(KNOWN))
    return ranking


def test_the_forest_differs_from_stock_in_three_options_only(ranking, stock):
    ours = ranking.model.meta
    changed = {key for key, value in stock.meta.items() if repr(value) != repr(ours[key])}
    assert changed == {"pca_components", "max_leaf_nodes", "n_jobs"}


def test_the_forest_predicts_as_well_as_the_stock_one(ranking, stock):
    stock.train(KNOWN, np.log(cost(KNOWN) / cost(KNOWN).min()))
    ours, theirs = (
        spearmanr(model.predict(FRESH)[0].ravel(), cost(FRESH)).statistic
        for model in (ranking.model, stock)
    )
    assert ours > max(0.9, theirs - 0.03)


def test_one_batched_prediction_equals_stock_s_row_by_row(ranking):
    single = [ranking.model.predict_marginalized(row[None])[0].item() for row in FRESH[:20]]
    assert ranking.model.predict_marginalized(FRESH[:20])[0].ravel() == pytest.approx(single)


def test_proposals_are_ranked_by_the_expected_saving_in_seconds(ranking):
    best = ranking.model.predict(KNOWN)[0].min()
    mean, variance = ranking.model.predict(ranking.rank(FRESH))
    draws = mean + np.sqrt(variance) * norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    saving = np.maximum(np.exp(best) - np.exp(draws), 0).mean(axis=1)
    assert saving[0] > 0
    assert (np.diff(saving) < 1e-4).all()


def test_log_costs_withstand_timeouts_better_than_stock_s_raw_ones(stock):
    costs = cost(KNOWN)
    costs[::10] = 3000
    ranking = SmacRanking(SPACE, 0)
    ranking.observe(KNOWN, costs)
    stock.train(KNOWN, costs)
    improvement = AlgorithmConfigurationFacade.get_acquisition_function(None)
    improvement.update(stock, eta=stock.predict(KNOWN)[0].min())
    promise = improvement([Configuration(SPACE.configspace, vector=row) for row in FRESH])
    theirs = FRESH[np.argsort(-promise.ravel())]
    assert cost(ranking.rank(FRESH)[:15]).mean() < cost(theirs[:15]).mean()
