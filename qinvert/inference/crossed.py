"""Crossed random effects: terms for stations and for events, integrated out exactly.

Given the rows' weights and the terms' standard deviations, the model is linear and Gaussian. The
normal equations are solved by blocks. The grouping with most terms goes first, since its own block
is diagonal. The others then leave one dense matrix, as wide as their number of terms.

The work has three steps, so that a search repeats only those that it changes: `Terms` needs the
groupings, `TermSums` the weights, and `Elimination` the standard deviations. `Marginal` does all.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.random import Generator
from scipy.linalg.blas import dtrsm
from scipy.sparse import bsr_array, csr_array

from .._base import Bools, Floats, Ints
from .scales import LogNormal

MOST_DENSE_ENTRIES = 200_000
LEAST_DENSE_SHARE = 0.1
"""A table of stations against events that is both larger and emptier than these is faster as a
sparse matrix. Both were tuned by timing."""
MOST_DENSE_DESIGN = 10_000
"""A table of rows against terms with more entries is faster as a sparse matrix. Also tuned."""

Matrix: TypeAlias = Floats | csr_array


@dataclass(frozen=True, eq=False)
class Grouping:
    """Random terms for each group of rows, such as the rows of one station.

    Row j gets Σ_k ``shapes``[j, k] × term[``index``[j], k]. The first shape is 1, an offset. The
    terms of shape k are normal with zero mean, and ``priors``[k] is on their standard deviation.
    """

    index: Ints
    shapes: Floats
    priors: tuple[LogNormal, ...] = ()

    @classmethod
    def of_offsets(cls, labels: Ints, included: Bools) -> Grouping:
        """One term for each label among the included rows. The other rows have the shape 0."""
        index = np.zeros(len(labels), dtype=int)
        index[included] = np.unique(labels[included], return_inverse=True)[1]
        return cls(index, included[:, None].astype(float))

    @cached_property
    def count(self) -> int:
        return int(self.index.max(initial=-1)) + 1

    @property
    def width(self) -> int:
        return int(self.shapes.shape[1])

    @cached_property
    def term_count(self) -> int:
        return self.count * self.width

    @cached_property
    def term_of_row(self) -> Ints:
        """Rows by shapes: where each of a row's terms lies among all the grouping's terms."""
        return self.index[:, None] * self.width + np.arange(self.width)

    @cached_property
    def _membership(self) -> csr_array:
        rows = len(self.index)
        return csr_array((np.ones(rows), (self.index, np.arange(rows))))

    def sums(self, values: Floats) -> Floats:
        """The sum over each group's rows of a value, or of each of several columns."""
        return self._membership @ values

    def effect(self, terms: Floats) -> Floats:
        """What the terms (groups by shapes) add to each row."""
        return np.einsum("jk,jk->j", self.shapes, terms[self.index])

    def precision_blocks(self, weighted_shapes: Floats, sds: Floats) -> Floats:
        """Each group's own block of the normal matrix, with the prior's precision added."""
        width = len(sds)
        products = np.einsum("ja,jb->jab", weighted_shapes, weighted_shapes)
        blocks = self.sums(products.reshape(-1, width * width)).reshape(-1, width, width)
        return blocks + np.diag(sds**-2.0)


class Terms:
    """The terms of one or more groupings in one array, with those of the largest grouping last.

    ``places`` says where each grouping's terms lie, by its position among the groupings. The
    ``design`` matrix is rows by terms.
    """

    def __init__(self, groupings: Sequence[Grouping]) -> None:
        self.groupings = groupings
        self.largest, *others = sorted(
            range(len(groupings)), key=lambda position: -groupings[position].term_count
        )
        self.places: dict[int, slice] = {}
        end = 0
        for position in [*others, self.largest]:
            start, end = end, end + groupings[position].term_count
            self.places[position] = slice(start, end)
        self.count, self.small_count = end, start

        of_row = np.hstack([groupings[i].term_of_row + at.start for i, at in self.places.items()])
        shapes = np.hstack([groupings[i].shapes for i in self.places])
        starts = np.arange(0, shapes.size + 1, shapes.shape[1])
        design = csr_array((shapes.ravel(), of_row.ravel(), starts), shape=(len(shapes), end))
        self.design: Matrix = design.toarray() if len(shapes) * end <= MOST_DENSE_DESIGN else design
        self.transposed_design: Matrix = self.design.T

        large = groupings[self.largest]
        small = of_row[:, : -large.width], shapes[:, : -large.width]
        large_part = large.term_of_row, large.shapes
        by_shape = np.broadcast_to(np.arange(large.width), large.shapes.shape), large.shapes
        self.large_pairs = _Pairs(large_part, by_shape, size=(large.term_count, large.width))
        self.cross_pairs = _Pairs(large_part, small, size=(large.term_count, start))
        self.small_pairs = _Pairs(small, small, size=(start, start))


class _Pairs:
    """Aᵀ diag(weights) B for two design matrices, each given as every row's terms and shapes."""

    def __init__(
        self, first: tuple[Ints, Floats], second: tuple[Ints, Floats], *, size: tuple[int, int]
    ) -> None:
        (first_terms, first_shapes), (second_terms, second_shapes) = first, second
        self._size = size
        # The rows are the last axis, since NumPy is slow along short ones.
        self._products = np.multiply(first_shapes.T[:, None], second_shapes.T, order="C")
        self._places = np.add(size[1] * first_terms.T[:, None], second_terms.T, order="C").ravel()

    def dense(self, weights: Floats) -> Floats:
        entries = self._size[0] * self._size[1]
        sums = np.bincount(self._places, (self._products * weights).ravel(), minlength=entries)
        return sums.astype(float, copy=False).reshape(self._size)

    def dense_or_sparse(self, weights: Floats) -> Matrix:
        most_dense = max(MOST_DENSE_ENTRIES, len(self._places) / LEAST_DENSE_SHARE)
        if self._size[0] * self._size[1] <= most_dense:
            return self.dense(weights)
        places = np.divmod(self._places, self._size[1])
        return csr_array(((self._products * weights).ravel(), places), shape=self._size)


class TermSums:
    """The blocks of the terms' normal matrix, without the prior."""

    def __init__(self, terms: Terms, weights: Floats) -> None:
        self.terms = terms
        width = terms.groupings[terms.largest].width
        self.large_blocks = terms.large_pairs.dense(weights).reshape(-1, width, width)
        self.cross = terms.cross_pairs.dense_or_sparse(weights)
        self.small_block = terms.small_pairs.dense(weights)


class Elimination:
    """The normal matrix of the terms as L Lᵀ, given each grouping's standard deviation by shape.

    An infinite standard deviation leaves the terms free. ``log_determinant`` is that of L Lᵀ.
    Raises `LinAlgError` if the rows do not fix the free terms.
    """

    def __init__(self, sums: TermSums, sds: Sequence[Floats] | Floats) -> None:
        self._terms = terms = sums.terms
        precisions = [sd**-2.0 for sd in sds]
        self.prior_precision = np.empty(terms.count)
        for position, place in terms.places.items():
            self.prior_precision[place].reshape(-1, len(sds[position]))[:] = precisions[position]

        # The inverse of the root of a group's block makes its terms independent, of unit precision.
        blocks = sums.large_blocks + np.diag(precisions[terms.largest])
        is_scalar = blocks.shape[1] == 1  # LAPACK is slow on thousands of single numbers
        self._whitening = blocks**-0.5 if is_scalar else np.linalg.inv(np.linalg.cholesky(blocks))
        self._cross = _times_blocks(self._whitening, sums.cross)
        precision = sums.small_block - self._cross.T @ self._cross
        precision.flat[:: terms.small_count + 1] += self.prior_precision[: terms.small_count]
        self._small_root = np.linalg.cholesky(precision)

    @property
    def log_determinant(self) -> float:
        large = self._whitening.diagonal(axis1=1, axis2=2)
        return 2 * float(np.log(self._small_root.diagonal()).sum() - np.log(large).sum())

    def whiten(self, right_sides: Floats) -> Floats:
        """L⁻¹ times the weighted sums of some columns. Its squares are what the terms explain."""
        count = self._terms.small_count
        large = _times_blocks(self._whitening, right_sides[count:])
        small = self._solve_small(right_sides[:count] - self._cross.T @ large)
        return np.concatenate([small, large])

    def best_terms(self, whitened: Floats) -> Floats:
        """L⁻ᵀ times whitened right sides: the best terms for each column."""
        count = self._terms.small_count
        small = self._solve_small(whitened[:count], transposed=True)
        large = _times_blocks(
            self._whitening.transpose(0, 2, 1), whitened[count:] - self._cross @ small
        )
        return np.concatenate([small, large])

    def variances(self, position: int) -> Floats:
        """The variance of each term of one grouping, given the data."""
        inverse_root = self._solve_small(np.eye(self._terms.small_count))
        if position != self._terms.largest:
            return np.sum(inverse_root[:, self._terms.places[position]] ** 2, axis=0)
        from_others = _times_blocks(
            self._whitening.transpose(0, 2, 1), self._cross @ inverse_root.T
        )
        return np.sum(self._whitening**2, axis=1).ravel() + np.sum(from_others**2, axis=1)

    def _solve_small(self, right_sides: Floats, *, transposed: bool = False) -> Floats:
        if not len(right_sides):
            return right_sides
        # On a small network, the checks of `solve_triangular` take longer than the solution.
        return dtrsm(1.0, self._small_root.T, right_sides, trans_a=not transposed)


class Marginal:
    """The normal matrix of some columns, with the terms of the groupings integrated out.

    `columns` is rows by columns, and includes the data. For any coefficients c, `columns` c is a
    residual, whose log-likelihood is −½ cᵀ ``normal`` c up to a constant.
    """

    def __init__(
        self, columns: Floats, weights: Floats, terms: Terms | None, sds: Sequence[Floats]
    ) -> None:
        root_weights = np.sqrt(weights)[:, None]
        weighted = columns * root_weights
        self.normal: Floats = weighted.T @ weighted
        self._terms = terms
        if self._terms is not None:
            self._elimination = Elimination(TermSums(self._terms, weights), sds)
            weighted *= root_weights
            self._whitened = self._elimination.whiten(self._terms.transposed_design @ weighted)
            self.normal -= self._whitened.T @ self._whitened

    def draw_terms(self, coefficients: Floats, random: Generator) -> list[Floats]:
        """Each grouping's terms (groups by shapes), given the residual `columns` `coefficients`."""
        if self._terms is None:
            return []
        whitened = self._whitened @ coefficients + random.standard_normal(len(self._whitened))
        drawn = self._elimination.best_terms(whitened[:, None])
        return [
            drawn[self._terms.places[position]].reshape(grouping.count, grouping.width)
            for position, grouping in enumerate(self._terms.groupings)
        ]


def _times_blocks(blocks: Floats, matrix: Matrix) -> Matrix:
    """A block-diagonal matrix, given as its blocks, times another matrix."""
    count, width, _ = blocks.shape
    if not isinstance(matrix, np.ndarray):
        return csr_array(bsr_array((blocks, np.arange(count), np.arange(count + 1)))) @ matrix
    if width == 1:
        return blocks[:, 0] * matrix
    return (blocks @ matrix.reshape(count, width, matrix.shape[1])).reshape(matrix.shape)
