import pytest

from eaxtune.runs.pool import Pool


@pytest.fixture(scope="module")
def pool():
    """One real worker process, which tests may kill."""
    with Pool(1) as pool:
        yield pool
