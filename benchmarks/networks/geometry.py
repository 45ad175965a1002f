"""Where the stations and epicentres are, and which station records which event."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from obspy.geodetics import gps2dist_azimuth
from scipy.spatial.distance import cdist
from scipy.special import expit

from .chance import happens, log_uniform
from .layers import Floats

Ints = NDArray[np.intp]

SMALL_NETWORK_SHARE = 0.2
# The largest distance is drawn a little inside 60-200 km, as the map projection distorts it.
SHORTEST_REACH_KM, LONGEST_REACH_KM = 61.0, 198.0
NEAREST_KM = 1.0  # the Hankel function of the seismograms is singular at the epicentre
KM_PER_DEGREE = 111.1


@dataclass(frozen=True)
class Size:
    """The counts that a network may have."""

    stations: range
    events: range
    rows: range


SMALL = Size(stations=range(4, 9), events=range(20, 151), rows=range(150, 2001))
USUAL = replace(SMALL, stations=range(9, 36))
LARGE = Size(stations=range(20, 81), events=range(200, 901), rows=range(5000, 20001))


@dataclass(frozen=True)
class Geometry:
    """Places are rows of (east, north) in km, or of (latitude, longitude) in degrees."""

    stations_km: Floats
    events_km: Floats
    stations_deg: Floats
    events_deg: Floats
    magnitude: Floats
    clustered: bool
    size: Size
    # One value for each row of the table:
    event: Ints
    station: Ints
    distance_km: Floats

    def with_rows(self, kept: NDArray[np.bool_]) -> Self:
        return replace(
            self,
            event=self.event[kept],
            station=self.station[kept],
            distance_km=self.distance_km[kept],
        )

    @property
    def complete(self) -> bool:
        """Whether there are enough rows, and every station and event has one."""
        return (
            len(self.event) in self.size.rows
            and len(set(self.event)) == len(self.events_km)
            and len(set(self.station)) == len(self.stations_km)
        )


def draw_geometry(rng: Generator, *, measurable_km: float, large: bool) -> Geometry:
    """A network that reaches no further than `measurable_km`, unless that is under 60 km."""
    small, clustered = happens(rng, share=SMALL_NETWORK_SHARE), happens(rng, share=0.5)
    size = LARGE if large else SMALL if small else USUAL
    station_count = rng.integers(size.stations.start, size.stations.stop)
    reach_km = rng.uniform(SHORTEST_REACH_KM, LONGEST_REACH_KM)
    reach_km = min(reach_km, max(measurable_km, SHORTEST_REACH_KM))
    while True:
        stations = _in_disc(rng, count=station_count) * rng.uniform(0.5, 1.1)
        event_count = rng.integers(size.events.start, size.events.stop)
        events = _draw_epicentres(rng, count=event_count, clustered=clustered)
        magnitude = _draw_magnitudes(rng, count=len(events))
        distance = cdist(events, stations)
        recorded = _draw_recordings(rng, distance=distance, magnitude=magnitude)
        scale_km = reach_km / distance[recorded].max()
        recorded &= distance * scale_km >= NEAREST_KM
        all_used = recorded.any(axis=0).all() and recorded.any(axis=1).all()
        if all_used and int(recorded.sum()) in size.rows:
            break

    centre_deg = np.array([rng.uniform(-45, 45), rng.uniform(-170, 170)])
    stations_km, events_km = stations * scale_km, events * scale_km
    stations_deg, events_deg = (_on_map(km, centre_deg) for km in (stations_km, events_km))
    event, station = np.nonzero(recorded)
    ends = np.hstack([events_deg[event], stations_deg[station]])
    distance_km = np.round([gps2dist_azimuth(*pair)[0] / 1000 for pair in ends], 2)
    return Geometry(
        stations_km=stations_km,
        events_km=events_km,
        stations_deg=stations_deg,
        events_deg=events_deg,
        magnitude=magnitude,
        clustered=clustered,
        size=size,
        event=event,
        station=station,
        distance_km=distance_km,
    )


def _in_disc(rng: Generator, *, count: int) -> Floats:
    radius, azimuth = np.sqrt(rng.random(count)), rng.uniform(0, 2 * np.pi, size=count)
    return np.column_stack([radius * np.sin(azimuth), radius * np.cos(azimuth)])


def _draw_epicentres(rng: Generator, *, count: int, clustered: bool) -> Floats:
    """In the unit disc: evenly, or mostly in a few sequences."""
    background = _in_disc(rng, count=count)
    if not clustered:
        return background
    centres = 0.8 * _in_disc(rng, count=rng.integers(1, 5))
    sequences = rng.normal(rng.choice(centres, size=count), log_uniform(rng, 0.03, 0.2))
    return np.where(rng.random((count, 1)) < rng.uniform(0, 0.25), background, sequences)


def _draw_magnitudes(rng: Generator, *, count: int) -> Floats:
    """The Gutenberg-Richter law with b = 1, over three units above a threshold."""
    excess = rng.exponential(1 / np.log(10), size=count) % 3
    return np.round(rng.uniform(2.5, 3.5) + excess, 1)


def _draw_recordings(rng: Generator, *, distance: Floats, magnitude: Floats) -> NDArray[np.bool_]:
    """Events by stations. Larger events are recorded further, and no station is always working."""
    detection_range = rng.uniform(0.45, 1.2) * distance.max() * 2 ** (magnitude - magnitude.min())
    detected = expit(5 * np.log(detection_range[:, None] / distance))
    working = rng.uniform(rng.uniform(0.25, 0.8), 0.95, size=distance.shape[1])
    return rng.random(distance.shape) < detected * working


def _on_map(places_km: Floats, centre_deg: Floats) -> Floats:
    east, north = places_km.T / KM_PER_DEGREE
    latitude = centre_deg[0] + north
    longitude = centre_deg[1] + east / np.cos(np.radians(latitude))
    return np.round(np.column_stack([latitude, longitude]), 4)
