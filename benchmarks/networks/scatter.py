"""What a plane-layered crust leaves out of κ: lateral changes, sites, sources and noise."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from .chance import choose, happens, log_uniform, uneven_scales
from .geometry import Geometry
from .layers import Floats

LATERAL_WAVES = 64  # enough for their sum to be nearly Gaussian
HARD_ROCK_SHARE = 0.25  # of networks with no mean site term
SKEWED_SHARE = 0.35
DEGREES_OF_FREEDOM_SHARES = {None: 0.25, 10: 0.15, 6: 0.2, 4: 0.2, 3: 0.2}  # None is Gaussian
OUTLIER_SHARE = 0.2
ERROR_COLUMN_SHARE = 0.25


@dataclass(frozen=True)
class Lateral:
    factor: Floats  # on each row's κ
    sd: float  # at a point; the mean along a path varies less
    length_km: float


@dataclass(frozen=True)
class Terms:
    """The terms have zero mean in their population, and so not quite in one network."""

    site_mean_s: float
    station_s: Floats
    station_sd_s: float
    station_skewness: float
    event_s: Floats
    event_sd_s: float


@dataclass(frozen=True)
class Noise:
    row_s: Floats  # with the outliers
    sd_s: float  # without them
    degrees_of_freedom: int | None
    outlier_share: float
    stated_error_s: Floats | None
    stated_share: float | None  # of the variance


def draw_lateral(rng: Generator, *, geometry: Geometry) -> Lateral:
    """A random field with a Gaussian correlation, averaged along each straight path."""
    sd, length_km = rng.uniform(0, 0.2), log_uniform(rng, 15, 60)
    wavenumbers = rng.normal(scale=1 / length_km, size=(2, LATERAL_WAVES))
    phases = rng.uniform(0, 2 * np.pi, size=LATERAL_WAVES)
    start = geometry.events_km[geometry.event] @ wavenumbers + phases
    end = geometry.stations_km[geometry.station] @ wavenumbers + phases
    mean_cosines = np.cos((start + end) / 2) * np.sinc((end - start) / (2 * np.pi))
    return Lateral(1 + sd * np.sqrt(2 / LATERAL_WAVES) * mean_cosines.sum(axis=1), sd, length_km)


def draw_terms(rng: Generator, *, stations: int, events: int) -> Terms:
    site_mean_s = 0.0 if happens(rng, share=HARD_ROCK_SHARE) else rng.uniform(0.002, 0.04)
    station_sd_s, event_sd_s = rng.uniform(0.002, 0.016), rng.uniform(0.001, 0.009)
    skewness, standard = 0.0, rng.standard_normal(stations)
    if happens(rng, share=SKEWED_SHARE):  # a few soft sites among many stiff ones
        skewness = rng.uniform(0.8, 2)
        shape = 4 / skewness**2
        standard = (rng.gamma(shape, size=stations) - shape) / np.sqrt(shape)
    return Terms(
        site_mean_s=site_mean_s,
        station_s=station_sd_s * standard,
        station_sd_s=station_sd_s,
        station_skewness=skewness,
        event_s=rng.normal(scale=event_sd_s, size=events),
        event_sd_s=event_sd_s,
    )


def draw_noise(rng: Generator, *, rows: int) -> Noise:
    sd_s, degrees = rng.uniform(0.002, 0.012), choose(rng, DEGREES_OF_FREEDOM_SHARES)
    if degrees is None:
        standard = rng.standard_normal(rows)
    else:
        standard = rng.standard_t(degrees, size=rows) * np.sqrt((degrees - 2) / degrees)

    scale_s, stated_error_s, stated_share = sd_s, None, None
    if happens(rng, share=ERROR_COLUMN_SHARE):  # the error of a line's fit misses the rest
        stated_share = rng.uniform(0.15, 0.7)
        stated_error_s = sd_s * np.sqrt(stated_share) * uneven_scales(rng, count=rows, ln_sd=0.5)
        scale_s = np.hypot(stated_error_s, sd_s * np.sqrt(1 - stated_share))
    row_s = scale_s * standard

    outliers = round(rows * rng.uniform(0.02, 0.06)) if happens(rng, share=OUTLIER_SHARE) else 0
    # A corner frequency inside the band raises κ; a noise floor lowers it.
    signs = rng.choice([1, -1], size=outliers, p=[0.7, 0.3])
    blunders_s = signs * rng.uniform(0.03, 0.12, size=outliers)
    row_s[rng.choice(rows, size=outliers, replace=False)] += blunders_s
    return Noise(row_s, sd_s, degrees, outliers / rows, stated_error_s, stated_share)
