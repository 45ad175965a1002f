"""The errors of `trend`, and of c in `total-q`, on networks whose records share their scatter."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

import numpy as np

import qinvert

from .claims import Claim

ERRORS_TO_95 = 1.96
KAPPA0_S, SLOPE_S_KM, FAR_SLOPE_S_KM, HINGE_KM = 0.04, 2e-4, 5e-4, 70.0
CURVE_RISE_S, CURVE_LENGTH_KM = 0.015, 30.0
"""The curve rises by this much more than the line, mostly within this distance."""
VELOCITY_KM_S, C_HZ = 3.5, 0.02


@dataclass(frozen=True)
class Network:
    """Events near the middle of a square of stations. Each pair is recorded with one chance."""

    stations: int = 12
    events: int = 30
    recorded: float = 0.7
    station_sd_s: float = 0.01
    event_sd_s: float = 0.005
    record_sd_s: float = 0.005
    errors: Literal["none", "right", "a third", "a few tiny"] = "none"
    is_named: bool = True

    def pairs(self, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The event, the station and the distance in km of each record."""
        event, station = np.divmod(np.arange(self.events * self.stations), self.stations)
        is_recorded = random.random(len(event)) < self.recorded
        event, station = event[is_recorded], station[is_recorded]
        epicentres_km = random.normal(0, 20, (self.events, 2))
        stations_km = random.uniform(-90, 90, (self.stations, 2))
        return event, station, np.hypot(*(epicentres_km[event] - stations_km[station]).T)

    def noise(self, distance_km: np.ndarray, random: np.random.Generator) -> tuple[Any, Any]:
        """The true standard deviation of each record, and its stated error or None."""
        even = np.full(len(distance_km), self.record_sd_s)
        uneven = even * random.lognormal(0, 0.6, len(even)) * np.sqrt(distance_km / 70)
        if self.errors == "a few tiny":
            stated = 0.6 * even
            stated[random.choice(len(stated), 3, replace=False)] = 2e-5
            return even, stated
        by_kind = {"none": (even, None), "right": (uneven, uneven), "a third": (uneven, uneven / 3)}
        return by_kind[self.errors]


@dataclass(frozen=True)
class Case:
    """Cases with one ``stream`` and one network draw the same terms, so their rates go together."""

    conditions: str
    network: Network = Network()
    options: dict[str, Any] = field(default_factory=dict)
    shape: Literal["line", "hinge", "curve"] = "line"
    stream: int = 0


def rise_s(distance_km: np.ndarray, shape: str) -> np.ndarray:
    """The true κ less κ0."""
    beyond_line = {
        "line": 0.0,
        "hinge": (FAR_SLOPE_S_KM - SLOPE_S_KM) * np.maximum(distance_km - HINGE_KM, 0),
        "curve": -CURVE_RISE_S * np.expm1(-distance_km / CURVE_LENGTH_KM),
    }
    return SLOPE_S_KM * distance_km + beyond_line[shape]


def trend_trial(case: Case, seed: int) -> dict[Claim, bool]:
    """Whether the first group's values lie within 1.96 errors of the truth."""
    random, network = np.random.default_rng([seed, case.stream]), case.network
    event, station, distance_km = network.pairs(random)
    station_s = random.normal(0, network.station_sd_s, network.stations)[station]
    event_s = random.normal(0, network.event_sd_s, network.events)[event]
    true_sd_s, stated_s = network.noise(distance_km, random)
    kappa_s = KAPPA0_S + rise_s(distance_km, case.shape) + station_s + event_s
    table = {"distance_km": distance_km, "kappa_s": kappa_s + random.normal(0, true_sd_s)}
    if network.is_named:
        table |= {"event": event.astype(str), "station": station.astype(str)}
    if stated_s is not None:
        table["kappa_error_s"] = stated_s
    found = {name: column[0] for name, column in qinvert.trend(table, **case.options).table.items()}

    # The κ0 of one station includes that station's term, and likewise that of one event.
    kappa0_s = KAPPA0_S
    if network.stations == 1 or {"by", "common"} & case.options.keys():
        kappa0_s += station_s[0]
    if network.events == 1:
        kappa0_s += event_s[0]
    slope_s_km = SLOPE_S_KM
    if case.shape == "curve":
        slope_s_km = np.ptp(rise_s(distance_km, "curve")) / np.ptp(distance_km)
    truths = {
        "κ0": ("kappa0_s", "kappa0_error_s", kappa0_s),
        "slope": ("slope_s_km", "slope_error_s_km", slope_s_km),
    }
    if "hinge_km" in case.options:
        far_s_km = FAR_SLOPE_S_KM if case.shape == "hinge" else SLOPE_S_KM
        truths["far slope"] = ("far_slope_s_km", "far_slope_error_s_km", far_s_km)
    if case.shape == "hinge" and "hinge_error_km" in found:
        truths["hinge"] = ("hinge_km", "hinge_error_km", HINGE_KM)
    if case is CASES["shared"]:
        truths["Q"] = ("q", "q_error", 1 / (slope_s_km * VELOCITY_KM_S))

    level = None if case.options.get("least_squares") else 0.95
    return {
        Claim("trend", f"{what} ± 1.96 errors", case.conditions, level): bool(
            abs(found[value] - truth) <= ERRORS_TO_95 * found[error]
        )
        for what, (value, error, truth) in truths.items()
    }


def total_q_trial(stations: int, events: int, seed: int) -> dict[Claim, bool]:
    """ln A0 scatters by 1 between events, 0.4 between stations and 0.2 between records."""
    random = np.random.default_rng(seed)
    event, station, distance_km = Network(stations, events, recorded=0.9).pairs(random)
    depth_km = random.uniform(2, 18, events)[event]
    path_km = np.hypot(distance_km, depth_km)
    log_level = random.normal(0, 1, events)[event] + random.normal(0, 0.4, stations)[station]
    log_level += random.normal(0, 0.2, len(event)) - np.pi * C_HZ * path_km / VELOCITY_KM_S
    table = {
        "event": event.astype(str),
        "station": station.astype(str),
        "distance_km": distance_km,
        "source_depth_km": depth_km,
        "kappa_s": path_km / VELOCITY_KM_S / 700 + random.normal(0, 0.004, len(event)),
        "a0": np.exp(log_level) / path_km,
    }
    model = qinvert.VelocityModel([0], vs_km_s=[VELOCITY_KM_S])
    run = qinvert.invert(table, model, layer_thickness_km=10, weight=1)
    ways = {
        "": {},
        ", `--station-terms`": {"station_terms": True},
        ", `--same-source`": {"same_source": True},
    }
    held = {}
    for flag, options in ways.items():
        found = qinvert.total_q(run, **options)
        conditions = f"{stations} stations, {events} events{flag}"
        claim = Claim("total-q", "c ± 1.96 errors", conditions, 0.95)
        held[claim] = abs(found.c_hz - C_HZ) <= ERRORS_TO_95 * found.c_error_hz
    return held


UNSHARED = partial(Network, events=1, recorded=1, station_sd_s=0, event_sd_s=0, is_named=False)
AUTO = {"hinge_km": "auto"}
CASES = {
    "shared": Case("12 stations, 30 events"),
    "few-stations": Case("5 stations", Network(stations=5)),
    "few-events": Case("3 events", Network(stations=20, events=3, event_sd_s=0.01)),
    "one-station": Case("one station", Network(stations=1)),
    "one-event": Case("one event", Network(events=1, recorded=1)),
    "unnamed": Case("6 unnamed, independent records", UNSHARED(stations=6)),
    "uneven": Case("uneven errors", Network(errors="right")),
    "understated": Case("errors a third of the truth", Network(errors="a third")),
    "tiny": Case("3 tiny errors, 60 unnamed records", UNSHARED(stations=60, errors="a few tiny")),
    "by": Case("`--by station`", options={"by": "station"}),
    "bin": Case("`--bin 10`", options={"bin_km": 10}),
    "hinge": Case("`--hinge 70`", options={"hinge_km": HINGE_KM}, shape="hinge", stream=1),
    "auto": Case("`--hinge auto`", options=AUTO, shape="hinge"),
    "auto-unnamed": Case("`--hinge auto`, 120 unnamed", UNSHARED(stations=120), AUTO, "hinge"),
    "auto-straight": Case("`--hinge auto`, no true hinge", options=AUTO, stream=1),
    "common-slope": Case("`--common slope`, 5 events", Network(events=5), {"common": "slope"}),
    "common-curve": Case("`--common curve`", options={"common": "curve"}, shape="curve"),
    "least-squares": Case("`--least-squares`", options={"least_squares": True}),
}
STUDIES = {
    **{f"trend-{name}": partial(trend_trial, case) for name, case in CASES.items()},
    "total-q-shared": partial(total_q_trial, 10, 30),
    "total-q-few": partial(total_q_trial, 5, 6),
}
