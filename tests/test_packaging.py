"""The distributions hold what they should. `.ci/wheel` installs one and runs it."""

import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SHIPPED = {
    "solver/eax": "eax",
    "tuner/eaxtune": "eaxtune",
    "spaces": "eaxtune/_data/spaces",
    "scenarios": "eaxtune/_data/scenarios",
    "solvers": "eaxtune/_data/solvers",
}


def build(target, source, out):
    arguments = [sys.executable, "-m", "hatchling", "build", "-t", target, "-d", out]
    subprocess.run(arguments, cwd=source, check=True)
    return next(out.iterdir())


@pytest.fixture(scope="module")
def sdist(tmp_path_factory):
    unpacked = tmp_path_factory.mktemp("unpacked")
    with tarfile.open(build("sdist", ROOT, tmp_path_factory.mktemp("sdist"))) as archive:
        archive.extractall(unpacked, filter="data")
    return next(unpacked.iterdir())


def test_the_sdist_has_the_licence_and_no_results(sdist):
    assert (sdist / "LICENSE").is_file() and (sdist / "CITATION.cff").is_file()
    folders = {path.name for path in sdist.iterdir() if path.is_dir()}
    assert folders == {Path(source).parts[0] for source in SHIPPED}


def test_a_wheel_from_the_sdist_has_every_file_of_the_packages_spaces_and_scenarios(
    sdist, tmp_path
):
    with zipfile.ZipFile(build("wheel", sdist, tmp_path)) as wheel:
        names = {name for name in wheel.namelist() if ".dist-info/" not in name}
    assert names >= {"eax/py.typed", "eaxtune/py.typed"}
    assert names == {
        f"{place}/{path.relative_to(ROOT / source).as_posix()}"
        for source, place in SHIPPED.items()
        for path in (ROOT / source).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
