"""Which rows belong together: as components of one record, at one site, or from one event.

A blank name says nothing. Each record that has one is a station, or an event, of its own.
"""

from __future__ import annotations

from itertools import count, islice

import numpy as np

from .._base import TEXT, Array, Bools, Ints
from .._notes import Note
from .observations import Observations, factorize

MOST_COMPONENTS = 3
GEOMETRY = ("distance_km", "source_depth_km", "receiver_depth_km")


def unnamed(data: Observations, column: str) -> Bools:
    """The rows that have no name in a column, which are all of them if it is absent."""
    if column not in data:
        return np.ones(len(data), dtype=bool)
    if data[column].dtype.kind in "fiu":
        return np.isnan(data[column])
    return is_blank(data[column])


def is_blank(names: Array) -> Bools:
    """Which names are empty, or hold only spaces."""
    names = names.astype(TEXT, copy=False)
    return (names == "") | np.strings.isspace(names)


def records(data: Observations) -> Ints:
    """Each row's record. The components of one recording share one, and count as one datum.

    They are the rows with the same geometry, station and event. Where either name is lacking, a
    group too large to be one record's components is taken to be separate records.
    """
    if "distance_km" not in data or len(np.unique(data.distance_km)) == len(data):
        return np.arange(len(data))
    keys = [data[column] for column in GEOMETRY if column in data]
    keys += [factorize(data[column])[1] for column in ("station", "event") if column in data]
    order = np.lexsort(keys)
    starts_record = np.append(True, np.any([np.diff(key[order]) != 0 for key in keys], axis=0))
    group = np.cumsum(starts_record) - 1
    lacks_name = (unnamed(data, "station") | unnamed(data, "event"))[order]
    starts_record |= lacks_name & (np.bincount(group)[group] > MOST_COMPONENTS)
    index = np.empty(len(data), dtype=np.intp)
    index[order] = np.cumsum(starts_record) - 1
    return index


def events(data: Observations) -> tuple[list[str], Ints]:
    """The events' names, and each row's index among them."""
    return _named_groups(data, "event")


def stations(data: Observations) -> tuple[list[str], Ints]:
    """The stations' names, and each row's index among them. A borehole's sensors share one."""
    return _named_groups(data, "station")


def sites(data: Observations) -> tuple[list[str], Ints]:
    """The sites' names, and each row's index among them. A borehole sensor is a site of its own."""
    names, index = stations(data)
    depth_km = data.columns.get("receiver_depth_km")
    if depth_km is None or depth_km.min() == depth_km.max():
        return names, index
    pairs, index = np.unique([index, depth_km], axis=1, return_inverse=True)
    station_of_site = pairs[0].astype(int)
    sensors = np.bincount(station_of_site)
    labels = []
    for station, sensor_km in zip(station_of_site, pairs[1], strict=True):
        needs_depth = sensors[station] > 1 and sensor_km != 0
        labels.append(names[station] + (f" at {1000 * sensor_km:g} m" if needs_depth else ""))
    return labels, index.ravel()


def notes_on_blank_names(data: Observations, *columns: str) -> list[Note]:
    """A note for each of the columns in which some rows have no name."""
    counts = {column: int(unnamed(data, column).sum()) for column in columns if column in data}
    return [Note("blank_names", column=column, rows=n) for column, n in counts.items() if n]


def _named_groups(data: Observations, column: str) -> tuple[list[str], Ints]:
    """Named groups in order of appearance, and then one group for each unnamed record."""
    values, blank = data[column], unnamed(data, column)
    if not blank.any():
        return factorize(values)
    index = np.empty(len(data), dtype=np.intp)
    names, index[~blank] = factorize(values[~blank])
    lone_records, lone_index = np.unique(records(data)[blank], return_inverse=True)
    index[blank] = len(names) + lone_index
    taken = set(names)
    labels = (label for number in count(1) if (label := f"unnamed {number}") not in taken)
    return [*names, *islice(labels, len(lone_records))], index
