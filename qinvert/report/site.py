"""Figures of site response, and the output of a borehole analysis."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..io.folders.staging import new_folder, write_manifest
from ..io.inputs import PathLike
from ..io.tables.writing import save_csv
from ..site.borehole import Borehole
from ..site.response import SiteResponse
from .page import Section, provenance, remarks, write_page
from .style import BLUE, FREQUENCY, GREY, ORANGE, both_formats, literal, plain_log, save_figure

MOST_TRACES = 6
FACTS = (
    "station",
    "depth_km",
    "orientation_deg",
    "travel_time_s",
    "interval_velocity_km_s",
    "peak_amplification",
    "delta_kappa_s",
    "delta_kappa_error_s",
    "mean_q",
    "band_hz",
)


def draw_response(response: SiteResponse, ax: Any) -> None:
    amplitude = np.abs(response.transfer)
    ax.semilogy(response.frequency_hz, amplitude, color=BLUE)
    ax.axhline(
        response.impedance_amplification, color=GREY, ls="--", lw=1, label="impedance amplification"
    )
    top = 2.5 * min(amplitude.max(), 1e3)
    for hertz, height in list(zip(*response.resonances.values(), strict=True))[:6]:
        ax.annotate(
            f"{hertz:.2f}",
            (hertz, min(height, top / 2)),
            (0, 3),
            textcoords="offset points",
            ha="center",
            size=8,
        )
    ax.set(xlabel=FREQUENCY, ylabel="Amplitude", ylim=(max(amplitude.min(), 1e-4 * top) / 1.3, top))
    ax.margins(x=0)
    plain_log(ax.yaxis)
    ax.legend(loc="best")


def borehole_findings(found: Borehole) -> list[str]:
    count = len(found.tables["events"]["event"])
    sentences = [
        f"S takes {found.travel_time_s:.3g} s over the {1000 * found.depth_km:g} m between the "
        f"sensors: an interval velocity of {found.interval_velocity_km_s:.3g} km/s. Peak "
        f"acceleration is {found.peak_amplification:.2g} times as large at the surface, over "
        f"{count} event{'s' * (count > 1)}."
    ]
    if np.isfinite(found.orientation_deg):
        how = (
            "as given"
            if found.settings["orientation_deg"] is not None
            else (
                "by its match to the surface; the polarity of the first upgoing "
                "pulse settles the 180°"
            )
        )
        sentences.append(
            "The downhole north (or first) component points to "
            f"{found.orientation_deg:.1f}°, {how}."
        )
    if np.isfinite(found.delta_kappa_s):
        sentences.append(
            f"Δκ is {found.delta_kappa_s:.2g} ± {found.delta_kappa_error_s:.2g} s over "
            f"{found.band_hz[0]:.3g}–{found.band_hz[1]:.3g} Hz"
            + (f", a mean Q of {found.mean_q:.3g}." if np.isfinite(found.mean_q) else ".")
        )
    for name, layers, value, error in zip(*found.tables.get("fit", {}).values(), strict=True):
        what = f"Q of layers {layers}" if name == "q" else f"Vs of layer {layers.split(',')[0]}"
        size = (
            f"{value:.3g} ± {error:.2g}{'' if name == 'q' else ' km/s'}"
            if np.isfinite(error)
            else "not determined"
        )
        sentences.append(f"The fitted {what} is {size}.")
    return sentences


def _ratio(found: Borehole, ax: Any) -> None:
    table = found.tables["ratio"]
    hertz, ratio, scatter = table["frequency_hz"], table["ratio"], np.exp(table["log_scatter"])
    if np.isfinite(scatter).any():
        ax.fill_between(
            hertz, ratio / scatter, ratio * scatter, color="0.85", lw=0, label="± 1σ between events"
        )
    ax.loglog(hertz, ratio, color="k", lw=1.3, label="observed, where above the noise")
    if "predicted" in table:
        ax.loglog(
            hertz, table["predicted"], color=ORANGE, lw=1.3, label="the profile, smoothed alike"
        )
    ax.set(xlabel=FREQUENCY, ylabel="Surface / downhole")
    ax.margins(y=0.15)
    plain_log(ax.xaxis)
    plain_log(ax.yaxis)
    ax.legend(loc="upper left")


def _correlation(found: Borehole, ax: Any) -> None:
    table, lag = found.tables["correlation"], found.tables["events"]["lag_s"][0]
    ax.plot(table["lag_s"], table["correlation"], color=BLUE)
    ax.axvline(lag, color=ORANGE, ls="--", lw=1, label=f"first pulse, {lag:.3g} s")
    ax.set(
        xlabel="Lag of the surface (s)",
        ylabel="Whitened correlation",
        xlim=(0, min(5 * lag, table["lag_s"][-1])),
    )
    ax.legend(loc="best")


def _traces(found: Borehole, names: list[str], axes: Any) -> None:
    table = found.tables["traces"]
    for ax, name in zip(np.atleast_1d(axes), names, strict=True):
        own = {key: values[table["event"] == name] for key, values in table.items()}
        drop = 1.2 * np.abs(own["surface"]).max() + np.abs(own["downhole"]).max()
        ax.plot(own["time_s"], own["surface"], color="k", lw=0.9, label="surface")
        if "synthetic" in own:
            ax.plot(
                own["time_s"],
                own["synthetic"],
                color=ORANGE,
                lw=0.9,
                ls="--",
                label="made from the downhole",
            )
        ax.plot(own["time_s"], own["downhole"] - drop, color=BLUE, lw=0.9, label="downhole, offset")
        ax.set(ylabel="Acceleration", title=literal(name))
        ax.margins(x=0)
    np.atleast_1d(axes)[0].legend(loc="upper right")
    ax.set_xlabel("Time (s)")


def _misfit(found: Borehole, axes: Any) -> None:
    curves = found.tables["misfit"]
    for ax, (name, layers, value, _) in zip(
        np.atleast_1d(axes), zip(*found.tables["fit"].values(), strict=True), strict=True
    ):
        own = (curves["parameter"] == name) & (curves["layers"] == layers)
        ax.semilogx(curves["value"][own], curves["rms"][own], color=BLUE)
        ax.axvline(value, color=ORANGE, ls="--", lw=1)
        ax.set(
            xlabel=f"{'Q' if name == 'q' else 'Vs (km/s)'}, layers {layers}",
            ylabel="Rms misfit of ln ratio",
            ylim=(0, None),
        )
        plain_log(ax.xaxis)


def save_borehole(
    found: Borehole, path: PathLike, *, report: bool = True, overwrite: bool = False
) -> None:
    """Write a borehole analysis. Its ``profile.csv`` is what `invert` takes as `shallow`."""
    manifest = {
        key: getattr(found, key)
        for key in (*FACTS, "settings", "inputs", "assumptions", "warnings")
    }
    with new_folder(path, "borehole", overwrite) as folder:
        for name, table in found.tables.items():
            save_csv(folder / f"{name}.csv", table)
        if found.profile is not None:
            save_csv(folder / "profile.csv", found.profile.columns())
        if report:
            _write_report(found, manifest, folder)
        write_manifest(folder, "borehole", manifest)


def _write_report(found: Borehole, manifest: dict[str, Any], folder: Path) -> None:
    def figure(
        name: str, draw: Any, size: tuple[float, float], grid: tuple[int, int], caption: str
    ) -> tuple[Path, str]:
        save_figure(draw, paths := both_formats(folder, name), size, grid)
        return paths[0], caption

    names = found.tables["events"]["event"][:MOST_TRACES].tolist()
    warnings, assumptions = remarks(manifest)
    pair = [
        figure(
            "ratio",
            partial(_ratio, found),
            (5, 3.8),
            (1, 1),
            "The spectral ratio, stacked over events.",
        ),
        figure(
            "correlation",
            partial(_correlation, found),
            (5, 3.8),
            (1, 1),
            "The lagged correlation of the first event.",
        ),
    ]
    caption = (
        "SH (without a back-azimuth, the first horizontal), low-passed at "
        f"{found.settings['low_pass_hz']:g} Hz with zero phase. In cm/s² if the records are "
        "calibrated."
    )
    traces = figure(
        "traces",
        partial(_traces, found, names),
        (9, 0.6 + 2.4 * len(names)),
        (len(names), 1),
        caption,
    )
    sections = [
        Section("Ratio and delay", figures=pair, links=[("ratio.csv", "ratio.csv")]),
        warnings,
        Section("Records", figures=[traces]),
        Section(
            "Each event",
            [
                "The SH orientation takes the strongest motion of the first second of S as "
                "transverse, which holds only near a maximum of SH radiation. Strain is peak "
                "velocity over the horizontal phase velocity; vertical strain is over Vs."
            ],
            table={key: values[:200] for key, values in found.tables["events"].items()},
            links=[("events.csv", "events.csv")],
        ),
    ]
    if fit := found.tables.get("fit"):
        count = len(fit["value"])
        curve = figure(
            "misfit",
            partial(_misfit, found),
            (1 + 3 * count, 3),
            (1, count),
            "Misfit as each parameter alone is changed.",
        )
        sections.append(
            Section(
                "The fitted profile",
                figures=[curve],
                table=fit,
                links=[("profile.csv", "profile.csv")],
            )
        )
    write_page(
        folder,
        f"Borehole {found.station}",
        borehole_findings(found),
        [*sections, assumptions, provenance(manifest)],
    )
