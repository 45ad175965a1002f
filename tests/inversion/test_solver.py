import cvxpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

import qinvert
from qinvert import invert
from tests.synthetic import kappa_table

MODEL = qinvert.read_velocity_model("hadley-kanamori")


def by_cvxpy(table, result, penalty="mean", knee=None):
    """Equation 4 on the stacked rows, with nothing reduced or eliminated."""
    top = result.q_model.top_km
    times = qinvert.trace(MODEL, table["distance_km"], table["source_depth_km"]).layer_times(top)
    h, q = result.settings.layer_thickness_km, cvxpy.Variable(len(top), nonneg=True)
    scale = 1 / table.get("kappa_error_s", np.ones(len(times)))
    residual, constraints = times @ q - 1000 * table["kappa_s"], []
    if result.settings.station_terms:
        terms = cvxpy.Variable(4)
        residual, constraints = residual + terms[table["station"]], [cvxpy.sum(terms) == 0]
    residual = cvxpy.multiply(scale / np.sqrt(np.mean(scale**2)), residual)
    misfit = (
        cvxpy.sum_squares(residual)
        if knee is None
        else cvxpy.sum(cvxpy.huber(residual, 1000 * knee))
    )
    cost = {
        "mean": h * cvxpy.sum_squares(q - cvxpy.Variable()),
        "difference": cvxpy.sum_squares(cvxpy.diff(q)) / h,
        "blocky": cvxpy.norm1(cvxpy.diff(q)),
    }[penalty]
    problem = cvxpy.Problem(cvxpy.Minimize((result.weight / 2) ** 2 * misfit + cost), constraints)
    problem.solve(cvxpy.CLARABEL, tol_gap_abs=1e-11, tol_gap_rel=1e-11, tol_feas=1e-11)
    return q.value / 1000


@pytest.mark.parametrize("weight", [0.05, 1, 25])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"layer_thickness_km": 2.5},
        {"penalty": "difference", "layer_thickness_km": 2},
        {"station_terms": True},
    ],
)
def test_q_is_that_of_the_stacked_problem(weight, options):
    table = kappa_table(1, count=150)
    table |= {
        "kappa_error_s": np.linspace(0.002, 0.008, 150),
        "station": np.arange(150) ** 2 % 7 % 4,
    }
    table["station"][:5] = 3
    result = invert(table, MODEL, weight=weight, **options)
    expected = by_cvxpy(table, result, options.get("penalty", "mean"))
    assert_allclose(result.q_model.q_inverse, expected, atol=1e-5 * expected.max())


@pytest.mark.parametrize(
    "options",
    [{"penalty": "blocky"}, {"misfit": "huber"}, {"misfit": "huber", "station_terms": True}],
)
def test_convex_fits_minimise_their_objectives(options):
    table = kappa_table(2, count=150) | {"station": np.arange(150) % 4}
    table["kappa_s"][::15] += 0.05
    result = invert(table, MODEL, weight=0.3, **options)
    expected = by_cvxpy(table, result, options.get("penalty", "mean"), result.huber_threshold_s)
    assert_allclose(result.q_model.q_inverse, expected, atol=2e-3 * expected.max())
