"""One HTML page that needs no network."""

from __future__ import annotations

import base64
import struct
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._version import __version__
from .._wording import heading, show
from .phrases import phrases
from .style import DPI

if TYPE_CHECKING:
    from jinja2 import Template

PAGE = "report.html"
PNG_WIDTH = struct.Struct(">16xI")
MOST_INPUTS_SHOWN = 10
"""A measurement may have thousands of files. result.json lists them all."""


@dataclass
class Section:
    """One part of a page. All its text is escaped, so it may hold names from the user's files.

    ``figures`` are PNG files with their captions. ``table`` has a column for each header, and
    follows the figures unless ``table_first`` is set.
    ``items`` make a list, which ``alert`` sets off in colour. ``links`` are pairs of a text and a
    target. ``extra`` is handed to templates/records.html.
    A ``folded`` section shows only its title and ``subtitle`` until it is opened or printed.
    ``anchor`` names it for links. ``commands`` are lines to type. ``quotation`` is text to copy.
    """

    title: str
    paragraphs: Sequence[str] = ()
    figures: Sequence[tuple[Path, str]] = ()
    table: Mapping[str, Any] | None = None
    items: Sequence[str] = ()
    links: Sequence[tuple[str, str]] = ()
    alert: bool = False
    table_first: bool = False
    extra: dict[str, Any] = field(default_factory=dict)
    folded: bool = False
    subtitle: str = ""
    anchor: str = ""
    commands: Sequence[str] = ()
    quotation: str = ""

    @property
    def has_content(self) -> bool:
        return any((self.paragraphs, self.figures, self.table, self.items, self.extra))


def write_page(
    folder: Path,
    title: str,
    lead: Sequence[str],
    sections: Sequence[Section],
    *,
    template: str = "page.html",
    **content: object,
) -> None:
    """Write report.html, with the `lead` sentences under the title. Empty sections are left out.

    Another `template` extends page.html, and is given the further `content`.
    """
    html = _template(template).render(
        **content,
        title=title,
        lead=lead,
        sections=[section for section in sections if section.has_content],
        version=__version__,
    )
    # A file's name may hold bytes that are not valid text.
    (folder / PAGE).write_text(html, encoding="utf-8", errors="replace")


def file_links(*names: str) -> list[tuple[str, str]]:
    """Links to files beside the page, each under its own name."""
    return [(name, name) for name in names]


def remarks(manifest: Mapping[str, Any]) -> tuple[Section, Section]:
    """The sections of warnings and of assumptions."""
    return (
        Section("Warnings", items=manifest["warnings"], alert=True),
        Section("What was assumed", items=manifest["assumptions"]),
    )


def provenance(manifest: Mapping[str, Any]) -> Section:
    """The section from which the work can be repeated."""
    settings = {name: value for name, value in manifest["settings"].items() if value is not None}
    inputs = manifest["inputs"][:MOST_INPUTS_SHOWN]
    return Section(
        "Settings and inputs",
        table={"setting": list(settings), "value": list(settings.values())},
        items=[f"{file['name']}, SHA-256 {file['sha256']}" for file in inputs],
    )


def _template(name: str) -> Template:
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "show": show,
        "heading": heading,
        "embedded": _embedded,
        "inches": _width_inches,
        "phrases": phrases,
    }
    environment.globals["rows"] = _rows
    return environment.get_template(name)


def _embedded(png: Path) -> str:
    """An image as an address that holds it, so that the page can be sent as one file."""
    return "data:image/png;base64," + base64.b64encode(png.read_bytes()).decode()


def _width_inches(png: Path) -> float:
    """The width at which a figure was drawn. A PNG's header has it in pixels."""
    with png.open("rb") as file:
        header = file.read(PNG_WIDTH.size)
    if len(header) < PNG_WIDTH.size:  # a damaged figure must not stop the page
        return 0
    return round(PNG_WIDTH.unpack(header)[0] / DPI, 2)


def _rows(table: Mapping[str, Any]) -> Iterator[tuple[object, ...]]:
    return zip(*table.values(), strict=True)
