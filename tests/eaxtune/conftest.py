import pytest

from eaxtune.report import build
from eaxtune.workers.pool import Pool
from tests.eaxtune import simulation


@pytest.fixture(scope="session", autouse=True)
def shared_worker():
    with simulation.POOL:
        yield


@pytest.fixture(scope="module")
def pool():
    """One real worker process, which tests may kill."""
    with Pool(1) as pool:
        yield pool


@pytest.fixture
def workplace(tmp_path, monkeypatch):
    """An empty working folder and an empty cache of targets."""
    simulation.work_in(monkeypatch, tmp_path)


@pytest.fixture
def no_reports(monkeypatch):
    """Drawing them takes longer than a simulated tuning."""
    monkeypatch.setattr(build, "build_report", lambda records: None)
