"""The sections of a run's report.html. To add one, write a function and list it in `SECTIONS`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from .._notes import Note
from ..inversion.result import Result, range_table
from ..io.folders.manifest import Manifest
from ..io.tables.writing import plain
from . import run_appraisals
from .page import Section, file_links, provenance, remarks, write_page
from .run_posterior import CHECKS_FIGURE, MAP_FIGURE
from .run_summary import all_remarks, findings, headline
from .style import png_figures

MOST_STATION_TERMS = 200
"""A longer table would bury the sections below it. station_terms.csv has them all."""
CAPTIONS = {
    "q_model": "Q against depth. An arrow marks an infinite Q; hatched cells have no rays.",
    "fit": "κ against distance, observed and predicted.",
    "residuals": "Residuals. A trend with distance is something that the model does not explain.",
    "tradeoff": "The trade-off curve. Weight and roughness grow to the right.",
    "rays": "The velocity model and a sample of the rays (of a window run, the first arrivals).",
    "stations": "Each station inverted alone, over the combined model.",
    **run_appraisals.CAPTIONS,
}


@dataclass(frozen=True, eq=False)
class RunContent:
    """What the sections are made from. ``figure_paths`` has each figure's PNG file, by its name."""

    result: Result
    manifest: Manifest
    figure_paths: dict[str, Path]

    @property
    def posterior(self) -> Mapping[str, Any] | None:
        """The manifest's entry for the posterior, if one has been computed."""
        entry = self.manifest["appraisal"].get("posterior", {})
        return entry if "findings" in entry else None

    def figures(self, *names: str) -> list[tuple[Path, str]]:
        """The file and the caption of each of these figures that has been drawn."""
        drawn = [name for name in names if name in self.figure_paths]
        return [(self.figure_paths[name], CAPTIONS.get(name, "")) for name in drawn]


def write_run_page(
    result: Result, manifest: Manifest, folder: Path, *, earlier_figures: Iterable[Path] = ()
) -> None:
    """Write the report in a folder, with the figures there and those that were drawn earlier."""
    figure_paths = {path.stem: path for path in (*earlier_figures, *png_figures(folder))}
    # In JSON's own types, the manifest of a new run is shown just like that of a stored one.
    run = RunContent(result, plain(manifest), figure_paths)
    write_page(
        folder,
        title=f"Q(z) from {Path(result.data.name).name}",
        lead=[headline(result), *([] if run.posterior else findings(result))],
        sections=[section for sections_of in SECTIONS for section in sections_of(run)],
    )


def _answer(run: RunContent) -> Iterator[Section]:
    """The posterior leads if there is one, and else the paper's method."""
    if run.posterior is None:
        yield _paper_method(run, "Q against depth")
        return
    yield Section(
        "Q against depth",
        paragraphs=[run.posterior["heading"]],
        table=run.posterior["shown"],
        table_first=True,
        figures=run.figures("posterior"),
        items=run.posterior["findings"],
        links=file_links("posterior.csv", "posterior_profile.csv", "result.json"),
    )


def _beside_posterior(run: RunContent) -> Iterator[Section]:
    if run.posterior is None:
        return
    if run.posterior["shown_stations"]:
        yield Section(
            "κ0 of each station",
            paragraphs=[run.posterior["stations_heading"]],
            figures=run.figures(MAP_FIGURE),
            table=run.posterior["shown_stations"],
            links=file_links("kappa0.csv"),
        )
    yield Section(
        "Checks of the posterior",
        paragraphs=[run.posterior["convergence"]],
        figures=run.figures(CHECKS_FIGURE),
        links=file_links("posterior_fit.csv", "posterior_convergence.csv", "event_terms.csv"),
    )
    yield replace(_paper_method(run, "The paper's method"), paragraphs=findings(run.result))


def _paper_method(run: RunContent, title: str) -> Section:
    return Section(
        title,
        figures=run.figures("q_model", "fit"),
        table=range_table(run.result),
        links=file_links("q_model.csv", "fit.csv", "result.json"),
    )


def _warnings(run: RunContent) -> Iterator[Section]:
    warnings, _ = remarks(all_remarks(run.manifest))
    yield warnings


def _misfit_and_weight(run: RunContent) -> Iterator[Section]:
    yield Section(
        "Misfit and weight",
        figures=run.figures("residuals", "tradeoff"),
        links=file_links("tradeoff.csv"),
    )


def _rays(run: RunContent) -> Iterator[Section]:
    check = run.manifest.get("window_check")
    paragraphs = []
    if check and check["summary"] not in run.manifest["warnings"]:
        paragraphs.append(check["summary"])
    yield Section(
        "Rays",
        paragraphs=paragraphs,
        figures=run.figures("rays"),
        links=file_links("velocity_model.csv"),
    )


def _station_by_station(run: RunContent) -> Iterator[Section]:
    stations = run.manifest.get("stations")
    if not stations:
        return
    headers = [header for header in stations[0] if header != "folder"]
    yield Section(
        "Station by station",
        figures=run.figures("stations"),
        table={header: [station[header] for station in stations] for header in headers},
        links=file_links("stations.csv"),
    )


def _station_terms(run: RunContent) -> Iterator[Section]:
    terms = run.result.station_terms
    if not terms:
        return
    stations, terms_s = list(terms), list(terms.values())
    yield Section(
        "Station terms",
        paragraphs=[Note("run_station_terms", least_s=min(terms_s), largest_s=max(terms_s))],
        table={"station": stations[:MOST_STATION_TERMS], "term_s": terms_s[:MOST_STATION_TERMS]},
        links=file_links("station_terms.csv"),
    )


def _appraisals(run: RunContent) -> Iterator[Section]:
    entries = run.manifest["appraisal"]
    for name, title in run_appraisals.titles(entries).items():
        if name == "posterior" and run.posterior:
            continue
        entry = entries[name]
        # A user may give an appraisal the name of one of the run's own figures.
        has_figure = entry["files"] and run_appraisals.figure_files(name)
        yield Section(
            title,
            paragraphs=[entry["summary"]],
            figures=run.figures(name) if has_figure else [],
            table=entry["shown"],
            links=file_links(*entry["files"]),
        )


def _assumptions_and_inputs(run: RunContent) -> Iterator[Section]:
    _, assumptions = remarks(all_remarks(run.manifest))
    yield assumptions
    yield provenance(run.manifest)


SECTIONS: tuple[Callable[[RunContent], Iterator[Section]], ...] = (
    _answer,
    _warnings,
    _beside_posterior,
    _misfit_and_weight,
    _rays,
    _station_by_station,
    _station_terms,
    _appraisals,
    _assumptions_and_inputs,
)
"""In the order of the page. Each gives no section, one, or several."""
