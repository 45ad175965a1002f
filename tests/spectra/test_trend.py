import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import qinvert

R = np.linspace(2, 150, 60)


@pytest.mark.parametrize(
    ("file", "options", "group", "kappa0", "slope"),
    [
        ("three-stations.csv", {"by": "station"}, "ElCentro", 0.05416, 0.000378),
        ("three-stations.csv", {"by": "station"}, "Ferndale", 0.07530, 0.000162),
        ("san-fernando.csv", {"by": "site_class", "bin_km": 10}, "alluvium", 0.06655, 0.000121),
        ("san-fernando.csv", {"by": "site_class", "bin_km": 10}, "sediment", 0.06489, 0.000173),
        ("san-fernando.csv", {"by": "site_class", "bin_km": 10}, "rock", 0.03810, 0.000405),
    ],
)
@pytest.mark.parametrize("least_squares", [True, False])
def test_the_lines_recomputed_from_anderson_and_hough(
    examples, file, options, group, kappa0, slope, least_squares
):
    """No two records of these groups share a name, so the mixed model gives the same lines."""
    table = qinvert.trend(examples / file, **options, least_squares=least_squares).table
    own = table["group"] == group
    assert table["kappa0_s"][own] == pytest.approx(kappa0, abs=5e-6)
    assert table["slope_s_km"][own] == pytest.approx(slope, abs=5e-7)


def test_errors_are_those_of_least_squares():
    kappa = 0.03 + 2e-4 * R + np.random.default_rng(0).normal(0, 0.005, 60)
    table, line = (
        qinvert.trend({"distance_km": R, "kappa_s": kappa}, least_squares=True).table,
        stats.linregress(R, kappa),
    )
    ours = [table[key][0] for key in ("kappa0_error_s", "slope_error_s_km", "q")]
    assert_allclose(ours, [line.intercept_stderr, line.stderr, 1 / (3.5 * line.slope)])


@pytest.mark.parametrize("hinge", [60, "auto"])
def test_a_hinged_line(hinge):
    table = qinvert.trend(
        {"distance_km": R, "kappa_s": 0.02 + 3e-4 * np.maximum(R - 60, 0)}, hinge_km=hinge
    ).table
    assert table["hinge_km"][0] == pytest.approx(60, abs=1)
    assert_allclose([table["slope_s_km"][0], table["far_slope_s_km"][0]], [0, 3e-4], atol=3e-6)


@pytest.mark.parametrize(("common", "shape"), [("slope", 2e-4 * R), ("curve", 2e-6 * R**2)])
def test_a_common_shape_with_a_kappa0_for_each_station(common, shape):
    kappa0, station = np.array([0.01, 0.03, 0.06]), np.arange(60) % 3
    table = qinvert.trend(
        {"station": station, "distance_km": R, "kappa_s": kappa0[station] + shape}, common=common
    ).table
    assert_allclose(table["kappa0_s"], kappa0, atol=2e-4)


def test_a_group_without_a_trend_is_blank():
    found = qinvert.trend(
        {"station": list("AAAB"), "distance_km": [1, 2, 3, 4], "kappa_s": [0.01, 0.02, 0.03, 0.04]},
        by="station",
    )
    assert np.isnan(found.table["kappa0_s"]).tolist() == [False, True]
    assert [(note.code, note.values) for note in found.warnings] == [
        ("trend_groups_blank", {"blank": 1, "groups": 2})
    ]


def test_c_is_recovered_with_event_terms():
    event, slant = np.arange(60) // 4, np.hypot(R, 12)  # larger events are seen further off
    a0 = np.exp(0.3 * event) / slant * np.exp(-np.pi * 0.019 * slant / 3.5)
    table = {"event": event, "distance_km": R, "kappa_s": slant / 3.5 / 500, "a0": a0}
    model = qinvert.VelocityModel([0], vs_km_s=[3.5])
    found = qinvert.total_q(qinvert.invert(table, model))
    assert found.settings["c_hz"] == pytest.approx(0.019)
    assert_allclose(1 / found.table["q"], 1 / 500 + 0.019 / found.table["frequency_hz"], rtol=1e-5)
    with pytest.raises(qinvert.InputError, match=r"c cannot be estimated.*same_source=True"):
        qinvert.total_q(qinvert.invert(table | {"event": np.arange(60)}, model))
