"""The errors of ``scaling fit`` and ``scaling predict``, with shared events and stations."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

import qinvert
from qinvert.scaling.model import frequencies_with_trend

from .claims import Claim

TRUE = {"beta1": 0.8, "beta2": 0.5, "c0": 0.7, "c_S0": -0.2}
FREQUENCIES_HZ = (1, 5)
OTHER_Q0 = 400
"""The truth in the trials of the refined Q0. The fit assumes 250."""
LEVELS = {"± 1 error": (1, 0.68), "± 1.96 errors": (1.96, 0.95)}


@dataclass(frozen=True)
class Network:
    """``share`` of the stations record an event. The standard deviations are in log10."""

    conditions: str
    events: int
    stations: int
    share: float
    event_sd: float
    station_sd: float
    record_sd: float


def level(mw):
    return TRUE["c0"] + np.where(mw < 6.5, TRUE["beta1"], TRUE["beta2"]) * (mw - 6.5)


def make_tables(random, network):
    """One table for the assumed Q0, and one with the same scatter for another Q0."""
    event, station = np.nonzero(random.random((network.events, network.stations)) < network.share)
    mw = random.permutation(np.linspace(4.8, 7.8, network.events))[event]
    # Distance depends on the event and on the station, and large events are recorded further away.
    distance_km = 30 + 25 * (mw - 4.8) + random.uniform(0, 20, len(mw))
    distance_km += random.uniform(0, 70, network.events)[event]
    distance_km += random.uniform(0, 70, network.stations)[station]
    # The noisiest stations scatter three times as much as the quietest.
    record_sd = network.record_sd * random.uniform(0.5, 1.5, network.stations)[station]
    rows = {"event": event, "station": [f"S{number}" for number in station], "mw": mw}
    tables = {q0: rows | {"hypocentral_km": distance_km} for q0 in (250, OTHER_Q0)}
    for frequency_hz in FREQUENCIES_HZ:
        station_terms = random.normal(0, network.station_sd, network.stations)
        station_terms[0] = TRUE["c_S0"]
        log10_fsa = level(mw) + station_terms[station] + random.normal(0, record_sd)
        log10_fsa += random.normal(0, network.event_sd, network.events)[event]
        for q0, table in tables.items():
            decay = qinvert.Decay(q0=q0).log10_ratio(mw, distance_km, frequency_hz)
            table[f"fsa_{frequency_hz}"] = 10 ** (log10_fsa + decay)
    return tables.values()


def one_trial(network: Network, seed: int) -> dict[Claim, bool]:
    random = np.random.default_rng(seed)
    fit, other_fit = (
        qinvert.fit_scaling(table, terms_for=["S0"] if "S0" in table["station"] else [])
        for table in make_tables(random, network)
    )
    held = {}

    def claim(command, what, stated, holds):
        held[Claim(f"scaling {command}", what, network.conditions, stated)] = bool(holds)

    def interval(command, what, miss, error):
        for words, (errors, stated) in LEVELS.items():
            claim(command, f"{what} {words}", stated, abs(miss) <= errors * error)

    for name in [name for name in TRUE if name in fit.coefficients]:
        values, errors = fit.coefficients[name], fit.coefficients[f"{name}_error"]
        what = "a station term" if name == "c_S0" else f"`{name}`"
        interval("fit", what, values[0] - TRUE[name], errors[0])
    trends = fit.tables["distance"]
    for name in ("slope_1_km", "log_slope", "log_curvature"):
        interval("fit", f"`{name}`", trends[name][0], trends[f"{name}_error"][0])
    claim("fit", "no trend with distance", 0.95, not frequencies_with_trend(fit))
    refined = other_fit.tables["refined_q0"]
    for method, low, high in zip(
        refined["method"], refined["q0_low"], refined["q0_high"], strict=True
    ):
        claim("fit", f"range of Q0 ({method})", 0.68, low <= OTHER_Q0 <= high)

    mw = random.uniform(5, 7.5)
    predicted = qinvert.predict_scaling(fit, mw).table
    miss = np.log10(predicted["fsa_cm_s"][0]) - level(mw)
    interval("predict", "the mean, `mean_error`", miss, predicted["mean_error"][0])
    record_sd = network.record_sd * random.uniform(0.5, 1.5)
    departure = random.normal(0, [network.event_sd, network.station_sd, record_sd]).sum()
    interval(
        "predict",
        "a new record, `prediction_error`",
        miss - departure,
        predicted["prediction_error"][0],
    )
    about_truth = abs(departure) <= 1.96 * predicted["sigma"][0]
    claim("predict", "a record within 1.96 `sigma` of the true mean", None, about_truth)
    return held


STUDIES = {
    "scaling-dense": partial(
        one_trial, Network("40 events, 12 stations, uneven noise", 40, 12, 0.6, 0.2, 0.15, 0.15)
    ),
    "scaling-sparse": partial(
        one_trial, Network("30 events, 6 stations, uneven noise", 30, 6, 0.35, 0.15, 0.2, 0.15)
    ),
    "scaling-small": partial(
        one_trial, Network("10 events, 4 stations, uneven noise", 10, 4, 0.8, 0.25, 0.15, 0.1)
    ),
}
