"""Search a confidence region on ever finer cells, until the answer stops changing."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, Generic, TypeVar

import numpy as np

from .._base import MAX_CELLS, Floats, blocks
from .._notes import Note, with_code
from ..inversion.fine_mesh import cut_with_slivers, halved
from ..inversion.mesh import DECIMALS, Mesh
from ..inversion.network_checks import check_clustering
from ..inversion.reduced import non_negative
from ..inversion.result import Result
from .confidence_region import ConfidenceRegion

Answer = TypeVar("Answer")

SETTLED_SHARE = 0.02
"""An interval has stopped widening if halving the cells moves its ends by this share of it."""
LEAST_HALVINGS = 2
FINEST_CELL_KM = 0.125
"""A third of an S wavelength at 10 Hz. A ray is no guide to the effect of thinner layers.

In a velocity gradient some bounds never settle, since ray theory gives a thin layer at the depth
where a ray turns an effect without limit.
"""
MOST_ENTRIES = 500_000_000
"""Rows times cells. A larger matrix would take more than some tens of seconds to make."""
BLOCK_ROWS = 4000
"""Only so many rows of the matrix are held at once."""


@dataclass(frozen=True, eq=False)
class CellFit:
    """χ² = ‖matrix q − data‖², for the 1/Q of the free cells of one mesh."""

    mesh: Mesh
    matrix: Floats
    data: Floats


@dataclass(frozen=True, eq=False)
class Refined(Generic[Answer]):
    """An answer, the cells on which it was found, and whether finer ones had stopped mattering."""

    answer: Answer
    fit: CellFit
    has_settled: bool

    @property
    def cell_km(self) -> float:
        """The thickness of the thickest free cell."""
        return _thickest_km(self.fit.mesh)


def least_chi2(matrix: Floats, data: Floats) -> float:
    """The least ‖matrix q − data‖² with q ≥ 0."""
    return float(np.sum((matrix @ non_negative(matrix, data) - data) ** 2))


def refine(
    region: ConfidenceRegion,
    cuts_km: Iterable[float],
    find: Callable[[CellFit], Answer],
    agree: Callable[[Answer, Answer], bool],
) -> Refined[Answer]:
    """What `find` gives, once two meshes in a row `agree`. All are cut at the given depths."""
    fits = _ever_finer(region, cuts_km)
    fit = next(fits)
    answer = find(fit)
    for fit in fits:
        before, answer = answer, find(fit)
        if agree(before, answer):
            return Refined(answer, fit, has_settled=True)
    return Refined(answer, fit, has_settled=False)


def premises(result: Result, region: ConfidenceRegion, refined: Refined[Any]) -> dict[str, Any]:
    """What such a search still takes as exact, as fields of `Bounds`, `Force` and `Score`."""
    return {
        "is_linearised": not region.problem.operator.is_linear,
        "limits_outliers": region.problem.huber_s is not None,
        "cell_km": refined.cell_km,
        "has_settled": refined.has_settled,
        "frees_station_mean": region.problem.site is not None,
        "holds_profile": result.held_cells > 0,
        "keeps_wrong_weights": False,
        "raised_error_count": region.raised_error_count,
        "clustered_by": tuple(note.values["by"] for note in cluster_warnings(result, region)),
    }


def cluster_warnings(result: Result, region: ConfidenceRegion) -> list[Note]:
    """The run's warnings that the records of a station or of an event share a residual."""
    if any(isinstance(note, Note) for note in (*result.assumptions, *result.warnings)):
        return with_code(result.warnings, "rows_cluster")
    # Version 1.0 stored its notes without codes, and did not make this check.
    return check_clustering(region.problem, result)


def intervals_agree(before: Floats, after: Floats) -> bool:
    """Whether intervals, whose low and high ends lie along the last axis, have stopped moving."""
    if (np.isinf(before) != np.isinf(after)).any():
        return False
    before, after = (np.where(np.isinf(ends), 0, ends) for ends in (before, after))
    # An open interval is judged by the size of the end that it has.
    width = np.abs(after[..., 1:] - after[..., :1])
    return bool((np.abs(after - before) <= SETTLED_SHARE * width).all())


def _thickest_km(mesh: Mesh) -> float:
    return round(float(np.diff(mesh.top_km)[mesh.free[:-1]].max(initial=0)), DECIMALS)


def _ever_finer(region: ConfidenceRegion, cuts_km: Iterable[float]) -> Iterator[CellFit]:
    survey = region.problem.survey
    row_count = len(survey.data)
    block_rows = row_count if survey.kind.is_slow else BLOCK_ROWS
    parts = []
    for rows in blocks(row_count, block_rows):
        part = replace(survey, data=survey.data.take(rows))
        parts.append((rows, part, part.trace()))

    mesh = cut_with_slivers(region.problem.mesh, cuts_km)
    for halvings in count():
        if halvings > LEAST_HALVINGS and _thickest_km(mesh) <= FINEST_CELL_KM:
            return
        if halvings:
            mesh = halved(mesh)
            if len(mesh) > MAX_CELLS or len(mesh) * row_count > MOST_ENTRIES:
                return
        reference = region.reference.q_inverse_at(mesh.top_km)
        matrix, data = np.zeros((region.pattern_count, len(mesh))), np.zeros(region.pattern_count)
        for rows, part, rays in parts:
            times, offset = part.operator(mesh.top_km, rays).linearise(reference)
            matrix += region.projection[:, rows] @ times
            data += region.projection[:, rows] @ (part.data.kappa_s - offset)
        yield CellFit(mesh, matrix[:, mesh.free], data - matrix @ mesh.whole(0.0))
