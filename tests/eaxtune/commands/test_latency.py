"""`--objective latency` with the real solver."""

from pathlib import Path

import pytest

import eax
import eaxtune
from eaxtune.instances.generators import generate
from eaxtune.store.folder import read_runs

pytestmark = pytest.mark.usefixtures("workplace")
GROUP = [generate("uniform", 40, 0, index) for index in range(24)]
SETTINGS = {"objective": "latency", "clock": "work", "cutoff": 1, "jobs": 1}


def test_it_needs_a_gap():
    with pytest.raises(eax.InputError, match="latency needs --gap"):
        eaxtune.check(GROUP, **SETTINGS)


def test_a_quick_configuration_is_advised_only_within_the_gap():
    configs = {"vanilla": "vanilla", "rough": eax.Config(population=2, stagnation=1)}
    loose, tight = (
        eaxtune.compare(GROUP, configs, seeds=1, gap=gap, **SETTINGS) for gap in ("20%", "0.01%")
    )
    assert (loose.conclusion, tight.conclusion) == ("switch", "keep")
    assert tight.configs[1].worst_excess > tight.configs[1].excess > tight.configs[0].excess


def test_a_few_perfect_runs_do_not_show_a_tight_gap_to_be_kept():
    tiny = [generate("uniform", 14, 0, index) for index in range(12)]
    configs = {"slow": eax.Config(population=200), "auto": "auto"}
    result = eaxtune.compare(tiny, configs, seeds=1, gap="0.01%", **SETTINGS)
    assert result.configs[1].excess == 0 and result.conclusion == "undecided"
    assert 150 <= result.needs.instances <= 200


@pytest.mark.slow
def test_the_export_makes_the_tested_calls_and_another_gap_reuses_the_runs():
    settings = SETTINGS | {"baseline": "vanilla", "test_seeds": 2}
    result = eaxtune.tune(GROUP, gap="2%", max_runs=270, out="a", **settings)
    assert result.test.speedup_ci[0] > 1.2
    assert result.conclusion == "switch"
    assert result.recommended == "auto" or result.test.incumbent_excess_ci[1] <= 0.02
    excesses = [point.excess for point in result.front]
    assert len(excesses) > 1 and excesses == sorted(excesses, reverse=True)
    assert "Time against excess" in Path("a/report.html").read_text()
    run = next(r for r in read_runs("a") if r.phase == "test" and r.config == result.incumbent)
    instance = next(each for each in GROUP if each.hash == run.instance_hash)
    call = eax.solve(instance, "a/tuned.toml", seed=run.seed)
    assert (call.length, call.work) == (run.length, run.work)
    again = eaxtune.tune(GROUP, gap="4%", max_runs=10, start_from="a", out="b", **settings)
    assert again.reused_runs >= 270
