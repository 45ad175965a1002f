"""Integrate the stations' and events' terms out of the posterior, at a cost that grows gently.

Two groupings leave a dense matrix as wide as the smaller one's terms. If that would be slow, those
terms are integrated out only in the few combinations that look like the crust's κ, since only
those would hold the profile back. The rest are held while it is drawn, and are drawn afterwards.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from .._base import TINY, Floats
from .crossed import Grouping, Marginal, Terms
from .evidence import Evidence, IntegratedErrors
from .group_sds import draw_group_terms

MOST_DENSE_TERMS = 200
FREED_SHAPES = 12
"""Both were tuned by timing."""


@dataclass(frozen=True, eq=False)
class Integration:
    """The plan for one model. The terms of ``whole`` are integrated out in full.

    For the ``crowded`` grouping, if there is one, ``freed`` is kinds of term by groups by
    orthonormal combinations. ``columns`` is the basis, and then each combination's effect.
    """

    groupings: Mapping[str, Grouping]
    whole: tuple[str, ...]
    layout: Terms
    columns: Floats
    crowded: str | None = None
    freed: Floats | None = None


def plan_integration(groupings: Mapping[str, Grouping], basis: Floats) -> Integration:
    """The plan for one or two groupings, and a `basis` of rows by shapes, largest first."""
    smaller = min(groupings, key=lambda name: groupings[name].term_count)
    if len(groupings) == 1 or groupings[smaller].term_count <= MOST_DENSE_TERMS:
        return Integration(groupings, tuple(groupings), Terms(list(groupings.values())), basis)
    (larger,), crowded = set(groupings) - {smaller}, groupings[smaller]
    freed, columns = [], [basis]
    for shape in crowded.shapes.T:
        size = crowded.sums(shape**2)[:, None] + TINY
        alike = crowded.sums(shape[:, None] * basis[:, :FREED_SHAPES]) / size
        freed.append(np.linalg.qr(alike)[0])
        columns.append(shape[:, None] * freed[-1][crowded.index])
    return Integration(
        groupings=groupings,
        whole=(larger,),
        layout=Terms([groupings[larger]]),
        columns=np.hstack(columns),
        crowded=smaller,
        freed=np.array(freed),
    )


class LinearTerms:
    """The terms for given variances. ``evidence`` is what the rows then say of the basis."""

    def __init__(
        self,
        plan: Integration,
        kappa_s: Floats,
        weights: Floats,
        *,
        sds: Mapping[str, Floats],
        terms: Mapping[str, Floats],
    ) -> None:
        self._plan, self._weights, self._sds = plan, weights, sds
        if plan.crowded is not None and plan.freed is not None:
            own = terms[plan.crowded]
            amounts = np.einsum("kgc,gk->kc", plan.freed, own)
            self._held = own - np.einsum("kgc,kc->gk", plan.freed, amounts)
            self._kappa_s = kappa_s
            kappa_s = kappa_s - plan.groupings[plan.crowded].effect(self._held)
        columns = np.column_stack([plan.columns, kappa_s])
        self._marginal = Marginal(columns, weights, plan.layout, [sds[name] for name in plan.whole])
        normal = self._marginal.normal
        self.evidence = Evidence(information=normal[:-1, :-1], score=normal[:-1, -1])
        if plan.crowded is not None and plan.freed is not None:
            sizes = np.repeat(sds[plan.crowded], plan.freed.shape[2])
            shapes = plan.columns.shape[1] - len(sizes)
            errors = np.hstack([np.zeros((len(sizes), shapes)), np.diag(sizes)])
            self._freed = IntegratedErrors(self.evidence, errors)
            left = self._freed.evidence
            self.evidence = Evidence(left.information[:shapes, :shapes], left.score[:shapes])

    def draw(self, field: Floats, random: Generator) -> dict[str, Floats]:
        """Each grouping's terms (groups by kinds), given the coordinates of all else."""
        plan = self._plan
        if plan.crowded is None:
            drawn = self._marginal.draw_terms(np.append(-field, 1), random)
            return dict(zip(plan.whole, drawn, strict=True))
        known = np.append(field, np.zeros(plan.columns.shape[1] - len(field)))
        coordinates = known + self._freed.draw(known, random)
        (larger,), (of_larger,) = (
            plan.whole,
            self._marginal.draw_terms(np.append(-coordinates, 1), random),
        )
        residual = self._kappa_s - plan.columns @ known - plan.groupings[larger].effect(of_larger)
        of_crowded = draw_group_terms(
            plan.groupings[plan.crowded], self._sds[plan.crowded], residual, self._weights, random
        )
        return {larger: of_larger, plan.crowded: of_crowded}
