"""The linear problem with one row for each record, which tests may take as independent."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from .._base import Bools, Floats, Ints
from .problem import Problem
from .reduced import Reduced, reduce


@dataclass(frozen=True, eq=False)
class RecordRows:
    """``times`` q = ``kappa`` for the free cells, each record's ``scale``, and its ``site``.

    ``averaging`` (records by rows) gives a record's value from those of its components.
    """

    averaging: csr_array
    times: Floats
    kappa: Floats
    scale: Floats
    site: Ints | None

    def reduced(self) -> Reduced:
        """The problem in which station terms, if there are any, may have any mean."""
        return reduce(self.times, self.kappa, self.scale, self.site, zero_mean=False)


def record_rows(problem: Problem, q_inverse: Floats, kept: Bools) -> RecordRows:
    """The records of the `kept` rows, linearised at a model."""
    rows = np.flatnonzero(kept)
    _, first, record = np.unique(problem.record[rows], return_index=True, return_inverse=True)
    weight = problem.scale[rows] ** 2
    share = weight / np.bincount(record, weight)[record]
    averaging = csr_array((share, (record, rows)), shape=(len(first), len(kept)))
    times, offset = problem.operator.linearise(q_inverse)
    unexplained = problem.kappa - offset - times @ problem.mesh.whole(0.0)
    site = None
    if problem.site is not None:
        site = np.unique(problem.site[rows[first]], return_inverse=True)[1]
    return RecordRows(
        averaging=averaging,
        times=(averaging @ times)[:, problem.mesh.free],
        kappa=averaging @ unexplained,
        # Components share their errors, so a record's error is their mean error, and no smaller.
        scale=1 / (averaging @ (1 / problem.scale)),
        site=site,
    )
