"""Write the output of `measure`: its tables, and a report with every record on it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base import Columns
from ..io.folders.manifest import write_manifest
from ..io.folders.measurement import FOLDER_KIND, measurement_manifest, write_measurement_tables
from ..io.folders.staging import new_folder
from ..io.inputs import PathLike
from ..workflows.records.measurement import Measurement, sketch_count, sketched_records
from .page import Section, provenance, remarks, write_page
from .record_cards import LEGEND, record_card
from .style import BLUE, DISTANCE, KAPPA, PALETTE, both_formats, literal, save_figure, thinned

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PER_PAGE = 200
"""A page with this many records is about 2 MB, and a browser still opens it at once."""
MOST_HISTOGRAM_BINS = 40


@dataclass(frozen=True)
class _Page:
    """``label`` is the range of its records, and ``path`` its file within the output folder."""

    label: str
    path: str


def save_measurement(
    measurement: Measurement, path: PathLike, *, report: bool = True, overwrite: bool = False
) -> None:
    """Write a measurement's tables and its report to a folder, whole or not at all.

    Parameters
    ----------
    measurement : Measurement
        The result of `measure`.
    path : path
        The folder. It gets ``kappa.csv``, ``rejected.csv`` and ``result.json``, and
        ``spectra.csv`` if Fourier amplitudes were measured.
    report : bool, default True
        Also write ``report.html``, with each record's window, spectrum and fit.
    overwrite : bool, default False
        Replace an earlier measurement in that folder.

    Raises
    ------
    InputError
        If the folder cannot be written, or holds something that may not be replaced.

    Examples
    --------
    >>> import obspy, os
    >>> time_s = np.arange(4000) / 100 - 20
    >>> pulse = obspy.Trace(1 / (0.02**2 + time_s**2), {"sampling_rate": 100, "channel": "HNE"})
    >>> measurement = qinvert.measure(obspy.Stream([pulse]), quantity="acceleration")
    >>> qinvert.save_measurement(measurement, "measured", report=False)
    >>> sorted(os.listdir("measured"))
    ['kappa.csv', 'rejected.csv', 'result.json']
    """
    manifest = measurement_manifest(
        settings=measurement.settings,
        count=measurement.count,
        rejected_counts=measurement.rejected_counts,
        assumptions=measurement.assumptions,
        warnings=measurement.warnings,
        inputs=measurement.inputs,
    )
    with new_folder(path, FOLDER_KIND, overwrite) as folder:
        table_files = write_measurement_tables(
            folder,
            kappa=measurement.kappa,
            rejected=measurement.rejected,
            spectra=measurement.spectra,
        )
        if report:
            _write_report(measurement, manifest, folder, table_files)
        write_manifest(folder, FOLDER_KIND, manifest)


def _write_report(
    measurement: Measurement, manifest: Mapping[str, Any], folder: Path, table_files: list[str]
) -> None:
    """The first page has the overview and the first records. Later pages have only records."""
    pages = _pages(sketch_count(measurement))
    cards = (record_card(facts, outcome) for facts, outcome in sketched_records(measurement))

    def next_records(way_to_folder: str) -> Section:
        links = [(page.label, way_to_folder + page.path) for page in pages]
        page_cards = list(islice(cards, PER_PAGE))
        return Section("Records", [LEGEND], extra={"pages": links, "records": page_cards})

    overview = Section(
        "κ",
        figures=_save_overview_figure(measurement, folder),
        links=[(name, name) for name in table_files],
    )
    sections = [overview, *remarks(manifest), next_records(""), provenance(manifest)]
    write_page(folder, "κ measured from records", [measurement.summary], sections)
    for page in pages[1:]:
        page_folder = (folder / page.path).parent
        page_folder.mkdir(parents=True)
        write_page(page_folder, f"Records {page.label}", [], [next_records("../../")])


def _pages(record_count: int) -> list[_Page]:
    pages = []
    for number, first in enumerate(range(0, record_count, PER_PAGE), start=1):
        label = f"{first + 1}–{min(first + PER_PAGE, record_count)}"
        path = "report.html" if number == 1 else f"records/{number}/report.html"
        pages.append(_Page(label, path))
    return pages


def _save_overview_figure(measurement: Measurement, folder: Path) -> list[tuple[Path, str]]:
    """The figure's file with its caption, or nothing if no record was measured."""
    if not measurement.count:
        return []

    def draw(axes: Sequence[Axes]) -> None:
        _draw_against_distance(axes[0], measurement.kappa)
        _draw_histogram(axes[1], measurement.kappa)

    paths = both_formats(folder, "kappa")
    save_figure(draw, paths, size=(8.4, 3.6), grid=(1, 2), width_ratios=[2, 1])
    return [(paths[0], "κ against distance with its errors, and its histogram.")]


def _draw_against_distance(ax: Axes, table: Columns) -> None:
    """Each sensor has a colour of its own, if there are enough colours."""
    rows = thinned(len(table["kappa_s"]))
    sensors = np.array(
        [_sensor_label(table["station"][row], table["receiver_depth_km"][row]) for row in rows]
    )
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
        ax.legend(loc="best")


def _sensor_label(station: str, depth_km: float) -> str:
    return f"{station} at {1000 * depth_km:g} m" if depth_km else station


def _draw_histogram(ax: Axes, table: Columns) -> None:
    bins = min(MOST_HISTOGRAM_BINS, 5 + len(table["kappa_s"]) // 6)
    ax.hist(table["kappa_s"], bins=bins, color=BLUE, alpha=0.7)
    ax.set(xlabel=KAPPA, ylabel="Records")
    ax.locator_params(axis="y", integer=True)
