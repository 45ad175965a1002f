"""Tables of Fourier amplitudes, curves against frequency, and stored regressions."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ..._base import TEXT, Floats, InputError, counted
from ...inversion.groups import sites
from ...inversion.observations import Observations
from ...scaling.regression import SpectralTable
from ..records.events import magnitudes
from . import roles
from .headers import HERTZ, Role, Vocabulary
from .observations import lengths, source_depths
from .reader import InputTable, read_table
from .stations import heights

SPECTRA = Vocabulary(
    {
        "event": roles.EVENT,
        "station": roles.STATION,
        "mw": roles.MAGNITUDE,
        "hypocentral_km": roles.HYPOCENTRAL,
        "distance_km": roles.EPICENTRAL,
        "source_depth_km": roles.SOURCE_DEPTH,
        "receiver_depth_km": roles.RECEIVER_DEPTH,
    }
)
CURVE = Vocabulary(
    {
        "frequency_hz": Role("frequency freq f", HERTZ),
        "amplitude": Role("amplitude amp fsa fas ratio", {"cms": 1.0, "ms": 100.0}),
        "q": Role("q qs"),
    }
)
_FSA = re.compile(
    r"fsa[_ ]*\(?(\d*[.,]?\d+(?:e[+-]?\d+)?)[_ ]*(?:hz)?\)?[_ ]*(?:[(\[]?(c?m)[/_]s[)\]]?)?", re.I
)


def read_spectral_table(data: Any, **options: Any) -> SpectralTable:
    table = read_table(data, SPECTRA, **options)
    hertz, fsa = _amplitudes(table)
    if "hypocentral_km" in table or not ("distance_km" in table and "source_depth_km" in table):
        distance = lengths(table, "hypocentral_km")
        table.refuse("hypocentral_km", distance == 0, "must be above 0")
        table.refuse_unit("hypocentral_km", distance > 3000, "m")
    else:
        distance = np.hypot(lengths(table, "distance_km"), source_depths(table))
        table.notes.append("Hypocentral distances are from epicentral distance and depth.")
    mw, event = magnitudes(table, "mw"), table.text("event")
    table.refuse("event", event == "", "is blank, but rows are averaged by event")
    station = table.text("station")
    if "receiver_depth_km" in table:
        depth = np.nan_to_num(heights(table, "receiver_depth_km"))
        names, index = sites(Observations({"station": station, "receiver_depth_km": depth}))
        station = np.array(names, dtype=TEXT)[index]
    keep = np.isfinite(mw) & (distance > 0)
    if not (keep & np.isfinite(fsa).any(axis=1)).any():
        raise InputError(f"{table.name} has no row with a magnitude, a distance and an amplitude")
    if not keep.all():
        table.warnings.append(
            f"Dropped {counted((~keep).sum(), 'row')} without a magnitude or distance: "
            f"{table.where(~keep)}."
        )
    remarks = tuple(table.notes), tuple(table.warnings), tuple(table.inputs)
    return SpectralTable(
        event[keep], station[keep], mw[keep], distance[keep], hertz, fsa[keep], *remarks
    )


def _amplitudes(table: InputTable) -> tuple[Floats, Floats]:
    columns = {}
    for index, header in enumerate(table.header):
        if not (found := _FSA.fullmatch(header)):
            if header.lower().startswith("fsa"):
                raise InputError(
                    f"{table.name}: {header!r} gives no frequency. Head it like fsa_0.5"
                )
            continue
        hertz, values = float(found[1].replace(",", ".")), table.column_numbers(index)
        if hertz in columns or not 0 < hertz < np.inf:
            raise InputError(f"{table.name}: {header!r} repeats a frequency, or gives none above 0")
        gaps = (values == 0) | (values <= -9)
        if (bad := ((values < 0) & ~gaps) | np.isinf(values)).any():
            raise table.error(index, bad, "is no amplitude. Give it in cm/s, not as a logarithm")
        if gaps.any():
            table.warnings.append(f"{header}: 0 or −999 is taken as a gap on {table.where(gaps)}.")
        columns[hertz] = np.where(gaps, np.nan, values) * (
            100 if (found[2] or "").lower() == "m" else 1
        )
    if not columns:
        raise InputError(f"{table.name} has no columns of Fourier amplitude, headed like fsa_0.5")
    return np.array(sorted(columns)), np.column_stack([columns[hertz] for hertz in sorted(columns)])


def read_curve(data: Any, role: str) -> tuple[Floats, Floats]:
    """``frequency_hz``, and ``q`` or ``amplitude``. Rows without a value are left out."""
    table = read_table(data, CURVE, flag="")
    frequency, values = table.complete("frequency_hz"), table.numbers(role)
    table.refuse("frequency_hz", frequency < 0, "is negative")
    table.refuse(role, (values < (1 if role == "q" else 0)) | np.isinf(values), f"is no {role}")
    return frequency[~np.isnan(values)], values[~np.isnan(values)]
