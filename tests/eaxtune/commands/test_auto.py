"""The shipped preset beside the baseline, in the search, the validation and the advice."""

import json
import statistics
import tomllib
from pathlib import Path

import pytest
import tomli_w

import eaxtune
from eax.config import Config
from eaxtune.cli.app import run
from eaxtune.report import figures
from eaxtune.store.folder import read_runs
from tests.eaxtune import circles
from tests.eaxtune.report.reading import Report, table
from tests.eaxtune.simulation import Harness

pytestmark = pytest.mark.usefixtures("workplace")
BEST = Config(population=circles.BEST_POPULATION)
TUNE = "tune data --out run --space space.yaml --clock work --cutoff 3 --test-seeds 2 --max-runs"


@pytest.fixture
def tune(tmp_path, capsys, monkeypatch):
    """Tunes over a few populations, and gives the result, the terminal's text and the report's."""
    circles.write_circles(tmp_path / "data", 20)
    monkeypatch.setattr(figures, "draw", lambda chart: figures.Drawing(b"", b""))

    def call(populations, *options, runs=30, auto=circles.AUTO):
        space = f"hyperparameters: [{{name: population, type: ordinal, sequence: {populations}}}]"
        Path("space.yaml").write_text(space)
        assert Harness(circles.Circles(auto=auto)).run([*TUNE.split(), str(runs), *options]) == 0
        return eaxtune.load("run").tuning, capsys.readouterr().out, Report(Path("run")).answer

    return call


def runs_in(phase):
    return [each for each in read_runs("run") if each.phase == phase]


def test_auto_starts_the_search_and_the_gain_over_it_is_that_of_the_journal(tune):
    result, words, answer = tune([25, 40, 60, 80, 100])
    assert list(dict.fromkeys(each.config for each in runs_in("search")))[1] == circles.AUTO
    auto, tuned = (
        statistics.mean(each.work for each in runs_in("test") if each.config == config)
        for config in (circles.AUTO, result.incumbent)
    )
    summary = json.loads(Path("run/summary.json").read_text())
    test, (low, high) = summary["test"], summary["test"]["speedup_over_auto_ci"]
    assert (summary["auto"], summary["recommended"]) == (circles.AUTO.to_dict(), "incumbent")
    assert (test["auto_par10"], test["speedup_over_auto"]) == pytest.approx((auto, auto / tuned))
    assert (test["auto_solved"], test["verdict_over_auto"], test["runs"]) == (20, "better", 40)
    assert 1 < low < auto / tuned < high
    for text in (words, answer):
        assert f"{auto / tuned:.2f} times as fast as auto" in text
        assert f"{low:.2f} to {high:.2f}" in text and f"{auto:.3g}" in text
        assert text.startswith(
            f"Switch to the tuned configuration: it is {auto / tuned:.2f} times as fast as auto"
        )
    assert float(table(Path("run"), "scores")[1]["PAR10 (work s)"]) == pytest.approx(auto)


def test_a_result_between_vanilla_and_auto_is_better_but_auto_is_advised(tune, capsys):
    result, words, answer = tune([60, 100], auto=BEST)
    assert (result.verdict, result.test.verdict_over_auto) == ("better", "worse")
    assert result.recommended == "auto"
    for text in (words, answer):
        assert "Use it" not in text
        assert text.startswith("Keep auto: the tuned configuration is 0.")
        assert "eaxtune solve FILE --config auto" in text
    assert run(["export", "run"]) == 3
    assert "Keep auto" in capsys.readouterr().err
    assert run(["export", "run", "--force"]) == 0
    exported = capsys.readouterr()
    assert exported.out.startswith("# Keep auto") and exported.err.startswith("warning: Keep auto")


@pytest.mark.parametrize(
    ("populations", "options", "configs", "advice", "said"),
    [
        ([60, 100], (), 2, "auto", "Keep auto: the search found nothing better"),
        ([25, 100], ("--baseline", "auto"), 2, "incumbent", "as fast as the preset auto"),
        ([60, 100], ("--baseline", "auto"), 1, "baseline", "Keep the preset auto: "),
        ([80, 100], ("--baseline", "vanilla"), 3, "auto", "as fast as vanilla EAX (95% interval"),
        ([100, 200], (), 2, "auto", "The search chose vanilla EAX"),
    ],
)
@pytest.mark.slow
def test_no_configuration_is_tested_twice(tune, populations, options, configs, advice, said):
    result, words, _ = tune(populations, *options)
    assert (len(runs_in("test")), result.recommended) == (20 * configs, advice)
    assert said in words


def test_an_auto_that_does_not_suit_the_instances_is_not_advised(tune):
    result, _, answer = tune([100, 200], auto=Config(population=400))
    assert result.incumbent == result.baseline and "Switch to" in answer


def test_another_release_keeps_the_auto_that_ran_until_the_search_is_extended(tune):
    first, before = tune([80, 100])[0], read_runs("run")
    again, words, answer = tune([80, 100], auto=BEST)
    assert (again.auto, again.test, read_runs("run")) == (circles.AUTO, first.test, before)
    for text in (words, answer):
        assert "is that of another release" in text
        assert "--config vanilla --set population=60" in text
    assert tune([80, 100], runs=40, auto=BEST)[0].auto == BEST


def test_a_folder_validated_without_auto_claims_nothing_about_it(tune):
    first, before = tune([25, 100])[0], read_runs("run")
    stored = tomllib.loads(Path("run/scenario.toml").read_text())
    del stored["looks"][0]["auto"]
    Path("run/scenario.toml").write_text(tomli_w.dumps(stored))
    again, words, answer = tune([25, 100])
    assert (again.auto, again.test.auto_par10, again.test.speedup) == (
        None,
        None,
        first.test.speedup,
    )
    assert "auto" not in words + answer and read_runs("run") == before


def test_the_estimate_counts_auto_unless_it_is_the_baseline(tmp_path):
    data = circles.write_circles(tmp_path / "data", 20)
    beside = circles.harness.check(data, max_runs=10).estimated_seconds
    alone = Harness(circles.Circles(auto=Config())).check(data, max_runs=10).estimated_seconds
    assert beside["validation"] > alone["validation"] and beside["search"] == alone["search"]
