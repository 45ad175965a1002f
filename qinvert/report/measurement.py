"""Write the output of `measure`: its tables, and a report with every record on it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ..io.folders.manifest import write_manifest
from ..io.folders.measurement import FOLDER_KIND, write_measurement_tables
from ..io.folders.staging import new_folder
from ..io.inputs import PathLike
from ..workflows.records.measurement import (
    Measurement,
    record_names,
    rejections_by,
    sketched_records,
)
from .measurement_figures import (
    save_event_figure,
    save_overview_figure,
    save_residual_figure,
    save_station_figure,
)
from .page import Section, file_links, provenance, remarks, write_page
from .record_cards import LEGEND, record_card
from .record_figures import save_record_figures

PER_PAGE = 200
"""A page with this many records is about 2 MB, and a browser still opens it at once."""
EVENT_COLUMNS = {
    "event": "event",
    "records": "count",
    "corner (Hz)": "corner_hz",
    "5% (Hz)": "corner_low_hz",
    "95% (Hz)": "corner_high_hz",
    "stress drop (MPa)": "stress_drop_mpa",
    "magnitude": "magnitude",
    "Mw of the spectra": "spectral_mw",
    "flags": "flags",
}
MOST_COUNTED = 300
"""A table of more stations or events would bury the rest of the page."""


@dataclass(frozen=True)
class _Page:
    """``label`` is the range of its records, and ``path`` its file within the output folder."""

    label: str
    path: str


def save_measurement(
    measurement: Measurement,
    path: PathLike,
    *,
    report: bool = True,
    overwrite: bool = False,
    record_figures: str | Sequence[str] = (),
) -> None:
    """Write a measurement's tables and its report to a folder, whole or not at all.

    Parameters
    ----------
    measurement : Measurement
        The result of `measure`.
    path : path
        The folder. It gets ``kappa.csv``, ``rejected.csv`` and ``result.json``, and
        ``spectra.csv`` if Fourier amplitudes were measured. The joint method adds its own tables.
    report : bool, default True
        Also write ``report.html``, with each record's window, spectrum and fit.
    overwrite : bool, default False
        Replace an earlier measurement in that folder.
    record_figures : str or sequence of str, optional
        Also save the figure of `plot_record` for these records, in ``figures``. A name may be a
        pattern, such as ``*FVI*``.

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
    with new_folder(path, FOLDER_KIND, overwrite) as folder:
        table_files = write_measurement_tables(
            folder,
            kappa=measurement.kappa,
            rejected=measurement.rejected,
            spectra=measurement.spectra,
            events=measurement.events,
            station_residuals=measurement.station_residuals,
            alpha_misfit=measurement.alpha_misfit,
        )
        patterns = [record_figures] if isinstance(record_figures, str) else record_figures
        not_drawn = save_record_figures(measurement, patterns, folder)
        manifest = {
            "settings": measurement.settings,
            "count": measurement.count,
            "rejected": measurement.rejected_counts,
            "assumptions": measurement.assumptions,
            "warnings": (*measurement.warnings, *not_drawn),
            "inputs": measurement.inputs,
        }
        if report:
            _write_report(measurement, manifest, folder, table_files)
        write_manifest(folder, FOLDER_KIND, manifest)


def _write_report(
    measurement: Measurement, manifest: Mapping[str, Any], folder: Path, table_files: list[str]
) -> None:
    """The first page has the overview and the first records. Later pages have only records."""
    pages = _pages(len(record_names(measurement)))
    cards = (record_card(facts, outcome) for facts, outcome in sketched_records(measurement))

    def next_records(way_to_folder: str) -> Section:
        links = [(page.label, way_to_folder + page.path) for page in pages]
        page_cards = list(islice(cards, PER_PAGE))
        return Section("Records", [LEGEND], extra={"pages": links, "records": page_cards})

    overview = Section(
        "κ", figures=save_overview_figure(measurement.kappa, folder), links=file_links(*table_files)
    )
    by_station = replace(
        _counts_section(measurement, "station"),
        figures=save_station_figure(measurement.kappa, folder),
    )
    sections = [
        overview,
        *remarks(manifest),
        *_joint_sections(measurement, folder),
        by_station,
        _counts_section(measurement, "event"),
        next_records(""),
        provenance(manifest),
    ]
    write_page(folder, "κ measured from records", [measurement.summary], sections)
    for page in pages[1:]:
        page_folder = (folder / page.path).parent
        page_folder.mkdir(parents=True)
        write_page(page_folder, f"Records {page.label}", [], [next_records("../../")])


def _joint_sections(measurement: Measurement, folder: Path) -> list[Section]:
    events, residuals = measurement.events, measurement.station_residuals
    if events is None or residuals is None or measurement.alpha_misfit is None:
        return []
    alpha = measurement.settings["alpha"]
    shown = {heading: events[name][:MOST_COUNTED] for heading, name in EVENT_COLUMNS.items()}
    cut = [f"These are the first {MOST_COUNTED} events."] * (len(events["count"]) > MOST_COUNTED)
    return [
        Section(
            "Corner frequencies",
            cut,
            figures=save_event_figure(events, measurement.alpha_misfit, folder, alpha=alpha),
            table=shown,
        ),
        Section("Site residuals", figures=save_residual_figure(residuals, folder)),
    ]


def _pages(record_count: int) -> list[_Page]:
    pages = []
    for number, first in enumerate(range(0, record_count, PER_PAGE), start=1):
        label = f"{first + 1}–{min(first + PER_PAGE, record_count)}"
        path = "report.html" if number == 1 else f"records/{number}/report.html"
        pages.append(_Page(label, path))
    return pages


def _counts_section(measurement: Measurement, column: str) -> Section:
    """How many records of each station, or of each event, were kept and rejected, and why."""
    kappas_s, kinds = defaultdict(list), defaultdict(list)
    for name, kappa_s in zip(measurement.kappa[column], measurement.kappa["kappa_s"], strict=True):
        kappas_s[str(name)].append(kappa_s)
    for name, reason in rejections_by(measurement, column):
        kinds[name].append(reason.values["kind"])
    names = sorted((kappas_s.keys() | kinds.keys()) - {""})  # an unreadable file has no name
    paragraphs = []
    if len(names) > MOST_COUNTED:
        paragraphs.append(
            f"These are the {MOST_COUNTED} of {len(names)} {column}s with most rejected records."
        )
        names = sorted(sorted(names, key=lambda name: -len(kinds[name]))[:MOST_COUNTED])
    table = {
        column: names,
        "kept": [len(kappas_s[name]) for name in names],
        "rejected": [len(kinds[name]) for name in names],
        "median κ (s)": [np.median(kappas_s[name] or [np.nan]) for name in names],
        "reasons": [
            ", ".join(f"{kind} ({count})" for kind, count in Counter(kinds[name]).most_common())
            for name in names
        ],
    }
    return Section(f"By {column}", paragraphs, table=table if names else None)
