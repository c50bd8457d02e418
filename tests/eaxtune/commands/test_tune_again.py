"""`--from`: a new folder goes on from an earlier one."""

import json
import shutil
import tomllib
import warnings
from dataclasses import replace
from pathlib import Path

import pytest

import eaxtune
from eax.config import Config
from eax.errors import InputError, InputWarning
from eax.problem.instance import Instance
from eaxtune.lineage.sides import with_kept_sides
from eaxtune.report import build
from eaxtune.search.search import Search
from eaxtune.store.folder import read_runs, read_state
from eaxtune.store.state import EarlierInstance
from tests.eaxtune import circles, deadlines, simulation
from tests.eaxtune.circles import circle, harness

pytestmark = pytest.mark.usefixtures("workplace", "no_reports")
USUAL = {"clock": "work", "test_seeds": 1, "space": "space.yaml", "max_runs": 10}


def write_space(upper=200):
    bounds = f"lower: 10, upper: {upper}, log: true"
    text = f"hyperparameters: [{{name: population, type: uniform_int, {bounds}}}]"
    Path("space.yaml").write_text(text)


@pytest.fixture(scope="module")
def last_month(tmp_path_factory):
    folder = tmp_path_factory.mktemp("last-month")
    with pytest.MonkeyPatch.context() as patch:
        simulation.work_in(patch, folder)
        patch.setattr(build, "build_report", lambda records: None)
        write_space()
        circles.write_circles(folder / "data", 24)
        harness.tune("data", out="old", **USUAL | {"max_runs": 60, "cutoff": 3})
    return folder


@pytest.fixture
def old(last_month, tmp_path):
    """Since then, one instance of each side has gone and six have come."""
    shutil.copytree(last_month, tmp_path, dirs_exist_ok=True)
    circles.write_circles(tmp_path / "data", 30)
    for name in {row.split: row.name for row in read_state("old").instances}.values():
        for path in Path("data").glob(f"{name}.*"):
            path.unlink()
    return Path("old")


def again(**settings):
    return harness.tune("data", **USUAL | {"out": "new", "start_from": "old"} | settings)


def sides(folder):
    return {row.hash: row.split for row in read_state(folder).instances}


def still_for_training(old, new="new"):
    now = sides(new)
    return [run for run in read_runs(old) if now.get(run.instance_hash) == "train"]


def course(folder):
    return [(run.key, run.work) for run in read_runs(folder)]


def test_sides_runs_incumbent_cutoff_and_looks_carry_over(old, monkeypatch):
    told, tell = set(), Search.tell

    def noted(search, config, instance, seed, cost, capped):
        told.add((config.id, instance, seed, capped))
        tell(search, config, instance, seed, cost, capped)

    monkeypatch.setattr(Search, "tell", noted)
    before = {path: path.read_bytes() for path in old.rglob("*.*")}
    result, was, now = again(), sides(old), sides("new")
    assert before == {path: path.read_bytes() for path in old.rglob("*.*")}
    assert all(now[key] == was[key] for key in was.keys() & now.keys())
    assert sorted(now.values()) == ["test"] * 14 + ["train"] * 14
    valid = still_for_training(old)
    assert (result.reused_runs, result.runs, result.cutoff) == (len(valid), 10, 3)
    assert any(run.status == "capped" for run in valid)
    assert told >= {(r.config.id, r.instance_hash, r.seed, r.status == "capped") for r in valid}
    assert {now[instance] for _, instance, _, _ in told} == {"train"}
    made = [run for run in read_runs("new") if run.phase in ("search", "final")]
    assert made[0].config == eaxtune.load(old).tuning.incumbent and made[0].instance_hash not in was
    finished = {(r.config.id, r.instance_hash, r.seed) for r in valid if r.status != "capped"}
    assert not finished & {(run.config.id, run.instance_hash, run.seed) for run in made}
    assert result.test.looks == 2 and "tested 2 times" in result.explanation
    trained_on = tomllib.loads(eaxtune.export("new", force=True))["provenance"]["trained_on"]
    ever = {key for key, side in (was | now).items() if side == "train"}
    assert {row["hash"] for row in trained_on} == ever


@pytest.mark.parametrize("source", ["old", "moved", None])
def test_it_resumes_alike_after_the_earlier_folder_went(old, source):
    def interrupt(task, done, total):
        if task.startswith("Choosing"):
            raise KeyboardInterrupt

    whole = again(out="whole")
    with pytest.raises(KeyboardInterrupt):
        again(progress=interrupt)
    old.rename("moved")
    assert again(start_from=source).reused_runs == whole.reused_runs
    assert course("new") == course("whole")


def test_the_default_folder_is_new_and_is_found_again(old, capsys):
    Path("results").mkdir()
    old.rename("results/tune-data")
    line = "tune data --from results/tune-data --clock work --space space.yaml --max-runs 5 --json"
    assert harness.run([*line.split(), "--test-seeds", "1"]) == 0
    first = json.loads(capsys.readouterr().out)
    assert Path(first["out"]) == Path("results/tune-data-2") and first["reused_runs"] > 0
    shutil.rmtree("results/tune-data")
    assert harness.run(line.split()) == 0
    assert json.loads(capsys.readouterr().out) == first


def test_a_third_folder_has_the_runs_of_both_and_knows_who_comes_back(old, tmp_path):
    second = again()
    circles.write_circles(tmp_path / "data", 30)
    third = again(out="third", start_from="new", seed=5)
    assert sides(old).items() | sides("new").items() == sides("third").items()
    keys = {run.key for folder in (old, "new") for run in still_for_training(folder)}
    assert (third.reused_runs, third.test.looks) == (len(keys), 3)
    assert third.reused_runs > second.reused_runs


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"cutoff": 2}, "cutoff was 3.0"),
        ({"clock": "cpu", "cutoff": 3}, "clock was 'work'"),
        ({"threads": 2}, "threads was 1"),
        ({"objective": "quality", "cutoff": 3}, "the objective was par10"),
    ],
)
def test_runs_under_other_conditions_are_not_reused(old, change, cause):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = again(max_runs=2, **change)
    assert any(f"No run of old is reused: {cause}" in str(each.message) for each in caught)
    assert (result.reused_runs, result.test.looks) == (0, 2)
    first = [run.config for run in read_runs("new") if run.phase == "search"]
    assert first[0] == eaxtune.load(old).tuning.incumbent


def test_runs_outside_the_space_or_against_another_target_are_not_reused(old):
    write_space(upper=70)
    edited = next(
        run for run in still_for_training(old, old) if Path(f"data/{run.instance}.tsp").exists()
    )
    optimum = Path(f"data/{edited.instance}.tsp.opt")
    optimum.write_text(str(int(optimum.read_text()) + 1))
    with warnings.catch_warnings(action="ignore"):
        result = again(baseline=Config(population=50), keep_targets=True)
    inside = [run for run in still_for_training(old) if run.config.population <= 70]
    targets = {row.hash: row.length for row in read_state("new").targets}
    valid = [run for run in inside if run.target == targets[run.instance_hash]]
    assert result.reused_runs == len(valid) <= len(inside) < len(still_for_training(old))


def test_cpu_times_of_another_processor_are_not_reused(old):
    usual = {"clock": "cpu", "cutoff": 3, "max_runs": 4}
    again(out="here", start_from=None, **usual)
    journal = Path("here/runs.jsonl")
    lines = [json.loads(line) for line in journal.read_text().splitlines()]
    lines = [line | {"cpu_model": "Z80"} if line["phase"] == "pilot" else line for line in lines]
    journal.write_text("".join(json.dumps(line) + "\n" for line in lines))
    with pytest.warns(InputWarning, match=r"another processor \(Z80\)"):
        result = again(start_from="here", **usual)
    assert result.reused_runs == sum(line["phase"] in ("search", "final") for line in lines)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"start_from": "nowhere"}, "no such folder"),
        ({"start_from": "data"}, "no scenario.toml"),
        ({"out": "old"}, "both old"),
        ({"out": "old", "start_from": "nowhere"}, "began without --from"),
    ],
)
def test_a_start_that_cannot_work_is_refused_and_leaves_nothing(old, settings, message):
    with pytest.raises(InputError, match=message):
        again(**settings)
    assert not Path("new").exists()


def test_an_instance_is_known_in_another_order_and_after_an_edit():
    first = eaxtune.Scenario([circle(index) for index in range(20)])
    earlier = [
        EarlierInstance(name=m.name, hash=m.hash, fingerprint=m.fingerprint, split=side)
        for side in ("train", "test")
        for m in getattr(first, side)
    ]
    reordered = [
        Instance.from_points(m.instance.points[::-1], scale=1, name=f"new-{m.name}")
        for m in first.members[:10]
    ]
    edited = [replace(circle(50 + k), name=m.name) for k, m in enumerate(first.members[10:])]
    later = with_kept_sides(eaxtune.Scenario([*reordered, *edited], seed=3), earlier)
    assert {m.name.removeprefix("new-") for m in later.test} == {m.name for m in first.test}


def test_a_split_of_the_user_s_cannot_test_on_what_was_trained_on(old):
    rows = [row for row in read_state(old).instances if Path(f"data/{row.name}.tsp").exists()]
    swapped = {
        side: [f"data/{row.name}.tsp" for row in rows if row.split != side]
        for side in ("train", "test")
    }
    Path("swapped.toml").write_text("".join(f"{k} = {json.dumps(v)}\n" for k, v in swapped.items()))
    with pytest.raises(InputError, match="trained on 11 of the instances under 'test'"):
        harness.tune("swapped.toml", start_from=old, **USUAL)


def test_compare_can_keep_to_an_earlier_tuning_s_test_side(old):
    options = {"split": "test", "start_from": old, "seeds": 1, "cutoff": 3}
    result = harness.compare("data", ["vanilla", "old/tuned.toml"], **options)
    assert "train" not in {sides(old).get(run.instance_hash) for run in read_runs(result.out)}


def test_runs_to_a_deadline_serve_both_of_its_objectives():
    write_space()
    first = {"objective": "quality", "cutoff": 1, "max_runs": 30}
    with warnings.catch_warnings(action="ignore"):
        deadlines.harness.tune(deadlines.rings(8), out="old", **USUAL | first)
        result = deadlines.harness.tune(
            deadlines.rings(10), out="new", start_from="old", objective="anytime", **USUAL
        )
    assert (result.cutoff, result.reused_runs) == (1, len(still_for_training("old")))
    assert any(run.status == "capped" for run in still_for_training("old"))


def test_a_study_goes_on_from_a_tuning_and_each_search_from_its_namesake(old):
    small = {"repetitions": 1, "selection_runs": 1, "ablation_runs": 0, "max_runs": 9}
    files = sorted(Path("data").glob("*.tsp"))
    groups = {"first": files[:14], "second": files[14:]}
    with warnings.catch_warnings(action="ignore"):
        first = harness.study(groups, out="one", start_from=old, **USUAL | small)
        second = harness.study(groups, out="two", start_from="one", **USUAL | small)
    assert sides("one") == sides("two")
    assert all(side == sides("one").get(key, side) for key, side in sides(old).items())
    assert (first.reused_runs, second.looks) == (len(still_for_training(old, "one")), 3)
    added = {run.key for row in first.searches for run in read_runs(Path("one", row.folder))}
    assert second.reused_runs == first.reused_runs + len(added)
    origin = read_state("two").origin
    chosen = [row.incumbent.changes() for row in first.searches]
    assert [search.incumbent for search in origin.searches] == chosen
