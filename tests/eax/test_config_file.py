import pytest

from eax.config import Config
from eax.errors import InputError
from eax.formats.configurations import read_provenance


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        'format = 1\r\n[config]\r\npopulation = 60\r\nfilter = "ratio"\r\n',
        'population = "60"  # typed\nfilter = " Ratio"',
        '```toml\npopulation\xa0= 60\nfilter = "ratio"\n```\n',
        '{"format": 1.0, "config": {"population": 60.0, "filter": "ratio"}}',
        "--set population=60 --set filter=ratio\r\n",
        "--config vanilla --set population=60 --set filter=ratio",
        "import eax\r\n\r\nconfig = eax.Config(population=60, filter='ratio')\r\n",
    ],
)
def test_missing_keys_are_vanilla_however_the_file_was_saved(tmp_path, text, encoding):
    (path := tmp_path / "tuned.toml").write_bytes(text.encode(encoding))
    assert Config.load(path) == Config(population=60, filter="ratio")


def test_provenance_is_read_apart(tmp_path):
    (path := tmp_path / "tuned.toml").write_text("[config]\n[provenance]\ncutoff = 30\n")
    assert (Config.load(path), read_provenance(path)) == (Config(), {"cutoff": 30})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("populaton = 60", "Did you mean 'population'"),
        ("[confg]\npopulation = 60", "Did you mean 'config'"),
        ("population = 60\n[config]\npopulation = 70", "set twice"),
        ('{"population": 60, "population": 70}', "set twice"),
        ("filter = ratio", "line 1.*needs quotes"),
        ("restart_growth = 1,5", "with a point"),
        ("format = 99", "newer release"),
        ("format = true", "version number"),
        ("population = 0", "population must be"),
        ("--set population=60 --seed 1", "nothing but --set"),
        ("--config auto --set population=60", "nothing but --set"),
        ("--set population=60 --set", "nothing but --set"),
        ("config = eax.Config(population=6", "line 1: Not valid Python"),
        ("config = eax.Config(population=len('abc'))", "line 1: The file is not run"),
        ("config = eax.Config()\nconfig = config.replace()", "line 2: The file is not run"),
    ],
)
def test_faults_name_the_file_and_the_cause(tmp_path, text, cause):
    (path := tmp_path / "tuned.toml").write_text(text)
    with pytest.raises(InputError, match=f"tuned.toml.*{cause}"):
        Config.load(path)


def test_a_mistyped_preset_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'vanilla'"):
        Config.load("vanila")
