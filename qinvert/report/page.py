"""One HTML page that needs no network."""

from __future__ import annotations

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .._version import __version__
from .sentences.quantities import heading, show


@dataclass
class Section:
    """``figures`` are PNG files with their captions. ``table`` maps headers to columns."""

    title: str
    paragraphs: Sequence[str] = ()
    figures: Sequence[tuple[Path, str]] = ()
    table: Mapping[str, Any] | None = None
    items: Sequence[str] = ()
    links: Sequence[tuple[str, str]] = ()
    alert: bool = False
    extra: dict[str, Any] = field(default_factory=dict)


def _embedded(path: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(path.read_bytes()).decode()


def write_page(folder: Path, title: str, lead: Sequence[str], sections: Sequence[Section]) -> None:
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"show": show, "heading": heading, "embedded": _embedded}
    environment.globals["rows"] = lambda table: zip(*table.values(), strict=True)
    shown = [s for s in sections if s.paragraphs or s.figures or s.table or s.items or s.extra]
    html = environment.get_template("page.html").render(
        title=title, lead=lead, sections=shown, version=__version__
    )
    (folder / "report.html").write_text(html, encoding="utf-8", errors="replace")


def remarks(manifest: Mapping[str, Any]) -> tuple[Section, Section]:
    """The sections of warnings and of assumptions."""
    return (
        Section("Warnings", items=manifest["warnings"], alert=True),
        Section("What was assumed", items=manifest["assumptions"]),
    )


def provenance(manifest: Mapping[str, Any]) -> Section:
    settings = {k: v for k, v in manifest["settings"].items() if v is not None}
    inputs = [f"{item['name']}, SHA-256 {item['sha256']}" for item in manifest["inputs"][:10]]
    table = {"setting": list(settings), "value": list(settings.values())}
    return Section("Settings and inputs", table=table, items=inputs)
