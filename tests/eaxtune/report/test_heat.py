"""The colours of a heat map."""

import pandas as pd
from matplotlib.figure import Figure

from eaxtune.report.plots import heat


def test_a_loss_is_red_and_a_gain_blue():
    values, axes = pd.DataFrame([[-2.0, 1.0]]), Figure().subplots()
    heat.heat_map(axes, values, heat.Scale.differences(values), values)
    (mesh,) = axes.collections
    loss, gain = mesh.to_rgba(mesh.get_array()).reshape(2, 4)
    assert loss[0] > loss[2] + 0.2 and gain[2] > gain[0] + 0.2
