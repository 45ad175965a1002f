"""The κ of new records, with intervals, from a run's posterior."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from .._base import TEXT, Array, Bools, Columns, Floats, Ints
from .._display import Displayed, Overview, Table
from .._notes import Note
from ..inference.network import Groups, Network
from ..inversion.groups import unnamed
from ..inversion.observations import Observations, with_columns, with_notes

OF_EVENT = ("source_depth_km",)
OF_STATION = ("receiver_depth_km", "station_elevation_km", "station_correction_s")
OF_MEASUREMENT = ("f1_hz", "f2_hz", "window_s", "kappa_error_s")
ZERO_IF_NEW = ("receiver_depth_km", "station_correction_s")
"""A station that the run does not know is at the surface, and has no correction."""
SAME_SENSOR_KM = 1e-4
BEYOND_SHARE = 0.1
"""A row is outside the run's distances or depths once it is this share of their span away."""


@dataclass(frozen=True, eq=False, repr=False)
class PredictedKappa(Displayed):
    """The κ that a new record of each row would have, as `predict` gives it.

    Parameters
    ----------
    table : Table
        The given rows in their order, with the three columns below added.
    level : float
        The probability that each interval holds the record's κ.
    quotable : bool
        That of the posterior.
    assumptions, warnings : tuple of Note
        What was assumed, and what should be checked.

    Attributes
    ----------
    predicted_kappa_s, predicted_low_s, predicted_high_s : numpy.ndarray
        The median κ in s, and the ends of its interval. They are NaN for a row that has no distance
        or is of the other phase.

    Examples
    --------
    >>> table = {"distance_km": [5, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.037, 0.045]}
    >>> result = qinvert.invert(table, {"top_km": [0], "vs_km_s": [3.5]})
    >>> found = qinvert.posterior(result, draws=200)
    >>> qinvert.predict(result, {"distance_km": [10, 50]}, posterior=found).level
    0.9
    """

    table: Table
    level: float
    quotable: bool
    assumptions: tuple[str, ...] = field(default=())
    warnings: tuple[str, ...] = field(default=())

    @property
    def predicted_kappa_s(self) -> Floats:
        """The median κ of each row, in s."""
        return self.table["predicted_kappa_s"]

    @property
    def predicted_low_s(self) -> Floats:
        """The low end of each row's interval, in s."""
        return self.table["predicted_low_s"]

    @property
    def predicted_high_s(self) -> Floats:
        """The high end of each row's interval, in s."""
        return self.table["predicted_high_s"]

    def _overview(self) -> Overview:
        facts = {
            "rows": len(self.predicted_kappa_s),
            "level": self.level,
            "quotable": self.quotable,
        }
        return Overview(facts=facts, table=self.table, warnings=self.warnings)


@dataclass(frozen=True, eq=False)
class NewRows:
    """Rows to predict. ``station`` and ``event`` are their indices in a network, or −1 if new."""

    data: Observations
    extras: dict[str, Floats]
    station: Ints
    event: Ints


def match_rows(network: Network, rows: Observations, extras: Mapping[str, Floats]) -> NewRows:
    """Find each row's station and event in a network, and take from there what the row lacks."""
    known = network.survey.data
    station, event = _stations_of(network, rows), _events_of(network, rows)
    notes = [
        Note("predicted_as_new", kind=kind, rows=int((index < 0).sum()), total=len(rows))
        for kind, index in (("station", station), ("event", event))
        if (index < 0).any()
    ]
    filled: Columns = {}
    for name in (*OF_EVENT, *OF_STATION, *OF_MEASUREMENT):
        own = _numbers(rows, name)
        if name in known and np.isnan(own).any() and not np.isnan(_numbers(known, name)).all():
            groups, index = (
                (network.events, event) if name in OF_EVENT else (network.stations, station)
            )
            usual = 0.0 if name in ZERO_IF_NEW else None
            filled[name] = np.where(
                np.isnan(own), _of_group(known[name], groups, index, usual), own
            )
    if filled:
        notes.append(Note("predicted_with_run_values", columns=list(filled)))

    own_extras = {}
    for name in ("source_depth_error_km", "kappa_event_error_s"):
        own_extras[name] = own = extras.get(name, np.full(len(rows), np.nan))
        if name in network.extras:
            of_run = _of_group(network.extras[name], network.events, event, None)
            own_extras[name] = np.where(np.isnan(own), of_run, own)
    # An event that nobody has located may be wherever the run's events are.
    is_unlocated = np.isnan(_numbers(rows, "source_depth_km")) & (event < 0)
    own_extras["source_depth_error_km"] = np.where(
        is_unlocated, 3 * known["source_depth_km"].std(), own_extras["source_depth_error_km"]
    )
    data = with_notes(with_columns(rows, **filled), notes=notes)
    return NewRows(data, own_extras, station, event)


def with_new_rows(network: Network, new: NewRows, *, depth_error_km: float) -> Network:
    """The network with some further rows, whose κ is NaN."""
    known, count = network.survey.data, len(new.data)
    columns = {}
    for name, values in known.columns.items():
        # A column that the model does not read only has to be long enough.
        own = values[:1].repeat(count)
        if name in ("distance_km", *OF_EVENT, *OF_STATION, *OF_MEASUREMENT):
            own = _numbers(new.data, name) if values.dtype.kind == "f" else own
        columns[name] = np.concatenate(
            [values, np.full(count, np.nan) if name == "kappa_s" else own]
        )
    for name in ZERO_IF_NEW:
        if name in new.data and name not in known:
            columns[name] = np.append(np.zeros(len(known)), new.data[name])

    def extended(groups: Groups, index: Ints) -> Groups:
        return Groups(
            groups.names, np.append(groups.index, np.where(index < 0, groups.count, index))
        )

    return replace(
        network,
        survey=replace(network.survey, data=Observations(columns, name=new.data.name)),
        extras={
            name: np.append(values, new.extras[name])
            for name, values in network.extras.items()
            if name in new.extras
        },
        stations=network.stations and extended(network.stations, new.station),
        events=extended(network.events, new.event),
        catalogue=network.catalogue.with_rows(
            new.data["source_depth_km"],
            stated_error_km=new.extras["source_depth_error_km"],
            default_error_km=depth_error_km,
        ),
    )


def warnings_beyond(network: Network, rows: Observations) -> list[Note]:
    """A warning for rows that lie outside the network's distances or depths."""
    warnings = []
    for column in ("distance_km", "source_depth_km"):
        low_km, high_km = (float(end(network.survey.data[column])) for end in (np.min, np.max))
        margin_km = BEYOND_SHARE * (high_km - low_km)
        count = int(
            np.sum((rows[column] < low_km - margin_km) | (rows[column] > high_km + margin_km))
        )
        if count:
            warnings.append(
                Note(
                    "predicted_beyond_data",
                    column=column,
                    rows=count,
                    low_km=low_km,
                    high_km=high_km,
                )
            )
    return warnings


def _numbers(rows: Observations, name: str) -> Floats:
    """A column's values, or NaN if the table has no numbers for it."""
    if name in rows and rows[name].dtype.kind in "fiu":
        return rows[name].astype(float)
    return np.full(len(rows), np.nan)


def _names(rows: Observations, column: str) -> tuple[Array, Bools]:
    """Each row's name as text, and whether it has one."""
    is_named = ~unnamed(rows, column)
    return rows[column].astype(TEXT) if is_named.any() else np.full(len(rows), ""), is_named


def _events_of(network: Network, rows: Observations) -> Ints:
    index = {name: position for position, name in enumerate(network.events.names)}
    return np.array([index.get(name, -1) for name in _names(rows, "event")[0].tolist()], np.intp)


def _stations_of(network: Network, rows: Observations) -> Ints:
    """A borehole's sensors are sites of their own. A row without a depth gets the highest one."""
    if network.stations is None:
        return np.full(len(rows), -1)
    known = network.survey.data
    names, is_named = _names(known, "station")
    depths_km = np.nan_to_num(_numbers(known, "receiver_depth_km"))
    sensors: dict[str, dict[float, int]] = {}
    for row in np.flatnonzero(is_named):
        sensors.setdefault(str(names[row]), {})[depths_km[row]] = network.stations.index[row]

    def site_of(name: str, depth_km: float) -> int:
        for sensor_km, site in sorted(sensors.get(name, {}).items()):
            if not abs(sensor_km - depth_km) > SAME_SENSOR_KM:
                return site
        return -1

    pairs = zip(
        _names(rows, "station")[0].tolist(), _numbers(rows, "receiver_depth_km"), strict=True
    )
    return np.array([site_of(*pair) for pair in pairs], dtype=np.intp)


def _of_group(values: Floats, groups: Groups | None, index: Ints, usual: float | None) -> Floats:
    """The mean of the values in each row's group, or else the `usual` value or their median."""
    is_known = np.isfinite(values)
    if usual is None:
        usual = float(np.median(values[is_known])) if is_known.any() else np.nan
    if groups is None:
        return np.full(len(index), usual)
    counts = np.bincount(groups.index, is_known)
    sums = np.bincount(groups.index, np.where(is_known, values, 0))
    # Rounded, so that a group's equal values give that very value.
    means = np.where(counts > 0, np.round(sums / np.maximum(counts, 1), 9), usual)
    return np.where(index < 0, usual, means[index])
