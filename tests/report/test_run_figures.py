import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import qinvert
from qinvert.inversion.result import fit_table
from tests.synthetic import kappa_table


def test_the_q_figure_has_a_log_axis_depth_down_and_unsampled_cells(result):
    ax = qinvert.plot_q_model(result)
    assert (ax.get_xscale(), ax.yaxis_inverted()) == ("log", True)
    assert "no rays" in ax.get_legend_handles_labels()[1]
    assert np.isnan(ax.lines[0].get_xdata()[-1])
    plt.close("all")


@pytest.mark.parametrize("model", ["anza", "northridge"])
def test_drawn_rays_end_at_their_sources(model):
    result = qinvert.invert(kappa_table(0, count=25), model)
    ends = [
        line.get_xydata()[-1]
        for line in qinvert.plot_rays(result)[1].lines
        if len(line.get_xdata()) > 30
    ]
    assert_allclose(np.sort(np.array(ends)[:, 0]), np.sort(result.data.distance_km), rtol=1e-3)
    plt.close("all")


def test_the_running_mean_is_drawn_without_tracing_a_ray(monkeypatch):
    result = qinvert.invert(kappa_table(0, count=40), "cus", smooth_km=10, checks=False)
    monkeypatch.delattr("qinvert.inversion.survey.Survey.trace")
    lines = {line.get_label(): line for line in qinvert.plot_fit(result).lines}
    expected = fit_table(result)["smoothed_kappa_s"][np.argsort(result.data.distance_km)]
    assert_array_equal(lines["mean over ±10 km"].get_ydata(), expected)
    plt.close("all")


@pytest.mark.parametrize(("rays", "has_head_waves"), [("first", True), ("direct", False)])
def test_the_rays_drawn_are_of_the_runs_kind(rays, has_head_waves):
    result = qinvert.invert(kappa_table(0, count=25), "hadley-kanamori", rays=rays, checks=False)
    _, labels = qinvert.plot_rays(result)[1].get_legend_handles_labels()
    assert ("head wave" in labels) == has_head_waves
    plt.close("all")
