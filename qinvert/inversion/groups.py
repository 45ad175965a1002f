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
BEYOND_CHANCE = 2
"""Rounding gives half as many pairs of equal κ as of κ one step apart. Copies give far more."""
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
    group too large to be one record's components is taken to be separate records. A copy of a
    row is always of that row's record.
    """
    if "distance_km" not in data or len(np.unique(data.distance_km)) == len(data):
        return np.arange(len(data))
    keys = [data[column] for column in GEOMETRY if column in data]
    keys += [factorize(data[column])[1] for column in ("station", "event") if column in data]
    order = np.lexsort(keys)
    starts_group = np.append(True, np.any([np.diff(key[order]) != 0 for key in keys], axis=0))
    group = np.empty(len(data), dtype=np.intp)
    group[order] = np.cumsum(starts_group) - 1
    lacks_name = unnamed(data, "station") | unnamed(data, "event")
    if not lacks_name.any():
        return group
    original = _originals(data, group)
    size = np.bincount(group, original == np.arange(len(data)))[group]
    is_separate = lacks_name & (size > MOST_COMPONENTS)
    return np.unique(group * len(data) + is_separate * original, return_inverse=True)[1]


def warnings_of_copies(data: Observations, record: Ints) -> list[Note]:
    """A warning if rows repeat earlier ones, as when a table has been joined to itself."""
    if record.max() + 1 == len(data):
        return []
    original = _originals(data, record)
    copies = np.flatnonzero(original != np.arange(len(data)))
    if not len(copies):
        return []
    numbers = np.arange(1, len(data) + 1) if data.lines is None else data.lines
    return [
        Note(
            "rows_repeated",
            rows=len(copies),
            total=len(data),
            first_copy=int(numbers[copies[0]]),
            its_original=int(numbers[original[copies[0]]]),
            are_lines=data.lines is not None,
        )
    ]


def _originals(data: Observations, group: Ints) -> Ints:
    """For each row, the first row of its group with the same κ and component.

    It is the row itself where equal values are no more common than their rounding explains.
    """
    if "kappa_s" not in data:
        return np.arange(len(data))
    if "component" in data:
        components, component = factorize(data["component"])
        group = group * len(components) + component
    values, rank = np.unique(data.kappa_s, return_inverse=True)
    keys, first, index, counts = np.unique(
        group * (len(values) + 1) + rank, return_index=True, return_inverse=True, return_counts=True
    )
    equal_pairs = counts @ (counts - 1) / 2
    pairs_one_step_apart = (counts[1:] * counts[:-1]) @ (np.diff(keys) == 1)
    are_copies = equal_pairs > BEYOND_CHANCE * pairs_one_step_apart
    return first[index] if are_copies else np.arange(len(data))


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
