import cvxpy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import qinvert
from qinvert import InputError, QModel, VelocityModel, invert
from tests.synthetic import ANZA, kappa_table, q_error, survey

MODEL = qinvert.read_velocity_model("hadley-kanamori")
HALF_SPACE = VelocityModel([0], vs_km_s=[2.0])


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


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"weight": 1e4},
        {"penalty": "blocky"},
        {"misfit": "huber"},
        {"smooth_km": 10, "weight": 1e6},
    ],
)
def test_noise_free_data_are_recovered(options):
    result = invert(kappa_table(0, noise=0), MODEL, **options)
    assert q_error(result.q_model, ANZA) < 0.01
    assert result.rms_s < 1e-5


def test_the_window_model_recovers_its_own_data():
    rows = survey(0, 150) | {"f1_hz": 5, "f2_hz": 20, "window_s": 9}
    kappa = qinvert.forward(rows, MODEL, QModel.from_q(*ANZA), rays="window")
    result = invert(rows | {"kappa_s": kappa}, MODEL, rays="window")
    assert result.converged
    assert q_error(result.q_model, ANZA) < 0.02


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.floats(0.1, 10))
def test_order_does_not_matter_and_q_scales_with_kappa(seed, factor):
    table = kappa_table(seed, count=50)
    order = np.random.default_rng(seed).permutation(50)
    other = {key: values[order] for key, values in table.items()}
    other["kappa_s"] = factor * other["kappa_s"]
    one, two = invert(table, MODEL), invert(other, MODEL)
    assert (one.q_model.q_inverse >= 0).all()
    assert_allclose(two.q_model.q_inverse, factor * one.q_model.q_inverse, atol=1e-8)
    assert (np.diff(one.tradeoff.rms_s) < 1e-10).all()
    assert (np.diff(one.tradeoff.model_size) > -1e-9).all()
    assert one.tradeoff.rms_s[0] == pytest.approx(one.constant_q_rms_s, rel=1e-3)


def test_real_data(examples):
    result = invert(examples / "san-fernando.csv", "northridge")
    assert (result.count, result.record_count, result.structure_required) == (196, 98, True)
    assert result.rms_s <= 0.0152
    assert result.constant_q_rms_s == pytest.approx(0.0285, abs=5e-5)
    assert 55 <= 1 / result.q_model.mean_q_inverse(0, 4) <= 70
    el_centro = qinvert.read_observations(examples / "three-stations.csv").select(
        station="ElCentro"
    )
    assert invert(el_centro, "northridge").rms_s <= 0.0136


def test_a_constant_earth_rarely_shows_structure():
    results = [invert(kappa_table(seed, ([0], [700])), MODEL) for seed in range(100)]
    assert sum(result.structure_required for result in results) <= 7
    assert np.median([q_error(result.q_model, ([0], [700])) for result in results]) < 0.02


def test_repeated_components_are_no_evidence_of_structure():
    table = kappa_table(3, ([0], [700]), count=60) | {"station": np.arange(60)}
    twice = {key: np.repeat(values, 2) for key, values in table.items()}
    assert invert(twice, MODEL).structure_p_value == pytest.approx(
        invert(table, MODEL).structure_p_value, rel=0.1
    )


def test_lcurve_notices_when_there_is_no_corner():
    flat = invert(kappa_table(0, ([0], [700])), MODEL, weight="lcurve")
    assert "no true corner" in flat.weight_reason
    assert flat.weight == flat.tradeoff.rules["auto"]
    earth = ([0, 3, 12], [30, 800, 1000])
    assert q_error(invert(kappa_table(0, earth), MODEL, weight="lcurve").q_model, earth) < 0.2


def test_discrepancy_fits_to_the_given_errors():
    result = invert(kappa_table(0) | {"kappa_error_s": 0.005}, MODEL, weight="discrepancy")
    assert result.rms_s == pytest.approx(0.005, rel=0.01)


def test_huber_withstands_gross_outliers():
    errors = []
    for seed in range(5):
        table = kappa_table(seed)
        clean = q_error(invert(table, MODEL).q_model, ANZA)
        table["kappa_s"][::20] += 0.1
        errors.append(
            [
                clean,
                *(
                    q_error(invert(table, MODEL, misfit=m).q_model, ANZA)
                    for m in ("huber", "squares")
                ),
            ]
        )
    clean, huber, squares = np.median(errors, axis=0)
    assert huber < 1.5 * clean < squares


def test_station_terms_are_recovered():
    offsets, station = np.array([0.01, -0.004, -0.006]), np.arange(400) % 3
    table = kappa_table(0, noise=0)
    table |= {
        "station": np.array(list("ABC"))[station],
        "kappa_s": table["kappa_s"] + offsets[station],
    }
    assert invert(table, MODEL, station_terms=True).station_terms == pytest.approx(
        dict(zip("ABC", offsets, strict=True)), abs=1e-6
    )


def test_cells_without_rays_have_no_time():
    table = {"distance_km": [3, 6, 9, 12], "kappa_s": [0.02, 0.022, 0.024, 0.03]}
    result = invert(table, MODEL, max_depth_km=20)
    assert list(result.q_model.top_km) == list(range(20))
    assert list(result.ray_time_s > 0) == [True] * 12 + [False] * 8


def test_a_station_correction_is_time_in_the_top_3_km():
    rows = {"distance_km": [9.0], "source_depth_km": [12], "station_correction_s": [0.3]}
    kappa = qinvert.forward(rows, HALF_SPACE, QModel([0, 1, 3], [0.02, 0.01, 0]))
    assert kappa[0] == pytest.approx((0.625 + 0.1) * 0.02 + (1.25 + 0.2) * 0.01)
    with pytest.raises(InputError, match="station correction"):
        qinvert.forward(
            rows | {"station_correction_s": [-5]}, HALF_SPACE, QModel([0, 3], [0.02, 0])
        )


@pytest.mark.parametrize(
    ("top", "datum", "source", "height"),
    [
        (0, None, 5, 5),
        (0, "sea-level", 5, 6),
        (-3, None, 5, 6),
        (-3, "surface", 5, 5),
        (-3, None, -0.5, 0.5),
        (0, None, -0.5, 0),
    ],
)
def test_the_datum_rule(top, datum, source, height):
    rows = {"distance_km": [4], "source_depth_km": [source], "station_elevation_km": [1.0]}
    kappa = qinvert.forward(
        rows, VelocityModel([top], vs_km_s=[2]), QModel([0], [0.01]), datum=datum
    )
    assert kappa[0] == pytest.approx(np.hypot(4, height) / 200)


def test_doubts_are_warned_of():
    table = {
        "distance_km": [5, 90, 400],
        "source_depth_km": [-1, -2, 9],
        "kappa_s": [0.01, 0.03, 0.1],
    }
    warnings = " ".join(invert(table, MODEL).warnings)
    assert "2 sources above" in warnings
    assert "Flat layers" in warnings


def test_data_that_no_q_explains_are_warned_of():
    def warned(table):
        return any("No Q(z)" in warning for warning in invert(table, MODEL).warnings)

    table = kappa_table(0)
    assert warned(table | {"kappa_s": table["kappa_s"] + 0.1 - 0.001 * table["distance_km"]})
    assert not any(warned(kappa_table(seed, ([0, 5], [200, np.inf]))) for seed in range(20))


def test_a_shallow_profile_is_held_and_the_crust_is_solved():
    profile = VelocityModel([0, 0.03], vs_km_s=[0.3, 3], qs=[10, 100])
    whole = VelocityModel([0, 0.03, 5.5, 16, 32], vs_km_s=[0.3, 3.18, 3.64, 3.87, 4.5])
    table = kappa_table(0, ([0, 0.03], [10, 700]), noise=0, model=whole)
    result = invert(table, MODEL, shallow=profile)
    assert_allclose(result.q_model.top_km[:3], [0, 0.03, 1])
    assert_allclose(result.q_model.q, [10] + [700] * 33, rtol=1e-4)
    assert not result.structure_required


def test_phases_are_never_mixed_silently():
    table = kappa_table(0, count=20) | {"phase": ["Pg", "S"] * 10}
    with pytest.raises(InputError, match="10 P rows and 10 S rows"):
        invert(table, MODEL)
    assert invert(table, MODEL, phase="P").count == 10
    assert invert(table | {"phase": "P"}, MODEL).settings.phase == "P"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"layer_thickness_km": 1e-9}, "limit"),
        ({"layer_thickness_km": 0}, "positive"),
        ({"max_depth_km": 1e12}, "limit"),
        ({"weight": -1}, "positive"),
        ({"weight": "best"}, "auto, lcurve"),
        ({"rays": "window"}, "band_hz="),
        ({"station_terms": True}, "no column 'station'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        invert(kappa_table(0, count=20), MODEL, **options)
