"""SourceSpec's results as a table of t*, from its database or from its files of events."""

from __future__ import annotations

import math
import re
import sqlite3
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..._base import TEXT, Columns
from ..._errors import InputError
from ..._notes import Note
from ...inversion.hypocentres import other_side_km
from ..inputs import PathLike
from ..text import InputFile, decode_lines, open_input
from .numbers import to_number
from .quantities import HIGHEST_KM
from .reader import read_table
from .roles import OBSERVATIONS
from .table import InputTable

_NUMBER_COLUMNS = (
    "distance_km",
    "hypocentral_km",
    "source_depth_km",
    "magnitude",
    "event_latitude",
    "event_longitude",
    "station_latitude",
    "station_longitude",
)
_AT_LIMIT = 1e-3
"""A t* within this part of a limit of the search was stopped by it."""

_SIGNATURE = b"SQLite format 3\x00"
_JOURNAL_VERSIONS = slice(18, 20)
"""These bytes are 2 in a database with a write-ahead log, which cannot be opened in memory."""

Section = dict[str, Any]

_YAML_MARK = re.compile(r"[\r\n]station_parameters:")
_OUT_MARK = "*** Station source parameters ***"
_MARK_WITHIN_BYTES = 100_000
"""Either mark comes after a summary of the event, which is much shorter than this."""
_OUT_EVENT = re.compile(r"(\S+) lon +(\S+) lat +(\S+) depth +(\S+) km")
_OUT_T_STAR = re.compile(r"(\*?)t_star +(\S+)")
_OUT_DISTANCE = re.compile(r"hyp_dist +(\S+)")


def is_result(source: InputFile) -> bool:
    """Whether a file is one of SourceSpec's."""
    return is_database(source) or is_event_file(source)


def results_in_folder(path: PathLike) -> list[InputFile]:
    """The file of each event within a folder of SourceSpec's output. A file has none."""
    folder = Path(path).expanduser()
    if not folder.is_dir():
        return []
    files = list(folder.rglob("*.ssp.yaml"))
    files += [old for old in folder.rglob("*.ssp.out") if not old.with_suffix(".yaml").exists()]
    return [open_input(file) for file in sorted(files)]


def read_results(
    sources: Sequence[InputFile], *, name: str, columns: Mapping[str, str] | None, run: str | None
) -> InputTable:
    """The table of t* from some files. `run` is the run id to take, where there are several."""
    fits = []
    for source in sources:
        fits += read_database(source) if is_database(source) else read_event_file(source)
    if not fits:
        raise InputError(f"{name} is a result of SourceSpec, but has no stations")
    fits = _one_run(fits, run, name)
    table = read_table(_columns(fits), OBSERVATIONS, columns=columns)
    table.name = name
    table.inputs = [source.fingerprint() for source in sources]
    outliers = sum(fit.is_outlier for fit in fits)
    events = len({fit.event for fit in fits})
    table.notes.append(Note("sourcespec_read", rows=len(fits), events=events, outliers=outliers))
    if "station_elevation_km" in table:
        table.notes.append(Note("sourcespec_elevations_implied"))
    at_limit = sum(np.isclose(fit.limits_s, fit.t_star_s, rtol=_AT_LIMIT).any() for fit in fits)
    if at_limit:
        table.warnings.append(Note("sourcespec_t_star_at_limit", rows=int(at_limit)))
    return table


def with_exported_roles(table: InputTable, chosen: Mapping[str, str]) -> InputTable:
    """Know SourceSpec's table of stations in any file, since its ``dist`` is not epicentral."""
    is_export = {"stid", "t_star", "dist"} <= set(table.header)
    if not is_export or "dist" in chosen.values():
        return table
    own = {"hypocentral_km": "dist"}
    if "station" not in table:
        own["station"] = "stid"
    table.places.clear()
    table.assign_roles(own | dict(chosen))
    table.notes.append(Note("sourcespec_dist_is_hypocentral"))
    return table


def _one_run(fits: list[StationFit], run: str | None, name: str) -> list[StationFit]:
    """The fits of the chosen run. Two runs on one spectrum would count it twice."""
    runs = sorted({fit.run for fit in fits})
    if run is not None:
        fits = [fit for fit in fits if fit.run == run]
    spectra = {(fit.event, fit.channel, fit.wave_type[:1]) for fit in fits}
    if not fits or len(spectra) < len(fits):
        raise InputError(Note("sourcespec_run_unclear", file=name, runs=runs))
    return fits


def _columns(fits: Sequence[StationFit]) -> Columns:
    columns = {
        "event": np.array([fit.event for fit in fits], dtype=TEXT),
        "station": np.array(_station_names([fit.channel for fit in fits]), dtype=TEXT),
        "channel": np.array([fit.channel for fit in fits], dtype=TEXT),
    }
    if all(fit.wave_type for fit in fits):
        columns["phase"] = np.array([fit.wave_type for fit in fits], dtype=TEXT)
    for column in _NUMBER_COLUMNS:
        values = np.array([getattr(fit, column) for fit in fits])
        if not np.isnan(values).all():
            columns[column] = values
    if "distance_km" in columns:
        columns |= _geometry(columns)
    columns["kappa_s"] = np.array([fit.t_star_s for fit in fits])
    columns["kappa_error_s"] = np.array([fit.t_star_error_s for fit in fits])
    columns["outlier"] = np.array([int(fit.is_outlier) for fit in fits])
    return columns


def _geometry(columns: Columns) -> Columns:
    """The elevation that SourceSpec used and does not store, and Δ for files that lack it."""
    if not {"hypocentral_km", "source_depth_km"} <= columns.keys():
        return {}
    hypocentral_km, distance_km = columns["hypocentral_km"], columns["distance_km"]
    depth_km = columns["source_depth_km"]
    elevation_km = np.round(other_side_km(hypocentral_km, distance_km) - depth_km, 3) + 0.0
    return {
        "distance_km": np.where(
            np.isnan(distance_km), other_side_km(hypocentral_km, depth_km), distance_km
        ),
        "station_elevation_km": np.where(np.abs(elevation_km) < HIGHEST_KM, elevation_km, np.nan),
    }


def _station_names(channels: Sequence[str]) -> list[str]:
    """Each station's code, with its network and location only where they tell sites apart."""
    codes = [[*channel.split("."), "", ""][:3] for channel in channels]
    networks, locations = defaultdict(set), defaultdict(set)
    for network, station, location in codes:
        networks[station].add(network)
        locations[network, station].add(location)
    names = []
    for network, station, location in codes:
        if len(locations[network, station]) > 1:
            names.append(f"{network}.{station}.{location}")
        elif len(networks[station]) > 1:
            names.append(f"{network}.{station}")
        else:
            names.append(station or network)  # a name without dots is the station's
    return names


# One spectrum's fit, whichever file it is in


@dataclass(frozen=True, kw_only=True)
class StationFit:
    """The t* of one event at one instrument. What a file does not say is NaN or empty.

    ``channel`` is NETWORK.STATION.LOCATION.CHANNEL. ``limits_s`` are the values between which t*
    was sought.
    """

    event: str
    channel: str
    t_star_s: float
    t_star_error_s: float
    hypocentral_km: float
    source_depth_km: float
    run: str = ""
    wave_type: str = ""
    is_outlier: bool = False
    limits_s: tuple[float, ...] = ()
    distance_km: float = math.nan
    magnitude: float = math.nan
    event_latitude: float = math.nan
    event_longitude: float = math.nan
    station_latitude: float = math.nan
    station_longitude: float = math.nan


def number(value: object) -> float:
    """A stored value as a number, which is NaN if it is missing or is anything else."""
    parsed = to_number(str(value))
    return math.nan if parsed is None else parsed


def mean_error(below: object, above: object) -> float:
    """One error from those on either side of a value, which together span 68%."""
    error = (number(below) + number(above)) / 2
    return error if math.isfinite(error) else math.nan


# The SQLite database, with a table of Events and a table of Stations


def is_database(source: InputFile) -> bool:
    return source.content.startswith(_SIGNATURE)


def read_database(source: InputFile) -> list[StationFit]:
    """Each row of Stations, with its event. Its ``dist`` is the hypocentral distance."""
    try:
        stations, events = _tables(source)
        event_by_key = {(event["evid"], event.get("runid")): event for event in events}
        return [
            _fit(row, event_by_key.get((row["evid"], row.get("runid")), {})) for row in stations
        ]
    except (sqlite3.Error, KeyError) as error:
        raise InputError(
            f"{source.name} is a database, but cannot be read as SourceSpec's ({error}). "
            "Save its measurements as CSV"
        ) from None


def _tables(source: InputFile) -> list[list[dict[str, Any]]]:
    content = bytearray(source.content)
    content[_JOURNAL_VERSIONS] = b"\x01\x01"
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.deserialize(content)
        connection.row_factory = sqlite3.Row
        queries = ("SELECT * FROM Stations", "SELECT * FROM Events")
        return [[dict(row) for row in connection.execute(query)] for query in queries]


def _fit(station: dict[str, Any], event: dict[str, Any]) -> StationFit:
    return StationFit(
        event=str(station["evid"]),
        channel=str(station["stid"]),
        run=str(station.get("runid") or ""),
        wave_type=str(event.get("wave_type") or ""),
        t_star_s=number(station["t_star"]),
        t_star_error_s=mean_error(station.get("t_star_err_minus"), station.get("t_star_err_plus")),
        is_outlier=station.get("t_star_is_outlier") == 1,
        hypocentral_km=number(station["dist"]),
        source_depth_km=number(event.get("depth")),
        magnitude=number(event.get("Mw_mean")),
        event_latitude=number(event.get("lat")),
        event_longitude=number(event.get("lon")),
    )


# The files of one event: EVENT.ssp.yaml, and the older EVENT.ssp.out


def is_event_file(source: InputFile) -> bool:
    # Without its zero bytes, ASCII text is the same in every encoding.
    start = source.content[:_MARK_WITHIN_BYTES].replace(b"\x00", b"").decode("latin-1")
    return _OUT_MARK in start or bool(_YAML_MARK.search(start))


def read_event_file(source: InputFile) -> list[StationFit]:
    """The fit at each station of one event."""
    lines = decode_lines(source)
    if any(_OUT_MARK in line for line in lines):
        return _from_out(lines, source.name)
    try:
        return _from_yaml(_sections(lines))
    except (KeyError, AttributeError, TypeError) as error:
        raise InputError(
            f"{source.name} is not a whole result of SourceSpec ({type(error).__name__}: {error})"
        ) from None


def _sections(lines: Sequence[str]) -> Section:
    """Nested keys with their values as text.

    SourceSpec quotes nothing, so a YAML library would refuse a name with a colon in it, and would
    take the event 0123 for an octal number.
    """
    document: Section = {}
    open_sections = [(-1, document)]
    for line in lines:
        text = line.strip()
        if not text or text.startswith("#"):
            continue
        indent = len(line) - len(line.lstrip())
        while indent <= open_sections[-1][0]:
            open_sections.pop()
        section = open_sections[-1][1]
        key, _, value = (text + " ").partition(": ")
        if text.startswith("{"):
            section |= _one_line_section(text)
        elif value.startswith("{"):
            section[key] = _one_line_section(value)
        elif value.strip():
            section[key] = value.strip(" '\"")
        else:
            section[key] = {}
            open_sections.append((indent, section[key]))
    return document


def _one_line_section(text: str) -> Section:
    return dict(re.findall(r"(\w+): ([^,}]*)[,}]", text))


def _from_yaml(document: Section) -> list[StationFit]:
    event, inversion = document["event_info"], document.get("inversion_info", {})
    mw = document.get("summary_spectral_parameters", {}).get("Mw", {}).get("mean", {})
    limits = re.findall(r"[\d.e+-]+", str(inversion.get("t_star_min_max")))
    fits = []
    for channel, station in document["station_parameters"].items():
        t_star = station.get("t_star", {})
        either_side = t_star.get("uncertainty")
        fit = StationFit(
            event=str(event["event_id"]),
            channel=channel,
            run=str(document.get("run_info", {}).get("run_id", "")),
            wave_type=str(inversion.get("wave_type", "")),
            t_star_s=number(t_star.get("value")),
            t_star_error_s=mean_error(
                t_star.get("lower_uncertainty", either_side),
                t_star.get("upper_uncertainty", either_side),
            ),
            is_outlier=str(t_star.get("outlier")).lower() == "true",
            limits_s=tuple(map(number, limits)),
            hypocentral_km=number(station.get("hypo_dist_in_km")),
            distance_km=number(station.get("epi_dist_in_km")),
            source_depth_km=number(event["depth_in_km"]),
            magnitude=number(mw.get("value")),
            event_latitude=number(event.get("latitude")),
            event_longitude=number(event.get("longitude")),
            station_latitude=number(station.get("latitude")),
            station_longitude=number(station.get("longitude")),
        )
        fits.append(fit)
    return fits


def _from_out(lines: Sequence[str], name: str) -> list[StationFit]:
    """A station has a line of values, and then one each of its lower and its upper errors."""
    event = next(filter(None, map(_OUT_EVENT.match, lines)), None)
    if event is None:
        raise InputError(f"{name} is not a whole result of SourceSpec: its event is missing")
    fits = []
    for index, line in enumerate(lines):
        t_star, distance = _OUT_T_STAR.search(line), _OUT_DISTANCE.search(line)
        if not t_star or not distance or _is_line_of_errors(line):
            continue
        error_lines = filter(_is_line_of_errors, lines[index + 1 : index + 3])
        errors = [found[2] for found in map(_OUT_T_STAR.search, error_lines) if found] or [""]
        fit = StationFit(
            event=event[1],
            channel=line.split()[0],
            t_star_s=number(t_star[2]),
            t_star_error_s=mean_error(errors[0], errors[-1]),
            is_outlier=bool(t_star[1]),
            hypocentral_km=number(distance[1]),
            source_depth_km=number(event[4]),
            event_latitude=number(event[3]),
            event_longitude=number(event[2]),
        )
        fits.append(fit)
    return fits


def _is_line_of_errors(line: str) -> bool:
    return line.lstrip().startswith("---")
