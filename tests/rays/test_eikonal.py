import sys

import numpy as np
import pytest

import qinvert
from tests.synthetic import ANZA, kappa_table, survey

Q = qinvert.QModel.from_q(*ANZA)


@pytest.fixture
def pykonal():
    return pytest.importorskip("pykonal", reason="the eikonal extra is not installed")


@pytest.mark.parametrize("model", ["hadley-kanamori", "anza", "northridge"])
def test_kappa_is_close_to_exact_and_converges(pykonal, model):
    rows = survey(0, 200)
    exact = qinvert.forward(rows, model, Q)
    coarse, fine = (
        np.abs(qinvert.forward(rows, model, Q, rays="eikonal", grid_km=g) / exact - 1)
        for g in (0.8, 0.1)
    )
    assert np.median(fine) < 0.01
    assert np.percentile(fine, 95) < 0.05
    assert fine.mean() < 0.6 * coarse.mean()


def test_receivers_at_several_depths(pykonal):
    rows = {"distance_km": [0, 8, 20], "source_depth_km": [6, 0, 5], "receiver_depth_km": [0, 2, 5]}
    kappa = qinvert.forward(
        rows, qinvert.VelocityModel([0], vs_km_s=[2]), qinvert.QModel([0], [0.01]), rays="eikonal"
    )
    np.testing.assert_allclose(kappa, np.hypot([0, 8, 20], [6, 2, 0]) / 200, rtol=5e-3)


def test_lateral_sections_change_times_in_proportion(pykonal):
    result = qinvert.invert(kappa_table(0, count=60), "hadley-kanamori")
    small, large = (
        qinvert.perturb(result, members=2, lateral_km=15, grid_km=0.5, percent=(size, size)).tables[
            "perturb_members"
        ]
        for size in (0, 6)
    )
    assert small["time_change_percent"].max() < 0.5 < large["time_change_percent"].min()


def test_without_pykonal_the_install_command_is_given(monkeypatch):
    monkeypatch.setitem(sys.modules, "pykonal", None)
    with pytest.raises(qinvert.InputError, match=r"pip install.*eikonal"):
        qinvert.forward(survey(0, 3), "cus", Q, rays="eikonal", grid_km=1)


def test_too_fine_a_grid_is_refused():
    with pytest.raises(qinvert.InputError, match="Use a larger grid_km"):
        qinvert.forward(survey(0, 3), "cus", Q, rays="eikonal", grid_km=0.001)
