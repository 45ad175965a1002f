"""Choose among the ways in which a file can be read, or ask the user to.

A file without a header is also read in each order in which people write the columns. It often has
the shape of some program's format too. These readings show when that is chance, and give the user
the names to ask for.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import dropwhile
from pathlib import Path

import numpy as np

from ..._base import Columns, Floats
from ..._errors import InputError
from ..._notes import Note
from ...earth.velocity import VelocityModel, density
from ..tables.numbers import is_number
from ..tables.reader import read_table
from .formats.base import ModelRow, ModelText
from .sense import HIGHEST_VP_VS_OF_ROCK, LOWEST_VP_VS, Sense, Verdict, judge
from .tables import MODEL, model_columns

_ROWS_SHOWN = 3
_READINGS_SHOWN = 4

_VP, _VS, _RATIO, _DENSITY = "vp_km_s", "vs_km_s", "vp_vs", "density_g_cm3"
_AFTER_DEPTH = (
    (_VP, _VS),
    (_VS, _VP),
    (_VP, _RATIO),
    (_VS, _RATIO),
    (_DENSITY, _VP, _VS),
    (_VP, _DENSITY),
    (_VS, _DENSITY),
)
_BEFORE_DEPTH = ((_VP, _VS), (_VP, _VS, _DENSITY))
_ONE_PHASE = ((_VP,), (_VS,))
_MOST_COLUMNS = 4
_RARE, _USUAL, _COMMONEST = -1, 0, 1
"""The margins of a `Reading`."""
_DENSITY_SCATTER_G_CM3 = (-0.65, 0.35)
"""Rocks and soils lie within this of the Nafe-Drake curve. Gardner's rule is below it at depth."""
_LEAST_VS_RANGE = 0.1
"""Vs changes by more than this part of its largest value, whereas Vp/Vs is nearly constant."""
_VP_OF_WATER_KM_S = 1.45
"""Only dry soil has a lower Vp, so a column with such values is more likely Vs."""
_LEAST_DENSITY_RISE = 0.15
"""In g/cm³. Density rises with depth, whereas Vp/Vs falls."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Reading:
    """One way to read a file: in a program's ``format``, or as plain columns with ``names``.

    ``model`` is None if the numbers make no model at all. ``margin`` is how many steps of `Sense`
    worse than another reading this one may be, and still put that in doubt.
    """

    model: VelocityModel | None
    verdict: Verdict
    label: str = ""
    format: str | None = None
    names: tuple[str, ...] = ()
    margin: int = 0

    @property
    def is_sensible(self) -> bool:
        return self.verdict.sense < Sense.IMPOSSIBLE


def chosen_model(file: str, formats: Sequence[Reading], plain: Sequence[Reading]) -> VelocityModel:
    """The first sensible reading in a format, with a warning if another makes as much sense.

    The user is asked if that other is a serious rival. Plain columns are never taken, since nothing
    documents their order. They are only offered.
    """
    sensible = [reading for reading in (*formats, *plain) if reading.is_sensible]
    first = next((reading for reading in formats if reading.is_sensible), None)
    if first is None:
        offered = sorted(sensible, key=lambda reading: (reading.verdict.sense, -reading.margin))
    else:
        rivals = [r for r in sensible if r.verdict.sense <= first.verdict.sense + r.margin]
        offered = [first, *rivals]
    offered = _distinct(offered)
    if first is not None and first.model is not None:
        model, others = first.model, offered[1:]
        if not others:
            return model
        if not any(_is_serious_rival(other, first) for other in others):
            doubt = Note(
                "model_reading_in_doubt",
                file=Path(file).name,
                taken=_described(first),
                other=_described(others[0]),
            )
            return replace(model, notes=(*model.notes, doubt))
    raise InputError(
        Note(
            "model_reading_unclear",
            file=file,
            readings=[_described(reading) for reading in offered[:_READINGS_SHOWN]],
            rejected=[_described(reading) for reading in formats if not reading.is_sensible],
        )
    )


def _is_serious_rival(other: Reading, first: Reading) -> bool:
    """Whether a reading gives other numbers, and is a format, the commonest or more sensible."""
    if _has_same_numbers(first.model, other.model):
        return False
    return bool(other.format) or other.margin > 0 or other.verdict.sense < first.verdict.sense


def _distinct(readings: Sequence[Reading]) -> list[Reading]:
    distinct: list[Reading] = []
    for reading in readings:
        if not any(_agree(reading.model, other.model) for other in distinct):
            distinct.append(reading)
    return distinct


def _agree(one: VelocityModel | None, other: VelocityModel | None) -> bool:
    """Whether two models have the same layers, with the same velocities and gradients."""
    if one is None or other is None or one.phases != other.phases:
        return False
    return _has_same_numbers(one, other) and all(
        np.allclose(one.profile(phase)[1], other.profile(phase)[1]) for phase in one.phases
    )


def _has_same_numbers(model: VelocityModel | None, other: VelocityModel | None) -> bool:
    """Whether `other` differs at most in its gradients, or in the name or the lack of one phase."""
    if model is None or other is None or len(model.top_km) != len(other.top_km):
        return False
    own_phases = model.phases if len(model.phases) == 1 else other.phases
    return (
        len(own_phases) == len(other.phases)
        and np.allclose(model.top_km, other.top_km)
        and all(
            np.allclose(model.profile(own)[0], other.profile(phase)[0])
            for own, phase in zip(own_phases, other.phases, strict=True)
        )
    )


def _described(reading: Reading) -> dict[str, object]:
    first_rows = {}
    if reading.model is not None:
        first_rows = {
            column: values[:_ROWS_SHOWN].tolist()
            for column, values in reading.model.columns().items()
            if column in ("top_km", "vp_km_s", "vs_km_s") or "gradient" in column
        }
    return {
        "label": reading.label,
        "format": reading.format,
        "names": list(reading.names),
        "first_rows": first_rows,
        "reason": str(reading.verdict.reason),
    }


def plain_readings(text: ModelText) -> list[Reading]:
    """A reading for each usual order of columns that the numbers allow."""
    values = _numbers(text)
    if values is None:
        return []
    readings = []
    for names, margin in _orders(values):
        columns = dict(zip(names, values, strict=False))
        model = _model(columns)
        if model is not None:
            if margin == _USUAL:
                margin = _margin(columns) if len(model.top_km) > 1 else _RARE
            readings.append(Reading(model=model, verdict=judge(model), names=names, margin=margin))
    return readings


def without_titles(text: ModelText) -> list[str] | None:
    """The lines of a file of plain columns with all but its layers blank, or None for another file.

    The reader of tables would take a title with a number in it for a row.
    """
    if _numbers(text) is None:
        return None
    kept = {row.line for row in _rows_of_numbers(text)}
    lines = enumerate(text.uncommented_lines, 1)
    return [line.partition("//")[0] if number in kept else "" for number, line in lines]


def _rows_of_numbers(text: ModelText) -> list[ModelRow]:
    return list(dropwhile(_is_title_or_count, text.rows))


def _is_title_or_count(row: ModelRow) -> bool:
    if row.numbers:
        return row.stated_count is not None
    return 2 * sum(map(is_number, row.words)) <= len(row.words)


def _numbers(text: ModelText) -> Floats | None:
    """The first columns, if nothing but titles and a count comes before rows of numbers."""
    rows = _rows_of_numbers(text)
    widths = {row.numbers for row in rows}
    width = min(*widths, _MOST_COLUMNS) if rows else 0
    if width < 2 or (width == 2 and len(widths) > 1):
        return None
    try:
        return text.columns(rows, least=width, most=width)
    except InputError:
        return None


def _orders(values: Floats) -> Iterator[tuple[tuple[str, ...], int]]:
    has_one_phase = len(values) == 2
    for properties in _ONE_PHASE if has_one_phase else _AFTER_DEPTH:
        if len(properties) < len(values):
            for place, margin in _places(values[0]):
                yield (place, *properties), margin
    for properties in _ONE_PHASE if has_one_phase else _BEFORE_DEPTH:
        if len(properties) < len(values):
            for place, _ in _places(values[len(properties)]):
                yield (*properties, place), _RARE


def _places(values: Floats) -> Iterator[tuple[str, int]]:
    """What a column may say of where the layers are."""
    if values[0] > 0:
        yield "thickness_km", _USUAL
    if (np.diff(values) >= 0).all():
        yield "depth_km", _RARE if values[0] > 0 else _USUAL


def _model(columns: Columns) -> VelocityModel | None:
    """The velocities that these names would give, or None if a column is not like its name."""
    velocities = {name: values for name, values in columns.items() if name != _DENSITY}
    try:
        layers = model_columns(read_table(velocities, MODEL), format=None, site=False)
        model = VelocityModel(**layers)  # type: ignore[arg-type]
    except InputError:
        return None
    if model.phases == ("S",) and not model.profile("S")[0].all():
        return None
    if _RATIO in columns and columns[_RATIO].min() > HIGHEST_VP_VS_OF_ROCK:
        return None
    if _DENSITY in columns:
        given = columns[_DENSITY]
        expected = density(model)
        if len(given) != len(expected):
            return None
        least, most = _DENSITY_SCATTER_G_CM3
        if not ((given - expected >= least) & (given - expected <= most)).all():
            return None
    return model


def _margin(columns: Columns) -> int:
    """How much a reading counts, by how well the numbers bear out their names."""
    if list(columns)[1:] == [_VP, _VS]:
        vp, vs = columns[_VP], columns[_VS]
        if np.ptp(vs) <= _LEAST_VS_RANGE * vs.max():
            return _RARE
        if (vp > LOWEST_VP_VS * vs).all():
            return _COMMONEST
    if len(columns) == 2 or (_VP in columns and columns[_VP].min() < _VP_OF_WATER_KM_S):
        return _RARE
    if _DENSITY in columns and columns[_DENSITY][-1] < columns[_DENSITY][0] + _LEAST_DENSITY_RISE:
        return _RARE
    return _USUAL
