import errno
import fcntl
import os
from pathlib import Path

import pytest

from eax.errors import InputError
from eaxtune.optima.best_known import BestKnown
from eaxtune.runs.runner import open_runner
from eaxtune.store.folder import RunFolder, read_state
from eaxtune.store.state import FORMAT, State, TuneState
from tests.eaxtune import circles
from tests.eaxtune.runs.fakes import Solver
from tests.eaxtune.simulation import POOL

A, B = (
    {"name": f"{name}.tsp", "hash": name * 2, "label": "", "cities": 9, "split": "train"}
    for name in "ab"
)
SETTINGS = {
    "cutoff": 5.0,
    "threads": 1,
    "space": {"population": {"upper": 300}},
    "instances": [A, B],
}


def opened(path):
    return RunFolder(path, TuneState())


@pytest.fixture
def path(tmp_path):
    with opened(tmp_path / "out") as folder:
        folder.pin(**SETTINGS)
    return folder.path


def contents(path):
    return {file.name: file.read_bytes() for file in path.iterdir()}


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"cutoff": 6.0}, "cutoff was 5.0 and is now 6.0"),
        ({"space": {"population": {"upper": 200}}}, "space.population.upper was 300"),
        ({"instances": [A]}, "b.tsp is gone"),
        ({"instances": [A | {"hash": "33"}]}, "a.tsp has other distances"),
        ({"instances": [A | {"split": "test"}, B]}, "a.tsp.split was"),
        ({"threads": 2}, "threads was 1 and is now 2"),
    ],
)
def test_a_changed_setting_is_refused_by_name(path, change, named):
    before = read_state(path)
    with opened(path) as folder, pytest.raises(InputError, match=named):
        folder.pin(**SETTINGS | change)
    assert read_state(path) == before


def test_free_settings_change_and_new_ones_are_added_after_a_move(path):
    moved = path.rename(path.with_name("moved"))
    with opened(moved) as folder:
        folder.note(cutoff=6.0)
        folder.pin(test_seeds=3)
    assert read_state(moved).to_dict().items() >= {"cutoff": 6.0, "test_seeds": 3}.items()


def test_another_solver_version_is_refused_but_can_read(tmp_path):
    class Newer(Solver):
        version = 999

    with open_runner(tmp_path, State(cutoff=5.0), Solver(), POOL):
        pass
    refused = pytest.raises(InputError, match=r"solver version.*now 999")
    with refused, open_runner(tmp_path, State(cutoff=5.0), Newer(), POOL):
        pass
    assert read_state(tmp_path).cutoff == 5.0


def test_a_changed_group_is_named_and_not_the_split_that_follows_from_it(path):
    more = [A | {"split": "test"}, B, A | {"name": "c.tsp", "hash": "cc"}]
    with opened(path) as folder, pytest.raises(InputError, match=r": \S+c.tsp is new. Go"):
        folder.pin(instances=more)


def test_a_damaged_value_is_named_and_an_unknown_key_is_kept(path):
    text = (path / "scenario.toml").read_text()
    (path / "scenario.toml").write_text("novelty = 1\n" + text)
    with opened(path) as folder:
        folder.note(name="\udcff")
    assert read_state(path).to_dict()["novelty"] == 1
    (path / "scenario.toml").write_text(text.replace("cities = 9", 'cities = "many"'))
    with pytest.raises(InputError, match=r"scenario.toml is damaged at .instances.0.cities"):
        read_state(path)


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK])
def test_a_file_system_without_locks_gets_a_marker(path, monkeypatch, code):
    def flock(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", flock)
    with opened(path), pytest.raises(InputError, match="in use") as refusal, opened(path):
        pass
    marker = Path(str(refusal.value).split("delete ")[1].removesuffix("."))
    with opened(path) as folder:
        assert marker.exists() and folder.state.cutoff == 5.0
    cache, instance = BestKnown(path.parent / "cache"), circles.circle(0)
    cache.offer(instance, circles.tour(instance))
    assert cache.path(instance).exists()


def test_the_lock_holds_until_the_folder_is_closed(path):
    with opened(path), pytest.raises(InputError, match="in use"), opened(path):
        pass
    with opened(path) as folder:
        assert folder.state.cutoff == 5.0


@pytest.mark.parametrize(
    "files",
    [
        {"thesis.tex": "mine"},
        {"summary.json": "{}", "runs.jsonl": "{}"},
        {"scenario.toml": "cutoff = 1"},
        {"scenario.toml": "not = = TOML"},
        {"scenario.toml": "folder_format = 99"},
    ],
)
def test_a_folder_that_is_not_ours_is_left_as_it_is(tmp_path, files):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    before = contents(tmp_path)
    with pytest.raises(InputError, match="left as it is"), opened(tmp_path):
        pass
    assert contents(tmp_path) == before


def test_a_file_is_not_a_folder(tmp_path):
    (tmp_path / "out").write_text("mine")
    for path in (tmp_path / "out", tmp_path / "out" / "below"):
        with pytest.raises(InputError, match="out"), opened(path):
            pass
    assert (tmp_path / "out").read_text() == "mine"


def test_a_kill_before_the_first_file_leaves_a_folder_that_opens(tmp_path):
    (tmp_path / ".eaxtune.lock").touch()
    (tmp_path / ".0123.part").write_text("folder_for")
    with opened(tmp_path):
        assert read_state(tmp_path).to_dict()["folder_format"] == FORMAT
