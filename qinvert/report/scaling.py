"""Figures of whole spectra, and the output of a regional regression."""

from __future__ import annotations

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..io.folders.staging import new_folder, write_manifest
from ..io.inputs import PathLike
from ..io.tables.writing import save_csv
from ..scaling.prediction import Prediction
from ..scaling.regression import Scaling
from ..scaling.spectrum import Spectrum
from .page import Section, provenance, remarks, write_page
from .sentences.quantities import show
from .style import (
    BLUE,
    FREQUENCY,
    GREY,
    PALETTE,
    axes_or_new,
    both_formats,
    literal,
    plain_log,
    save_figure,
    thinned,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_PANELS = 12


def plot_spectrum(spectrum: Spectrum, ax: Axes | None = None) -> Axes:
    """A predicted spectrum with its corners, over the observed one if there is any."""
    ax = axes_or_new(ax)
    if spectrum.observed is not None:
        ax.plot(spectrum.frequency_hz, spectrum.observed, color=GREY, lw=0.8, label="observed")
    ax.plot(
        spectrum.frequency_hz,
        spectrum.amplitude,
        color=BLUE,
        label=f"{spectrum.source.shape}, {spectrum.source.moment:.2g} N m",
    )
    for i, corner in enumerate(spectrum.corners_hz.values()):
        ax.axvline(corner, color="0.7", ls=":", lw=1, label=None if i else "corner")
    top = max(
        np.nanmax(
            [
                spectrum.amplitude,
                spectrum.amplitude if spectrum.observed is None else spectrum.observed,
            ]
        ),
        1e-300,
    )
    ax.set(
        xscale="log",
        yscale="log",
        xlabel=FREQUENCY,
        ylabel=f"Fourier {spectrum.quantity} ({spectrum.unit})",
    )
    ax.set_ylim(max(ax.get_ylim()[0], 1e-5 * top), 2 * top)
    ax.margins(x=0)
    plain_log(ax.xaxis)
    ax.legend(loc="best")
    return ax


def draw_prediction(prediction: Prediction, axes: Any) -> None:
    left, right = axes
    table = prediction.table
    distances = np.unique(table["hypocentral_km"])
    for i, mw in enumerate(np.unique(table["mw"])):
        color = PALETTE[i % len(PALETTE)]
        for j, distance in enumerate(distances):
            own = {
                k: v[(table["mw"] == mw) & (table["hypocentral_km"] == distance)]
                for k, v in table.items()
            }
            label = f"Mw {mw:g}, {distance:g} km" if i == 0 or j == 0 else None
            left.loglog(
                own["frequency_hz"],
                own["fsa_cm_s"],
                color=color,
                marker=".",
                ls=["-", "--", ":", "-."][j % 4],
                label=label,
            )
        hertz, source = own["frequency_hz"], own["frequency_hz"] ** 2 * own["moment_rate_n_m"]
        right.loglog(hertz, source, color=color, marker=".")
        if np.isfinite(cutoff := own["f_max_hz"][0]):
            right.plot(
                cutoff, 0.7 * np.nanmax(source), "v", color=color, label=f"f_max {cutoff:.1f} Hz"
            )
    left.set(xlabel=FREQUENCY, ylabel="Fourier acceleration (cm/s)")
    right.set(xlabel=FREQUENCY, ylabel="f² × moment rate (N m / s²)")
    for ax in axes:
        plain_log(ax.xaxis)
        if ax.get_legend_handles_labels()[0]:
            ax.legend(loc="best")


def scaling_findings(scaling: Scaling) -> list[str]:
    table, trends = scaling.coefficients, scaling.tables["distance"]
    sigma = table["sigma"][np.isfinite(table["sigma"])]
    sentences = [
        f"Fitted {len(table['sigma'])} frequencies over Mw {scaling.mw_range[0]:g} to "
        f"{scaling.mw_range[1]:g} and {scaling.distance_range_km[0]:.0f} to "
        f"{scaling.distance_range_km[1]:.0f} km"
        + (
            f", with a scatter of {sigma.min():.2g} to {sigma.max():.2g} in log10."
            if len(sigma)
            else "."
        )
    ]
    trending = table["frequency_hz"][np.abs(trends["slope_1_km"]) > 2 * trends["slope_1_km_error"]]
    sentences.append(
        "Residuals trend with distance, by over two standard errors, at "
        f"{', '.join(map(show, trending))} Hz."
        if len(trending)
        else "Residuals show no significant trend with distance."
    )
    refined = scaling.tables["refined_q0"]
    if not np.isnan(refined["q0"]).all():
        plain, joint = (
            f"{show(q0)} ({show(ends)})" for _, q0, *ends in zip(*refined.values(), strict=True)
        )
        sentences.append(
            f"Against the {scaling.decay.q0:g} used, the residuals' slopes give Q0 = {plain}, as "
            f"the paper refines it; fitted together with the other terms it is {joint}. Brackets "
            "are one standard error."
        )
    return sentences


def _panels(scaling: Scaling, rows: Any, against: str, axes: Any) -> None:
    points, terms = scaling.tables["reduced"], scaling.coefficients
    groups = sorted(set(points["group"].tolist()), key=lambda name: (name != "other", name))
    flat = np.ravel(axes)
    for ax, row in zip(flat, rows, strict=False):
        own = np.flatnonzero(points["frequency_hz"] == terms["frequency_hz"][row])
        own = own[thinned(len(own))]
        for i, name in enumerate(groups):
            some = own[points["group"][own] == name]
            y = points["log10_reduced" if against == "mw" else "residual"][some]
            ax.plot(
                points[against][some],
                y,
                "o",
                ms=3.5,
                mfc="none",
                mec=PALETTE[i % len(PALETTE)],
                label=literal(name),
            )
        if against == "mw":
            mw = np.sort([*scaling.mw_range, np.clip(scaling.decay.hinge_mw, *scaling.mw_range)])
            design = scaling.decay.branches(mw)
            line = np.where(
                design == 0, 0, design * [terms[k][row] for k in ("beta1", "beta2", "c0")]
            ).sum(1)
            ax.plot(mw, line, color="k", lw=1.2)
        else:
            ax.axhline(0, color="k", lw=0.8)
        ax.set_title(f"{terms['frequency_hz'][row]:g} Hz")
    for ax in flat[len(rows) :]:
        ax.set_axis_off()
    figure = flat[0].figure
    figure.supxlabel("Mw" if against == "mw" else "Hypocentral distance (km)", size=9)
    figure.supylabel(
        f"log10 of cm/s at {scaling.decay.reference_km:g} km"
        if against == "mw"
        else "Residual (log10)",
        size=9,
    )
    figure.legend(*flat[0].get_legend_handles_labels(), loc="outside upper center", ncols=8)


def _coefficients(scaling: Scaling, axes: Any) -> None:
    table = scaling.coefficients
    stations = [key for key in table if f"{key}_error" in table and key.startswith("c_")]
    for ax, keys in zip(
        axes, (["beta1", "beta2"], ["c0", *stations[: len(PALETTE) - 1]]), strict=True
    ):
        for key, color in zip(keys, PALETTE, strict=False):
            ax.errorbar(
                table["frequency_hz"],
                table[key],
                table[f"{key}_error"],
                color=color,
                marker=".",
                capsize=2,
                lw=1,
                label=literal(key),
            )
        ax.set(xscale="log", xlabel=FREQUENCY)
        plain_log(ax.xaxis)
        ax.legend(loc="best")
    axes[0].set_ylabel("Slope with magnitude")
    axes[1].set_ylabel("Level (log10)")


def save_scaling(
    scaling: Scaling, path: PathLike, *, report: bool = True, overwrite: bool = False
) -> None:
    """Write a regression's ``coefficients.csv``, its tests and its report."""
    keys = (
        "mw_range",
        "distance_range_km",
        "inputs",
        "assumptions",
        "warnings",
    )
    manifest = {"settings": asdict(scaling.decay)} | {key: getattr(scaling, key) for key in keys}
    with new_folder(path, "scaling", overwrite) as folder:
        for name, table in ({"coefficients": scaling.coefficients} | scaling.tables).items():
            save_csv(folder / f"{name}.csv", table)
        if report and scaling.tables:
            _write_report(scaling, manifest, folder)
        write_manifest(folder, "scaling", manifest)


def _write_report(scaling: Scaling, manifest: dict[str, Any], folder: Path) -> None:
    count = len(scaling.coefficients["sigma"])
    rows = np.unique(np.linspace(0, count - 1, min(count, MOST_PANELS)).round().astype(int))
    grid = (-(-len(rows) // 4), min(len(rows), 4))
    paths = {name: both_formats(folder, name) for name in ("coefficients", "magnitude", "distance")}
    save_figure(partial(_coefficients, scaling), paths["coefficients"], (8.4, 3.4), (1, 2))
    for name, against in (("magnitude", "mw"), ("distance", "hypocentral_km")):
        save_figure(
            partial(_panels, scaling, rows, against),
            paths[name],
            (9, 0.8 + 2.1 * grid[0]),
            grid,
            sharey=True,
        )
    warnings, assumptions = remarks(manifest)
    shown = {
        key: values for key, values in scaling.coefficients.items() if not key.endswith("_error")
    }
    sections = [
        Section(
            "Coefficients",
            (),
            [(paths["coefficients"][0], "Each coefficient with its standard error.")],
            shown,
            links=[("coefficients.csv", "coefficients.csv")],
        ),
        warnings,
        Section(
            "Against magnitude",
            (),
            [
                (
                    paths["magnitude"][0],
                    "Records reduced to the reference distance, and the fit for "
                    "stations without a term.",
                )
            ],
        ),
        Section(
            "Against distance",
            (),
            [
                (
                    paths["distance"][0],
                    "What the fit leaves. A slope means that the assumed decay is wrong.",
                )
            ],
            scaling.tables["distance"],
            links=[("distance.csv", "distance.csv"), ("reduced.csv", "reduced.csv")],
        ),
    ]
    write_page(
        folder,
        "Scaling of Fourier spectra",
        scaling_findings(scaling),
        [*sections, assumptions, provenance(manifest)],
    )
