"""A new kind of ray is one module and one line, and then everything works with it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import qinvert
from qinvert.operators import RAY_MODULES

BOUNDARY_KM = 4.0
VS_KM_S, TRUE_Q, VP_VS = np.array([2.0, 3.5]), np.array([100.0, 500.0]), 1.8
MODEL = qinvert.VelocityModel([0, BOUNDARY_KM], vp_km_s=VP_VS * VS_KM_S, vs_km_s=VS_KM_S)
TRUTH = qinvert.QModel.from_q([0, BOUNDARY_KM], TRUE_Q)
RANGES = [(0, 4), (4, 12)]
DISTANCE_KM, DEPTH_KM = np.linspace(1, 40, 60), np.resize([2.0, 4, 6, 8, 10, 12], 60)
ROWS = {"distance_km": DISTANCE_KM, "source_depth_km": DEPTH_KM}
NOISE_S = 1e-5 * np.random.default_rng(0).standard_normal(60)
CELL_Q = np.repeat(TRUE_Q, [2, 4])


def closed_form(kind, q=TRUE_Q):
    """κ through two layers: t* = (R/z) Σ h / (v Q), where h is the depth crossed in each."""
    crossed_km = np.array([np.minimum(DEPTH_KM, BOUNDARY_KM), (DEPTH_KM - BOUNDARY_KM).clip(0)])
    t_star_s = np.hypot(DISTANCE_KM, DEPTH_KM) / DEPTH_KM * (1 / (VS_KM_S * q) @ crossed_km)
    return t_star_s if kind == "straight" else 0.1 * np.log(1 + t_star_s / 0.1)


def invert(kind, **options):
    table = ROWS | {"kappa_s": closed_form(kind) + NOISE_S}
    return qinvert.invert(table, MODEL, rays=kind, layer_thickness_km=2, weight=1e3, **options)


@pytest.fixture(params=["straight", "saturating"])
def kind(request, monkeypatch):
    monkeypatch.setitem(RAY_MODULES, request.param, f"tests.operators.{request.param}")
    return request.param


@pytest.fixture
def result(kind):
    return invert(kind)


def test_forward(kind):
    assert_allclose(qinvert.forward(ROWS, MODEL, TRUTH, rays=kind), closed_form(kind), rtol=1e-12)
    # The toy is far from the built-in rays, so these tests would notice those in its place.
    assert np.abs(qinvert.forward(ROWS, MODEL, TRUTH) / closed_form(kind) - 1).max() > 0.3


def test_invert(result, kind):
    assert_allclose(result.q_model.q, CELL_Q, rtol=0.01)
    assert result.converged
    assert (result.iterations == 1) == (kind == "straight")


def test_bounds(result, kind):
    found = qinvert.bounds(result, RANGES)
    assert ((found.q_low <= TRUE_Q) & (found.q_high >= TRUE_Q)).all()
    assert_allclose([found.q_low, found.q_high], [TRUE_Q, TRUE_Q], rtol=0.01)
    assert_allclose(found.t_star_high_s, [4, 8] / (VS_KM_S * TRUE_Q), rtol=0.01)
    assert found.is_linearised == (kind == "saturating")


def test_resolution(result):
    found = qinvert.resolution(result)
    assert_allclose(found.width_km, 2, rtol=0.01)
    assert_allclose([*found.spike_share, found.checkerboard_share], 1, rtol=0.01)


def test_layers(result):
    found = qinvert.layers(result)
    assert list(found.top_km) == [0, BOUNDARY_KM]
    assert_allclose(found.q, TRUE_Q, rtol=0.01)


def test_force_on_a_range_that_cuts_a_cell(result):
    found = qinvert.force(result, (0, 2.5), [50, 100, 200])
    assert list(found.table["rejected"]) == [True, False, True]
    assert 99 < found.q_low < 100 < found.q_high < 101


def test_score(result, kind):
    assert not qinvert.score(result, TRUTH).rejected
    flat = qinvert.score(result, {"top_km": [0, 3], "q": [300, 300]})
    residual_s = result.data.kappa_s - closed_form(kind, q=300)
    assert flat.rms_s == pytest.approx(np.sqrt(np.mean(residual_s**2)))
    assert flat.rejected


def test_bootstrap(result):
    members = qinvert.bootstrap(result, members=5).table["q_inverse"]
    assert_allclose(members, np.tile(1 / CELL_Q, 5), rtol=0.02)


def test_perturb(result):
    """Straight rays cross whole cells here, so each cell keeps its t*: 1/Q follows 1/slowness."""
    found = qinvert.perturb(result, members=3, scale_km=2, depths_km=RANGES)
    models = found.tables["perturb_models"]
    for member in (1, 2, 3):
        own = {name: values[models["member"] == member] for name, values in models.items()}
        changed = qinvert.VelocityModel(own["top_km"], vs_km_s=own["velocity_km_s"])
        slowness = 1 / changed.velocity_at(np.arange(0.0005, 12, 0.001)).reshape(6, -1)
        expected = 1 / (np.repeat(VS_KM_S, [2, 4]) * CELL_Q) / slowness.mean(axis=1)
        q_inverse = found.table["q_inverse"][found.table["member"] == member]
        assert_allclose(q_inverse, expected, rtol=0.01)
    assert (found.features, list(found.feature_share)) == (("shallow low",), [1])
    with pytest.raises(qinvert.InputError, match="straight rays"):
        qinvert.perturb(result, lateral_km=10)


def test_posterior(result, kind, quick_posterior):
    """It uses the window model whatever the run's rays, so the new kind must change nothing."""
    usual = qinvert.invert(ROWS | {"kappa_s": closed_form(kind) + NOISE_S}, MODEL)
    found, expected = (qinvert.posterior(run, RANGES, draws=200) for run in (result, usual))
    assert_allclose(found.q, expected.q, rtol=1e-9)


def test_q_ratio(result, kind):
    """The same κ for P, which is faster by Vp/Vs, needs a Q that is lower by that factor."""
    found = qinvert.q_ratio(result, invert(kind, phase="P"), members=3)
    assert_allclose(found.ratio, VP_VS, rtol=0.01)


def test_seismicity_and_total_q(result):
    assert qinvert.seismicity(result, [4, 4, 12, 12]).q_within == pytest.approx(500, rel=0.01)
    assert qinvert.total_q(result, c=0.1).q[0] == pytest.approx(1 / (1 / 100 + 0.1 / 10), rel=0.01)


def test_a_run_is_saved_with_its_report_and_read_again(result, kind, tmp_path):
    appraisals = qinvert.appraise(result)
    assert all(found.tables for found in appraisals)
    qinvert.save_run(result, tmp_path / "run", appraisals=appraisals)
    assert "straight rays" in (tmp_path / "run" / "report.html").read_text("utf-8")
    stored = qinvert.read_run(tmp_path / "run")
    assert stored.settings.rays == kind
    assert all(found.belongs_to(stored) for found in appraisals)
    assert qinvert.score(stored, TRUTH).rms_s == pytest.approx(np.sqrt(np.mean(NOISE_S**2)))
