"""Save a regional regression with its report, and draw it and its predictions."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .._base import Array, Ints
from .._display import Table
from ..io.folders.scaling import new_scaling_folder, scaling_manifest
from ..io.inputs import PathLike
from ..scaling.model import (
    STATION_PREFIX,
    Scaling,
    reference_level,
    scaling_findings,
    stations_with_terms,
)
from ..scaling.prediction import MINUS_3_DB, Prediction
from ..scaling.regression import REFERENCE_GROUP
from .fonts import one_font_warning
from .legends import legend_above
from .page import Section, provenance, remarks, write_page
from .style import FREQUENCY, PALETTE, both_formats, literal, plain_log, save_figure, thinned

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PANELS_IN_A_ROW = 4
MOST_PANELS = 12
"""Three rows fill a page. With more frequencies, evenly spaced ones are drawn."""

LINE_STYLES = ("-", "--", ":", "-.")


def save_scaling(
    scaling: Scaling, path: PathLike, *, report: bool = True, overwrite: bool = False
) -> None:
    """Write a regression to a folder, from which `read_scaling` can read it again.

    The folder has ``coefficients.csv``, a CSV file for each of the fit's other tables, and
    ``result.json``.

    Parameters
    ----------
    scaling : Scaling
        The result of `fit_scaling`.
    path : path
        The folder to write.
    report : bool, default True
        Also write the figures and ``report.html``. Only a fit has them.
    overwrite : bool, default False
        Replace an earlier regression in that folder.

    Raises
    ------
    InputError
        If the folder holds something that may not be replaced, or cannot be written.

    Examples
    --------
    >>> import os
    >>> qinvert.save_scaling(qinvert.published_scaling(), "published")
    >>> sorted(os.listdir("published"))
    ['coefficients.csv', 'result.json']
    """
    with one_font_warning(), new_scaling_folder(scaling, path, overwrite=overwrite) as folder:
        if report and scaling.tables:
            _write_report(scaling, folder)


def coefficients_for_reading(scaling: Scaling) -> Table:
    """The coefficients without errors or parts of the scatter, to fit a page or a terminal."""
    columns = scaling.coefficients.items()
    left_out = ("_error", "_between_event", "_within_event", "_between_station")
    return Table({name: column for name, column in columns if not name.endswith(left_out)})


def _write_report(scaling: Scaling, folder: Path) -> None:
    manifest = scaling_manifest(scaling)
    warnings, assumptions = remarks(manifest)
    sections = [
        _coefficients_section(scaling, folder),
        warnings,
        _magnitude_section(scaling, folder),
        _distance_section(scaling, folder),
        assumptions,
        provenance(manifest),
    ]
    write_page(folder, "Scaling of Fourier spectra", scaling_findings(scaling), sections)


def _coefficients_section(scaling: Scaling, folder: Path) -> Section:
    paths = both_formats(folder, "coefficients")
    save_figure(partial(draw_coefficients, scaling), paths, size=(8.4, 3.4), grid=(1, 2))
    return Section(
        "Coefficients",
        figures=[(paths[0], "Each coefficient with its standard error.")],
        table=coefficients_for_reading(scaling),
        links=[("coefficients.csv", "coefficients.csv")],
    )


def _magnitude_section(scaling: Scaling, folder: Path) -> Section:
    paths = both_formats(folder, "magnitude")
    _save_panels(draw_against_magnitude, scaling, paths)
    caption = "Records reduced to the reference distance, and the fit for stations without a term."
    return Section("Against magnitude", figures=[(paths[0], caption)])


def _distance_section(scaling: Scaling, folder: Path) -> Section:
    paths = both_formats(folder, "distance")
    _save_panels(draw_against_distance, scaling, paths)
    caption = "The residuals of the fit. A slope means that the assumed decay is wrong."
    return Section(
        "Against distance",
        figures=[(paths[0], caption)],
        table=scaling.tables["distance"],
        links=[("distance.csv", "distance.csv"), ("reduced.csv", "reduced.csv")],
    )


def _save_panels(
    draw: Callable[[Scaling, Ints, Array], None], scaling: Scaling, paths: list[Path]
) -> None:
    """Save a figure that has a panel for each frequency."""
    frequency_count = len(scaling.coefficients["frequency_hz"])
    panel_count = min(frequency_count, MOST_PANELS)
    shown = np.linspace(0, frequency_count - 1, panel_count).round().astype(int)
    rows_of_panels = math.ceil(panel_count / PANELS_IN_A_ROW)
    save_figure(
        partial(draw, scaling, shown),
        paths,
        size=(9, 0.8 + 2.1 * rows_of_panels),
        grid=(rows_of_panels, min(panel_count, PANELS_IN_A_ROW)),
        sharey=True,
    )


def draw_prediction(prediction: Prediction, axes: Sequence[Axes]) -> None:
    """Ground motion and source spectra, with a colour for each magnitude (Figures 7 and 9)."""
    motion_ax, source_ax = axes
    table = prediction.table
    magnitudes, distances_km = np.unique(table["mw"]), np.unique(table["hypocentral_km"])
    for mw, color in zip(magnitudes, cycle(PALETTE)):
        for distance_km, line_style in zip(distances_km, cycle(LINE_STYLES)):
            rows = np.flatnonzero((table["mw"] == mw) & (table["hypocentral_km"] == distance_km))
            rows = rows[np.argsort(table["frequency_hz"][rows])]
            # The legend needs each colour and each line style only once.
            in_legend = mw == magnitudes[0] or distance_km == distances_km[0]
            motion_ax.loglog(
                table["frequency_hz"][rows],
                table["fsa_cm_s"][rows],
                color=color,
                marker=".",
                ls=line_style,
                label=f"Mw {mw:g}, {distance_km:g} km" if in_legend else None,
            )
            # The errors are the same at every distance, so they are drawn only once.
            if distance_km == distances_km[0]:
                _draw_prediction_errors(motion_ax, prediction, rows, color)
        _draw_source(source_ax, prediction, mw, color)
    motion_ax.set(xlabel=FREQUENCY, ylabel="Fourier acceleration (cm/s)")
    source_ax.set(xlabel=FREQUENCY, ylabel="f² × moment rate (N m / s²)")
    has_errors = np.isfinite(table["prediction_error"]).any()
    errors_title = "Bars: ± 1 error of the mean. Shade: of one record"
    legend_above(motion_ax, errors_title if has_errors else None)
    legend_above(source_ax, "Thick: empirical. Thin and dashed: Brune's")
    for ax in axes:
        plain_log(ax.xaxis)


def _draw_prediction_errors(ax: Axes, prediction: Prediction, rows: Ints, color: str) -> None:
    table = prediction.table
    frequency_hz, fsa_cm_s = table["frequency_hz"][rows], table["fsa_cm_s"][rows]
    factor = 10 ** table["prediction_error"][rows]
    ax.fill_between(
        frequency_hz, fsa_cm_s / factor, fsa_cm_s * factor, color=color, alpha=0.1, lw=0
    )
    factor = 10 ** table["mean_error"][rows]
    lengths = [fsa_cm_s * (1 - 1 / factor), fsa_cm_s * (factor - 1)]
    ax.errorbar(frequency_hz, fsa_cm_s, yerr=lengths, fmt="none", color=color, lw=0.8, capsize=2)


def _draw_source(ax: Axes, prediction: Prediction, mw: float, color: str) -> None:
    """One magnitude's acceleration source spectrum, with Brune's and with its f_max."""
    source = prediction.source
    rows = np.flatnonzero(source["mw"] == mw)
    rows = rows[np.argsort(source["frequency_hz"][rows])]
    frequency_hz, fitted = source["frequency_hz"][rows], source["branch"][rows] == "empirical"
    acceleration = (frequency_hz**2 * source["moment_rate_n_m"][rows])[fitted]
    brune = frequency_hz**2 * source["brune_moment_rate_n_m"][rows]
    low = frequency_hz <= frequency_hz[fitted][0]
    ax.loglog(frequency_hz[low], brune[low], color=color, lw=0.8)
    ax.loglog(frequency_hz[fitted], brune[fitted], color=color, lw=0.8, ls="--")
    ax.loglog(frequency_hz[fitted], acceleration, color=color, lw=2, marker=".")
    f_max_hz = prediction.table["f_max_hz"][prediction.table["mw"] == mw][0]
    if np.isfinite(f_max_hz):
        level = MINUS_3_DB * np.nanmax(acceleration)
        ax.plot(f_max_hz, level, "v", color=color, label=f"f_max {f_max_hz:.1f} Hz")


def draw_coefficients(scaling: Scaling, axes: Sequence[Axes]) -> None:
    """The slopes and the levels against frequency, with their errors."""
    slope_ax, level_ax = axes
    station_terms = [STATION_PREFIX + station for station in stations_with_terms(scaling)]
    _draw_with_errors(slope_ax, scaling, ["beta1", "beta2"])
    _draw_with_errors(level_ax, scaling, ["c0", *station_terms])
    slope_ax.set_ylabel("Slope (log10 per unit of Mw)")
    level_ax.set_ylabel("c0 (log10 of cm/s), station terms (log10)")


def _draw_with_errors(ax: Axes, scaling: Scaling, names: Sequence[str]) -> None:
    """As many of these coefficients as there are colours."""
    rising = np.argsort(scaling.coefficients["frequency_hz"])
    table = {name: values[rising] for name, values in scaling.coefficients.items()}
    for name, color in zip(names, PALETTE, strict=False):
        ax.errorbar(
            table["frequency_hz"],
            table[name],
            yerr=table[f"{name}_error"],
            color=color,
            marker=".",
            capsize=2,
            lw=1,
            label=literal(name),
        )
    ax.set(xscale="log", xlabel=FREQUENCY)
    plain_log(ax.xaxis)
    legend_above(ax)


def draw_against_magnitude(scaling: Scaling, rows: Ints, axes: Array) -> None:
    """Reduced records and the two fitted branches, in a panel for each row of coefficients."""
    panels = _draw_records(scaling, rows, axes, x_column="mw", y_column="log10_reduced")
    # The ends of the range and the hinge are enough to draw two straight lines.
    mw = np.sort([*scaling.mw_range, np.clip(scaling.decay.hinge_mw, *scaling.mw_range)])
    level = reference_level(scaling, mw)
    for ax, row in zip(panels, rows, strict=True):
        ax.plot(mw, level[:, row], color="k", lw=1.2)
    y_label = f"log10 of cm/s at {scaling.decay.reference_km:g} km"
    _label_figure(panels[0], x_label="Mw", y_label=y_label)


def draw_against_distance(scaling: Scaling, rows: Ints, axes: Array) -> None:
    """The residuals of the records, in a panel for each row of coefficients."""
    panels = _draw_records(scaling, rows, axes, x_column="hypocentral_km", y_column="residual")
    for ax in panels:
        ax.axhline(0, color="k", lw=0.8)
    _label_figure(panels[0], x_label="Hypocentral distance (km)", y_label="Residual (log10)")


def _draw_records(
    scaling: Scaling, rows: Ints, axes: Array, *, x_column: str, y_column: str
) -> list[Axes]:
    """Draw two columns of the reduced records, by station group, and give the panels used."""
    records = scaling.tables["reduced"]
    groups = sorted(
        set(records["group"].tolist()), key=lambda group: (group != REFERENCE_GROUP, group)
    )
    panels = np.ravel(axes).tolist()
    for ax, frequency_hz in zip(panels, scaling.coefficients["frequency_hz"][rows], strict=False):
        shown = np.flatnonzero(records["frequency_hz"] == frequency_hz)
        shown = shown[thinned(len(shown))]
        for group, color in zip(groups, cycle(PALETTE)):
            members = shown[records["group"][shown] == group]
            x, y = records[x_column][members], records[y_column][members]
            ax.plot(x, y, "o", ms=3.5, mfc="none", mec=color, label=literal(group))
        ax.set_title(f"{frequency_hz:g} Hz")
    for ax in panels[len(rows) :]:
        ax.set_axis_off()
    return panels[: len(rows)]


def _label_figure(ax: Axes, *, x_label: str, y_label: str) -> None:
    """Give all panels of a figure one pair of labels, and the legend of one of them."""
    ax.figure.supxlabel(x_label, size=9)
    ax.figure.supylabel(y_label, size=9)
    ax.figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=8)
