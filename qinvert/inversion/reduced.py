"""Shrink a least-squares problem of any number of rows to the size of its cells."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import nnls
from scipy.sparse import csr_array

from .._base import Floats, Ints, blocks


@dataclass(frozen=True, eq=False)
class Reduced:
    """The weighted misfit as ‖matrix q − data‖² + floor, with station terms solved out.

    ``count`` is the number of independent data less the station terms. ``within`` is the part
    of ``floor`` that lies between components of one record, and ``repeats`` the number of rows
    beyond one a record.
    """

    matrix: Floats
    data: Floats
    floor: float
    count: int
    within: float = 0.0
    repeats: int = 0

    def by_rows(self) -> Reduced:
        """The same problem with every row as a datum."""
        return replace(self, count=self.count + self.repeats, within=0.0, repeats=0)

    def squares(self, q_inverse: Floats) -> float:
        """The misfit between records."""
        residual = self.matrix @ q_inverse - self.data
        return float(residual @ residual + self.between)

    @property
    def between(self) -> float:
        # Noise-free data still have rounding, which keeps ratios of misfits finite.
        return max(self.floor - self.within, 1e-16 * float(self.data @ self.data), 1e-30)

    def holding(self, held: Floats) -> Reduced:
        """The problem of the free cells alone. `held` is NaN for those, and 1/Q for the rest."""
        free = np.isnan(held)
        data = self.data - self.matrix[:, ~free] @ held[~free]
        return replace(self, matrix=self.matrix[:, free], data=data)

    def best(self) -> Floats:
        """The best q ≥ 0 with no penalty."""
        return non_negative(self.matrix, self.data)

    def noise(self) -> float:
        """σ of a row of unit weight, from the best fit and its effective degrees of freedom."""
        best = self.best()
        freedom = max(self.count - int(np.count_nonzero(best)), 1)
        return float(np.sqrt(self.squares(best) / freedom))


def non_negative(matrix: Floats, data: Floats) -> Floats:
    if not matrix.shape[1]:
        return np.zeros(0)
    return nnls(matrix, data, maxiter=50 * matrix.shape[1] + 100)[0]


def group_means(values: Floats, weight: Floats, group: Ints) -> tuple[Floats, Floats]:
    """Weighted means of the rows in each group, and each group's total weight."""
    total = np.bincount(group, weight).astype(float)
    share = weight / np.where(total > 0, total, 1)[group]
    return csr_array((share, (group, np.arange(len(group))))) @ values, total


def reduce(
    times: Floats, kappa: Floats, scale: Floats, site: Ints | None, record: Ints | None = None
) -> Reduced:
    """One QR factorisation of the scaled [T κ], accumulated in blocks."""
    cells = times.shape[1]
    upper = np.zeros((cells + 1, cells + 1))
    count, within, repeats = len(kappa), 0.0, 0
    if record is not None and record.max() + 1 < count:
        count = int(record.max()) + 1
        repeats = len(kappa) - count
        spread = kappa - group_means(kappa, scale**2, record)[0][record]
        within = float(np.sum((scale * spread) ** 2))
    if site is not None:
        # Free terms remove each site's mean. Their zero sum then costs a single row.
        site_times, total = group_means(times, scale**2, site)
        means = np.column_stack([site_times, group_means(kappa, scale**2, site)[0]])
        upper[0] = means.sum(0) / np.sqrt(np.sum(1 / total[total > 0]))
        count -= int(np.count_nonzero(total)) - 1
    for rows in blocks(len(kappa), max(1024, 8 * cells)):
        stacked = np.empty((cells + 1 + rows.stop - rows.start, cells + 1), order="F")
        stacked[: cells + 1] = upper
        block = stacked[cells + 1 :]
        block[:, :-1], block[:, -1] = times[rows], kappa[rows]
        if site is not None:
            block -= means[site[rows]]
        block *= scale[rows, None]
        factored = lapack.dgeqrf(stacked, lwork=64 * (cells + 1), overwrite_a=True)[0]
        upper = np.triu(factored[: cells + 1])
    floor = float(upper[-1, -1] ** 2)
    return Reduced(upper[:-1, :-1], upper[:-1, -1], floor, count, within, repeats)


def site_terms(residual: Floats, scale: Floats, site: Ints) -> Floats:
    """The offsets, with zero mean over sites, that best explain the residuals."""
    means, total = group_means(residual, scale**2, site)
    looseness = np.divide(1, total, out=np.zeros_like(total), where=total > 0)
    return means - means.sum() * looseness / looseness.sum()
