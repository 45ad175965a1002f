"""Choose the band in which κ can be measured."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._base import Bools, Floats
from .._notes import Note
from .brune import brune_corner_hz, moment_n_m
from .record import RecordFacts, Rejected
from .settings import MeasureSettings

NYQUIST_SHARE = 0.8
"""Above this share of the Nyquist frequency, the recorder's anti-alias filter acts."""
USUAL_F_E_HZ = 5.0
"""Above about this frequency, the spectra of most large earthquakes decay exponentially."""
LOWEST_ACCELERATION_HZ = 2.0
"""Below this, the site and the source shape the spectrum more than κ does."""
LOWEST_HZ = 0.5
"""A band below or across the corner starts here at the lowest, above the ocean's microseism."""
NO_MAGNITUDE_HZ = 10.0
"""Without a magnitude the band starts here, which is above the corner from about Mw 3.3."""
HIGHEST_HZ = 40.0
"""Above this, the sensor's housing and its coupling to the ground often shape the spectrum."""
LEAST_CORNER_RATIO = 1.5
"""A band must stay this factor away from the corner frequency."""
SAFE_CORNER_RATIO = 4
"""This factor away from the corner, the source spectrum is within 6% of its asymptote."""
AMPLE_WIDTHS = 1.5
"""A band gives up frequencies near the corner until it has this many times the least width."""
P_TO_S_CORNER = 1.5
"""The ratio of the corner frequency of P to that of S (Madariaga 1976)."""
LEAST_FREQUENCIES = 10
"""With fewer, the scatter about the line gives no useful error."""
LEAST_TABLE_FREQUENCIES = 6
"""Fewer are needed from a table, whose values are usually means over many."""
WIDTH_TOLERANCE, CORNER_TOLERANCE = 1e-6, 1e-9
"""A band that was put exactly on a limit must not fail that limit through rounding."""


@dataclass(frozen=True)
class Band:
    """The ends of a band, and the flags that its choice raised."""

    low_hz: float
    high_hz: float
    flags: tuple[Note, ...] = ()

    @property
    def time_scale(self) -> float:
        """The factor for a limit in seconds that was set for bands up to `HIGHEST_HZ` wide.

        A wider band, as in a mine, resolves shorter pulses and smaller changes of κ.
        """
        return min(HIGHEST_HZ / (self.high_hz - self.low_hz), 1.0)

    def is_narrower_than(self, width_hz: float) -> bool:
        return self.high_hz - self.low_hz < width_hz * (1 - WIDTH_TOLERANCE)


def expected_corner_hz(facts: RecordFacts, settings: MeasureSettings) -> float | None:
    """Brune's corner frequency for the record's magnitude, if it has one."""
    if facts.magnitude is None:
        return None
    corner_hz = brune_corner_hz(moment_n_m(facts.magnitude), settings.stress_drop_mpa)
    return corner_hz * P_TO_S_CORNER if settings.phase == "P" else corner_hz


def ceiling_hz(facts: RecordFacts, nyquist_hz: float) -> float:
    """The highest frequency that the recorder, the sensor and any filter leave unchanged."""
    return min(NYQUIST_SHARE * nyquist_hz, facts.roll_off_hz or np.inf, facts.high_cut_hz or np.inf)


def choose_band(
    frequency_hz: Floats,
    above_noise: Bools,
    facts: RecordFacts,
    settings: MeasureSettings,
    *,
    nyquist_hz: float,
    lowest_hz: float,
    from_table: bool = False,
) -> Band:
    """The band to fit. Raises `Rejected` if too little is left.

    `above_noise` marks the frequencies with a high enough signal-to-noise ratio. `lowest_hz` is
    the lowest frequency that the window resolves.
    """
    corner_hz = expected_corner_hz(facts, settings)
    if settings.band_hz is not None:
        low_hz, high_hz = settings.band_hz
        least_width_hz = min(settings.min_band_hz, high_hz - low_hz)
        band = _below_nyquist(Band(low_hz, high_hz), nyquist_hz, least_width_hz)
        band = _within_filters(band, facts, least_width_hz)
    else:
        least_width_hz = settings.min_band_hz
        band = _widest_band(facts, settings, corner_hz, nyquist_hz, lowest_hz)
        band = replace(_within_filters(band, facts, least_width_hz), flags=())
    least_count = LEAST_FREQUENCIES
    if from_table:
        least_count = LEAST_TABLE_FREQUENCIES
        band = _within_table(band, frequency_hz, least_width_hz, given=bool(settings.band_hz))
    flags = list(band.flags)

    clear_band = _above_noise(
        band, frequency_hz, above_noise, least_width_hz, settings.min_snr, least_count=least_count
    )
    if clear_band is not None:
        band = clear_band
        if settings.band_hz is not None:
            flags.append(Note("flag_band_cut_by_noise"))
    if corner_hz is not None and settings.band_hz is None:
        further = _further_from_corner(band, corner_hz, settings)
        if not from_table or _count_within(further, frequency_hz) >= least_count:
            band = further

    if corner_hz is None:
        if settings.method == "acceleration":
            flags.append(Note("flag_no_magnitude"))
    elif _is_near_corner(band, corner_hz, settings):
        flags.append(Note("flag_band_near_corner"))
    if band.high_hz > (facts.roll_off_hz or np.inf):
        flags.append(Note("flag_band_reaches_roll_off"))
    return Band(band.low_hz, band.high_hz, tuple(flags))


def _below_nyquist(given: Band, nyquist_hz: float, least_width_hz: float) -> Band:
    """The user's band, cut where the anti-alias filter starts."""
    highest_hz = NYQUIST_SHARE * nyquist_hz
    band = given
    if given.high_hz > highest_hz * (1 + WIDTH_TOLERANCE):
        band = Band(given.low_hz, highest_hz, flags=(Note("flag_band_cut_at_nyquist"),))
    if band.is_narrower_than(least_width_hz):
        raise Rejected(
            Note(
                "given_band_above_nyquist",
                kind="narrow band",
                low_hz=band.low_hz,
                least_width_hz=float(least_width_hz),
                highest_hz=highest_hz,
            )
        )
    return band


def _within_filters(band: Band, facts: RecordFacts, least_width_hz: float) -> Band:
    """The part of a band that processing has left unchanged."""
    low_hz = max(band.low_hz, facts.low_cut_hz or 0)
    high_hz = min(band.high_hz, facts.high_cut_hz or np.inf)
    if (low_hz, high_hz) == (band.low_hz, band.high_hz):
        return band
    cut = Band(low_hz, high_hz, flags=(*band.flags, Note("flag_band_cut_by_processing")))
    if cut.is_narrower_than(least_width_hz):
        raise Rejected(
            Note(
                "band_changed_by_processing",
                kind="narrow band",
                low_cut_hz=facts.low_cut_hz if low_hz > band.low_hz else None,
                high_cut_hz=facts.high_cut_hz if high_hz < band.high_hz else None,
                least_width_hz=float(least_width_hz),
            )
        )
    return cut


def _within_table(band: Band, frequency_hz: Floats, least_width_hz: float, *, given: bool) -> Band:
    """The part of a band for which a table has amplitudes."""
    low_hz = max(band.low_hz, float(frequency_hz[0]))
    high_hz = min(band.high_hz, float(frequency_hz[-1]))
    is_cut = given and (low_hz, high_hz) != (band.low_hz, band.high_hz)
    cut = Band(
        low_hz, high_hz, (*band.flags, *([Note("flag_band_cut_by_table")] if is_cut else []))
    )
    count = _count_within(cut, frequency_hz)
    if cut.is_narrower_than(least_width_hz) or count < LEAST_TABLE_FREQUENCIES:
        raise Rejected(
            Note(
                "table_lacks_band",
                kind="narrow band",
                count=count,
                low_hz=band.low_hz,
                high_hz=band.high_hz,
                least_count=LEAST_TABLE_FREQUENCIES,
                least_width_hz=float(least_width_hz),
            )
        )
    return cut


def _count_within(band: Band, frequency_hz: Floats) -> int:
    return int(np.count_nonzero((frequency_hz >= band.low_hz) & (frequency_hz <= band.high_hz)))


def _widest_band(
    facts: RecordFacts,
    settings: MeasureSettings,
    corner_hz: float | None,
    nyquist_hz: float,
    lowest_hz: float,
) -> Band:
    """The automatic band that the source and the instrument allow, before processing and noise."""
    highest_hz = ceiling_hz(replace(facts, high_cut_hz=None), nyquist_hz)
    high_hz = min(highest_hz, HIGHEST_HZ)
    limited_by_corner = False
    if settings.method != "acceleration":
        low_hz = max(lowest_hz, LOWEST_HZ)
    elif corner_hz is None:
        low_hz = NO_MAGNITUDE_HZ
    else:
        low_hz = max(LOWEST_ACCELERATION_HZ, LEAST_CORNER_RATIO * corner_hz)
        # A small earthquake's band starts high, so it may end above the usual limit.
        high_hz = min(highest_hz, max(HIGHEST_HZ, low_hz + 2 * settings.min_band_hz))
        limited_by_corner = low_hz > USUAL_F_E_HZ
    if settings.method == "displacement":
        if corner_hz is None:
            raise Rejected(Note("displacement_band_needs_magnitude", kind="no magnitude"))
        high_hz = min(high_hz, corner_hz / LEAST_CORNER_RATIO)
        limited_by_corner = True

    band = Band(low_hz, high_hz)
    if band.is_narrower_than(settings.min_band_hz):
        raise Rejected(
            Note(
                "automatic_band_too_narrow",
                kind="narrow band",
                low_hz=low_hz,
                least_width_hz=float(settings.min_band_hz),
                highest_hz=highest_hz,
                ends_at_roll_off=bool(highest_hz == facts.roll_off_hz),
                corner_hz=corner_hz if limited_by_corner else None,
                method=settings.method,
            )
        )
    return band


def _above_noise(
    band: Band,
    frequency_hz: Floats,
    above_noise: Bools,
    least_width_hz: float,
    min_snr: float,
    *,
    least_count: int,
) -> Band | None:
    """The longest part of the band that is above the noise, or None if all of it is."""
    low_hz, high_hz = band.low_hz, band.high_hz
    inside = np.flatnonzero(
        (frequency_hz >= low_hz) & (frequency_hz <= high_hz) & (frequency_hz > 0)
    )
    if len(inside) < least_count:
        raise Rejected(
            Note("window_too_short_for_band", kind="window", low_hz=low_hz, high_hz=high_hz)
        )
    if above_noise[inside].all():
        return None
    if not above_noise[inside].any():
        raise Rejected(
            Note(
                "band_all_in_noise",
                kind="noise",
                min_snr=float(min_snr),
                low_hz=low_hz,
                high_hz=high_hz,
            )
        )

    first, stop = _longest_run(above_noise[inside])
    if first > 0:
        low_hz = float(frequency_hz[inside[first]])
    if stop < len(inside):
        high_hz = float(frequency_hz[inside[stop - 1]])
    clear_band = Band(low_hz, high_hz)
    if clear_band.is_narrower_than(least_width_hz) or stop - first < least_count:
        raise Rejected(
            Note(
                "band_mostly_in_noise",
                kind="noise",
                min_snr=float(min_snr),
                low_hz=low_hz,
                high_hz=high_hz,
                least_width_hz=float(least_width_hz),
            )
        )
    return clear_band


def _longest_run(marked: Bools) -> tuple[int, int]:
    """The first index of the longest run of True, and the index after its last."""
    # With False at both ends, the changes alternate between the start and the stop of a run.
    changes = np.flatnonzero(np.diff(np.concatenate([[False], marked, [False]])))
    starts, stops = changes[::2], changes[1::2]
    longest = np.argmax(stops - starts)
    return starts[longest], stops[longest]


def _further_from_corner(band: Band, corner_hz: float, settings: MeasureSettings) -> Band:
    """Give up spare width on the corner's side, where the source still bends the spectrum."""
    low_hz, high_hz = band.low_hz, band.high_hz
    ample_width_hz = AMPLE_WIDTHS * settings.min_band_hz
    if settings.method == "acceleration":
        above_corner_hz = min(SAFE_CORNER_RATIO * corner_hz, high_hz - ample_width_hz)
        above_f_e_hz = min(USUAL_F_E_HZ, high_hz - settings.min_band_hz)
        low_hz = max(low_hz, above_corner_hz, above_f_e_hz)
    elif settings.method == "displacement":
        below_corner_hz = max(corner_hz / SAFE_CORNER_RATIO, low_hz + ample_width_hz)
        high_hz = min(high_hz, below_corner_hz)
    return Band(low_hz, high_hz)


def _is_near_corner(band: Band, corner_hz: float, settings: MeasureSettings) -> bool:
    if settings.method == "acceleration":
        return band.low_hz < LEAST_CORNER_RATIO * corner_hz * (1 - CORNER_TOLERANCE)
    if settings.method == "displacement":
        return band.high_hz > corner_hz / LEAST_CORNER_RATIO * (1 + CORNER_TOLERANCE)
    return False  # a Brune fit is meant to span the corner
