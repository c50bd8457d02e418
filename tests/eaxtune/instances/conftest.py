import pytest

from eax.formats.tsplib.instances import write_instance
from eaxtune.instances.generators import generate


@pytest.fixture(autouse=True)
def private_cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("EAXTUNE_CACHE", str(tmp_path_factory.mktemp("cache")))


@pytest.fixture
def folder_with(tmp_path):
    """Fills a folder `data`: a number stands for the 8-city instance of that seed."""

    def fill(files):
        for name, content in files.items():
            path = tmp_path / "data" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            if isinstance(content, int):
                write_instance(path, generate("uniform", 8, content))
            else:
                path.write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "data"

    return fill
