import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import qinvert
from qinvert import InputError, VelocityModel, invert
from tests.synthetic import ANZA, kappa_table

MODEL = "hadley-kanamori"
RANGES = [(0, 5), (5, 12), (12, 18)]


@pytest.mark.parametrize("given", [True, False])
def test_bounds_over_the_whole_path_are_the_textbook_interval(given):
    distance = np.linspace(5, 100, 30)
    time = np.hypot(distance, 12) / 3
    kappa = time / 500 + np.random.default_rng(0).normal(0, 0.003, 30)
    table = {"distance_km": distance, "kappa_s": kappa} | (
        {"kappa_error_s": 0.003} if given else {}
    )
    found = qinvert.bounds(
        invert(table, VelocityModel([0], vs_km_s=[3]), layer_thickness_km=12), [(0, 12)]
    ).table
    q = time @ kappa / (time @ time)
    sigma = (
        0.003 * stats.norm.ppf(0.975)
        if given
        else np.linalg.norm(kappa - q * time) / np.sqrt(29) * stats.t.ppf(0.975, 29)
    )
    expected = q + np.array([-1, 1]) * sigma / np.linalg.norm(time)
    assert_allclose([found["q_inverse_low"][0], found["q_inverse_high"][0]], expected, rtol=1e-5)
    assert_allclose([found["t_star_low_s"][0], found["t_star_high_s"][0]], 4 * expected, rtol=1e-5)


def test_bounds_hold_the_truth_and_are_narrow(run):
    table = qinvert.bounds(run, RANGES).table
    truth = 1 / np.array(ANZA[1])
    assert ((table["q_inverse_low"] <= truth) & (truth <= table["q_inverse_high"])).all()
    assert table["q_inverse_high"][0] - table["q_inverse_low"][0] < 1.3 * truth[0]


def test_a_range_without_rays_is_unbounded(run):
    found = qinvert.bounds(run, [(40, 50), (20, 50)])
    assert found.table["q_inverse_low"][0] == 0
    assert np.isinf(found.table["q_inverse_high"]).all()
    assert "unbounded" in found.summary


def test_two_components_bound_no_better_than_one():
    table = kappa_table(0, count=100) | {
        "station": np.arange(100),
        "kappa_error_s": np.full(100, 0.004),
    }
    twice = {key: np.repeat(values, 2) for key, values in table.items()}
    one, two = (qinvert.bounds(invert(t, MODEL), RANGES).table for t in (table, twice))
    assert_allclose(two["q_inverse_high"], one["q_inverse_high"], rtol=1e-4)


def test_bounds_say_when_nothing_fits():
    table = kappa_table(0)
    assert (
        "No Q model fits within"
        in qinvert.bounds(invert(table | {"kappa_error_s": 1e-4}, MODEL)).summary
    )
    with pytest.raises(InputError, match=r"No Q\(z\) with 1/Q ≥ 0 fits"):
        qinvert.bounds(invert(table | {"kappa_s": table["kappa_s"] - 0.05}, MODEL))


@pytest.mark.parametrize(
    ("error_s", "estimate", "source", "ratio"),
    [(0.004, False, "table", None), (0.004, True, "scatter", None), (0.001, False, "scatter", 4)],
)
def test_bounds_say_where_sigma_comes_from(error_s, estimate, source, ratio):
    result = invert(kappa_table(0) | {"kappa_error_s": error_s}, MODEL)
    found = qinvert.bounds(result, [(0, 5)], estimate_sigma=estimate)
    assert (found.sigma_from, found.record_count) == (source, 400)
    assert found.sigma_s == pytest.approx(0.004, rel=0.1)
    assert found.scatter_over_errors == (ratio and pytest.approx(ratio, rel=0.1))
    assert found.q_low[0] < 300 < found.q_high[0]
