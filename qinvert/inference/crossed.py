"""Crossed random effects: terms for stations and for events, integrated out exactly.

Given the rows' weights and the terms' standard deviations, the model is linear and Gaussian. The
normal equations are solved by blocks. The grouping with more terms goes first, since its own block
is diagonal. The other then leaves one dense matrix, as wide as its own number of terms.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy.linalg import cholesky, solve_triangular
from scipy.sparse import csr_array

from .._base import Floats, Ints
from .scales import LogNormal

MOST_DENSE_ENTRIES = 4_000_000
"""A larger table of stations against events is mostly empty, and is faster as a sparse matrix."""


@dataclass(frozen=True, eq=False)
class Grouping:
    """Random terms for each group of rows, such as the rows of one station.

    Row j gets Σ_k ``shapes``[j, k] × term[``index``[j], k]. The first shape is 1, an offset. The
    terms of shape k are normal with zero mean, and ``priors``[k] is on their standard deviation.
    """

    index: Ints
    shapes: Floats
    priors: tuple[LogNormal, ...]

    @cached_property
    def count(self) -> int:
        return int(self.index.max()) + 1

    @property
    def term_count(self) -> int:
        return self.count * len(self.priors)

    @cached_property
    def term_of_row(self) -> Ints:
        """Rows by shapes: where each of a row's terms lies among all the grouping's terms."""
        return self.index[:, None] * len(self.priors) + np.arange(len(self.priors))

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

    def matrix(self, shapes: Floats) -> csr_array:
        """The design matrix, rows by terms, with other values in place of the shapes."""
        starts = np.arange(0, shapes.size + 1, shapes.shape[1])
        entries = shapes.ravel(), self.term_of_row.ravel(), starts
        return csr_array(entries, shape=(len(shapes), self.term_count))

    def precision_blocks(self, weighted_shapes: Floats, sds: Floats) -> Floats:
        """Each group's own block of the normal matrix, with the prior's precision added."""
        width = len(sds)
        products = np.einsum("ja,jb->jab", weighted_shapes, weighted_shapes)
        blocks = self.sums(products.reshape(-1, width * width)).reshape(-1, width, width)
        return blocks + np.diag(sds**-2.0)


class Marginal:
    """The normal matrix of some columns, with the terms of up to two groupings integrated out.

    `columns` is rows by columns, and includes the data. For any coefficients c, `columns` c is a
    residual, whose log-likelihood is −½ cᵀ ``normal`` c up to a constant.
    """

    def __init__(
        self, columns: Floats, weights: Floats, groupings: Sequence[Grouping], sds: Sequence[Floats]
    ) -> None:
        root_weights = np.sqrt(weights)[:, None]
        weighted = columns * root_weights
        self.normal: Floats = weighted.T @ weighted
        self._order = sorted(range(len(groupings)), key=lambda i: -groupings[i].term_count)
        if not groupings:
            return

        # With L Lᵀ a group's block, L⁻¹ makes its terms independent, with unit precision.
        large = groupings[self._order[0]]
        large_shapes = large.shapes * root_weights
        blocks = large.precision_blocks(large_shapes, sds[self._order[0]])
        self._whitening = np.linalg.inv(np.linalg.cholesky(blocks))
        whitened = np.einsum("jab,jb->ja", self._whitening[large.index], large_shapes)
        large_design = large.matrix(whitened).T
        self._large_columns = large_design @ weighted
        self.normal -= self._large_columns.T @ self._large_columns
        if len(groupings) == 1:
            return

        small = groupings[self._order[1]]
        small_shapes = small.shapes * root_weights
        small_design = small.matrix(small_shapes)
        self._cross = large_design @ small_design
        if large.term_count * small.term_count <= MOST_DENSE_ENTRIES:
            self._cross = self._cross.toarray()
        own_blocks = small.precision_blocks(small_shapes, sds[self._order[1]])
        self._small_shape = own_blocks.shape[:2]
        precision = _block_diagonal(own_blocks) - self._cross.T @ self._cross
        self._small_root = cholesky(precision, lower=True, check_finite=False)
        coupling = small_design.T @ weighted - self._cross.T @ self._large_columns
        self._small_columns = solve_triangular(
            self._small_root, coupling, lower=True, check_finite=False
        )
        self.normal -= self._small_columns.T @ self._small_columns

    def draw_terms(self, coefficients: Floats, random: Generator) -> list[Floats]:
        """Each grouping's terms (groups by shapes), given the residual `columns` `coefficients`."""
        if not self._order:
            return []
        terms = {}
        large_mean = self._large_columns @ coefficients
        if len(self._order) == 2:
            whitened = self._small_columns @ coefficients
            whitened += random.standard_normal(len(whitened))
            small = solve_triangular(
                self._small_root, whitened, lower=True, trans="T", check_finite=False
            )
            terms[self._order[1]] = small.reshape(self._small_shape)
            large_mean -= self._cross @ small
        whitened = large_mean + random.standard_normal(len(large_mean))
        whitened = whitened.reshape(self._whitening.shape[:2])
        terms[self._order[0]] = np.einsum("gab,ga->gb", self._whitening, whitened)
        return [terms[position] for position in range(len(terms))]


def _block_diagonal(blocks: Floats) -> Floats:
    count, width, _ = blocks.shape
    matrix = np.zeros((count, width, count, width))
    matrix[np.arange(count), :, np.arange(count), :] = blocks
    return matrix.reshape(count * width, count * width)
