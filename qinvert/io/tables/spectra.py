"""Read a table of Fourier spectra, for users who have no waveforms.

It may have a row for each spectrum and a column for each frequency. Or it has a row for each
frequency, with either one column of amplitudes for all spectra, or a column for each spectrum.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..._base import CM_PER_M, Floats, listing
from ..._errors import InputError
from ..._notes import Note
from ...inversion.observations import factorize
from ..inputs import TableLike
from . import roles
from .headers import HERTZ, TIME, Role, Vocabulary
from .quantities import coordinates, heights, lengths, magnitudes, phases, source_depths, with_gaps
from .reader import read_table
from .table import InputTable

AMPLITUDE_UNITS = {"cms": 1.0, "ms": 100.0}
SPECTRA = Vocabulary(
    {
        "record": Role("record recordid recordname rsn file filename"),
        "event": roles.EVENT,
        "station": roles.STATION,
        "network": Role("network net knetwk"),
        "location": Role("location loc khole"),
        "component": Role("component comp channel cha chan kcmpnm"),
        "phase": roles.PHASE,
        "kind": Role("kind type spectrumtype windowtype"),
        "magnitude": roles.MAGNITUDE,
        "distance_km": roles.EPICENTRAL,
        "hypocentral_km": roles.HYPOCENTRAL,
        "source_depth_km": roles.SOURCE_DEPTH,
        "receiver_depth_km": roles.RECEIVER_DEPTH,
        "station_elevation_km": roles.ELEVATION,
        "event_latitude": roles.EVENT_LATITUDE,
        "event_longitude": roles.EVENT_LONGITUDE,
        "station_latitude": roles.STATION_LATITUDE,
        "station_longitude": roles.STATION_LONGITUDE,
        "window_s": Role("window windowlength", TIME),
        "lowest_hz": Role("f1 flow fmin lowest lowestusablefrequency luf", HERTZ),
        "highest_hz": Role("f2 fhigh fmax highest highestusablefrequency huf", HERTZ),
        "frequency_hz": Role("frequency freq f hz", HERTZ),
        "amplitude": Role(
            "amplitude amp fsa fas signal spectrum fourieramplitude signalamplitude signalfas",
            AMPLITUDE_UNITS,
        ),
        "noise": Role("noise noiseamplitude noiseamp noisefas fasnoise fsanoise", AMPLITUDE_UNITS),
        "snr": Role("snr signaltonoise signaltonoiseratio"),
    }
)
TEXT_ROLES = ("record", "event", "station", "network", "location", "component")
NUMBER_READERS: dict[str, Callable[[InputTable, str], Floats]] = {
    "magnitude": magnitudes,
    "distance_km": lengths,
    "hypocentral_km": lengths,
    "source_depth_km": lambda table, _: source_depths(table),
    "receiver_depth_km": heights,
    "station_elevation_km": heights,
    "window_s": with_gaps,
    "lowest_hz": with_gaps,
    "highest_hz": with_gaps,
}

FREQUENCY_HEADER = re.compile(
    r"""
    (?P<word> noise | snr | fsa | fas | amplitude | amp | freq | f | x | ) [_ ]*
    \(? (?P<frequency> \d* [.,p]? \d+ (?:e[+-]?\d+)? ) [_ ]* (?:hz)? \)?  # 0.5, 0p5, 0,5 Hz
    [_ ]* (?P<noise> noise )?
    [_ ]* (?: [(\[]? (?P<length_unit> c?m ) [/_]s [)\]]? )?               # cm_s or (m/s)
    """,
    re.IGNORECASE | re.VERBOSE,
)
NOISE_HEADER = re.compile(r"noise[_ .-]+(.+)|(.+?)[_ .-]+noise", re.IGNORECASE)
IDENTITY_ROLES = ("record", "event", "network", "station", "location", "receiver_depth_km", "phase")
"""The rows of one spectrum agree in these columns, and in the component."""
GAP_MARKS = (-9, -99, -999, -9999, -12345, -99999)
LEAST_FREQUENCY_COLUMNS = 3
HIGHEST_HZ = 5000
"""A larger number in a header is a year or a name."""


@dataclass(frozen=True, eq=False)
class ListedRecord:
    """The spectra of one record, by the name of their component, which may be empty.

    ``facts`` has what the table says of it, by the roles of `SPECTRA`, without blanks.
    """

    facts: dict[str, Any]
    components: dict[str, ListedSpectrum]


@dataclass(frozen=True, eq=False)
class SpectraTable:
    name: str
    records: list[ListedRecord]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    inputs: list[dict[str, str]] = field(default_factory=list)


def read_spectra(data: TableLike) -> SpectraTable:
    """The records of a table in any of the three layouts."""
    table = read_table(data, SPECTRA, option_set="none")
    if len(table) == 0:
        raise InputError(f"{table.name} has no rows")
    spectra = listed_spectra(table)
    if spectra[0].row is None:
        records = [ListedRecord({"record": each.name}, {"": each}) for each in spectra]
    else:
        records = _gather_components(table, spectra)
    return SpectraTable(table.name, records, table.notes, table.warnings, table.inputs)


def _gather_components(table: InputTable, spectra: list[ListedSpectrum]) -> list[ListedRecord]:
    """Spectra are components of one record if they have names, and differ in nothing else."""
    columns = _fact_columns(table)
    keys = identities(table, IDENTITY_ROLES)
    by_identity: dict[tuple[str, ...], list[ListedRecord]] = defaultdict(list)
    records = []
    for spectrum in spectra:
        assert spectrum.row is not None
        cells = {role: values[spectrum.row] for role, values in columns.items()}
        facts = {role: cell for role, cell in cells.items() if cell != "" and cell == cell}
        component = facts.pop("component", "")
        alike = by_identity[keys[spectrum.row]]
        is_named = component and ("record" in facts or {"event", "station"} <= facts.keys())
        fitting = (
            record
            for record in alike
            if is_named
            and component not in record.components
            and _same_sensor(component, next(iter(record.components)))
        )
        record = next(fitting, None)
        if record is None:
            record = ListedRecord(facts, {})
            alike.append(record)
            records.append(record)
        record.components[component] = spectrum
    return records


def _same_sensor(component: str, other: str) -> bool:
    """SEED codes such as HHE and HNN are those of two sensors."""
    are_seed_codes = all(len(code) == 3 and code[:2].isalpha() for code in (component, other))
    return bool(other) and (not are_seed_codes or component[:2] == other[:2])


def _fact_columns(table: InputTable) -> dict[str, list[Any]]:
    for role in SPECTRA.roles:
        table.refuse_unknown_unit(role)
    columns: dict[str, Any] = {role: table.text(role) for role in TEXT_ROLES if role in table}
    if "phase" in table:
        columns["phase"] = phases(table)
    for role, read_numbers in NUMBER_READERS.items():
        if role in table and not _is_an_amplitude(table, role):
            columns[role] = read_numbers(table, role)
    for place in ("event", "station"):
        names = f"{place}_latitude", f"{place}_longitude"
        if names[0] in table:
            columns |= zip(names, coordinates(table, *names), strict=True)
    return {role: np.asarray(values).tolist() for role, values in columns.items()}


def _is_an_amplitude(table: InputTable, role: str) -> bool:
    """Among the columns f1, f2, f3 and so on, the first two are not the ends of a band."""
    return role in ("lowest_hz", "highest_hz") and is_frequency_column(table, table.title(role))


@dataclass(frozen=True, eq=False)
class ListedSpectrum:
    """One component's amplitudes, with NaN in their gaps, in order of frequency.

    ``row`` is the table's row that describes it, or None if it has only a ``name``.
    ``cm_per_unit`` is None unless the header gives a unit, which is then one of acceleration.
    """

    frequency_hz: Floats
    amplitude: Floats
    noise: Floats | None
    cm_per_unit: float | None
    row: int | None = None
    name: str = ""


def listed_spectra(table: InputTable) -> list[ListedSpectrum]:
    if "frequency_hz" in table:
        spectra = _from_rows(table) if "amplitude" in table else _from_named_columns(table)
    else:
        spectra = _from_frequency_columns(table)
    if "kind" in table and spectra[0].row is not None:
        spectra = _with_noise_rows(table, spectra)
    return spectra


def identities(table: InputTable, roles: Sequence[str]) -> list[tuple[str, ...]]:
    """Each row's cells in those of some columns that the table has."""
    columns = [table.text(role).tolist() for role in roles if role in table]
    return list(zip(*columns, strict=True)) if columns else [()] * len(table)


def is_frequency_column(table: InputTable, header: str) -> bool:
    """Whether a column holds the amplitudes, or the noise, at one frequency."""
    return table.header.index(header) in _frequency_headers(table)


def _frequency_headers(table: InputTable) -> dict[int, re.Match[str]]:
    """By the column's index. f1 and f2 are a band's ends, unless more headers are like them."""
    matches = {
        index: match
        for index, header in enumerate(table.header)
        if (match := FREQUENCY_HEADER.fullmatch(header))
    }
    with_f = [index for index, match in matches.items() if match["word"].lower() == "f"]
    if len(with_f) < LEAST_FREQUENCY_COLUMNS:
        return {index: match for index, match in matches.items() if index not in with_f}
    return matches


def _from_frequency_columns(table: InputTable) -> list[ListedSpectrum]:
    columns: dict[str, dict[float, Floats]] = {"signal": {}, "noise": {}, "snr": {}}
    units = set()
    for index, match in _frequency_headers(table).items():
        frequency_hz = float(re.sub("[,p]", ".", match["frequency"].lower()))
        word = "noise" if match["noise"] else match["word"].lower()
        of_kind = columns.get(word, columns["signal"])
        if frequency_hz in of_kind or frequency_hz > HIGHEST_HZ:
            raise InputError(
                f"{table.name}: the column {table.header[index]!r} repeats a frequency, "
                "or its number is no frequency"
            )
        of_kind[frequency_hz] = _amplitudes(table, index)
        if of_kind is columns["signal"] or match["length_unit"]:
            # A column fsa_5 is in cm/s, as in the spectra.csv that `measure` writes.
            units.add((match["length_unit"] or ("cm" if word == "fsa" else "")).lower())
    if len(columns["signal"]) < LEAST_FREQUENCY_COLUMNS:
        raise InputError(
            f"{table.name} has no spectra. Give a column for each frequency, named like fsa_0.5 "
            "or 0.5, or the columns frequency_hz and amplitude. "
            f"Its columns are: {listing(table.header)}"
        )
    if len(units) > 1:
        raise InputError(Note("spectra_units_differ", table=table.name))

    frequencies_hz = sorted(columns["signal"])
    gaps = np.full(len(table), np.nan)
    amplitude, noise, snr = (
        np.column_stack([columns[kind].get(frequency_hz, gaps) for frequency_hz in frequencies_hz])
        for kind in ("signal", "noise", "snr")
    )
    if (columns["noise"].keys() | columns["snr"].keys()) - columns["signal"].keys():
        raise InputError(
            f"{table.name} has columns of noise at frequencies that have no column of amplitude"
        )
    noise = np.where(np.isnan(noise), amplitude / snr, noise)
    cm_per_unit = {"cm": 1.0, "m": CM_PER_M}.get(units.pop())
    all_hz = np.array(frequencies_hz)
    return [
        ListedSpectrum(all_hz, amplitude[row], _if_any(noise[row]), cm_per_unit, row=row)
        for row in range(len(table))
    ]


def _from_rows(table: InputTable) -> list[ListedSpectrum]:
    frequency_hz = _frequencies_hz(table)
    column, unit = table.place("amplitude")
    amplitude = _amplitudes(table, column)
    cm_per_unit = table.vocabulary.roles["amplitude"].units[unit] if unit else None
    noise = np.full(len(table), np.nan)
    if "noise" in table:
        noise = _amplitudes(table, table.place("noise").column)
        if table.unit("noise") not in (None, unit):
            raise InputError(Note("spectra_units_differ", table=table.name))
    elif "snr" in table:
        noise = amplitude / _amplitudes(table, table.place("snr").column)

    numbers: dict[tuple[str, ...], int] = {}
    keys = identities(table, (*IDENTITY_ROLES, "component", "kind"))
    spectrum_of_row = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    order = np.lexsort((frequency_hz, spectrum_of_row))
    repeats = np.zeros(len(table), dtype=bool)
    repeats[order[1:]] = (np.diff(frequency_hz[order]) == 0) & (
        np.diff(spectrum_of_row[order]) == 0
    )
    table.refuse(
        "frequency_hz",
        repeats,
        "is given twice for one record. Tell the spectra apart by a column event, station, "
        "component or record",
    )
    return [
        ListedSpectrum(
            frequency_hz[rows], amplitude[rows], _if_any(noise[rows]), cm_per_unit, row=rows.min()
        )
        for rows in np.split(order, np.flatnonzero(np.diff(spectrum_of_row[order])) + 1)
    ]


def _from_named_columns(table: InputTable) -> list[ListedSpectrum]:
    frequency_hz, frequency_column = _frequencies_hz(table), table.place("frequency_hz").column
    if "station" in table or "event" in table or len(table.header) < 2:
        raise table.missing_column("amplitude")
    order = np.argsort(frequency_hz, kind="stable")
    repeats = np.zeros(len(table), dtype=bool)
    repeats[order[1:]] = np.diff(frequency_hz[order]) == 0
    table.refuse("frequency_hz", repeats, "is given twice")

    signals, noises = {}, {}
    for index, header in enumerate(table.header):
        if index == frequency_column or not header:
            continue
        if header in signals:
            raise InputError(f"{table.name} has two columns named {header!r}")
        of_noise = NOISE_HEADER.fullmatch(header)
        if of_noise:
            noises[of_noise[1] or of_noise[2]] = _amplitudes(table, index)[order]
        else:
            signals[header] = _amplitudes(table, index)[order]
    if "noise" in table and len(signals) == 2:  # one spectrum under any name, and its noise
        noise = signals.pop(table.title("noise"))
        noises[next(iter(signals))] = noise
    if noises.keys() - signals.keys() or "noise" in signals:
        raise InputError(Note("spectra_noise_without_signal", table=table.name))
    return [
        ListedSpectrum(frequency_hz[order], amplitude, noises.get(name), None, name=name)
        for name, amplitude in signals.items()
    ]


def _with_noise_rows(table: InputTable, spectra: list[ListedSpectrum]) -> list[ListedSpectrum]:
    """Give each spectrum the one that is marked as its noise."""
    kinds, kind_of_row = factorize(table.text("kind"))
    is_noise = np.array([kind.lower() == "noise" for kind in kinds])[kind_of_row]
    keys = identities(table, (*IDENTITY_ROLES, "component"))
    noises = {keys[each.row or 0]: each for each in spectra if is_noise[each.row]}
    signals = [each for each in spectra if not is_noise[each.row]]
    if noises.keys() - {keys[each.row or 0] for each in signals}:
        raise InputError(Note("spectra_noise_without_signal", table=table.name))
    paired = []
    for signal in signals:
        noise = noises.get(keys[signal.row or 0])
        if noise is not None and np.isfinite(noise.amplitude).any():
            known = np.isfinite(noise.amplitude)
            log_noise = np.log(noise.amplitude[known])
            at_signal = np.interp(signal.frequency_hz, noise.frequency_hz[known], log_noise)
            signal = replace(signal, noise=np.exp(at_signal))
        paired.append(signal)
    return paired


def _frequencies_hz(table: InputTable) -> Floats:
    frequency_hz = table.complete("frequency_hz")
    table.refuse("frequency_hz", frequency_hz < 0, "is negative")
    return frequency_hz


def _amplitudes(table: InputTable, index: int) -> Floats:
    """A column's values, with NaN for a blank, a 0, or a mark such as −999."""
    values = table.column_numbers(index)
    gaps = (values == 0) | np.isin(values, GAP_MARKS)
    impossible = ((values < 0) & ~gaps) | np.isinf(values)
    if impossible.any():
        raise table.error(index, impossible, "is not an amplitude. Do not give its logarithm")
    return np.where(gaps, np.nan, values)


def _if_any(noise: Floats) -> Floats | None:
    return noise if np.isfinite(noise).any() else None
