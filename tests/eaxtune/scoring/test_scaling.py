"""Growth laws, on times that follow a known one."""

import numpy as np
import pytest
from scipy.stats import linregress

from eaxtune.report.scaling import scaling_text
from eaxtune.scoring.scaling import Point, scaling_of

TRUE = {
    "polynomial": (1.8, lambda n: 1e-5 * n**1.8),
    "root-exponential": (1.2, lambda n: 0.01 * 1.2 ** np.sqrt(n)),
    "exponential": (1.004, lambda n: 0.01 * 1.004**n),
}
SIZES = np.repeat([100, 200, 400, 800, 1200, 1600], 8)


def points(law, seed, sizes=SIZES, cutoff=np.inf):
    """Larger instances scatter more."""
    noise = np.random.default_rng(seed).normal(size=len(sizes)) * (0.2 + sizes / 4000)
    times = TRUE[law][1](sizes) * np.exp(noise)
    return sorted(
        Point(int(n), min(t, cutoff), t > cutoff) for n, t in zip(sizes, times, strict=True)
    )


@pytest.mark.parametrize("law", TRUE)
def test_the_true_law_is_named_and_its_intervals_cover(law):
    found = [scaling_of("x", points(law, seed)) for seed in range(150)]
    own = [next(each for each in scaling.laws if each.law == law) for scaling in found]
    assert np.mean([scaling.law == law for scaling in found]) > 0.9
    assert np.mean([each.b_ci[0] < TRUE[law][0] < each.b_ci[1] for each in own]) > 0.9
    assert (
        np.mean([each.holds for scaling in found for each in scaling.laws if each.law != law]) < 0.1
    )


def test_the_larger_instances_have_no_part_in_the_fit():
    given = [
        each._replace(seconds=each.seconds * (1 + 999 * (each.cities > 800)))
        for each in points("polynomial", 0)
    ]
    found = scaling_of("x", given)
    line = linregress(*np.log([each[:2] for each in given if each.cities <= 800]).T)
    assert (found.laws[0].b, np.log(found.laws[0].a)) == pytest.approx((line.slope, line.intercept))
    assert (found.fitted_to, found.challenged_to, found.laws[0].holds) == (800, 1600, False)
    size, time = np.log([each[:2] for each in given if each.cities > 800]).mean(axis=0)
    assert np.log(found.laws[0].challenge) == pytest.approx(
        time - line.intercept - line.slope * size
    )


def test_sizes_that_time_out_are_left_out():
    found = scaling_of("x", points("polynomial", 1, cutoff=3))
    assert found.challenged_to == 800 and found.laws[0].b == pytest.approx(1.8, abs=0.2)


def test_two_sizes_give_an_untested_law_and_one_gives_none():
    found = scaling_of("x", points("polynomial", 0, SIZES[:16]))
    assert found.law is None and "too few larger instances" in scaling_text(found)
    assert scaling_of("x", points("polynomial", 0, SIZES[:8])) is None
    assert scaling_of("x", points("polynomial", 0, cutoff=1e-9)) is None
