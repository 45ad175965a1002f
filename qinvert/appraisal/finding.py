"""What every appraisal returns, and the pieces that they share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from .._base import Columns, Floats, InputError, reciprocal, within
from ..inversion.fingerprint import fingerprint
from ..inversion.reduced import Reduced
from ..inversion.result import Result, default_ranges, rebuild_problem

Ranges = Sequence[tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Appraisal:
    """One test of a result: what it means in words, its tables by name, and its settings."""

    name: str
    summary: str
    tables: dict[str, Columns] = field(repr=False)
    settings: dict[str, object] = field(default_factory=dict)
    run_fingerprint: str | None = field(default=None, repr=False)

    def belongs_to(self, result: Result) -> bool:
        """Whether this was made from that result. One with no fingerprint belongs to any."""
        return self.run_fingerprint in (None, fingerprint(result))

    @property
    def table(self) -> Columns:
        """The main table, as a dict of arrays."""
        return self.tables[self.name]


def depth_ranges(result: Result, depths_km: Ranges | None) -> list[tuple[float, float]]:
    if depths_km is None:
        return default_ranges(result)
    try:
        ranges = [(float(top), float(bottom)) for top, bottom in depths_km]
    except (TypeError, ValueError):
        raise InputError(f"Depth ranges are pairs of top and bottom, not {depths_km!r}") from None
    for top, bottom in ranges:
        if not -np.inf < top < bottom < np.inf:
            raise InputError(
                f"The depth range {top:g}:{bottom:g} needs a top above a finite bottom"
            )
    if not ranges:
        raise InputError("No depth range was given")
    return ranges


def linear_problem(result: Result) -> Reduced:
    """The run's free cells, linearised at its solution."""
    problem = rebuild_problem(result)
    return problem.linearised(result.q_model.q_inverse).holding(problem.mesh.held)


def caveat(result: Result) -> str:
    """A sentence for appraisals that rest on the linear problem, where that is not the run's."""
    text = ""
    if result.settings.rays == "window":
        text += " The window model is linearised at the run's Q(z) for this."
    if result.huber_threshold_s is not None:
        text += " Outliers are limited as in the Huber fit, so the statistics are approximate."
    return text


def check_ensemble(members: int, seed: int) -> None:
    within("The number of members", members, 1, 100_000)
    within("The seed", seed, 0)


def member_table(top_km: Floats, q_inverse: Floats, **per_member: Floats) -> Columns:
    """Members by cells, as a long table."""
    members = {"member": np.arange(1, len(q_inverse) + 1), **per_member}
    columns: Columns = {name: np.repeat(v, len(top_km)) for name, v in members.items()}
    return columns | {"top_km": np.tile(top_km, len(q_inverse)), "q_inverse": q_inverse.ravel()}


def show_q(q_inverse: float) -> str:
    q = float(reciprocal(q_inverse))
    return "∞" if q >= 1e6 else f"{float(f'{q:.3g}'):g}"


def show_range(top: float, bottom: float) -> str:
    return f"{top:g}–{bottom:g} km" if top >= 0 else f"{top:g} to {bottom:g} km"


def unconverged(flags: Sequence[bool]) -> str:
    failed = len(flags) - sum(flags)
    return f" Gauss-Newton did not converge for {failed} of these fits." if failed else ""
