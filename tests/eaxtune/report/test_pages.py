"""What each report says, against the command's own results."""

import json
import re
import shlex
import shutil
import tomllib

import pytest
import tomli_w

import eaxtune
from eax import Config
from eaxtune.cli.app import run
from eaxtune.report import figures
from tests.eaxtune import circles
from tests.eaxtune.report.reading import Report, figure_texts, keep_lines, records_of, table

KINDS = ("tuned", "compared", "studied", "counted", "swept")


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def journal(folder):
    return [json.loads(line) for line in (folder / "runs.jsonl").read_text().splitlines()]


@pytest.fixture
def words_only(monkeypatch):
    """Drawing is most of a report's time."""
    monkeypatch.setattr(figures, "draw", lambda chart: figures.Drawing(b"<svg/>", b"%PDF"))


def test_the_first_screen_of_a_tuning_answers_the_question(tuned):
    result, answer = summary(tuned), Report(tuned).answer
    low, high = result["test"]["speedup_ci"]
    assert result["conclusion"] == "switch" and "Switch to the tuned configuration" in answer
    assert f"{result['test']['speedup']:.2f} times as fast as vanilla" in answer
    assert f"{low:.2f} to {high:.2f}" in answer
    assert f"{result['test']['speedup_over_auto']:.2f} times as fast as auto" in answer
    assert f"population 100 60 {result['incumbent']['population']}" in answer
    assert "eaxtune solve FILE --config tuned/tuned.toml --cutoff SECONDS" in answer
    assert f"speed-up is {result['test']['typical_speedup_over_auto']:.2f}" in answer


def test_the_tables_agree_with_the_journal(tuned):
    runs, chosen = journal(tuned), Config(**summary(tuned)["incumbent"]).id
    for row in table(tuned, "per-instance"):
        own = [r for r in runs if (r["instance"], r["config_id"]) == (row["instance"], chosen)]
        assert float(row["tuned"]) == pytest.approx(sum(r["work"] for r in own) / 2)
    capped = sum(r["status"] == "capped" for r in runs)
    assert sum(int(row["capped"]) for row in table(tuned, "runs")) == capped > 0
    assert [(row["kind"], row["instances"]) for row in table(tuned, "targets")] == [
        ("opt-file", "20")
    ]


def test_the_command_in_the_report_repeats_the_run(tuned, simulate, words_only):
    line = re.search(r"eaxtune tune circles .*? --cutoff \S+", Report(tuned).text)[0]
    assert simulate(circles.harness.run, [*shlex.split(line)[1:], "--out", "again"]) == 0
    assert summary(tuned.parent / "again")["test"] == summary(tuned)["test"]


def test_an_extension_is_a_second_look(tuned, simulate, words_only, tmp_path):
    out = records_of(tuned, tmp_path / "longer")
    settings = {"max_runs": 170, "clock": "work", "space": "space.yaml"}
    simulate(circles.harness.tune, "circles", out=out, **settings)
    assert "tested 2 times" in Report(out).answer
    assert "eaxtune.tune('circles', out=" in Report(out).text


def test_a_tuning_without_a_verdict_does_not_recommend_its_choice(simulate, words_only, tmp_path):
    circles.write_circles(tmp_path / "few", 8)
    with pytest.warns(UserWarning, match="4 test instances"):
        simulate(circles.harness.tune, tmp_path / "few", out=tmp_path / "out", max_runs=20)
    answer = Report(tmp_path / "out").answer
    assert "Switch" not in answer
    assert "--config auto" in answer and not re.search(r"solve \S+ --config \S*tuned", answer)


def test_a_comparison_shows_its_scores_timeouts_and_crashes(compared):
    for row, score in zip(table(compared, "scores"), summary(compared)["configs"], strict=True):
        assert float(row["PAR10 (work s)"]) == pytest.approx(score["par10"])
        assert float(row["speed-up"]) == pytest.approx(score["speedup"])
    assert "Undecided: =1+1 is" in Report(compared).answer
    assert "6 test runs crashed" in Report(compared).answer
    assert "the simulated solver broke" in table(compared, "crashes")[0]["cause"]
    assert {"timeout or crash", "cutoff"} <= set(figure_texts(compared, "scatter-1"))


@pytest.mark.parametrize(
    ("sizes", "headline", "command"),
    [
        ((100, 60, 25), "Switch to 25: it is", "--config vanilla --set population=25"),
        ((25, 100), "Keep 25: 100 is 0.", "--config vanilla --set population=25"),
        ((100,), "Keep 100: there is nothing else", "--config vanilla"),
    ],
)
def test_a_comparison_recommends_the_fastest(
    sizes, headline, command, simulate, words_only, tmp_path
):
    configs = {str(size): Config(population=size) for size in sizes}
    data = circles.write_circles(tmp_path / "data", 10)
    simulate(circles.harness.compare, data, configs, out=tmp_path / "out", cutoff=1, seeds=1)
    assert headline in Report(tmp_path / "out").answer
    assert f"eaxtune solve FILE {command}" in Report(tmp_path / "out").answer


def test_a_study_says_what_to_ship_and_its_commands_work_after_a_move(
    studied, tmp_path, monkeypatch, words_only
):
    result = summary(studied)
    written = " ".join(figure_texts(studied, "transfer"))
    assert all(f"{cell['speedup']:.2f}" in written for cell in result["cells"])
    monkeypatch.chdir(tmp_path)
    moved = shutil.copytree(studied, tmp_path / "moved")
    eaxtune.write_report("moved")
    own = result["recommendation"]["own_classes"]
    assert [
        row["class"].lstrip("'") for row in table(moved, "ship") if row["use"] == row["class"]
    ] == own
    lines = re.findall(r"eaxtune export moved --class.*?\.toml", Report(moved).answer)
    for label, line in zip(own, lines, strict=True):
        assert run(shlex.split(line)[1:]) == 0
        assert Config.load(line.split()[-1]) == Config(**result["configs"][label])
    assert own


def test_a_census_names_the_commonest_type(counted):
    top = max(summary(counted)["types"], key=lambda row: row["children"])
    assert f"has {top['portals']} portals and {top['subtours']} sub" in Report(counted).answer
    assert f"{top['selected'] / top['children']:.0%}" in figure_texts(counted, "share-selected")


def test_a_sweep_marks_the_default_and_lists_every_point(swept):
    names = {"default", "vanilla", "stage II at 20", "only-complete", "ratio-based"}
    assert names <= set(figure_texts(swept, "curves-1"))
    listed = [float(row["PAR10 (work s)"]) for row in table(swept, "curves")]
    assert listed == pytest.approx([row["par10"] for row in summary(swept)["curves"]])
    assert "optimistic" in Report(swept).answer


@pytest.mark.parametrize("kind", KINDS)
def test_every_figure_and_table_is_a_file(kind, request):
    folder = request.getfixturevalue(kind)
    linked = {link for link in Report(folder).links if not link.startswith("#")}
    saved = [*folder.glob("figures/*"), *folder.glob("tables/*")]
    assert linked == {path.relative_to(folder).as_posix() for path in saved}
    assert {path.suffix for path in saved} == {".pdf", ".svg", ".csv", ".tex"}
    assert all(path.read_bytes().startswith(b"%PDF") for path in folder.glob("figures/*.pdf"))


@pytest.mark.parametrize("share", [0, 0.02, 0.5, 0.99])
@pytest.mark.parametrize("kind", KINDS)
def test_an_unfinished_run_gets_a_report_without_a_verdict(
    kind, share, request, tmp_path, words_only
):
    folder = records_of(request.getfixturevalue(kind), tmp_path / "elsewhere")
    path = folder / ("results.jsonl" if kind == "counted" else "runs.jsonl")
    keep_lines(path, int(share * len(path.read_text().splitlines())))
    assert run(["report", str(folder)]) == 0
    answer = Report(folder).answer
    assert "Unfinished" in answer and "better" not in answer


@pytest.mark.parametrize("kind", KINDS)
def test_a_run_killed_as_it_opened_its_folder_gets_a_report(kind, request, tmp_path):
    stored = tomllib.loads((request.getfixturevalue(kind) / "scenario.toml").read_text())
    head = {key: stored[key] for key in ("folder_format", "search_version", "clock", "command")}
    (tmp_path / "scenario.toml").write_text(tomli_w.dumps(head))
    eaxtune.write_report(tmp_path)
    assert "Unfinished" in Report(tmp_path).answer


@pytest.mark.filterwarnings("ignore::eax.InputWarning")
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("command", "count", "options", "said"),
    [
        ("tune", 8, {"cutoff": 1e-4, "max_runs": 15}, "No run reached its target"),
        ("sweep", 1, {"cutoff": 1, "parameter": "selection"}, "the intervals are rough"),
        ("sweep", 2, {"cutoff": 1e-4, "parameter": "population", "values": [100]}, "No run reach"),
    ],
)
def test_runs_with_little_to_show_are_drawn(command, count, options, said, simulate, tmp_path):
    data, out = circles.write_circles(tmp_path / "data", count), tmp_path / "out"
    simulate(getattr(circles.harness, command), data, out=out, **options)
    assert said in Report(out).answer
    assert "could not be drawn" not in Report(out).text and any(out.glob("figures/*.pdf"))
