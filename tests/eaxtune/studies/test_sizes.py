"""The size of a test, given the time that is left."""

import pytest

from eaxtune.instances.split import Split
from eaxtune.studies.allowance import Size
from eaxtune.studies.classes import Classes
from eaxtune.studies.sizes import Lap, Sizes, plan_test

CLASSES = Classes({"a": Split((), (None,) * 40), "b": Split((), (None,) * 12)})
LAPS = dict.fromkeys("ab", Lap(contenders=2, portfolio=1))


@pytest.mark.parametrize(
    ("left", "seeds", "instances"),
    [
        (1e9, 5, (40, 12)),
        (420, 3, (40, 12)),
        (160, 1, (40, 12)),
        (96, 1, (20, 12)),
        (0, 1, (10, 10)),
    ],
)
def test_seeds_go_first_and_then_instances(left, seeds, instances):
    plan = plan_test(Sizes(Size(10, 60), Size(4, 30), Size(1, 5), True), CLASSES, LAPS, left)
    assert (plan.seeds, tuple(plan.instances.values())) == (seeds, instances)


def test_given_seeds_meet_every_instance():
    plan = plan_test(Sizes(Size(10, 60), Size(4, 30), Size(2, 2), False), CLASSES, LAPS, 0)
    assert plan == (2, {"a": 40, "b": 12}, 208)
