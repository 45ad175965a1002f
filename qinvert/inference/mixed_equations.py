"""Henderson's equations for a linear mixed model whose variances are given.

The model is value = level[group] + design · coefficients + Σ term[group of each grouping] + noise.
The levels and the coefficients are free. The terms and the noise are normal, with zero mean.

The equations are solved by blocks, as in `crossed.Marginal`. A fit by likelihood needs three things
that a sampler does not: the determinant, free levels beside two groupings, and their variances.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy.linalg import cho_solve
from scipy.sparse import csr_array, hstack

from .._base import Floats, Ints

MOST_DENSE_MEMBERSHIPS = 50_000
"""A table of rows against groups with more entries than this is faster as a sparse matrix."""
LEAST_DENSE_SHARE = 0.1
"""A table of stations against events that is fuller than this is faster as a dense matrix."""
LEAST_PIVOT_SHARE = 1e-12
"""If the other columns leave less than this share of a column's squares, the rest is rounding."""

Matrix: TypeAlias = Floats | csr_array


class Memberships:
    """Which level and which terms each row has. Every index counts from 0 without gaps.

    The largest set of groups is eliminated first, since its own block is diagonal. The others
    share one dense block.
    """

    def __init__(self, level: Ints, groupings: Sequence[Ints]) -> None:
        self.level = level
        # A term that only one row has is just more noise in that row, and needs no equation.
        self.is_alone = np.zeros((len(groupings), len(level)))
        tables = [_membership(level, np.arange(len(level)))]
        for position, index in enumerate(groupings):
            self.is_alone[position] = np.bincount(index)[index] == 1
            tables.append(_membership(index, np.flatnonzero(self.is_alone[position] == 0)))

        self.counts = np.array([table.shape[1] for table in tables])
        largest, *others = np.argsort(-self.counts, kind="stable")
        self.large_count = int(self.counts[largest])
        # Which set each unknown belongs to, in the order of the equations. The levels are set 0.
        self.owner = np.repeat([largest, *others], self.counts[[largest, *others]])
        self.large = _dense_if_small(tables[largest])
        no_groups = csr_array((len(level), 0))
        self.small = _dense_if_small(hstack([no_groups, *(tables[i] for i in others)], "csr"))


class Equations:
    """The equations of the levels and terms, factorised once for any number of designs."""

    def __init__(self, groups: Memberships, noise_variance: Floats, term_variances: Floats) -> None:
        self.groups = groups
        row_variance = noise_variance + term_variances @ groups.is_alone
        self.weights = 1 / row_variance
        self.prior_precision = np.append(0, 1 / term_variances)[groups.owner]
        large_precision, small_precision = np.split(self.prior_precision, [groups.large_count])

        weighted_small = groups.small * self.weights[:, None]
        self._diagonal = groups.large.T @ self.weights + large_precision
        self._cross = _dense_if_full(groups.large.T @ weighted_small)
        self._gain = self._cross * (1 / self._diagonal)[:, None]
        block = _dense(groups.small.T @ weighted_small) - _dense(self._cross.T @ self._gain)
        self._root = np.linalg.cholesky(block + np.diag(small_precision))
        self.log_determinant = float(
            np.log(row_variance).sum()
            + groups.counts[1:] @ np.log(term_variances)
            + np.log(self._diagonal).sum()
            + 2 * np.log(np.diag(self._root)).sum()
        )

    def solve(self, design: Floats, values: Floats) -> MixedSolution:
        """The best coefficients. Raises `LinAlgError` if the design does not fix them all."""
        # Each column is first fitted by the levels and terms alone. What they leave of the values
        # is then regressed on what they leave of the design.
        groups, columns = self.groups, np.column_stack([design, values])
        weighted = columns * self.weights[:, None]
        large = groups.large.T @ weighted / self._diagonal[:, None]
        small = self._solve_block(groups.small.T @ weighted - self._cross.T @ large)
        large -= self._gain @ small
        left = columns - groups.large @ large - groups.small @ small
        unknowns = np.vstack([large, small])
        whitened = np.vstack(
            [
                left * np.sqrt(self.weights)[:, None],
                unknowns * np.sqrt(self.prior_precision)[:, None],
            ]
        )

        normal = whitened.T @ whitened
        pivots = np.diag(np.linalg.cholesky(normal[:-1, :-1])) ** 2
        if np.any(pivots <= LEAST_PIVOT_SHARE * np.diag(normal)[:-1]):
            raise np.linalg.LinAlgError("The columns of the design depend on each other")
        covariance = np.linalg.inv(normal[:-1, :-1])
        coefficients = covariance @ normal[:-1, -1]
        to_residual = np.append(-coefficients, 1)
        return MixedSolution(
            equations=self,
            coefficients=coefficients,
            covariance=covariance,
            column_levels=unknowns[groups.owner == 0],
            residual=left @ to_residual,
            misfit=float(np.sum((whitened @ to_residual) ** 2)),
            log_determinant=self.log_determinant + float(np.log(pivots).sum()),
        )

    @cached_property
    def level_variances(self) -> Floats:
        """The variance that each level would have if the coefficients were known."""
        inverse = self._solve_block(np.eye(len(self._root)))
        is_level = self.groups.owner == 0
        if is_level[0]:
            from_others = (self._gain * (self._gain @ inverse)).sum(axis=1)
            return 1 / self._diagonal + from_others
        return np.diag(inverse)[is_level[self.groups.large_count :]]

    def _solve_block(self, right_side: Floats) -> Floats:
        if not len(right_side):
            return right_side
        return cho_solve((self._root, True), right_side, check_finite=False)


@dataclass(frozen=True, eq=False)
class MixedSolution:
    """The best fit for given variances.

    ``misfit`` + ``log_determinant`` is −2 ln of the restricted likelihood, up to a constant.
    ``column_levels`` are the levels of each column of the design, and last of the values.
    """

    equations: Equations
    coefficients: Floats
    covariance: Floats
    column_levels: Floats
    residual: Floats
    misfit: float
    log_determinant: float

    def estimates(self, contrasts: Floats) -> Floats:
        """Each level, and then each row of `contrasts` times the coefficients."""
        levels = self.column_levels @ np.append(-self.coefficients, 1)
        return np.concatenate([levels, contrasts @ self.coefficients])

    def variances(self, contrasts: Floats) -> Floats:
        """The variance of each of the `estimates`."""
        shares = np.vstack([self.column_levels[:, :-1], contrasts])
        variances = np.sum(shares @ self.covariance * shares, axis=1)
        variances[: len(self.column_levels)] += self.equations.level_variances
        return variances


def _membership(index: Ints, rows: Ints) -> csr_array:
    """Rows by groups, with a 1 where one of the chosen rows is in a group."""
    groups, column = np.unique(index[rows], return_inverse=True)
    return csr_array((np.ones(len(rows)), (rows, column)), shape=(len(index), len(groups)))


def _dense(matrix: Matrix) -> Floats:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


def _dense_if_small(matrix: csr_array) -> Matrix:
    return _dense(matrix) if np.prod(matrix.shape) <= MOST_DENSE_MEMBERSHIPS else matrix


def _dense_if_full(matrix: Matrix) -> Matrix:
    # The size of a sparse matrix is the number of entries that it stores.
    return _dense(matrix) if matrix.size >= LEAST_DENSE_SHARE * np.prod(matrix.shape) else matrix
