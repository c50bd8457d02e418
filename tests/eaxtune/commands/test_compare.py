import pytest

import eaxtune
from eax.config import Config
from eax.errors import InputError, InputWarning
from eaxtune.store.folder import read_runs
from tests.eaxtune import circles
from tests.eaxtune.circles import harness

pytestmark = pytest.mark.usefixtures("workplace", "no_reports")

FAST, SLOW = Config(population=circles.BEST_POPULATION), Config(population=1000)


def test_speedups_are_those_of_the_simulated_solver():
    instances = [circles.circle(index) for index in range(12)]
    configs = {"vanilla": "vanilla", "fast": FAST, "slow": SLOW}
    result = harness.compare(instances, configs, seeds=4)
    table = result.table
    assert result.recommended == "fast"
    assert result.advice.startswith(
        f"Switch to fast: it is {table.speedup['fast']:.2f} times as fast"
    )
    assert list(table.verdict) == ["no-difference", "better", "worse"]
    assert list(table.runs) == [48] * 3
    truth = circles.mean_time(Config()) / circles.mean_time(FAST)
    assert table.speedup["fast"] == pytest.approx(truth, rel=0.2)
    assert table.speedup_ci["vanilla"] == [1, 1]


def test_a_cutoff_too_short_for_anyone_gives_no_speed_up(tmp_path, capsys):
    circles.write_circles(tmp_path / "data", 10)
    line = "compare data --config vanilla --config auto --cutoff 0.001 --seeds 1 --out run"
    assert harness.run(line.split()) == 0
    words = capsys.readouterr().out
    assert words.startswith("Undecided: neither auto nor vanilla reached") and "1.00" not in words
    assert [row["speedup"] for row in eaxtune.load("run").summary["configs"]] == [None, None]


def test_a_miss_costs_ten_cutoffs_and_a_crash_is_counted_apart(tmp_path):
    data = circles.write_circles(tmp_path / "data", 2)
    for path in data.glob("c1.*"):
        path.with_name(f"broken{path.name}").write_text(path.read_text().replace("c1", "broken"))
        path.unlink()
    with pytest.warns(InputWarning, match="crashed"):
        (score,) = harness.compare(data, [SLOW], cutoff=0.01, seeds=3).configs
    assert (score.par10, score.solved, score.crashed) == (pytest.approx(0.1), 0, 3)


def test_more_configurations_and_seeds_reuse_the_runs_already_made(tmp_path):
    data = circles.write_circles(tmp_path / "data", 6)
    first = harness.compare(data, ["vanilla"], cutoff=1, seeds=1, split="test")
    second = harness.compare(data, ["vanilla", FAST, "vanilla"], cutoff=1, seeds=2, split="test")
    runs = read_runs(second.out)
    assert first.out == second.out and len(runs) == 2 * 2 * 3
    assert {run.instance for run in runs} == {m.name for m in eaxtune.Scenario(data).test}
    assert [score.name for score in second.configs] == ["vanilla", FAST.id, "vanilla #3"]
    assert harness.compare(data, ["vanilla"], cutoff=2, seeds=1).out != first.out


@pytest.mark.filterwarnings("ignore:Duplicate instances")
def test_instances_like_the_user_s_are_drawn_and_the_result_says_what_it_covers(tmp_path):
    circles.write_circles(tmp_path / "data", 5)
    (tmp_path / "like.toml").write_text('instances = { like = "data", cities = 9 }')
    result = harness.compare(tmp_path / "like.toml", ["vanilla", FAST], cutoff=3)
    assert (result.conclusion, result.instances, result.seeds) == ("switch", 20, 2)
    assert "holds for random subsets of 9 cities of your 5 instances" in result.explanation


def test_the_folder_of_another_command_is_refused(tmp_path):
    data = circles.write_circles(tmp_path / "data", 2)
    harness.check(data, out="run")
    with pytest.raises(InputError, match="command was 'check'"):
        harness.compare(data, ["vanilla"], out="run")
