"""Faults of real tables that the posterior's model lacks, to plant in a synthetic network.

Each changes the table in place, and the truth too where the fault is part of a station's κ0.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from benchmarks.networks.layers import Floats

Table = dict[str, np.ndarray]
TREND_S = 0.02
"""The change of κ over the central 90% of the records, for a trend with depth or magnitude."""


def _position(values: Floats) -> Floats:
    """The values about their mean, in units of the span of their central 90%."""
    values = values.astype(float)
    return (values - values.mean()) / np.subtract(*np.quantile(values, [0.95, 0.05]))


def _busiest_station(table: Table) -> str:
    names, counts = np.unique(table["station"], return_counts=True)
    return str(names[counts.argmax()])


def falling(table: Table, truth: dict) -> None:
    """Noise flattens the far spectra, so that κ falls by 0.015 s where it should rise."""
    position = _position(table["distance_km"])
    rise_s = np.polyfit(position, table["kappa_s"], 1)[0]
    table["kappa_s"] = table["kappa_s"] - (rise_s + 0.015) * (position - position.min())


def hump(table: Table, truth: dict) -> None:
    """A lossy body adds 0.03 s to the paths of middle length."""
    position = _position(table["distance_km"])
    table["kappa_s"] = table["kappa_s"] + 0.03 * np.exp(-0.5 * (position / 0.2) ** 2)


def depth_trend(table: Table, truth: dict) -> None:
    """Deeper sources are richer in high frequencies."""
    table["kappa_s"] = table["kappa_s"] - TREND_S * _position(table["source_depth_km"])


def magnitude_trend(table: Table, truth: dict) -> None:
    """Smaller events have their corner in the band."""
    table["kappa_s"] = table["kappa_s"] + TREND_S * _position(table["magnitude"])


def narrowing_band(table: Table, truth: dict) -> None:
    """Q rises as f^0.5, and far records have lower bands. The truth is that of the usual band."""
    random = np.random.default_rng(truth["seed"])
    change = -0.8 * _position(table["distance_km"]) + random.normal(0, 0.25, len(table["kappa_s"]))
    rise = np.polyfit(table["distance_km"], table["kappa_s"], 1)[0]
    table["f1_hz"] = np.full(len(change), 2.0)
    table["f2_hz"] = 20 * np.exp(change)
    table["kappa_s"] = table["kappa_s"] + rise * table["distance_km"] * np.expm1(-0.5 * change)


def negative_station(table: Table, truth: dict) -> None:
    """One sensor amplifies high frequencies, and has a κ0 of −0.02 s."""
    name = _busiest_station(table)
    change_s = -0.02 - truth["station_kappa0_s"][name]
    table["kappa_s"] = table["kappa_s"] + change_s * (table["station"] == name)
    truth["station_kappa0_s"][name] = -0.02


def negative_mean(table: Table, truth: dict) -> None:
    """A wrong response brings the average κ0 to −0.02 s."""
    table["kappa_s"] = table["kappa_s"] - truth["t_star_to_5_km_s"] - 0.02


def azimuth(table: Table, truth: dict) -> None:
    """At one station, half of the directions have 0.06 s more."""
    rows = table["station"] == _busiest_station(table)
    north, east = (
        table[f"event_{axis}"].astype(float) - table[f"station_{axis}"].astype(float)
        for axis in ("latitude", "longitude")
    )
    direction = north + 1j * east
    angle = np.angle(direction / np.mean(direction[rows] / np.abs(direction[rows])))
    table["kappa_s"] = table["kappa_s"] + 0.06 * (rows & (angle > np.median(angle[rows])))


class Departure(NamedTuple):
    """How a fault is planted, and the codes of the warnings that name it."""

    plant: Callable[[Table, dict], None]
    codes: set[str]


DEPARTURES = {
    "κ falls with distance": Departure(falling, {"kappa_falls_with_distance"}),
    "a hump at middle distances": Departure(hump, {"residuals_trend", "rise_left_to_errors"}),
    "a trend with depth": Departure(depth_trend, {"residuals_trend"}),
    "a trend with magnitude": Departure(magnitude_trend, {"residuals_trend"}),
    "a band that narrows": Departure(narrowing_band, {"residuals_trend"}),
    "one negative κ0": Departure(negative_station, {"kappa0_negative"}),
    "a negative mean κ0": Departure(negative_mean, {"mean_kappa0_negative"}),
    "κ0 depends on the azimuth": Departure(azimuth, {"kappa0_depends_on_azimuth"}),
}
