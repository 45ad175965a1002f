"""Find a velocity model by name or path, and read it in whatever format it has."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..._base import one_of
from ..._errors import InputError
from ..._notes import Note
from ...earth.velocity import VelocityModel, with_ratio
from ..inputs import ModelLike, PathLike, TableLike
from ..tables.reader import read_table
from ..tables.workbooks import is_workbook
from ..text import InputFile, decode_lines, open_input
from .detection import read_any_format, read_in_format
from .formats import FormatName, formats_by_name
from .formats.base import ModelText
from .layers import model_from_columns
from .readings import without_titles
from .sense import Sense, judge
from .tables import MODEL, TABLE_FORMATS, model_columns

MAX_MODEL_BYTES = 5_000_000
"""This allows 1,000 characters for each of the most layers that a model may have."""


def bundled_models() -> dict[str, str]:
    """List the velocity models that come with qinvert.

    Returns
    -------
    dict of str to str
        The source of each model, by its name. Any function that takes a model takes such a name.

    Examples
    --------
    >>> list(qinvert.bundled_models())
    ['anza', 'cus', 'gil7', 'hadley-kanamori', 'mcgee-creek', 'northridge']
    """
    # Each file starts with a comment that cites its source.
    return {
        name: path.read_text(encoding="utf-8").splitlines()[0].lstrip("# ")
        for name, path in _bundled_paths().items()
    }


def read_velocity_model(
    model: ModelLike,
    *,
    format: FormatName | None = None,
    columns: Mapping[str, str] | None = None,
    names: Sequence[str] | None = None,
    vp_vs: float | None = None,
    site: bool = False,
) -> VelocityModel:
    """Read a bundled velocity model by name, a file in any known format, or a table in memory.

    Parameters
    ----------
    model : str, path, DataFrame, dict of arrays or VelocityModel
        A name from `bundled_models`, or a file, or a table. A file outranks a bundled model of the
        same name. A table needs depths or thicknesses, and Vp or Vs or both. Of the other
        arguments, only `vp_vs` applies to a `VelocityModel`.
    format : str, optional
        By default the format is found from the content. For a table with a header, ``"tops"``
        reads each row as the top of a layer, and ``"nodes"`` makes velocity linear between the
        rows. The formats of other programs are ``"nd"`` and ``"tvel"`` (TauP), ``"nonlinloc"``,
        ``"velest"`` (``"velest-p"`` and ``"velest-s"`` give the phase of its first block),
        ``"crh-p"`` and ``"crh-s"`` (HYPOINVERSE; ``"crh"`` takes the phase from the title),
        ``"hypodd"``, ``"seisan"`` (STATION0.HYP), ``"model96"``, ``"fk"``, ``"fk-ratio"`` (fk with
        Vp/Vs), ``"isola"``, ``"mtinv"``, ``"bbp"`` (SCEC Broadband Platform), ``"ucvm"`` and
        ``"crust1"`` (CRUST1.0 at one place).
    columns : dict of str to str, optional
        The header of each column that is not recognised, by our name for it. The name may end with
        the column's unit, as in ``{"elevation_m": "Z"}``.
    names : sequence of str, optional
        The names of a file's columns, in order, if it has no header. ``"-"`` skips a column.
    vp_vs : float, optional
        The ratio Vp/Vs, which completes a model that has only one of the two.
    site : bool, default False
        Whether this is a shallow site profile. Its lengths without a unit are then taken as metres
        if its velocities are in m/s, and an impossible density or Q is an error. In any other
        model such a column is left out, with a note.

    Returns
    -------
    VelocityModel
        The layers, in km, km/s and g/cm³. Its ``notes`` say what was assumed in reading them.

    Raises
    ------
    InputError
        If the model cannot be found, a value is impossible, or the file can be read in two ways.
        The message then shows the first layers of each, and the argument that chooses it.

    Examples
    --------
    >>> qinvert.read_velocity_model("hadley-kanamori").top_km
    array([ 0. ,  5.5, 16. , 32. ])
    >>> table = {"thickness (m)": [4000, 0], "Vp": [5.1, 6.8]}
    >>> qinvert.read_velocity_model(table, vp_vs=1.7).vs_km_s
    array([3., 4.])
    """
    if not isinstance(model, VelocityModel):
        if format is not None:
            one_of("The model format", format, [*TABLE_FORMATS, *formats_by_name()])
        model = _read(model, format=format, columns=columns, names=names, site=site)
    else:
        model = _noting_unused(model, model_format=format, model_columns=columns, model_names=names)
    if vp_vs is not None:
        model = with_ratio(model, vp_vs)
    return model


def _noting_unused(model: VelocityModel, **table_options: object) -> VelocityModel:
    """Note the options that describe a table, for a model that is not read from one."""
    given = [name for name, value in table_options.items() if value]
    if not given:
        return model
    note = Note("options_not_used", options=given, because="model_not_table")
    return replace(model, notes=(*model.notes, note))


def _read(
    data: TableLike,
    *,
    format: str | None,
    columns: Mapping[str, str] | None,
    names: Sequence[str] | None,
    site: bool,
) -> VelocityModel:
    source = _open_model(data) if isinstance(data, str | os.PathLike) else data
    read_as_table = partial(_from_table, source, format, columns=columns, names=names, site=site)
    # Naming columns says that the file is a table, unless a format is given as well.
    said_to_be_table = format in TABLE_FORMATS or (format is None and bool(columns or names))
    if not isinstance(source, InputFile) or is_workbook(source) or said_to_be_table:
        model = read_as_table()
    else:
        lines = decode_lines(source)
        text = ModelText(source.name, lines)
        if format is None:
            model = read_any_format(text, read_as_table, site=site)
        else:
            model = read_in_format(text, formats_by_name()[format], site=site)
        model = replace(model, inputs=(source.fingerprint(),))
        model = _noting_unused(model, model_columns=columns, model_names=names)
    # Errors in the layers name the whole path. The model then keeps only the file's name.
    return _noting_doubt(replace(model, name=Path(model.name).name))


def _from_table(
    source: TableLike | InputFile,
    format: str | None,
    *,
    columns: Mapping[str, str] | None,
    names: Sequence[str] | None,
    site: bool,
) -> VelocityModel:
    layers_alone = source
    if names and isinstance(source, InputFile) and not is_workbook(source):
        lines = without_titles(ModelText(source.name, decode_lines(source)))
        if lines is not None:
            layers_alone = InputFile(source.name, "\n".join(lines).encode())
    table = read_table(layers_alone, MODEL, columns=columns, names=names, option_set="model")
    layers = model_columns(table, format=format, site=site)
    notes = list(dict.fromkeys([*table.notes, *table.warnings]))
    model = model_from_columns(layers, name=table.name, notes=notes, site=site)
    if isinstance(source, InputFile):
        return replace(model, inputs=(source.fingerprint(),))
    return model


def _noting_doubt(model: VelocityModel) -> VelocityModel:
    """Say so if a model is unlike the Earth, though there is no doubt about how to read it."""
    verdict = judge(model)
    if verdict.sense < Sense.IMPOSSIBLE:
        return model
    note = Note("model_unlike_earth", model=model.name, reason=str(verdict.reason))
    return replace(model, notes=(*model.notes, note))


def _open_model(name_or_path: PathLike) -> InputFile:
    """The file at this path if there is one, or else the bundled model with this name."""
    path, bundled = Path(name_or_path).expanduser(), _bundled_paths()
    name = str(name_or_path).lower()
    if name in bundled and not path.is_file():
        return InputFile(name, bundled[name].read_bytes())
    if not path.exists():
        raise InputError(
            f"{name_or_path}: no such file or bundled model. "
            f"The bundled models are {', '.join(bundled)}"
        )
    return open_input(name_or_path, MAX_MODEL_BYTES)


def _bundled_paths() -> dict[str, Path]:
    here = Path(__file__).parent
    folder = here / "velocity_models"  # where the wheel has it
    if not folder.is_dir():
        folder = here.parents[2] / "velocity_models"  # where a checkout has it
    return {path.stem: path for path in sorted(folder.glob("*.csv"))}
