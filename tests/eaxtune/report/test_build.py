"""Writing the files: their size, their replacement, and failures that must cost nothing."""

import json
import pickle
import random
import tomllib

import matplotlib
import pytest
import tomli_w

import eaxtune
from eax import Config
from eaxtune.cli.app import run
from eaxtune.instances.seeds import derive_seed
from eaxtune.report import build, figures
from eaxtune.report.plots import times
from tests.eaxtune import circles
from tests.eaxtune.report.reading import Report, records_of, table


@pytest.mark.slow
def test_50_000_runs_make_a_page_under_5_mb(tuned, tmp_path):
    """Half are a search of 500 configurations, and half a test on 6,250 instances."""
    folder, rng = records_of(tuned, tmp_path / "large"), random.Random(1)
    stored = tomllib.loads((folder / "scenario.toml").read_text())
    line = json.loads((folder / "runs.jsonl").read_text().splitlines()[-1])
    rows = [{"name": f"instance-{i}", "hash": f"{i:020x}"} for i in range(12_500)]
    sides = {"train": rows[:6250], "test": rows[6250:]}
    first, target = stored["instances"][0], stored["targets"][0] | {"length": line["target"]}
    stored["instances"] = [first | row | {"split": side} for side in sides for row in sides[side]]
    stored["targets"] = [target | row for row in rows]
    stored["looks"][0]["search_runs"] = 25_000
    stored["looks"][0]["auto"] = stored["baseline"]
    hashes = [row["hash"] for row in sides["test"]]
    stored["looks"][0]["test"] |= {"instances": hashes, "planned": len(hashes)}
    (folder / "scenario.toml").write_text(tomli_w.dumps(stored))
    tried = [Config(population=size) for size in range(10, 510)]
    tested = Config(), Config(**stored["looks"][0]["incumbent"])
    work = [("search", rng.choice(tried), sides["train"][i % 6250], i) for i in range(25_000)]
    work += [
        ("test", config, row, derive_seed("test", 0, row["hash"], index))
        for config in tested
        for row in sides["test"]
        for index in (0, 1)
    ]
    with (folder / "runs.jsonl").open("w") as file:
        for phase, config, row, seed in work:
            own = {"config": config.changes(), "config_id": config.id, "work": rng.random()}
            place = {"instance": row["name"], "instance_hash": row["hash"]}
            print(json.dumps(line | own | place | {"phase": phase, "seed": seed}), file=file)
    assert eaxtune.write_report(folder).stat().st_size < 5_000_000
    text = Report(folder).text
    assert "Of 50,000 runs" in text and "The test had 6,250" in text
    assert "could not be drawn" not in text and "only in the run folder" not in text
    assert len(table(folder, "per-instance")) == 6250


def test_figures_beyond_the_page_s_room_are_linked(compared, tmp_path, monkeypatch):
    monkeypatch.setattr(figures, "draw", lambda chart: figures.Drawing(b" " * 1_000_000, b""))
    folder = records_of(compared, tmp_path / "run")
    assert eaxtune.write_report(folder).stat().st_size < 5_000_000
    assert "only in the run folder" in Report(folder).text
    assert (folder / "figures/run-times.svg").stat().st_size == 1_000_000


def test_the_user_s_matplotlib_settings_change_nothing(compared, tmp_path):
    folder = records_of(compared, tmp_path / "run")
    with matplotlib.rc_context({"text.usetex": True, "lines.linewidth": 9}):
        eaxtune.write_report(folder)
        assert matplotlib.rcParams["lines.linewidth"] == 9
    for path in compared.glob("figures/*"):
        assert (folder / "figures" / path.name).read_bytes() == path.read_bytes()


def test_a_figure_that_fails_costs_only_itself(compared, tmp_path, monkeypatch, capsys):
    folder = records_of(compared, tmp_path / "run")
    monkeypatch.setattr(times, "scatter", lambda *_, **__: 1 / 0)
    assert run(["report", str(folder), "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["report"] == str(folder / "report.html")
    assert "the figure 'scatter-1' could not be drawn" in printed.err
    assert "figures/run-times.pdf" in Report(folder).links


def test_a_report_that_cannot_be_written_loses_no_result(simulate, tmp_path, capsys, monkeypatch):
    data, out = circles.write_circles(tmp_path / "data", 2), tmp_path / "out"
    line = f"compare {data} --config vanilla --cutoff 1 --seeds 1 --out {out} --json".split()
    monkeypatch.setattr(figures, "draw", lambda chart: figures.Drawing(b"", b""))
    assert simulate(circles.harness.run, line) == 0
    before = capsys.readouterr().out
    (out / build.REPORT).unlink()
    (out / build.REPORT).mkdir()
    assert simulate(circles.harness.run, line) == 0
    printed = capsys.readouterr()
    assert printed.out == before
    assert "the results are saved, but the report could not be written" in printed.err
    assert run(["report", str(out)]) == 2


def test_a_new_report_removes_the_old_one_s_files_and_no_others(compared, tmp_path, monkeypatch):
    monkeypatch.setattr(figures, "draw", lambda chart: figures.Drawing(b"", b""))
    folder = records_of(compared, tmp_path / "run")
    eaxtune.write_report(folder)
    (folder / "figures/mine.pdf").write_text("mine")
    (folder / "runs.jsonl").write_text("")
    eaxtune.write_report(folder)
    assert [path.name for path in folder.glob("figures/*")] == ["mine.pdf"]


@pytest.mark.parametrize("name", ["", "missing"])
def test_what_is_no_run_folder_is_refused_and_left_alone(name, tmp_path, capsys):
    assert run(["report", str(tmp_path / name)]) == 2
    assert "is not a run folder" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_the_public_functions_keep_their_identity():
    assert pickle.loads(pickle.dumps(eaxtune.tune)) is eaxtune.tune
    assert "validate" in eaxtune.tune.__doc__
