"""The size of a test, given the time that is left."""

import pytest

from eaxtune.studies.allowance import Size
from eaxtune.studies.sizes import Sizes, fit_test

INSTANCES, COST = {"a": 40, "b": 12}, {"a": 2, "b": 2}


@pytest.mark.parametrize(
    ("left", "seeds", "instances"),
    [
        (1e9, 5, (40, 12)),
        (320, 3, (40, 12)),
        (104, 1, (40, 12)),
        (64, 1, (20, 12)),
        (0, 1, (10, 10)),
    ],
)
def test_seeds_go_first_and_then_instances(left, seeds, instances):
    found, counts = fit_test(
        Sizes(Size(10, 60), Size(4, 30), Size(1, 5), True), INSTANCES, COST, left
    )
    assert (found, tuple(counts.values())) == (seeds, instances)


def test_given_seeds_meet_every_instance():
    sizes = Sizes(Size(10, 60), Size(4, 30), Size(2, 2), False)
    assert fit_test(sizes, INSTANCES, COST, 0) == (2, INSTANCES)
