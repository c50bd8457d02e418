"""The commands on the real solver, from files to files."""

import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import eax
import eaxtune
from eax.formats.configurations import read_provenance
from eaxtune.cli.app import run
from eaxtune.optima.best_known import BestKnown
from tests.eaxtune import circles


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.setenv("EAXTUNE_CACHE", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    circles.write_circles(tmp_path, 1)

    def call(line):
        status = run([*line.split(), "--json"])
        printed = capsys.readouterr()
        assert status == 0, printed.err
        return json.loads(printed.out), printed.err

    return call


def test_solve_writes_the_tour_and_a_picture(cli):
    options = "--set strategy=restarts --set population=20 --seed 3"
    result, _ = cli(f"solve c0.tsp {options} --tour c0.out --plot c0.png")
    assert result.keys() >= {"instance", "cities", "seconds", "work", "generations", "restarts"}
    assert result["length"] == result["optimum"] == circles.optimum(circles.circle(0))
    assert set(np.diff(result["tour"]) % 10) in ({1}, {9}) and min(result["tour"]) == 1
    assert (result["seed"], result["config"]["population"], result["target"]) == (3, 20, None)
    written = Path("c0.out").read_text().split("TOUR_SECTION")[1].split()
    assert written == [*map(str, result["tour"]), "-1", "EOF"]
    assert Path("c0.png").read_bytes().startswith(b"\x89PNG")


def test_set_changes_whichever_configuration_auto_picks(cli):
    cli("generate uniform --cities 200 --count 1 --out one")
    command = "solve one/uniform-200-s0-000.tsp"
    plain = cli(command)[0]["config"]
    assert (plain["strategy"], plain["population"]) == ("restarts", 140)
    assert cli(f"{command} --set neighbors=3")[0]["config"] == plain | {"neighbors": 3}


def test_a_target_is_looked_up_or_missed_without_an_error(cli):
    assert cli("solve c0.tsp --target known")[0]["reached"] is True
    assert cli("solve c0.tsp --target 1 --cutoff 0.01 --clock work")[0]["reached"] is False


def test_an_earlier_tour_or_a_best_known_length_is_no_optimum(cli):
    Path("c0.tsp.opt").unlink()
    length = cli("solve c0.tsp --tour c0.tour")[0]["length"]
    assert cli("solve c0.tsp")[0]["optimum"] is None
    Path("c0.tour").rename("c0.opt.tour")
    assert cli("solve c0.tsp")[0]["optimum"] == length
    Path("c0.opt.tour").unlink()
    BestKnown().offer(circles.circle(0), range(10), settled=True)
    result, _ = cli("solve c0.tsp --target known")
    assert (result["target"], result["optimum"]) == (length, None)


def test_a_configuration_may_come_through_a_pipe(cli):
    reading, writing = os.pipe()
    os.write(writing, b"population = 7")
    os.close(writing)
    with os.fdopen(reading):
        assert cli(f"solve c0.tsp --config /dev/fd/{reading}")[0]["config"]["population"] == 7


def test_solve_loads_neither_smac_nor_pandas(cli):
    script = (
        "import sys; from eaxtune.cli.app import run; status = run(['solve', 'c0.tsp']);"
        "print(status, sorted({'smac', 'pandas', 'ConfigSpace'} & set(sys.modules)))"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.splitlines()[-1] == "0 []"


@pytest.mark.slow
def test_a_read_only_mixed_folder_without_optima_reaches_a_verdict_and_its_export_runs(cli):
    cli("generate uniform --cities 60 --count 10 --out data")
    data, rng = Path("data"), np.random.default_rng(1)
    for index in range(10):
        np.savetxt(data / f"points{index}.csv", rng.random((50, 2)), "%.5f", ",", header="x,y")
    (data / "README.md").write_text("Our instances.")
    before = {path: path.read_bytes() for path in data.iterdir()}
    data.chmod(0o555)
    try:
        Path("slow.toml").write_text("population = 600")
        limits = "--max-runs 40 --test-seeds 2 --jobs 1 --clock work"
        result, _ = cli(f"tune data --baseline slow.toml {limits}")
    finally:
        data.chmod(0o755)
    assert result["verdict"] == "better" and result["test"]["speedup"] > 2
    assert sum(result["target_kinds"].get(kind, 0) for kind in ("proved", "best-known")) == 20
    assert (result["test"]["instances"], result["test"]["baseline_solved"]) == (10, 20)
    assert {path: path.read_bytes() for path in data.iterdir()} == before

    cli(f"export {result['out']} --to tuned.toml")
    solved, said = cli("solve data/points0.csv --config tuned.toml")
    chosen = "auto_picked" if result["incumbent"] == result["auto"] else "incumbent"
    assert solved["config"] == result[chosen] and "outside" not in said
    provenance = read_provenance("tuned.toml")
    assert (provenance["min_cities"], provenance["max_cities"]) == (50, 60)


def test_a_tuned_file_warns_of_other_sizes(cli):
    shutil.copy(Path(__file__).parents[2] / "fixtures" / "exported-1.toml", "tuned.toml")
    said = cli("solve c0.tsp --config tuned.toml")[1]
    assert "tuned on 80 cities" in said
    Path("typed.toml").write_text("population = 7")
    assert "warning" not in cli("solve c0.tsp --config typed.toml")[1]


def test_ctrl_c_in_an_evaluation_is_a_keyboard_interrupt(cli):
    Path("c0.tsp.opt").write_text("1")
    eax.warmup()
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        scenario = eaxtune.Scenario("c0.tsp", cutoff=600)
        signal.setitimer(signal.ITIMER_REAL, 0.5)
        with pytest.raises(KeyboardInterrupt):
            scenario.evaluate("vanilla", "c0")
    finally:
        signal.signal(signal.SIGALRM, previous)
