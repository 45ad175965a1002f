"""Tables of Fourier amplitudes, and curves against frequency."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..._base import CM_PER_M, TEXT, Array, Floats
from ..._errors import InputError
from ..._notes import Note
from ...inversion.groups import is_blank, notes_on_blank_names, sites
from ...inversion.hypocentres import sensor_height_km
from ...inversion.observations import Observations
from ...scaling.regression import SpectralTable
from ..inputs import TableLike
from . import roles
from .headers import HERTZ, LENGTH, Role, Vocabulary
from .quantities import HEIGHT_ROLES, heights, lengths, magnitudes, source_depths, sure_heights
from .reader import read_table
from .table import InputTable

SPECTRA = Vocabulary(
    {
        "event": roles.EVENT,
        "station": roles.STATION,
        "mw": roles.MAGNITUDE,
        "hypocentral_km": roles.HYPOCENTRAL,
        "distance_km": roles.EPICENTRAL,
        "source_depth_km": roles.SOURCE_DEPTH,
        "receiver_depth_km": roles.RECEIVER_DEPTH,
        # An elevation changes a distance little, so one that cannot be read does not stop a fit.
        "station_elevation_km": Role("", LENGTH, second_choices=roles.ELEVATION.spellings),
    }
)
CURVE = Vocabulary(
    {
        "frequency_hz": Role("frequency freq f", HERTZ),
        "amplitude": Role("amplitude amp fsa fas ratio", {"cms": 1.0, "ms": 100.0}),
        "q": Role("q qs"),
    }
)
AMPLITUDE_HEADER = re.compile(
    r"""
    fsa [_ ]*
    \(? (?P<frequency> \d* [.,]? \d+ (?:e[+-]?\d+)? ) [_ ]* (?:hz)? \)?  # 0.5, 0,5 Hz or (5e-1)
    [_ ]* (?: [(\[]? (?P<length_unit> c?m ) [/_]s [)\]]? )?              # cm_s, (cm/s) or [m/s]
    """,
    re.IGNORECASE | re.VERBOSE,
)
LARGEST_GAP_MARK = -9
"""Programs mark a gap with −9, −99 or −999. A value between this and 0 looks like a logarithm."""
FARTHEST_RECORD_KM = 3000
"""Beyond regional distances. A larger distance is probably in metres."""
LEAST_CURVE_VALUE = {"amplitude": 0, "q": 1}
"""A Q below 1 is probably 1/Q."""


def read_spectral_table(
    data: TableLike,
    *,
    columns: Mapping[str, str] | None = None,
    names: Sequence[str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> SpectralTable:
    """The table of `qinvert.fit_scaling`. Rows without a magnitude or a distance are dropped."""
    table = read_table(data, SPECTRA, columns=columns, names=names, encoding=encoding, sheet=sheet)
    frequency_hz, fsa_cm_s = _amplitudes(table)
    distance_km = _hypocentral_km(table)
    mw = magnitudes(table, "mw")
    event = table.text("event")
    table.refuse("event", is_blank(event), "is blank, but rows are averaged by event")
    station = _sensor_names(table, event, distance_km)

    kept = np.isfinite(mw) & (distance_km > 0)
    if not (kept & np.isfinite(fsa_cm_s).any(axis=1)).any():
        raise InputError(f"{table.name} has no row with a magnitude, a distance and an amplitude")
    if not kept.all():
        table.warnings.append(
            Note("amplitudes_rows_dropped", count=int((~kept).sum()), rows=table.where(~kept))
        )
    return SpectralTable(
        event=event[kept],
        station=station[kept],
        mw=mw[kept],
        hypocentral_km=distance_km[kept],
        frequency_hz=frequency_hz,
        fsa_cm_s=fsa_cm_s[kept],
        notes=tuple(table.notes),
        warnings=tuple(table.warnings),
        inputs=tuple(table.inputs),
    )


def _hypocentral_km(table: InputTable) -> Floats:
    """The table's own column, or else the distance from the source to the sensor."""
    if "hypocentral_km" not in table and "distance_km" in table and "source_depth_km" in table:
        columns = {}
        for role in HEIGHT_ROLES:
            if role in table:
                with table.unless_unreadable(role):
                    columns[role] = heights(table, role, may_ask=False)
        height_km = sensor_height_km(sure_heights(table, columns))
        distance_km = np.hypot(lengths(table, "distance_km"), source_depths(table) + height_km)
        table.notes.append(Note("amplitudes_hypocentral_computed"))
        return distance_km
    distance_km = lengths(table, "hypocentral_km")
    table.refuse("hypocentral_km", distance_km == 0, "must be above 0")
    table.refuse_unit("hypocentral_km", distance_km > FARTHEST_RECORD_KM, "m")
    return distance_km


def _sensor_names(table: InputTable, event: Array, distance_km: Floats) -> Array:
    """Each row's station. Sensors at different depths of one station get different names.

    A record without a name is a station of its own. Its components are known by their event and
    their distance.
    """
    columns = {"station": table.text("station"), "event": event, "distance_km": distance_km}
    if "receiver_depth_km" in table:
        depth_km = heights(table, "receiver_depth_km", may_ask=False)
        columns["receiver_depth_km"] = np.nan_to_num(depth_km)
    rows = Observations(columns)
    table.notes += notes_on_blank_names(rows, "station")
    names, index = sites(rows)
    return np.array(names, dtype=TEXT)[index]


def _amplitudes(table: InputTable) -> tuple[Floats, Floats]:
    """The frequencies in increasing order, and the amplitudes in cm/s as rows by frequencies."""
    by_frequency = {}
    for index, header in enumerate(table.header):
        match = AMPLITUDE_HEADER.fullmatch(header)
        if match is None:
            if header.lower().startswith("fsa"):
                raise InputError(
                    f"{table.name}: {header!r} gives no frequency. Name the column like fsa_0.5"
                )
            continue
        frequency_hz = float(match["frequency"].replace(",", "."))
        if frequency_hz in by_frequency or not 0 < frequency_hz < np.inf:
            raise InputError(f"{table.name}: {header!r} repeats a frequency, or gives none above 0")
        amplitudes = _amplitude_column(table, index)
        if (match["length_unit"] or "").lower() == "m":
            amplitudes = amplitudes * CM_PER_M
        by_frequency[frequency_hz] = amplitudes
    if not by_frequency:
        raise InputError(f"{table.name} has no columns of Fourier amplitude, named like fsa_0.5")
    frequencies_hz = sorted(by_frequency)
    columns = [by_frequency[frequency_hz] for frequency_hz in frequencies_hz]
    return np.array(frequencies_hz), np.column_stack(columns)


def _amplitude_column(table: InputTable, index: int) -> Floats:
    """One column's values, with NaN in its gaps."""
    values = table.column_numbers(index)
    gaps = (values == 0) | (values <= LARGEST_GAP_MARK)
    impossible = ((values < 0) & ~gaps) | np.isinf(values)
    if impossible.any():
        raise table.error(
            index, impossible, "is not an amplitude. Give it in cm/s, not as a logarithm"
        )
    if gaps.any():
        header = table.header[index]
        table.warnings.append(Note("amplitudes_gaps", column=header, rows=table.where(gaps)))
    return np.where(gaps, np.nan, values)


@dataclass(frozen=True, eq=False)
class CurveTable:
    """Frequencies in Hz with a value at each, and what reading them assumed or warned of."""

    curve: tuple[Floats, Floats]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_curve(data: TableLike, role: Literal["q", "amplitude"]) -> CurveTable:
    """The column ``frequency_hz``, and that of a role. Rows without a value are left out."""
    table = read_table(data, CURVE, option_set="none")
    frequency_hz, values = table.complete("frequency_hz"), table.numbers(role)
    table.refuse("frequency_hz", frequency_hz < 0, "is negative")
    least = LEAST_CURVE_VALUE[role]
    table.refuse(role, (values < least) | np.isinf(values), f"must be finite and at least {least}")
    given = ~np.isnan(values)
    curve = frequency_hz[given], values[given]
    return CurveTable(curve, notes=tuple(table.notes), warnings=tuple(table.warnings))
