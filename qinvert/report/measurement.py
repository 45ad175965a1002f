"""Write the output of `measure`: its tables, and a report with every record on it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ..io.folders.staging import new_folder, write_manifest
from ..io.inputs import PathLike
from ..io.tables.writing import save_csv
from ..workflows.measure import Measurement
from .page import Section, provenance, remarks, write_page
from .style import (
    BLUE,
    DISTANCE,
    GREY,
    KAPPA,
    ORANGE,
    PALETTE,
    both_formats,
    literal,
    save_figure,
    thinned,
)

PER_PAGE = 200
Shape = tuple[str, dict[str, Any], str]


def reasons(measurement: Measurement) -> dict[str, int]:
    return dict(
        Counter(r.split(":")[0] for r in measurement.rejected["reason"].tolist()).most_common()
    )


def tally(measurement: Measurement) -> str:
    kappa, lost = measurement.kappa["kappa_s"], reasons(measurement)
    text = f"Measured {len(kappa)} of {len(kappa) + sum(lost.values())} records."
    if len(kappa):
        text += (
            f" The median κ is {np.median(kappa):.3g} s, from {kappa.min():.3g} to "
            f"{kappa.max():.3g} s."
        )
    if lost:
        text += " Rejected: " + ", ".join(f"{kind} ({n})" for kind, n in lost.items()) + "."
    return text


def save_measurement(
    measurement: Measurement, path: PathLike, *, report: bool = True, overwrite: bool = False
) -> None:
    """Write ``kappa.csv``, ``rejected.csv`` and the report, whole or not at all."""
    manifest = {
        "settings": measurement.settings,
        "count": len(measurement.kappa["kappa_s"]),
        "rejected": reasons(measurement),
        "assumptions": measurement.assumptions,
        "warnings": measurement.warnings,
        "inputs": measurement.inputs,
    }
    with new_folder(path, "measurement", overwrite) as folder:
        save_csv(folder / "kappa.csv", measurement.kappa)
        save_csv(folder / "rejected.csv", measurement.rejected)
        if measurement.spectra is not None:
            save_csv(folder / "spectra.csv", measurement.spectra)
        if report:
            _write_report(measurement, manifest, folder)
        write_manifest(folder, "measurement", manifest)


def _draw(measurement: Measurement, axes: Any) -> None:
    left, right = axes
    table = measurement.kappa
    rows = thinned(len(table["kappa_s"]))
    sites = np.array(
        [
            f"{s} at {1000 * z:g} m" if z else s
            for s, z in zip(table["station"][rows], table["receiver_depth_km"][rows], strict=True)
        ]
    )
    names = list(dict.fromkeys(sites.tolist()))
    few = len(names) <= len(PALETTE)
    for name, color in zip(names if few else [None], PALETTE, strict=False):
        own = rows[sites == name] if few else rows
        left.errorbar(
            table["distance_km"][own],
            table["kappa_s"][own],
            table["kappa_error_s"][own],
            fmt="o",
            ms=3,
            lw=0.6,
            color=color,
            label=literal(name) if few else None,
        )
    left.set(xlabel=DISTANCE, ylabel=KAPPA, xlim=(0, None))
    if few:
        left.legend(loc="best")
    right.hist(table["kappa_s"], bins=min(40, 5 + len(rows) // 6), color=BLUE, alpha=0.7)
    right.set(xlabel=KAPPA, ylabel="Records")
    right.yaxis.get_major_locator().set_params(integer=True)


def _write_report(measurement: Measurement, manifest: dict[str, Any], folder: Path) -> None:
    figures = []
    if manifest["count"]:
        paths = both_formats(folder, "kappa")
        save_figure(
            lambda axes: _draw(measurement, axes), paths, (8.4, 3.6), (1, 2), width_ratios=[2, 1]
        )
        figures = [(paths[0], "κ against distance with its errors, and its histogram.")]
    total = len(measurement._plans)
    pages = [
        (
            f"{first + 1}–{min(first + PER_PAGE, total)}",
            f"records/{first // PER_PAGE + 1}/report.html" if first else "report.html",
        )
        for first in range(0, total, PER_PAGE)
    ]
    cards = _cards(measurement)
    legend = (
        "Left: the first component, with the signal window in blue and the noise window in grey. "
        "Right: the Fourier amplitude of acceleration in blue, the noise in grey, and the fit over "
        "its band in orange."
    )
    warnings, assumptions = remarks(manifest)
    files = [
        (name, name)
        for name in ("kappa.csv", "rejected.csv", "spectra.csv")
        if (folder / name).exists()
    ]
    for number, (label, target) in enumerate(pages):
        links = [(text, ("../../" if number else "") + path) for text, path in pages]
        records = Section(
            "Records", [legend], extra={"pages": links, "records": list(islice(cards, PER_PAGE))}
        )
        if number:
            (folder / target).parent.mkdir(parents=True)
            write_page((folder / target).parent, f"Records {label}", [], [records])
        else:
            overview = Section("κ", figures=figures, links=files)
            write_page(
                folder,
                "κ measured from records",
                [tally(measurement)],
                [overview, warnings, assumptions, records, provenance(manifest)],
            )


def _cards(measurement: Measurement) -> Iterator[dict[str, Any]]:
    for plan, entry, view in measurement._views():
        row, text = entry["row"], f"Rejected. {entry['reason']}"
        if row:
            distance = plan.facts.distance_km
            text = (
                f"κ = {row['kappa_s']:.4f} ± {row['kappa_error_s']:.4f} s over "
                f"{row['f1_hz']:.3g}–{row['f2_hz']:.3g} Hz"
                + ("" if distance is None else f", at {distance:.3g} km")
                + f"; window from the {row['arrival_from']}"
                + (f"; {row['flags']}" if row["flags"] else "")
            )
        shapes = [*_trace_shapes(view), *_spectrum_shapes(view)]
        yield {
            "name": plan.facts.record,
            "state": "kept" if row else "rejected",
            "text": text,
            "shapes": shapes,
        }


def _points(x: Any, y: Any) -> str:
    return " ".join(f"{a:.0f},{b:.1f}" for a, b in zip(x, y, strict=True))


def _label(x: float, y: float, text: str, anchor: str = "middle") -> Shape:
    return "text", {"x": round(x), "y": round(y), "text-anchor": anchor, "fill": "#555"}, text


def _ticks(low: float, high: float) -> Any:
    from matplotlib.ticker import MaxNLocator

    ticks = np.asarray(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high))
    return ticks[(ticks >= low) & (ticks <= high)]


def _trace_shapes(view: dict[str, Any]) -> Iterator[Shape]:
    """SVG drawn directly, since a Matplotlib figure a record would take minutes for thousands."""
    if "envelope" not in view:
        return
    start, end = view["span"]

    def x(time: float) -> float:
        return 15 + 400 * (time - start) / (end - start)

    for ends, color in ((view["noise_window"], GREY), (view["window"], BLUE)):
        if ends:
            box = {
                "x": round(x(ends[0]), 1),
                "y": 4,
                "width": round(x(ends[1]) - x(ends[0]), 1),
                "height": 118,
            }
            yield "rect", box | {"fill": color, "opacity": 0.16}, ""
    low, high = (63 - 57 * np.array(side) for side in view["envelope"])
    along = np.linspace(15, 415, len(low))
    yield (
        "polygon",
        {
            "points": _points([*along, *along[::-1]], [*low, *high[::-1]]),
            "fill": "#222",
            "stroke": "#222",
            "stroke-width": 0.4,
        },
        "",
    )
    yield from (_label(x(time), 135, f"{time:g} s") for time in _ticks(start, end))


def _spectrum_shapes(view: dict[str, Any]) -> Iterator[Shape]:
    if not view.get("frequency"):
        return
    frequency, signal = np.array(view["frequency"]), np.array(view["signal"])
    top = np.ceil(signal.max())
    bottom = max(
        np.floor(min(np.percentile(signal, 8), np.percentile(view["noise"] or signal, 30))), top - 8
    )
    bottom = min(bottom, top - 1)

    def y(level: Any) -> Any:
        return 6 + 116 * np.clip((top - np.asarray(level)) / (top - bottom), 0, 1)

    def x(hertz: Any) -> Any:
        return 480 + 360 * np.asarray(hertz) / frequency[-1]

    for decade in np.arange(bottom, top + 1):
        yield "polyline", {"points": _points([480, 840], [y(decade)] * 2), "stroke": "#e6e6e6"}, ""
        yield _label(476, y(decade) + 3, f"1e{decade + 0.0:.0f}", "end")
    band, line = view.get("fit", ([], []))
    for hertz, level, color, width in (
        (frequency, view["noise"], "#999", 1),
        (frequency, signal, BLUE, 1),
        (band, line, ORANGE, 2),
    ):
        if len(level):
            yield (
                "polyline",
                {"points": _points(x(hertz), y(level)), "stroke": color, "stroke-width": width},
                "",
            )
    yield from (_label(x(hertz), 135, f"{hertz:g} Hz") for hertz in _ticks(0, frequency[-1]))
