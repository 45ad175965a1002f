"""Search for the boundaries of the best model with a few uniform layers."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import combinations

import numpy as np

from .._base import Floats
from ..inversion.reduced import Reduced

Boundaries = tuple[int, ...]
"""The index of the first cell of each layer but the top one, in order."""

MOST_COMBINED = 40
"""So many places are tried in every combination, which is 91,390 fits for five layers."""
SIMILAR_CHI2 = 3.84
"""A rise in χ² of two standard deviations. It has no level, since boundaries lie at cell tops."""


class LayerSearch:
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
