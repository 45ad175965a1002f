"""A run's report.html: the answer, a table of the other tests, and details that fold out.

To add a section, write a function and list it in `SECTIONS`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from .._appraisals import APPRAISALS
from .._version import __version__
from .._wording import heading, show
from ..inversion.result import Result, range_table
from ..io.folders.manifest import Manifest
from ..io.tables.writing import plain
from . import run_appraisals
from .appraisals.posterior import CAPTION_WITH_STATIONS, CHECKS_FIGURE, MAP_FIGURE
from .fonts import font_warning
from .page import Section, file_links, provenance, remarks, write_page
from .run_answer import answer_of, posterior_entry
from .run_checks import Check, checks_heading, checks_of
from .run_methods import methods
from .run_repeat import repetition
from .run_summary import all_remarks, findings, headline, warnings_beside
from .style import png_figures

UNDRAWN = "labels_without_font"
"""The key in result.json of the labels that the figures show as boxes."""
DETAILED_FILES = (
    "posterior_fit.csv",
    "posterior_convergence.csv",
    "posterior_draws.csv",
    "event_terms.csv",
)
MOST_STATION_TERMS = 200
"""A longer table would bury the sections below it. station_terms.csv has them all."""
CAPTIONS = {
    "q_model": "Q against depth, by the paper's method.",
    "fit": "κ against distance, observed and predicted.",
    "residuals": "Residuals. A trend with distance is something that the model does not explain.",
    "tradeoff": "The trade-off curve. Weight and roughness grow to the right.",
    "rays": "The velocity model, and the leading rays of a sample of the rows.",
    "stations": "Each station inverted alone, over the combined model.",
}
"""A caption names only what is always drawn. The legend explains marks that may be absent."""


@dataclass(frozen=True, eq=False)
class RunContent:
    """What the sections are made from. ``figure_paths`` has each figure's PNG file, by its name."""

    result: Result
    manifest: Manifest
    figure_paths: dict[str, Path]
    checks: list[Check]

    @property
    def posterior(self) -> Mapping[str, Any] | None:
        return posterior_entry(self.manifest)

    def figures(self, *names: str) -> list[tuple[Path, str]]:
        """The file and the caption of each of these figures that has been drawn."""
        captions = dict(CAPTIONS)
        for kind in APPRAISALS.values():
            captions |= kind.captions
        if self.posterior and self.posterior["shown_stations"]:
            captions["posterior"] = CAPTION_WITH_STATIONS
        drawn = [name for name in names if name in self.figure_paths]
        return [(self.figure_paths[name], captions.get(name, "")) for name in drawn]

    def own_check(self, name: str) -> Check | None:
        own = (check for check in self.checks if check.name == name and not check.is_appraisal)
        return next(own, None)


def write_run_page(
    result: Result, manifest: Manifest, folder: Path, *, earlier_figures: Iterable[Path] = ()
) -> None:
    """Write the report in a folder, with the figures there and those that were drawn earlier."""
    figure_paths = {path.stem: path for path in (*earlier_figures, *png_figures(folder))}
    # In JSON's own types, the manifest of a new run is shown just like that of a stored one.
    manifest = plain({"qinvert_version": __version__} | manifest)
    answer = answer_of(result, manifest)
    run = RunContent(result, manifest, figure_paths, checks_of(result, manifest, answer))
    warnings, covered = warnings_beside(answer, manifest)
    if manifest.get(UNDRAWN):
        warnings.append(font_warning(manifest[UNDRAWN]))
    files = ["q_model.csv"]
    if answer.is_posterior:
        files = ["posterior.csv", "posterior_profile.csv", "kappa0.csv"]
    write_page(
        folder,
        title=f"Q(z) from {Path(result.data.name).name}",
        lead=[headline(result, has_posterior=answer.is_posterior)],
        sections=[section for sections_of in SECTIONS for section in sections_of(run)],
        template="run.html",
        answer=answer,
        answer_figures=run.figures("posterior" if answer.is_posterior else "q_model"),
        answer_links=file_links(*files, "result.json"),
        warnings=warnings,
        covered_warnings=covered,
        checks=[(check, _anchor(check)) for check in run.checks],
        checks_heading=checks_heading(answer),
    )


def _anchor(check: Check) -> str:
    """An appraisal may have the name of one of the run's own tests."""
    return f"{'appraisal' if check.is_appraisal else 'test'}-{check.name}"


def _details(check: Check | None, section: Section) -> Section:
    """A section as the details of a row, with the rule that gave its verdict."""
    if check is None:
        return replace(section, folded=True)
    return replace(
        section,
        paragraphs=[*section.paragraphs, check.verdict.rule],
        folded=True,
        subtitle=check.question if check.question != section.title else "",
        anchor=_anchor(check),
    )


def _settings_line(settings: object) -> list[str]:
    if not isinstance(settings, Mapping):  # a user's own appraisal may have anything here
        return []
    chosen = [
        f"{heading(name)} = {show(value)}" for name, value in settings.items() if value is not None
    ]
    return [f"Settings: {', '.join(chosen)}."] if chosen else []


def _posterior(run: RunContent) -> Iterator[Section]:
    if run.posterior is None:
        return
    if run.posterior["shown_stations"]:
        yield Section(
            "κ0 of each station",
            paragraphs=[run.posterior["stations_heading"]],
            figures=run.figures(MAP_FIGURE),
            table=run.posterior["shown_stations"],
            links=file_links("kappa0.csv"),
            folded=True,
            anchor="kappa0",
        )
    section = Section(
        "The posterior in full",
        paragraphs=[*_settings_line(run.posterior["settings"]), run.posterior["convergence"]],
        figures=run.figures(CHECKS_FIGURE),
        items=run.posterior["findings"],
        links=file_links(*(file for file in DETAILED_FILES if file in run.posterior["files"])),
    )
    yield _details(run.own_check("chains"), section)
    if check := run.own_check("model"):
        rows = run.posterior["checks"]
        table = {header: [row[header] for row in rows] for header in rows[0]}
        links = file_links("posterior_tests.csv")
        yield _details(check, Section("Checks of the model", table=table, links=links))
    if check := run.own_check("held-out"):
        yield _details(check, Section("Held-out events", paragraphs=[check.answer]))


def _papers_method(run: RunContent) -> Iterator[Section]:
    if run.posterior is not None:  # otherwise it is the answer
        section = Section(
            "The paper's method",
            figures=run.figures("q_model"),
            table=range_table(run.result),
            links=file_links("q_model.csv"),
        )
        yield _details(run.own_check("paper"), section)
    section = Section(
        "Misfit and weight",
        paragraphs=findings(run.result),
        figures=run.figures("fit", "residuals", "tradeoff"),
        links=file_links("fit.csv", "tradeoff.csv"),
    )
    yield _details(run.own_check("constant"), section)


def _rays(run: RunContent) -> Iterator[Section]:
    check = run.manifest.get("window_check")
    paragraphs = []
    if check and check["summary"] not in run.manifest["warnings"]:
        paragraphs.append(check["summary"])
    section = Section(
        "Rays",
        paragraphs=paragraphs,
        figures=run.figures("rays"),
        links=file_links("velocity_model.csv"),
    )
    yield _details(run.own_check("arrivals"), section)


def _station_by_station(run: RunContent) -> Iterator[Section]:
    stations = run.manifest.get("stations")
    if not stations:
        return
    headers = [header for header in stations[0] if header != "folder"]
    section = Section(
        "Station by station",
        figures=run.figures("stations"),
        table={header: [station[header] for station in stations] for header in headers},
        links=file_links("stations.csv"),
    )
    yield _details(run.own_check("stations"), section)


def _appraisals(run: RunContent) -> Iterator[Section]:
    entries = run.manifest["appraisal"]
    titles = run_appraisals.titles(entries)
    for check in run.checks:
        if not check.is_appraisal:
            continue
        entry = entries[check.name]
        # A user may give an appraisal the name of one of the run's own figures.
        has_figure = entry["files"] and run_appraisals.figure_files(check.name)
        section = Section(
            titles[check.name],
            paragraphs=[entry["summary"], *_settings_line(entry.get("settings"))],
            figures=run.figures(check.name) if has_figure else [],
            table=entry["shown"],
            links=file_links(*entry["files"]),
        )
        yield _details(check, section)


def _station_terms(run: RunContent) -> Iterator[Section]:
    terms = run.result.station_terms
    if not terms:
        return
    stations, terms_s = list(terms), list(terms.values())
    yield Section(
        "Station terms",
        paragraphs=[
            f"The station terms are κ offsets with zero mean. They range from {min(terms_s):.3g} "
            f"to {max(terms_s):.3g} s."
        ],
        table={"station": stations[:MOST_STATION_TERMS], "term_s": terms_s[:MOST_STATION_TERMS]},
        links=file_links("station_terms.csv"),
        folded=True,
    )


def _for_the_paper(run: RunContent) -> Iterator[Section]:
    _, assumptions = remarks(all_remarks(run.manifest))
    yield assumptions
    paragraph, references = methods(run.result, run.manifest)
    yield Section(
        "Methods, for your paper",
        paragraphs=[
            "This paragraph has the run's own settings, and is yours to use. Add how κ was "
            "measured, and the sources of your data and of your own velocity model."
        ],
        quotation=paragraph,
        items=references,
        anchor="methods",
    )
    repeat = repetition(run.result, run.manifest)
    yield Section("Repeat this run", repeat.notes, commands=repeat.lines, anchor="repeat")
    yield replace(provenance(run.manifest), folded=True)


SECTIONS: tuple[Callable[[RunContent], Iterator[Section]], ...] = (
    _posterior,
    _papers_method,
    _rays,
    _station_by_station,
    _appraisals,
    _station_terms,
    _for_the_paper,
)
"""In the order of the page, below the answer and the table of tests. Each gives any number."""
