import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

import qinvert
from qinvert import fit_scaling, predict_scaling
from tests.conftest import ROOT
from tests.inference.matrices import choose_matrices


def network(events, stations, *, event_sd=0.0, station_sd=0.0, record_sd=0.25, share=1.0):
    random = np.random.default_rng(1)
    event, station = np.nonzero(random.random((events, stations)) < share)
    mw = random.uniform(5, 7.5, events)[event]
    level = 0.6 * (mw - 6.5) + random.normal(0, record_sd, len(mw))
    level += random.normal(0, event_sd, events)[event]
    level += random.normal(0, station_sd, stations)[station]
    table = {"event": event, "station": np.char.add("S", station.astype(str)), "mw": mw}
    return table | {"hypocentral_km": np.full(len(mw), 100), "fsa_1": 10**level}


def codes(notes):
    return [note.code for note in notes]


@pytest.mark.parametrize("event_sd", [0, 0.3])
def test_sigma_is_that_of_one_record(event_sd):
    fit = fit_scaling(network(200, 10, event_sd=event_sd))
    table = predict_scaling(fit, 6).table
    assert table["sigma"] == pytest.approx(np.hypot(event_sd, 0.25), rel=0.07)
    assert table["sigma_between_event"] == pytest.approx(event_sd, abs=0.04)
    assert table["sigma_within_event"] == pytest.approx(0.25, rel=0.04)
    assert fit.coefficients["sigma"] == pytest.approx(np.hypot(event_sd, 0.25 / 10**0.5), rel=0.15)


@pytest.mark.parametrize("sparse", [True, False])
@pytest.mark.parametrize(("events", "stations"), [(20, 8), (8, 20)])
def test_variances_match_the_dense_restricted_likelihood(monkeypatch, sparse, events, stations):
    choose_matrices(monkeypatch, sparse=sparse)
    table = network(events, stations, event_sd=0.3, station_sd=0.2, share=0.6)
    design, data = qinvert.Decay().branches(table["mw"]), np.log10(table["fsa_1"])
    same = [table[name][:, None] == table[name] for name in ("event", "station")]

    def deviance(sds):
        covariance = sds[0] ** 2 * same[0] + sds[1] ** 2 * same[1] + sds[2] ** 2 * np.eye(len(data))
        inverse = np.linalg.inv(covariance)
        normal = design.T @ inverse @ design
        residual = data - design @ np.linalg.solve(normal, design.T @ inverse @ data)
        determinants = np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(normal)[1]
        return determinants + residual @ inverse @ residual

    sds = np.abs(minimize(deviance, [0.2, 0.2, 0.2], method="Nelder-Mead").x)
    found = fit_scaling(table).coefficients
    names = ["sigma_between_event", "sigma_between_station", "sigma_total"]
    assert_allclose([found[name][0] for name in names], [*sds[:2], np.linalg.norm(sds)], atol=2e-3)


def test_records_that_agree_within_each_event_give_the_scatter_of_the_events():
    table = network(20, 30, event_sd=0.3, record_sd=0)
    design, data = qinvert.Decay().branches(table["mw"][::30]), np.log10(table["fsa_1"][::30])
    squares = np.linalg.lstsq(design, data, rcond=None)[1][0]
    found = fit_scaling(table).coefficients
    expected = np.sqrt(squares / (20 - design.shape[1]))
    assert found["sigma_between_event"] == pytest.approx(expected, rel=1e-3)
    assert found["sigma_within_event"] < expected / 500


def test_a_station_with_a_term_has_no_scatter_between_stations():
    fit = fit_scaling(network(40, 40, station_sd=0.3, record_sd=0.1), terms_for=["S0"])
    assert predict_scaling(fit, 6).table["sigma"] == pytest.approx(0.32, rel=0.25)
    assert predict_scaling(fit, 6, station="S0").table["sigma"] == pytest.approx(0.1, rel=0.07)


def test_single_records_give_only_the_total():
    found = predict_scaling(fit_scaling(network(200, 1)), 6)
    assert found.table["sigma"] == pytest.approx(0.25, rel=0.15)
    assert np.isnan(found.table["sigma_between_event"]).all()
    assert "scaling_scatter_not_divided" in codes(found.warnings)


def test_errors_are_stored_and_grow_away_from_the_data(tmp_path):
    fit = fit_scaling(network(30, 5, event_sd=0.2))
    qinvert.save_scaling(fit, tmp_path / "fit", report=False)
    table = predict_scaling(tmp_path / "fit", [6, 6.5, 9]).table
    assert_allclose(table["mean_error"], predict_scaling(fit, [6, 6.5, 9]).table["mean_error"])
    assert table["mean_error"][1] == pytest.approx(fit.coefficients["c0_error"][0])
    assert table["mean_error"][2] > 3 * table["mean_error"][0]
    assert_allclose(table["prediction_error"], np.hypot(table["sigma"], table["mean_error"]))


def test_an_undetermined_slope_spoils_only_its_own_errors(tmp_path):
    fit = fit_scaling(network(30, 5), decay=qinvert.Decay(hinge_mw=8))
    qinvert.save_scaling(fit, tmp_path / "fit", report=False)
    errors = predict_scaling(tmp_path / "fit", [6, 9]).table["mean_error"]
    assert np.isfinite(errors).tolist() == [True, False]


@pytest.mark.parametrize("station", [None, "AAA"])
def test_a_released_folder_gives_its_stored_sigma_and_says_what_that_is(station):
    folder = ROOT / "tests/format-1/scaling"
    stored = np.genfromtxt(folder / "coefficients.csv", delimiter=",", names=True)["sigma"]
    found = predict_scaling(folder, 6, station=station)
    assert_allclose([found.table["sigma"], found.table["sigma_of_event_means"]], [stored, stored])
    assert np.isnan([found.table["mean_error"], found.table["prediction_error"]]).all()
    assert np.isfinite(found.table["fsa_cm_s"]).all()
    assert "scaling_record_scatter_not_stored" in codes(found.warnings)


@pytest.mark.parametrize("mw", [5, 6, 7, 8])
def test_brunes_branch_meets_the_empirical_one_as_in_figure_9(mw):
    source = predict_scaling(qinvert.published_scaling("table6"), mw).source
    low = source["branch"] == "brune"
    assert (low == (source["frequency_hz"] < 0.5)).all()
    # Boore (1983), in dyne cm and bar.
    moment = 10 ** (1.5 * mw + 16.05)
    corner_hz = 4.9e6 * 3.5 * (40 / moment) ** (1 / 3)
    brune = 1e-7 * moment / (1 + (source["frequency_hz"] / corner_hz) ** 2)
    assert_allclose(source["moment_rate_n_m"][low], brune[low], rtol=0.005)
    assert source["moment_rate_n_m"][~low][0] == pytest.approx(brune[~low][0], rel=0.35)
