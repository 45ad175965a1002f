"""Look into run folders."""

import html
import json
from pathlib import Path

STORED = Path(__file__).parents[1] / "format-1"


def contents(folder):
    return {
        path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def manifest_of(folder):
    return json.loads((folder / "result.json").read_text("utf-8"))


def edit_manifest(folder, **changes):
    """Change result.json as a user might. A value of None removes its key."""
    manifest = manifest_of(folder) | changes
    kept = {key: value for key, value in manifest.items() if changes.get(key, True) is not None}
    (folder / "result.json").write_text(json.dumps(kept), "utf-8")


def page_of(folder):
    """The report, with its text as the reader sees it."""
    return html.unescape((folder / "report.html").read_text("utf-8"))
