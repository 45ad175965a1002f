"""The best models of a few uniform layers, and how many the data support."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from .._base import Columns, Floats, Progress, joined_tables, reciprocal, rms
from .._notes import Note
from ..inversion.fingerprint import fingerprint
from ..inversion.problem import Problem
from ..inversion.reduced import Reduced
from ..inversion.result import Result, sampled
from .finding import Appraisal, summary_values

Boundaries = tuple[int, ...]
"""The index of the first cell of each layer but the top one, in order."""

RIVAL_DELTA_BIC = 2
"""A smaller difference in the criterion is no evidence for either model."""
MOST_LINEARISATIONS = 8
SETTLED_MISFIT = 1e-4
"""A non-linear search ends once the misfit changes by less than this share. It may also cycle."""
MOST_COMBINED = 40
"""So many places are tried in every combination, which is 91,390 fits for five layers."""
SIMILAR_CHI2 = 3.84
"""A rise in χ² of two standard deviations. It has no level, since boundaries lie at cell tops."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Layers(Appraisal):
    """The layered model that the data support, as `layers` gives it.

    The table ``layers`` has the best model of each number of layers.

    Parameters
    ----------
    name, summary, tables, settings, run_fingerprint : object
        As in `Appraisal`.
    layer_count : int
        The number of layers that the data support.
    top_km : numpy.ndarray
        The top of each of those layers, in km.
    q : numpy.ndarray
        The Q of each layer.
    boundary_low_km, boundary_high_km : numpy.ndarray
        The least and greatest depth in km of each boundary: the cells beside the tops at which it
        fits about as well, with the others fixed. It is not a confidence interval.
    rival_counts : tuple of int
        Other numbers of layers that are about as likely.
    is_linearised : bool
        Whether κ is not linear in 1/Q, and was linearised for this test.
    limits_outliers : bool
        Whether outliers were limited as in the run's Huber fit, which makes the test approximate.

    Examples
    --------
    >>> table = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}
    >>> result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4)
    >>> qinvert.layers(result).layer_count
    2
    """

    layer_count: int
    top_km: Floats
    q: Floats
    boundary_low_km: Floats
    boundary_high_km: Floats
    rival_counts: tuple[int, ...]
    is_linearised: bool
    limits_outliers: bool

    def _facts(self) -> tuple[str, ...]:
        return ("layer_count", "top_km", "q")


@dataclass(frozen=True, eq=False)
class _LayeredModel:
    """A model, its sum of squared residuals, and the search that found it."""

    boundaries: Boundaries
    layer_q_inverse: Floats
    cell_q_inverse: Floats
    squares: float
    search: _LayerSearch


def find_layers(
    problem: Problem, result: Result, *, most: int, progress: Progress | None = None
) -> Layers:
    """The best models of 1 to `most` layers, and the one with the least information criterion."""
    reduced = problem.linearised_free(result.q_model.q_inverse)
    sampled_cells = np.flatnonzero(sampled(result)[problem.mesh.free])
    search = _LayerSearch(reduced, candidates=sampled_cells[1:].tolist())
    # Each layer needs a cell with rays, and two data: one for its Q and one for its top.
    largest_count = int(min(most, len(sampled_cells), max(reduced.count // 2, 1)))

    models: list[_LayeredModel] = []
    fewer = None
    for layer_count in range(1, largest_count + 1):
        models.append(_best_model(problem, search, fewer))
        fewer = models[-1].boundaries
        if progress:
            progress(layer_count, largest_count)

    bic = np.array([_information_criterion(model, reduced.count) for model in models])
    delta_bic, supported = bic - bic.min(), models[bic.argmin()]
    layer_count = len(supported.layer_q_inverse)
    table = joined_tables([_layer_table(problem, model) for model in models])
    table["delta_bic"] = delta_bic[table["layers"] - 1]
    table["supported"] = table["layers"] == layer_count

    likely_counts = (np.flatnonzero(delta_bic < RIVAL_DELTA_BIC) + 1).tolist()
    boundary_low_km, boundary_high_km = _boundary_ranges_km(problem, supported)
    found = Layers(
        name="layers",
        summary="",
        tables={"layers": table},
        settings={"most": most},
        run_fingerprint=fingerprint(result),
        layer_count=layer_count,
        top_km=table["top_km"][table["supported"]],
        q=table["q"][table["supported"]],
        boundary_low_km=boundary_low_km,
        boundary_high_km=boundary_high_km,
        rival_counts=tuple(count for count in likely_counts if count != layer_count),
        is_linearised=not problem.operator.is_linear,
        limits_outliers=problem.huber_s is not None,
    )
    return replace(found, summary=Note("layers_summary", **summary_values(found)))


def _best_model(problem: Problem, search: _LayerSearch, fewer: Boundaries | None) -> _LayeredModel:
    """The best model with one boundary more than `fewer`, or with one layer if that is None.

    A non-linear problem is linearised again at each model found, until the misfit settles.
    """
    models: list[_LayeredModel] = []
    for _ in range(MOST_LINEARISATIONS):
        boundaries = () if fewer is None else search.add_boundary(fewer)
        layer_q_inverse = search.q_inverse(boundaries)
        layer_of_cell = np.searchsorted(boundaries, np.arange(problem.mesh.free.sum()), "right")
        free_q_inverse = layer_q_inverse[layer_of_cell]
        cell_q_inverse = problem.mesh.whole(free_q_inverse)
        reduced = search.reduced
        if not problem.operator.is_linear:
            reduced = problem.linearised_free(cell_q_inverse)
        squares = reduced.squares(free_q_inverse)
        has_settled = bool(models) and abs(squares / models[-1].squares - 1) < SETTLED_MISFIT
        models.append(_LayeredModel(boundaries, layer_q_inverse, cell_q_inverse, squares, search))
        if problem.operator.is_linear or has_settled:
            break
        search = _LayerSearch(reduced, search.candidates)
    return min(models, key=lambda model: model.squares)


def _information_criterion(model: _LayeredModel, data_count: int) -> float:
    """BIC = n ln S + k ln n, where each layer and each boundary is one of the k parameters."""
    parameters = len(model.layer_q_inverse) + len(model.boundaries)
    return data_count * np.log(model.squares) + parameters * np.log(data_count)


def _layer_table(problem: Problem, model: _LayeredModel) -> Columns:
    top_km = problem.mesh.top_km[problem.mesh.free][[0, *model.boundaries]]
    return {
        "layers": np.full(len(top_km), len(top_km)),
        "top_km": top_km,
        "bottom_km": np.append(top_km[1:], np.inf),
        "q_inverse": model.layer_q_inverse,
        "q": reciprocal(model.layer_q_inverse),
        "rms_s": np.full(len(top_km), rms(problem.residual(model.cell_q_inverse))),
    }


def _boundary_ranges_km(problem: Problem, model: _LayeredModel) -> tuple[Floats, Floats]:
    """The least and the greatest plausible depth of each boundary.

    A boundary that fits at a cell's top may lie anywhere in the cells on either side of it.
    """
    mesh = problem.mesh
    top_km, bottom_km = mesh.top_km[mesh.free], mesh.edges_km[1:][mesh.free]
    cells = [
        model.search.plausible_cells(model.boundaries, which)
        for which in range(len(model.boundaries))
    ]
    return top_km[[highest - 1 for highest, _ in cells]], bottom_km[[lowest for _, lowest in cells]]


class _LayerSearch:
    """Layered fits to one linear problem. `candidates` are the cells at which a layer may start."""

    def __init__(self, reduced: Reduced, candidates: list[int]) -> None:
        self.reduced, self.candidates = reduced, candidates
        # A layer's column is the sum of its cells' columns, and so a difference of two of these.
        self.running_sums = np.insert(np.cumsum(reduced.matrix, axis=1), 0, 0, axis=1)

    def q_inverse(self, boundaries: Boundaries) -> Floats:
        """The best 1/Q of each layer."""
        return self._layered(boundaries).best()

    def squares(self, boundaries: Boundaries) -> float:
        """The sum of squared residuals of the best model with these boundaries."""
        layered = self._layered(boundaries)
        return layered.squares(layered.best())

    def add_boundary(self, fewer: Boundaries) -> Boundaries:
        """The best boundaries that number one more than `fewer`, which are the best of theirs.

        If the cells are many, a coarse choice of them is tried in every combination. Then single
        boundaries are moved among all the cells, for as long as that helps.
        """
        count = len(fewer) + 1
        step = math.ceil(len(self.candidates) / MOST_COMBINED)
        # With the smaller model among the trials, a further layer never fits worse.
        trials = [*self._with_one_more(fewer), *combinations(self.candidates[::step], count)]
        best = min(trials, key=self.squares)
        while step > 1:
            moves = []
            for moved in range(count):
                moves += self._with_one_more(best[:moved] + best[moved + 1 :])
            best_move = min(moves, key=self.squares)
            if self.squares(best_move) >= self.squares(best):
                break
            best = best_move
        return best

    def plausible_cells(self, boundaries: Boundaries, which: int) -> tuple[int, int]:
        """The highest and lowest place of one boundary that fit about as well."""
        above, below = boundaries[:which], boundaries[which + 1 :]
        degrees_of_freedom = max(self.reduced.count - 2 * len(boundaries) - 1, 1)
        limit = self.squares(boundaries) * (1 + SIMILAR_CHI2 / degrees_of_freedom)
        allowed = [
            cell
            for cell in self.candidates
            if max(above, default=-1) < cell < min(below, default=math.inf)
            and self.squares((*above, cell, *below)) <= limit
        ]
        return allowed[0], allowed[-1]

    def _layered(self, boundaries: Boundaries) -> Reduced:
        columns = np.diff(self.running_sums[:, [0, *boundaries, -1]], axis=1)
        return replace(self.reduced, matrix=columns)

    def _with_one_more(self, boundaries: Boundaries) -> list[Boundaries]:
        unused = [cell for cell in self.candidates if cell not in boundaries]
        return [tuple(sorted((*boundaries, cell))) for cell in unused]
