"""Draw a site's response, and save a borehole analysis with its report."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .._notes import with_code
from ..io.folders.borehole import borehole_manifest, new_borehole_folder
from ..io.inputs import PathLike
from ..site.borehole import Borehole, borehole_findings
from ..site.response import SiteResponse
from .fonts import one_font_warning
from .legends import legend_above
from .page import Section, provenance, remarks, write_page
from .style import BLUE, FREQUENCY, GREY, ORANGE, both_formats, literal, plain_log, save_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

EVENTS_DRAWN = 6
EVENTS_LISTED = 200
"""Both keep the page short. The CSV files have every event."""
HALF_PAGE_INCHES = (5, 3.8)
"""Two such figures stand side by side."""

LABELLED_RESONANCES = 6
"""The labels of higher modes would overlap."""
HIGHEST_AMPLITUDE = 1e3
"""Without damping the peaks are infinite, and would flatten the rest of the curve."""
LOWEST_SHARE_OF_TOP = 1e-4
"""A strongly damped curve is cut off four decades below the top of the axis."""
DELAYS_SHOWN = 5
"""The correlation is drawn to this many delays, which reaches the second reverberation."""
PARAMETER_LABELS = {"q": "Q", "vs_km_s": "Vs (km/s)"}


def save_borehole(
    found: Borehole, path: PathLike, *, report: bool = True, overwrite: bool = False
) -> None:
    """Write a borehole analysis to a folder.

    The folder has a CSV file for each of the analysis's tables, and ``result.json``. With a profile
    it also has ``profile.csv``, which `invert` takes as `shallow`.

    Parameters
    ----------
    found : Borehole
        The result of `analyse_borehole`.
    path : path
        The folder to write.
    report : bool, default True
        Also write the figures and ``report.html``.
    overwrite : bool, default False
        Replace an earlier borehole analysis in that folder.

    Raises
    ------
    InputError
        If the folder holds something that may not be replaced, or cannot be written.

    Examples
    --------
    >>> import os, obspy
    >>> time_s = np.arange(2000) / 100
    >>> motion = np.random.default_rng(0).normal(size=2000) * np.exp(-((time_s - 10) ** 2))
    >>> header = {"station": "SITE", "channel": "HNE", "delta": 0.01}
    >>> surface = obspy.Stream([obspy.Trace(3 * np.roll(motion, 20), header)])
    >>> downhole = obspy.Stream([obspy.Trace(motion, header)])
    >>> borehole = qinvert.analyse_borehole(
    ...     surface, downhole, depth_km=0.06, quantity="acceleration"
    ... )
    >>> qinvert.save_borehole(borehole, "borehole", report=False)
    >>> sorted(os.listdir("borehole"))
    ['correlation.csv', 'events.csv', 'ratio.csv', 'result.json', 'traces.csv']
    """
    with one_font_warning(), new_borehole_folder(found, path, overwrite=overwrite) as folder:
        if report:
            _write_report(found, folder)


def _write_report(borehole: Borehole, folder: Path) -> None:
    manifest = borehole_manifest(borehole)
    warnings, assumptions = remarks(manifest)
    sections = [
        _ratio_section(borehole, folder),
        warnings,
        _records_section(borehole, folder),
        _events_section(borehole),
    ]
    if "fit" in borehole.tables:
        sections.append(_fit_section(borehole, folder))
    sections += [assumptions, provenance(manifest)]
    write_page(folder, f"Borehole {borehole.station}", borehole_findings(borehole), sections)


def _ratio_section(borehole: Borehole, folder: Path) -> Section:
    ratio_paths = both_formats(folder, "ratio")
    save_figure(partial(draw_ratio, borehole), ratio_paths, size=HALF_PAGE_INCHES)
    correlation_paths = both_formats(folder, "correlation")
    save_figure(partial(draw_correlation, borehole), correlation_paths, size=HALF_PAGE_INCHES)
    return Section(
        "Ratio and delay",
        figures=[
            (ratio_paths[0], "The spectral ratio, stacked over events."),
            (correlation_paths[0], "The lagged correlation of the first event."),
        ],
        links=[("ratio.csv", "ratio.csv")],
    )


def _records_section(borehole: Borehole, folder: Path) -> Section:
    events = borehole.tables["events"]["event"][:EVENTS_DRAWN].tolist()
    paths = both_formats(folder, "traces")
    save_figure(
        partial(draw_traces, borehole, events),
        paths,
        size=(9, 0.6 + 2.4 * len(events)),
        grid=(len(events), 1),
    )
    caption = (
        "The SH component, or the first horizontal if there is no back-azimuth. It is low-passed "
        f"at {borehole.settings['low_pass_hz']:g} Hz with zero phase."
    )
    return Section("Records", figures=[(paths[0], caption)])


def _events_section(borehole: Borehole) -> Section:
    explanation = (
        "The SH orientation takes the strongest motion of the first second of S as transverse, "
        "which holds only near a maximum of SH radiation. The strain is the peak velocity over the "
        "horizontal phase velocity. The vertical strain is the peak velocity over Vs."
    )
    events = borehole.tables["events"]
    return Section(
        "Each event",
        paragraphs=[explanation],
        table={name: column[:EVENTS_LISTED] for name, column in events.items()},
        links=[("events.csv", "events.csv")],
    )


def _fit_section(borehole: Borehole, folder: Path) -> Section:
    fit = borehole.tables["fit"]
    count = int(np.isfinite(fit["value"]).sum())
    figures = []
    if count:
        paths = both_formats(folder, "misfit")
        save_figure(partial(draw_misfit, borehole), paths, size=(1 + 3 * count, 3), grid=(1, count))
        figures.append((paths[0], "The misfit as each parameter alone is changed."))
    return Section(
        "The fitted profile", figures=figures, table=fit, links=[("profile.csv", "profile.csv")]
    )


def draw_response(response: SiteResponse, ax: Axes) -> None:
    """The amplitude of a transfer function, with the frequencies of its first peaks."""
    rising = np.argsort(response.frequency_hz)
    amplitude = np.abs(response.transfer)[rising]
    ax.semilogy(response.frequency_hz[rising], amplitude, color=BLUE, label="transfer function")
    ax.axhline(
        response.impedance_amplification, color=GREY, ls="--", lw=1, label="impedance amplification"
    )
    # The factors leave room for the labels above the curve, and a margin below it.
    top = 2.5 * min(amplitude.max(), HIGHEST_AMPLITUDE)
    bottom = max(amplitude.min(), LOWEST_SHARE_OF_TOP * top) / 1.3
    peaks_hz = response.resonances["frequency_hz"][:LABELLED_RESONANCES]
    for peak_hz, height in zip(peaks_hz, response.resonances["amplitude"], strict=False):
        place = peak_hz, min(height, top / 2)
        label = "resonance (Hz)" if peak_hz == peaks_hz[0] else None
        ax.plot(*place, ".", color=ORANGE, label=label, scalex=False)
        ax.annotate(
            f"{peak_hz:.2f}",
            xy=place,
            xytext=(0, 4),
            textcoords="offset points",
            ha="center",
            size=8,
        )
    ax.set(xlabel=FREQUENCY, ylabel="Amplitude ratio", ylim=(bottom, top))
    ax.margins(x=0)
    plain_log(ax.yaxis)
    legend_above(ax)


def draw_ratio(borehole: Borehole, ax: Axes) -> None:
    """The observed spectral ratio with its scatter, and the profile's."""
    table = borehole.tables["ratio"]
    frequency_hz, ratio = table["frequency_hz"], table["ratio"]
    scatter = np.exp(table["log_scatter"])
    if np.isfinite(scatter).any():
        low, high = ratio / scatter, ratio * scatter
        ax.fill_between(frequency_hz, low, high, color="0.85", lw=0, label="± 1σ between events")
    ax.loglog(frequency_hz, ratio, color="k", lw=1.3, label="observed, where above the noise")
    if "predicted" in table:
        label = "the profile, smoothed alike"
        ax.loglog(frequency_hz, table["predicted"], color=ORANGE, lw=1.3, label=label)
    ax.set(xlabel=FREQUENCY, ylabel="Spectral ratio, surface / downhole")
    plain_log(ax.xaxis)
    plain_log(ax.yaxis)
    legend_above(ax)


def draw_correlation(borehole: Borehole, ax: Axes) -> None:
    """The first event's whitened correlation, with the pulse that gave its delay."""
    table = borehole.tables["correlation"]
    delay_s = borehole.tables["events"]["lag_s"][0]
    ax.plot(table["lag_s"], table["correlation"], color=BLUE)
    ax.axvline(delay_s, color=ORANGE, ls="--", lw=1, label=f"first pulse, {delay_s:.3g} s")
    ax.set(
        xlabel="Lag of the surface (s)",
        ylabel="Whitened correlation",
        xlim=(0, min(DELAYS_SHOWN * delay_s, table["lag_s"][-1])),
    )
    legend_above(ax)


def draw_traces(borehole: Borehole, events: Sequence[str], axes: Axes | Sequence[Axes]) -> None:
    """The records of some events, one event to a panel."""
    table = borehole.tables["traces"]
    unit = "uncalibrated" if with_code(borehole.assumptions, "borehole_unit_unknown") else "cm/s²"
    for ax, event in zip(_as_list(axes), events, strict=True):
        rows = table["event"] == event
        time_s = table["time_s"][rows]
        surface, downhole = table["surface"][rows], table["downhole"][rows]
        ax.plot(time_s, surface, color="k", lw=0.9, label="surface")
        if "synthetic" in table:
            label = "made from the downhole"
            ax.plot(time_s, table["synthetic"][rows], color=ORANGE, lw=0.9, ls="--", label=label)
        # The downhole record is drawn a little below the lowest swing of the surface record.
        offset = 1.2 * np.abs(surface).max() + np.abs(downhole).max()
        ax.plot(time_s, downhole - offset, color=BLUE, lw=0.9, label="downhole, offset")
        ax.set(xlabel="Time (s)", ylabel=f"Acceleration ({unit})")
        ax.margins(x=0)
        legend_above(ax, literal(event))


def draw_misfit(borehole: Borehole, axes: Axes | Sequence[Axes]) -> None:
    """The misfit against each fitted parameter, one parameter to a panel."""
    fit, curves = borehole.tables["fit"], borehole.tables["misfit"]
    for ax, row in zip(_as_list(axes), np.flatnonzero(np.isfinite(fit["value"])), strict=True):
        parameter, layers, value = fit["parameter"][row], fit["layers"][row], fit["value"][row]
        rows = (curves["parameter"] == parameter) & (curves["layers"] == layers)
        ax.semilogx(curves["value"][rows], curves["rms"][rows], color=BLUE)
        ax.axvline(value, color=ORANGE, ls="--", lw=1, label=f"fitted, {value:.3g}")
        legend_above(ax)
        ax.set(
            xlabel=f"{PARAMETER_LABELS[parameter]}, layers {layers}",
            ylabel="Rms misfit of ln ratio",
            ylim=(0, None),
        )
        plain_log(ax.xaxis)


def _as_list(axes: Axes | Sequence[Axes]) -> list[Axes]:
    """Matplotlib gives a figure of one panel its axes alone, and not in an array."""
    return np.array(axes, dtype=object).ravel().tolist()
