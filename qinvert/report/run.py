"""Write a run folder with its figures and report, and add appraisals to it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._base import joined_tables
from ..appraisal.finding import Appraisal, show_q
from ..inversion.result import Result, cell_table, range_table
from ..io.folders.runs import describe, read_run, write_tables
from ..io.folders.staging import added_files, new_folder, read_manifest, write_manifest
from ..io.inputs import PathLike
from ..io.tables.writing import file_names, plain, save_csv
from ..operators import ray_kind
from . import run_figures
from .appraisal_figures import FIGURES, plot_appraisal
from .page import Section, provenance, remarks, write_page
from .sentences.quantities import show
from .style import both_formats, save_figure

CAPTIONS = {
    "q_model": "Q against depth. An arrow marks an infinite Q; hatched cells have no rays.",
    "fit": "κ against distance, observed and predicted.",
    "residuals": "Residuals. A trend with distance is something that the model does not explain.",
    "tradeoff": "The trade-off curve. Weight and roughness grow to the right.",
    "rays": "The velocity model and a sample of the rays (of a window run, the first arrivals).",
    "stations": "Each station inverted alone, over the combined model.",
    "bounds": "Every model that fits has its mean within each box. An arrow marks an open side.",
    "resolution": "A row of the first panel shows which depths a cell's value averages. In the "
    "recovery tests, dotted is the true model and solid the median recovered.",
    "layers": "The best model of each number of layers. The least criterion is supported.",
    "force": "Misfit at the run's weight against the forced Q, and the κ that each predicts.",
    "perturb": "Changed velocities, and the spread of the Q(z) found through them.",
}
SHORT_TABLES = {"bounds", "force", "layers", "perturb_features"}


def findings(result: Result) -> list[str]:
    """The result in sentences, for the terminal and the report alike."""
    constant = (
        f"The best constant Q, {show_q(1 / result.constant_q)}, leaves "
        f"{result.constant_q_rms_s:.3g} s"
    )
    p = "p < 0.001" if result.structure_p_value < 1e-3 else f"p = {result.structure_p_value:.2g}"
    verdict = (
        f"the data require structure ({p})."
        if result.structure_required
        else f"the data do not require structure ({p}), so read no detail into this Q(z)."
    )
    sentences = [
        f"The rms misfit is {result.rms_s:.3g} s. {constant}: {verdict}",
        f"The weight is {result.weight:.3g} ({result.weight_reason}).",
    ]
    if result.settings.rays == "window":
        state = "converged" if result.converged else "did not converge"
        sentences.append(f"Gauss-Newton {state} in {result.iterations} steps.")
    return sentences


def headline(result: Result) -> str:
    return (
        f"{result.count} rows of {Path(result.data.name).name}, {result.settings.phase} waves "
        f"through {result.model.name}, by {ray_kind(result.settings.rays).description}."
    )


def save_run(
    result: Result,
    path: PathLike,
    *,
    appraisals: Sequence[Appraisal] = (),
    stations: Mapping[str, Result] | None = None,
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write a run folder, whole or not at all. `stations` is from `invert_each_station`."""
    with new_folder(path, "run", overwrite) as folder:
        write_tables(result, folder)
        manifest: dict[str, Any] = describe(result) | {"appraisal": {}}
        if check := result.window_check:
            material = check.values.get("material", False)
            manifest["window_check"] = {"material": material, "summary": check}
        if stations:
            manifest["stations"] = _write_stations(stations, folder)
        if report:
            _draw_run(result, folder, manifest)
            if stations:
                draw = partial(run_figures.plot_q_model, {"all stations": result, **stations})
                save_figure(draw, both_formats(folder, "stations"), (4.6, 4.6))
        for appraisal in appraisals:
            _write_appraisal(result, appraisal, folder, manifest, report)
        if report:
            _write_report(result, plain(manifest), folder, folder)
        write_manifest(folder, "run", manifest)


def add_appraisal(
    path: PathLike, appraisal: Appraisal, *, result: Result | None = None, report: bool = True
) -> None:
    """Add an appraisal's tables and figure to a run and its report, in place of an earlier one."""
    manifest, run = read_manifest(path, "run"), Path(path)
    result = result or read_run(path)
    earlier = manifest.setdefault("appraisal", {}).get(appraisal.name, {}).get("files", [])
    report = report or (run / "report.html").exists()  # a report must not go stale
    with added_files(path) as folder:
        if report and not (run / "figures" / "q_model.png").exists():
            _draw_run(result, folder, manifest)
        _write_appraisal(result, appraisal, folder, manifest, report)
        if report:
            _write_report(result, plain(manifest), folder, run)
        stale = set(earlier) - set(manifest["appraisal"][appraisal.name]["files"])
        manifest["files"] = [name for name in manifest["files"] if name not in stale]
        write_manifest(folder, "run", manifest)
    for name in stale:
        (run / Path(name).name).unlink(missing_ok=True)


def _write_stations(stations: Mapping[str, Result], folder: Path) -> list[dict[str, Any]]:
    names, listed = file_names(stations), []
    for name, run in stations.items():
        own = folder / "stations" / names[name]
        own.mkdir(parents=True)
        write_tables(run, own)
        write_manifest(own, "run", describe(run) | {"appraisal": {}})
        facts = ("count", "weight", "rms_s", "constant_q", "structure_required")
        listed.append(
            {"station": name, "folder": f"stations/{names[name]}"}
            | {k: getattr(run, k) for k in facts}
        )
    tables = [
        {"station": np.full(len(run.ray_time_s), name, dtype=object)} | cell_table(run)
        for name, run in stations.items()
    ]
    save_csv(folder / "stations.csv", joined_tables(tables))
    return listed


def _draw_run(result: Result, folder: Path, manifest: dict[str, Any]) -> None:
    for name, size in (
        ("q_model", (4.8, 4.4)),
        ("fit", (4.8, 4.4)),
        ("residuals", (4.8, 3.6)),
        ("tradeoff", (4.8, 3.6)),
    ):
        save_figure(
            partial(getattr(run_figures, f"plot_{name}"), result), both_formats(folder, name), size
        )
    rays = partial(run_figures.plot_rays, result)
    save_figure(
        rays, both_formats(folder, "rays"), (8.4, 3.6), (1, 2), width_ratios=[1, 4], sharey=True
    )


def _write_appraisal(
    result: Result, found: Appraisal, folder: Path, manifest: dict[str, Any], draw: bool
) -> None:
    for name, table in found.tables.items():
        save_csv(folder / f"{name}.csv", table)
    short = next((table for name, table in found.tables.items() if name in SHORT_TABLES), {})
    manifest["appraisal"][found.name] = {
        "summary": found.summary,
        "settings": found.settings,
        "files": [f"{name}.csv" for name in found.tables],
        "shown": {key: [show(value) for value in column[:40]] for key, column in short.items()},
    }
    if draw and found.tables:
        panels = FIGURES[found.name][2]
        size = {1: (4.2, 4.4), 2: (8.4, 4.0), 4: (9.6, 4.2)}[panels]
        save_figure(
            partial(plot_appraisal, result, found),
            both_formats(folder, found.name),
            size,
            (1, panels),
        )


def _write_report(result: Result, manifest: dict[str, Any], folder: Path, run: Path) -> None:
    def figures(*names: str) -> list[tuple[Path, str]]:
        """New figures are in `folder`, and those made earlier in `run`."""
        found = (
            (n, [p for f in (folder, run) if (p := both_formats(f, n)[0]).exists()]) for n in names
        )
        return [(paths[0], CAPTIONS.get(name, "")) for name, paths in found if paths]

    def links(*names: str) -> list[tuple[str, str]]:
        return [(name, name) for name in names]

    warnings, assumptions = remarks(manifest)
    sections = [
        Section(
            "Q against depth",
            figures=figures("q_model", "fit"),
            table=range_table(result),
            links=links("q_model.csv", "fit.csv", "result.json"),
        ),
        warnings,
        Section(
            "Misfit and weight",
            figures=figures("residuals", "tradeoff"),
            links=links("tradeoff.csv"),
        ),
        Section(
            "Rays",
            [c["summary"] for c in [manifest.get("window_check")] if c],
            figures("rays"),
            links=links("velocity_model.csv"),
        ),
    ]
    if listed := manifest.get("stations"):
        table = {key: [row[key] for row in listed] for key in listed[0] if key != "folder"}
        sections.append(
            Section(
                "Station by station", (), figures("stations"), table, links=links("stations.csv")
            )
        )
    if terms := result.station_terms:
        table = {"station": list(terms)[:200], "term_s": list(terms.values())[:200]}
        text = (
            f"κ offsets with zero mean, from {min(terms.values()):.3g} to "
            f"{max(terms.values()):.3g} s."
        )
        sections.append(
            Section("Station terms", [text], table=table, links=links("station_terms.csv"))
        )
    for name, (title, _, _) in FIGURES.items():
        if entry := manifest["appraisal"].get(name):
            shown = figures(name) if entry["files"] else []
            sections.append(
                Section(
                    title, [entry["summary"]], shown, entry["shown"], links=links(*entry["files"])
                )
            )
    title = f"Q(z) from {Path(result.data.name).name}"
    write_page(
        folder,
        title,
        [headline(result), *findings(result)],
        [*sections, assumptions, provenance(manifest)],
    )
