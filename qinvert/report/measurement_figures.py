"""The figures of a whole measurement: κ against distance, and the results of the joint method.

The stations' small panels are drawn side by side in one pair of axes, since Matplotlib takes
seconds to lay out 40 of its own.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base import Array, Columns, Floats, Ints
from ..spectra.brune import brune_corner_hz, moment_n_m
from .legends import legend_above
from .style import (
    BLUE,
    DISTANCE,
    FREQUENCY,
    GREY,
    KAPPA,
    PALETTE,
    both_formats,
    literal,
    plain_log,
    save_figure,
    thinned,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLUMNS, MOST_PANELS = 6, 48
"""More panels would be too small to read."""
PANEL_INCHES, MARGIN_INCHES = (1.4, 1.15), 0.5
WIDTH, HEIGHT = 0.88, 0.78
"""The share of its cell that a panel takes. The rest is for the gap and the name."""
LONGEST_NAME = 16

MOST_HISTOGRAM_BINS = 40
MOST_BACKGROUND_POINTS = 150
"""Each panel repeats them, and more would be slow to draw but look the same."""

STRESS_DROPS_MPA = (0.1, 1, 10, 100)
LEAST_FACTOR_SHOWN, LARGEST_FACTOR_SHOWN = 2.0, 8.0
"""The residuals' axis reaches, each way, a factor between these two."""


def figure_size(count: int) -> tuple[float, float]:
    """The width and height in inches for this many panels."""
    return PANEL_INCHES[0] * COLUMNS, MARGIN_INCHES + PANEL_INCHES[1] * math.ceil(count / COLUMNS)


class StationPanels:
    """Frames, names and ticks for the panels, which then take data by their name."""

    def __init__(
        self,
        ax: Axes,
        names: Sequence[str],
        x_limits: tuple[float, float],
        y_limits: tuple[float, float],
        y_label_of: Callable[[float], str] = "{:g}".format,
    ) -> None:
        from matplotlib.collections import LineCollection

        self._ax, self._x_limits, self._y_limits = ax, x_limits, y_limits
        self._corners = {
            name: (index % COLUMNS, -(index // COLUMNS)) for index, name in enumerate(names)
        }
        x_ticks, y_ticks = _round_numbers(x_limits), _round_numbers(y_limits)
        x_shares, y_shares = WIDTH * _share(x_ticks, x_limits), HEIGHT * _share(y_ticks, y_limits)
        grid = []
        for name, (left, bottom) in self._corners.items():
            shortened = name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "…"
            ax.text(left, bottom + HEIGHT + 0.02, literal(shortened), fontsize=8, va="bottom")
            right, top = left + WIDTH, bottom + HEIGHT
            grid += [[(left + x, bottom), (left + x, top)] for x in (0, *x_shares, WIDTH)]
            grid += [[(left, bottom + y), (right, bottom + y)] for y in (0, *y_shares, HEIGHT)]
        ax.add_collection(LineCollection(grid, colors="0.88", linewidths=0.5, zorder=0))

        columns, lines = min(len(names), COLUMNS), math.ceil(len(names) / COLUMNS)
        ax.set_xticks(
            np.add.outer(np.arange(columns), x_shares).ravel(),
            [f"{tick:g}" for tick in x_ticks] * columns,
        )
        ax.set_yticks(
            np.add.outer(-np.arange(lines), y_shares).ravel(),
            [y_label_of(tick) for tick in y_ticks] * lines,
        )
        ax.set(xlim=(-0.02, COLUMNS - 0.1), ylim=(1 - lines - 0.02, 1))
        ax.tick_params(length=0, labelsize=7)
        ax.spines[:].set_visible(False)

    def plot(self, name: str, x: Floats, y: Floats, **style: Any) -> None:
        """Draw in one panel. What lies outside its limits is put on its edge."""
        self._ax.plot(self._x(name, x), self._y(name, y), **style)

    def fill(self, name: str, x: Floats, low: Floats, high: Floats, **style: Any) -> None:
        self._ax.fill_between(self._x(name, x), self._y(name, low), self._y(name, high), **style)

    def _x(self, name: str, values: Floats) -> Floats:
        return self._corners[name][0] + WIDTH * np.clip(_share(values, self._x_limits), 0, 1)

    def _y(self, name: str, values: Floats) -> Floats:
        return self._corners[name][1] + HEIGHT * np.clip(_share(values, self._y_limits), 0, 1)


def _share(values: Floats, limits: tuple[float, float]) -> Floats:
    return (values - limits[0]) / (limits[1] - limits[0])


def _round_numbers(limits: tuple[float, float]) -> Floats:
    from matplotlib.ticker import MaxNLocator

    ticks = np.asarray(MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(*limits)).round(12) + 0.0
    return ticks[(ticks >= limits[0]) & (ticks <= limits[1])]


def save_overview_figure(table: Columns, folder: Path) -> list[tuple[Path, str]]:
    """The figure's file with its caption, or nothing if no record was measured."""
    if not len(table["kappa_s"]):
        return []

    def draw(axes: Sequence[Axes]) -> None:
        _draw_against_distance(axes[0], table)
        _draw_histogram(axes[1], table)

    paths = both_formats(folder, "kappa")
    save_figure(draw, paths, size=(8.4, 3.6), grid=(1, 2), width_ratios=[2, 1])
    return [(paths[0], "κ against distance with its errors, and its histogram.")]


def save_station_figure(table: Columns, folder: Path) -> list[tuple[Path, str]]:
    """A panel for each sensor, unless the overview already tells them apart by colour."""
    rows = np.flatnonzero(np.isfinite(table["distance_km"].astype(float)))
    sensors = sensor_labels(table, rows)
    counts = Counter(sensors.tolist())
    if len(counts) <= len(PALETTE):
        return []
    shown = sorted(label for label, _ in counts.most_common(MOST_PANELS))
    distance_km, kappa_s = table["distance_km"][rows], table["kappa_s"][rows]
    background = slice(None, None, math.ceil(len(rows) / MOST_BACKGROUND_POINTS))
    margin_s = 0.05 * np.ptp(kappa_s) or 0.01

    def draw(ax: Axes) -> None:
        panels = StationPanels(
            ax,
            shown,
            x_limits=(0, 1.05 * distance_km.max() or 1),
            y_limits=(kappa_s.min() - margin_s, kappa_s.max() + margin_s),
        )
        for label in shown:
            for own, color, size in ((background, "0.8", 1.5), (sensors == label, BLUE, 3)):
                panels.plot(
                    label,
                    distance_km[own],
                    kappa_s[own],
                    ls="",
                    marker="o",
                    ms=size,
                    mew=0,
                    c=color,
                )
        ax.set(xlabel=DISTANCE, ylabel=KAPPA)

    paths = both_formats(folder, "kappa-by-station")
    save_figure(draw, paths, size=figure_size(len(shown)))
    caption = "κ against distance at each station in blue, over that of the network in grey."
    if len(shown) < len(counts):
        caption += f" These are the {len(shown)} of {len(counts)} stations with most records."
    return [(paths[0], caption)]


def sensor_labels(table: Columns, rows: Ints) -> Array:
    return np.array(
        [_sensor_label(table["station"][row], table["receiver_depth_km"][row]) for row in rows]
    )


def _draw_against_distance(ax: Axes, table: Columns) -> None:
    """Each sensor has a colour of its own, if there are enough colours."""
    rows = thinned(len(table["kappa_s"]))
    sensors = sensor_labels(table, rows)
    labels = list(dict.fromkeys(sensors.tolist()))
    by_sensor = len(labels) <= len(PALETTE)
    series = [("", rows)]
    if by_sensor:
        series = [(literal(label), rows[sensors == label]) for label in labels]
    for (label, own_rows), color in zip(series, PALETTE, strict=False):
        ax.errorbar(
            table["distance_km"][own_rows],
            table["kappa_s"][own_rows],
            yerr=table["kappa_error_s"][own_rows],
            fmt="o",
            markersize=3,
            linewidth=0.6,
            color=color,
            label=label,
        )
    ax.set(xlabel=DISTANCE, ylabel=KAPPA, xlim=(0, None))
    if by_sensor:
        legend_above(ax)


def _sensor_label(station: str, depth_km: float) -> str:
    return f"{station} at {1000 * depth_km:g} m" if depth_km else station


def _draw_histogram(ax: Axes, table: Columns) -> None:
    bins = min(MOST_HISTOGRAM_BINS, 5 + len(table["kappa_s"]) // 6)
    ax.hist(table["kappa_s"], bins=bins, color=BLUE, alpha=0.7)
    ax.set(xlabel=KAPPA, ylabel="Records")
    ax.locator_params(axis="y", integer=True)


def save_event_figure(
    events: Columns, alpha_misfit: Columns, folder: Path, *, alpha: float
) -> list[tuple[Path, str]]:
    """`alpha` is the one with which κ was measured."""
    mw = np.where(np.isnan(events["magnitude"]), events["spectral_mw"], events["magnitude"])
    has_magnitudes = bool(np.isfinite(mw).any())

    def draw(axes: Sequence[Axes]) -> None:
        if has_magnitudes:
            _draw_corners(axes[0], events, mw)
        else:
            _draw_corners_in_order(axes[0], events)
        _draw_alpha(axes[1], alpha_misfit, alpha)

    paths = both_formats(folder, "events")
    save_figure(draw, paths, size=(8.4, 3.6), grid=(1, 2), width_ratios=[3, 2])
    caption = "Left: each event's corner frequency with its 90% interval"
    caption += ", and lines of equal stress drop." if has_magnitudes else "."
    if any(events["flags"]):
        caption += " Open circles are flagged events."
    return [(paths[0], f"{caption} Right: the misfit against α.")]


def save_residual_figure(residuals: Columns, folder: Path) -> list[tuple[Path, str]]:
    """A panel for each sensor, or nothing if none has enough records."""
    if not len(residuals["count"]):
        return []
    sensors = sensor_labels(residuals, np.arange(len(residuals["count"])))
    counts: Counter[str] = Counter()
    for label, count in zip(sensors.tolist(), residuals["count"].tolist(), strict=True):
        counts[label] += count
    shown = sorted(label for label, _ in counts.most_common(MOST_PANELS))
    frequency_hz, log2_ratio = residuals["frequency_hz"], np.log2(residuals["amplification"])
    limits = np.log2([LEAST_FACTOR_SHOWN, LARGEST_FACTOR_SHOWN])
    reach = 1.1 * float(np.clip(np.percentile(np.abs(log2_ratio), 99.8), *limits))

    def draw(ax: Axes) -> None:
        panels = StationPanels(
            ax,
            shown,
            x_limits=(0, 1.03 * frequency_hz.max()),
            y_limits=(-reach, reach),
            y_label_of=lambda power: f"{2**power:g}",
        )
        for label in shown:
            own = sensors == label
            error = residuals["log_error"][own] / np.log(2)
            low, high = log2_ratio[own] - error, log2_ratio[own] + error
            panels.fill(label, frequency_hz[own], low, high, color=BLUE, alpha=0.25, lw=0)
            panels.plot(label, frequency_hz[own], log2_ratio[own], color=BLUE, lw=0.9)
        ax.set(xlabel=FREQUENCY, ylabel="Observed / fitted")

    paths = both_formats(folder, "station-residuals")
    save_figure(draw, paths, size=figure_size(len(shown)))
    caption = (
        "Each station's mean residual spectrum, with one standard error. A peak is a resonance. "
        "The site's level and slope are in each record's A0 and κ, and so do not show."
    )
    if len(shown) < len(counts):
        caption += f" These are the {len(shown)} of {len(counts)} stations with most records."
    return [(paths[0], caption)]


def _draw_corners(ax: Axes, events: Columns, mw: Floats) -> None:
    _draw_intervals(ax, events, mw)
    ends = np.array([np.nanmin(mw) - 0.3, np.nanmax(mw) + 0.3])
    ax.set(xlim=ends, xlabel="Magnitude")
    bottom_hz, top_hz = ax.get_ylim()
    # The table's own stress drops allow for the phase, so the lines are scaled to them.
    first = np.flatnonzero(np.isfinite(mw))[0]
    of_s_hz = brune_corner_hz(moment_n_m(mw[first]), events["stress_drop_mpa"][first])
    for stress_drop_mpa in STRESS_DROPS_MPA:
        line_hz = np.array([brune_corner_hz(moment_n_m(end), stress_drop_mpa) for end in ends])
        line_hz *= events["corner_hz"][first] / of_s_hz
        ax.plot(ends, line_hz, color="0.75", lw=0.7, zorder=0)
        if bottom_hz < line_hz[1] < top_hz:
            ax.text(
                ends[1], line_hz[1], f" {stress_drop_mpa:g} MPa", color=GREY, size=8, va="center"
            )
    ax.set_ylim(bottom_hz, top_hz)


def _draw_corners_in_order(ax: Axes, events: Columns) -> None:
    _draw_intervals(ax, events, np.arange(1.0, len(events["count"]) + 1))
    ax.set_xlabel("Event, in the order of the table")
    ax.locator_params(axis="x", integer=True)


def _draw_intervals(ax: Axes, events: Columns, position: Floats) -> None:
    rows = thinned(len(position))
    corner_hz, flagged = events["corner_hz"][rows], events["flags"][rows] != ""
    ax.vlines(
        position[rows], events["corner_low_hz"][rows], events["corner_high_hz"][rows], BLUE, lw=0.8
    )
    for chosen, fill in ((~flagged, BLUE), (flagged, "white")):
        ax.plot(position[rows][chosen], corner_hz[chosen], "o", ms=4, color=BLUE, mfc=fill)
    ax.set(yscale="log", ylabel="Corner frequency (Hz)")
    ax.set_ylim(corner_hz.min() / 2.5, corner_hz.max() * 2.5)
    plain_log(ax.yaxis)


def _draw_alpha(ax: Axes, misfit: Columns, alpha: float) -> None:
    ax.plot(misfit["alpha"], misfit["rms_log_residual"], "o-", ms=3, color=BLUE)
    ax.axvline(alpha, color=GREY, ls=":", lw=1)
    ax.set(xlabel="α (dotted: that of this measurement)", ylabel="Rms residual of ln amplitude")
    ax.ticklabel_format(axis="y", useOffset=False)
