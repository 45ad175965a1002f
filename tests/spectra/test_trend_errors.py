"""The errors of a trend. benchmarks/coverage/trends.py measures how often they hold."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import qinvert
from benchmarks.coverage.trends import Network


def network_table(seed=0, **sizes):
    random, network = np.random.default_rng(seed), Network(**sizes)
    event, station, distance_km = network.pairs(random)
    kappa_s = 0.04 + 2e-4 * distance_km + random.normal(0, 0.005, len(event))
    kappa_s += random.normal(0, 0.01, network.stations)[station]
    kappa_s += random.normal(0, 0.005, network.events)[event]
    return {"event": event, "station": station, "distance_km": distance_km, "kappa_s": kappa_s}


def independent_table(sd_s, seed=0):
    random = np.random.default_rng(seed)
    distance_km = random.uniform(2, 150, len(sd_s))
    return {"distance_km": distance_km, "kappa_s": random.normal(0.04 + 2e-4 * distance_km, sd_s)}


def first_row(found):
    return {name: column[0] for name, column in found.table.items()}


def by_code(notes):
    return {note.code: note.values for note in notes}


def test_the_fit_agrees_with_statsmodels():
    formulas = pytest.importorskip("statsmodels.formula.api")
    table = network_table(stations=15, events=15)
    found = qinvert.trend(table)
    ours = first_row(found)
    # In ms, because its tolerances are absolute.
    theirs = formulas.mixedlm(
        "kappa_ms ~ distance_km",
        qinvert.Table(table, kappa_ms=1000 * table["kappa_s"]).to_dataframe(),
        groups=np.zeros(len(table["event"])),
        vc_formula={"event": "0 + C(event)", "station": "0 + C(station)"},
    ).fit()
    assert_allclose([ours["kappa0_s"], ours["slope_s_km"]], theirs.fe_params / 1000, rtol=1e-3)
    sds = [ours[f"{kind}_sd_s"] for kind in ("event", "station", "record")]
    assert_allclose(sds, np.sqrt([*theirs.vcomp, theirs.scale]) / 1000, rtol=0.01)
    # Theirs take the variances as known, so ours are a little wider.
    ratios = [ours["kappa0_error_s"], ours["slope_error_s_km"]] / (theirs.bse_fe / 1000)
    assert np.all((ratios > 0.99) & (ratios < 1.1))
    assert by_code(found.assumptions)["trend_scatter"]["station_sd_s"] == ours["station_sd_s"]


def test_independent_records_get_the_t_interval_of_least_squares():
    table = independent_table(np.full(6, 0.001))
    ours = first_row(qinvert.trend(table))
    line = stats.linregress(table["distance_km"], table["kappa_s"])
    half_width = stats.t.ppf(0.975, 4) * line.stderr
    assert_allclose([ours["kappa0_s"], ours["slope_s_km"]], [line.intercept, line.slope])
    assert 1.96 * ours["slope_error_s_km"] == pytest.approx(half_width, rel=1e-4)
    ends = line.slope + np.array([half_width, -half_width])
    assert_allclose([ours["q_low"], ours["q_high"]], 1 / (3.5 * ends))
    assert ours["q"] + 1.96 * ours["q_error"] == pytest.approx(ours["q_high"], rel=1e-4)


def test_tiny_errors_do_not_take_the_weight():
    table = independent_table(np.full(200, 0.005))
    stated_s = np.where(np.arange(200) < 3, 2e-5, 0.003)
    found = qinvert.trend(table | {"kappa_error_s": stated_s})
    ours, unweighted = first_row(found), first_row(qinvert.trend(table))
    assert ours["added_error_s"] == pytest.approx(0.004, rel=0.15)
    assert ours["slope_s_km"] == pytest.approx(unweighted["slope_s_km"], rel=0.01)
    assert by_code(found.assumptions)["trend_error_added"]["most_s"] == ours["added_error_s"]
    assert not found.warnings


@pytest.mark.parametrize("factor", [0.2, 3])
def test_errors_that_are_off_by_a_factor_are_scaled(factor):
    sd_s = np.geomspace(0.001, 0.01, 300)
    found = qinvert.trend(independent_table(sd_s) | {"kappa_error_s": sd_s / factor})
    assert first_row(found)["error_factor"] == pytest.approx(factor, rel=0.15)
    assert "trend_errors_scaled" in by_code(found.assumptions)


def test_a_few_records_that_still_dominate_are_reported():
    sd_s = np.where(np.arange(200) < 8, 2e-5, 0.005)
    found = qinvert.trend(independent_table(sd_s) | {"kappa_error_s": sd_s})
    assert by_code(found.warnings)["trend_few_records_dominate"]["records"] <= 8


@pytest.mark.parametrize("kind", ["station", "event"])
def test_one_name_has_no_standard_deviation(kind):
    found = qinvert.trend(network_table(**{f"{kind}s": 1}))
    assert np.isnan(first_row(found)[f"{kind}_sd_s"])
    assert by_code(found.assumptions)["trend_of_one_name"]["kind"] == kind


def test_two_stations_at_two_distances_give_no_errors():
    station = np.arange(20) % 2
    table = independent_table(np.full(20, 0.005))
    found = qinvert.trend(table | {"station": station, "distance_km": 20.0 + 50 * station})
    assert np.isnan(first_row(found)["slope_error_s_km"])
    assert "trend_errors_blank" in by_code(found.warnings)


def test_terms_without_noise_leave_the_slope_exact():
    table = network_table()
    table["kappa_s"] = 2e-4 * table["distance_km"] + 0.003 * table["station"]
    found = qinvert.trend(table)
    assert first_row(found)["slope_s_km"] == pytest.approx(2e-4, rel=1e-4)
    assert np.ptp(found.points["corrected_kappa_s"] - 2e-4 * found.points["distance_km"]) < 1e-5


def test_bins_are_no_more_precise_than_their_records():
    records, bins = (first_row(qinvert.trend(network_table(), bin_km=km)) for km in (None, 10))
    assert 1 <= bins["slope_error_s_km"] / records["slope_error_s_km"] < 1.5


def test_a_fitted_hinge_widens_the_errors():
    table = network_table()
    table["kappa_s"] += 4e-4 * np.maximum(table["distance_km"] - 70, 0)
    fitted = first_row(qinvert.trend(table, hinge_km="auto"))
    given = first_row(qinvert.trend(table, hinge_km=fitted["hinge_km"]))
    assert fitted["slope_s_km"] == pytest.approx(given["slope_s_km"])
    assert fitted["slope_error_s_km"] > given["slope_error_s_km"]
    assert abs(fitted["hinge_km"] - 70) < 1.96 * fitted["hinge_error_km"] < 30


def test_the_plain_line_warns_of_shared_names():
    table = network_table()
    found = qinvert.trend(table, least_squares=True)
    line = stats.linregress(table["distance_km"], table["kappa_s"])
    assert first_row(found)["slope_error_s_km"] == pytest.approx(line.stderr)
    assert by_code(found.warnings)["trend_least_squares_shared"]["shared"] == ["station", "event"]


def test_the_figure_shows_the_records_less_their_terms():
    from matplotlib.figure import Figure

    found = qinvert.trend(network_table())
    measured, corrected, _ = qinvert.plot_trend(found, Figure().subplots()).lines
    assert_allclose(measured.get_ydata(), found.points["kappa_s"])
    assert_allclose(corrected.get_ydata(), found.points["corrected_kappa_s"])
