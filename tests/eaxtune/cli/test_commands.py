import errno
import io
import json
import re
import sys
from pathlib import Path

import pytest

import eaxtune
from eaxtune.cli import terminal
from eaxtune.cli.app import COMMANDS
from eaxtune.instances.generators import KINDS
from tests.eaxtune import circles
from tests.eaxtune.circles import harness

pytestmark = pytest.mark.usefixtures("workplace", "no_reports")

TUNE = "tune data --out run --max-runs 80 --clock work --test-seeds 2"


@pytest.fixture
def cli(capsys, tmp_path):
    circles.write_circles(tmp_path / "data", 20)

    def call(line, status=0):
        code = harness.run(line.split())
        printed = capsys.readouterr()
        assert code == status, printed.err
        return printed

    return call


def test_tune_prints_the_fixed_keys_or_plain_words_and_export_follows(cli):
    printed = cli(f"{TUNE} --json")
    result = json.loads(printed.out)
    assert result.keys() >= {
        *("out", "runs", "configs_tried", "incumbent", "baseline", "verdict", "test"),
        *("wall_seconds", "solver_seconds", "worker_utilization"),
    }
    assert result["test"].keys() >= {
        *("instances", "runs", "baseline_par10", "incumbent_par10", "speedup", "speedup_ci")
    }
    assert "The pilot chose a cutoff" in printed.err
    words = cli(TUNE).out
    assert words.startswith("Switch to the tuned configuration") and "erdict" not in words
    assert f"{result['test']['speedup']:.2f} times as fast" in words
    assert json.loads(cli("export run --format json").out)["config"] == result["incumbent"]
    assert json.loads(cli("export run --json").out)["config"] == result["incumbent"]


def test_the_table_of_a_tuning_has_the_parameters_that_differ(cli):
    line = f"{TUNE} --space paper"
    result = json.loads(cli(f"{line} --json").out)
    baseline, tuned = result["baseline"], result["incumbent"]
    shown = baseline.keys() & set(re.findall(r"^\w+", cli(line).out, re.MULTILINE))
    sides = baseline, tuned, result["auto"]
    assert shown == {name for name in tuned if len({side[name] for side in sides}) > 1}
    assert set() < shown < baseline.keys()


def test_a_refused_export_exits_with_3(cli):
    assert "warning" in cli(f"{TUNE} --sample 8").err
    assert "--force" in cli("export run", 3).err
    printed = cli("export run --force --format args")
    assert "--set population=" in printed.out and '"max_cities"' in printed.err


def test_a_table_of_targets_says_when_it_is_not_whole(cli):
    cli("generate uniform --cities 50 --count 8 --out fresh")
    printed = cli("targets fresh --budget 0.000001 --jobs 1 --to optima.csv").out
    assert "Wrote optima.csv, without the unconfirmed" in printed
    assert len(Path("optima.csv").read_text().splitlines()) < 1 + 8
    assert cli("targets data --to whole.csv").out.endswith("Wrote whole.csv\n")


def test_compare_check_and_targets_print_tables_and_json(cli):
    compare = "compare data --config vanilla --config ratio-based --seeds 1 --split test"
    first, second = json.loads(cli(f"{compare} --json").out)["configs"]
    assert first.keys() >= {"name", "par10", "solved", "runs", "speedup", "speedup_ci"}
    assert (second["name"], second["runs"]) == ("ratio-based", 10)
    assert re.search(r"ratio-based .* 10/10", cli(compare).out)
    checked = json.loads(cli("check data --json").out)
    assert f"--cutoff {checked['cutoff']:g} --budget {checked['budget']:g}" in cli("check data").out
    advice = cli("check data --exclude c1 --exclude c2 --test-seeds 2").out.splitlines()[-1]
    assert "--test-seeds 2 --exclude c1 --exclude c2" in advice
    assert json.loads(cli("targets data --json").out)["kinds"] == {"opt-file": 20}
    assert re.search(rf"c3 +13 +{circles.optimum(circles.circle(3))}", cli("targets data").out)


def test_generate_writes_a_group_that_can_be_read(cli):
    files = json.loads(cli("generate grid --cities 30 --count 3 --out g --json").out)["files"]
    members = eaxtune.Scenario("g").members
    assert sorted(member.path for member in members) == sorted(map(Path.resolve, map(Path, files)))
    assert [member.instance.cities for member in members] == [30] * 3
    help_text = re.sub(r"-\s+", "-", cli("generate --help").out)
    assert all(kind in help_text for kind in KINDS)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tune nowhere/", "nowhere"),
        ("tune data ~$book.xlsx", "No such file"),
        ("tune data --budget soon", "--budget must be a positive time"),
        ("tune data --space paperr", "paper"),
        ("tune data --jobs 0", "--jobs"),
        ("tune data --out data", "not a run folder"),
        ("tune data --budgte 1", "--budget"),
        ("compare data", "--config"),
        ("compare data --config vanila", "Did you mean 'vanilla'"),
        ("export data", "not a run folder"),
        ("generate uniformm", "Did you mean 'uniform'"),
        ("solve data/c1.tsp --set population", "KEY=VALUE"),
        ("solve data/c1.tsp --target short", "--target"),
        ("solve data/c1.tsp --tour data/c1.tsp", "Cannot write"),
        ("solve data/c1.tsp --tour data/c2.tsp", "is no tour that eaxtune"),
        ("solve data/c1.tsp --plot tour.xyz", ".png"),
    ],
)
def test_bad_input_is_one_message_and_exit_2(cli, line, message):
    printed = cli(f"{line} --json", 2)
    assert printed.out == "" and len(printed.err.splitlines()) == 1
    assert message in printed.err
    assert not Path("results").exists()


@pytest.mark.parametrize("command", [function.__name__ for function in COMMANDS])
def test_every_help_has_an_example_and_json(cli, command):
    text = cli(f"{command} --help").out
    assert f"Example: eaxtune {command}" in text and "--json" in text


def test_version(cli):
    assert cli("--version").out == f"eaxtune {eaxtune.__version__}\n"


def test_names_stay_text_in_the_terminal(capsys):
    terminal.show([terminal.TextTable(("[/red]",), [("[bold]a[/]\x1b[2J",)])])
    assert capsys.readouterr().out.split() == ["[/red]", "[bold]a[/]\\x1b[2J"]


@pytest.mark.parametrize(("code", "status"), [(errno.ENOSPC, 1), (errno.EPIPE, 0)])
def test_stdout_that_takes_no_more_gives_no_traceback(cli, monkeypatch, code, status):
    class Closed(io.StringIO):
        def write(self, text):
            raise OSError(code, "No more")

    monkeypatch.setattr(sys, "stdout", Closed())
    message = cli("generate grid --cities 9 --count 1 --json", status).err
    assert message == "error: The result cannot be written to stdout: No more.\n" * status


def test_a_log_gets_a_line_a_minute(capsys):
    now = 0
    progress = terminal.progress_lines(lambda: now)
    for now in range(0, 200, 10):
        progress("Computing targets", now, 200)
    assert capsys.readouterr().err.splitlines() == [
        f"Computing targets: {share}% done." for share in (30, 60, 90)
    ]


def test_a_terminal_gets_a_bar_with_the_time_left(monkeypatch):
    screen = io.StringIO()
    monkeypatch.setattr(screen, "isatty", lambda: True, raising=False)
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setenv("TERM", "xterm")
    assert harness.run(["generate", "grid", "--cities", "9", "--count", "4"]) == 0
    assert re.search(r"(?s)Generating.*25%.*left.*100%", screen.getvalue())
