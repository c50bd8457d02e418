import pytest

from eax.errors import InputError
from eaxtune.runs import folder as module
from eaxtune.runs.folder import RunFolder, read_scenario

SETTINGS = {
    "cutoff": 5.0,
    "space": {"population": {"upper": 300}},
    "instances": [{"name": "a.tsp", "hash": "11"}, {"name": "b.tsp", "hash": "22"}],
}


@pytest.fixture
def path(tmp_path):
    with RunFolder(tmp_path / "out") as folder:
        folder.pin(SETTINGS)
    return folder.path


def contents(path):
    return {file.name: file.read_bytes() for file in path.iterdir()}


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"cutoff": 6.0}, "cutoff was 5.0 and is now 6.0"),
        ({"cutoff": None}, "cutoff is gone"),
        ({"space": {"population": {"upper": 200}}}, "space.population.upper was 300"),
        ({"instances": SETTINGS["instances"][:1]}, "b.tsp is gone"),
        ({"instances": [{"name": "a.tsp", "hash": "33"}]}, "a.tsp.hash was '11' and is now '33'"),
    ],
)
def test_a_changed_setting_is_refused_by_name(path, change, named):
    before = read_scenario(path)
    with RunFolder(path) as folder, pytest.raises(InputError, match=named):
        folder.pin(SETTINGS | change)
    assert read_scenario(path) == before


def test_free_settings_change_and_new_ones_are_added_after_a_move(path):
    moved = path.rename(path.with_name("moved"))
    with RunFolder(moved) as folder:
        folder.pin(SETTINGS | {"cutoff": 6.0, "looks": [1]}, free=["cutoff"])
    assert read_scenario(moved).items() >= {"cutoff": 6.0, "looks": [1]}.items()


def test_another_solver_version_is_refused_but_can_read(path, monkeypatch):
    monkeypatch.setattr(module, "SEARCH_VERSION", 999)
    with pytest.raises(InputError, match=r"solver version.*now 999"), RunFolder(path):
        pass
    assert read_scenario(path)["cutoff"] == 5.0


def test_the_lock_holds_until_the_folder_is_closed(path):
    with RunFolder(path), pytest.raises(InputError, match="in use"), RunFolder(path):
        pass
    with RunFolder(path) as folder:
        assert folder.scenario["cutoff"] == 5.0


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
    with pytest.raises(InputError, match="left as it is"), RunFolder(tmp_path):
        pass
    assert contents(tmp_path) == before


def test_a_file_is_not_a_folder(tmp_path):
    (tmp_path / "out").write_text("mine")
    for path in (tmp_path / "out", tmp_path / "out" / "below"):
        with pytest.raises(InputError, match="out"), RunFolder(path):
            pass
    assert (tmp_path / "out").read_text() == "mine"


def test_a_kill_before_the_first_file_leaves_a_folder_that_opens(tmp_path):
    (tmp_path / ".eaxtune.lock").touch()
    (tmp_path / ".eaxtune-0123.tmp").write_text("folder_for")
    with RunFolder(tmp_path):
        assert read_scenario(tmp_path)["folder_format"] == 1
