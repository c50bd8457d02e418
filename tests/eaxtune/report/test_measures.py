import pytest

from eaxtune.report.measures import LENGTHS
from eaxtune.scoring.statistics import Effect


@pytest.mark.parametrize(
    ("percent", "text"),
    [(-1e-10, "0.00%"), (-0.0, "0.00%"), (-2e-5, "0.0000%"), (-0.002, "-0.0020%"), (1.5, "1.50%")],
)
def test_a_gain_that_rounds_to_zero_has_no_sign(percent, text):
    assert LENGTHS.effect_text(percent) == text


@pytest.mark.parametrize(
    ("gain", "ends", "text"),
    [
        (0.002, (-0.001, 0.005), "0.20% shorter than auto (95% interval -0.10% to 0.50%)"),
        (-0.002, (-0.005, -0.001), "0.20% longer than auto (95% interval 0.10% to 0.50%)"),
        (-0.002, (-0.005, 0.001), "0.20% longer than auto (95% interval -0.10% to 0.50%)"),
    ],
)
def test_a_claims_interval_holds_the_figure_that_it_states(gain, ends, text):
    effect = Effect(1 / (1 - gain), tuple(1 / (1 - end) for end in ends))
    assert LENGTHS.claim("it", effect, "auto") == f"it gives tours {text}"
