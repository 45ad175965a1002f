"""Find a velocity model by name or path, and read it in whatever format it has."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..._base import InputError, one_of
from ...earth.velocity import VelocityModel, with_ratio
from ..tables.reader import read_table
from ..text import InputFile, decode_lines, open_input
from .programs import READERS, ModelText, detect
from .tables import MODEL, table_columns

FORMATS = ("tops", "nodes", *(name for name in READERS if not name.endswith("?")))
MAX_MODEL_BYTES = 5_000_000


def bundled_paths() -> dict[str, Path]:
    here = Path(__file__).parent
    # The wheel has the folder inside this package; a checkout has it at the top.
    folder = next(
        p for p in (here / "velocity_models", here.parents[2] / "velocity_models") if p.is_dir()
    )
    return {path.stem: path for path in sorted(folder.glob("*.csv"))}


def bundled_models() -> dict[str, str]:
    """The names of the bundled velocity models, each with its source."""
    return {
        name: path.read_text(encoding="utf-8").splitlines()[0].lstrip("# ")
        for name, path in bundled_paths().items()
    }


def model_source(name_or_path: Any) -> InputFile:
    """A file of that name wins over a bundled model."""
    path, bundled = Path(name_or_path).expanduser(), bundled_paths()
    key = str(name_or_path).lower()
    if key in bundled and not path.is_file():
        return InputFile(key, bundled[key].read_bytes())
    if not path.exists():
        raise InputError(
            f"{name_or_path}: no such file or bundled model. The bundled ones: {', '.join(bundled)}"
        )
    return open_input(name_or_path, MAX_MODEL_BYTES)


def read_velocity_model(
    model: Any,
    *,
    format: str | None = None,
    columns: Mapping[str, str] | None = None,
    names: Sequence[str] | None = None,
    vp_vs: float | None = None,
    site: bool = False,
) -> VelocityModel:
    """Read a bundled model by name, a file in any known format, or a table in memory.

    The format is told from the content unless `format` gives it. `columns` and `names` work as
    in `read_observations`. `vp_vs` completes a model of one phase. `site` marks a shallow
    profile, in which lengths without a unit are metres if velocities are in m/s.

    >>> read_velocity_model("hadley-kanamori").top_km
    array([ 0. ,  5.5, 16. , 32. ])
    """
    if not isinstance(model, VelocityModel):
        if format is not None:
            one_of("The model format", format, FORMATS)
        source = model if hasattr(model, "keys") else model_source(model)
        model = _read(source, format, columns, names, site)
    return model if vp_vs is None else with_ratio(model, vp_vs)


def _read(
    source: Any,
    format: str | None,
    columns: Mapping[str, str] | None,
    names: Sequence[str] | None,
    site: bool,
) -> VelocityModel:
    values: Any
    is_text = isinstance(source, InputFile) and not source.content.startswith(
        (b"PK\x03", b"\xd0\xcf")
    )
    if is_text and format not in ("tops", "nodes") and (format or not (columns or names)):
        text = ModelText(source.name, decode_lines(source)[0])
        if kind := format or detect(text):
            label, reader = READERS[kind]
            values = reader(text)
            notes = (f"{Path(source.name).name} is read as a {label} model.", *text.notes)
            read = VelocityModel(**values, name=source.name, notes=notes)
            return replace(read, name=Path(source.name).name, inputs=(source.fingerprint(),))
    table = read_table(source, MODEL, columns=columns, names=names, flag="--model-")
    values = table_columns(table, format, site)
    read = VelocityModel(**values, name=table.name, notes=(*table.notes, *table.warnings))
    return replace(read, name=Path(table.name).name, inputs=tuple(table.inputs))
