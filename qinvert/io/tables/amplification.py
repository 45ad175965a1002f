"""Read a table of site amplification: station, frequency and amplification."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._errors import InputError
from ...spectra.record import SiteCurve
from ..inputs import TableLike
from . import roles
from .headers import HERTZ, Role, Vocabulary
from .quantities import heights
from .reader import read_table
from .spectra import identities

AMPLIFICATION = Vocabulary(
    {
        "network": Role("network net knetwk"),
        "station": roles.STATION,
        "receiver_depth_km": roles.RECEIVER_DEPTH,
        "frequency_hz": Role("frequency freq f hz", HERTZ),
        "amplification": Role(
            "amplification siteamplification amp amplitude ratio factor hvsr transfer"
        ),
    }
)


@dataclass(frozen=True, eq=False)
class StationCurve:
    """The names are empty, and the depth None, where the curve is for any."""

    network: str
    station: str
    depth_km: float | None
    curve: SiteCurve


@dataclass(frozen=True, eq=False)
class AmplificationTable:
    curves: list[StationCurve]
    notes: list[str]
    inputs: list[dict[str, str]]


def read_amplification(data: TableLike) -> AmplificationTable | None:
    """The table's curves, or None if it has no frequencies, and so may be a profile."""
    try:
        table = read_table(data, AMPLIFICATION, option_set="none")
    except InputError:
        return None
    if "frequency_hz" not in table and "amplification" not in table:
        return None
    frequency_hz, amplification = table.complete("frequency_hz"), table.numbers("amplification")
    table.refuse("frequency_hz", frequency_hz < 0, "is negative")
    usable = (frequency_hz > 0) & ~np.isnan(amplification)
    impossible = usable & ~((amplification > 0) & (amplification < np.inf))
    table.refuse("amplification", impossible, "is not a factor above 0. Do not give its logarithm")
    depth_km = np.full(len(table), np.nan)
    if "receiver_depth_km" in table:
        depth_km = heights(table, "receiver_depth_km")

    rows_by_sensor: dict[tuple[str, ...], list[int]] = {}
    for row, key in enumerate(identities(table, ("network", "station", "receiver_depth_km"))):
        if usable[row]:
            rows_by_sensor.setdefault(key, []).append(row)
    if not rows_by_sensor:
        raise InputError(f"{table.name} has no row with a frequency and an amplification")
    blank = np.full(len(table), "")
    network, station = (
        table.text(role) if role in table else blank for role in ("network", "station")
    )
    curves = []
    for own_rows in rows_by_sensor.values():
        rows = np.array(own_rows)[np.argsort(frequency_hz[own_rows], kind="stable")]
        repeats = np.isin(np.arange(len(table)), rows[1:][np.diff(frequency_hz[rows]) == 0])
        table.refuse("frequency_hz", repeats, "is given twice for one station")
        first = rows[0]
        curves.append(
            StationCurve(
                network=str(network[first]),
                station=str(station[first]),
                depth_km=None if np.isnan(depth_km[first]) else float(depth_km[first]),
                curve=SiteCurve(frequency_hz[rows], amplification[rows]),
            )
        )
    return AmplificationTable(curves, table.notes, table.inputs)
