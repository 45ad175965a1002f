"""How well a given Q model fits a run's data."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import fdtri

from .._base import Columns, rms, rows_to_columns
from .._notes import Note
from ..earth.attenuation import QModel
from ..inversion.fingerprint import fingerprint
from ..inversion.problem import Problem
from ..inversion.result import Result
from ..inversion.significance import SIGNIFICANCE_LEVEL
from .confidence_region import RANK_TOLERANCE
from .curves import kappa_curve
from .finding import Appraisal, summary_values


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Score(Appraisal):
    """The fit of a given Q model to a run's data, as `score` gives it.

    The table ``score`` has the verdict, ``score_model`` the model, and ``score_curve`` the κ
    against distance that it predicts.

    Parameters
    ----------
    name, summary, tables, settings, run_fingerprint : object
        As in `Appraisal`.
    rms_s : float
        The rms misfit of the given model, in s.
    run_rms_s : float
        The rms misfit of the run, in s.
    delta_chi2 : float
        How far the model's χ² is above that of the best model with no penalty.
    delta_chi2_limit : float
        The largest such excess that is allowed.
    significance_level : float
        The level of that limit.
    rejected : bool
        Whether the data reject the model.

    Examples
    --------
    >>> table = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}
    >>> result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4)
    >>> qinvert.score(result, {"top_km": [0], "q": [100]}).rejected
    True
    """

    rms_s: float
    run_rms_s: float
    delta_chi2: float
    delta_chi2_limit: float
    significance_level: float
    rejected: bool

    def _facts(self) -> tuple[str, ...]:
        return ("rms_s", "run_rms_s", "delta_chi2", "rejected")


def score_model(problem: Problem, result: Result, q_model: QModel) -> Score:
    """Test Δχ² = (S(given) − S(best)) / σ² against p F(p, n − p), for p resolved unknowns."""
    mesh = problem.mesh.cut_at(q_model.top_km[q_model.top_km > problem.mesh.top_km[0]])
    has_new_cells = len(mesh) > len(problem.mesh)
    finer = problem.on(mesh) if has_new_cells else problem
    given = q_model.q_inverse_at(mesh.top_km)
    predicted_s = finer.predict(given)[0]
    given_squares = finer.linearised(given).squares(given)

    reduced = problem.linearised_free(result.q_model.q_inverse)
    delta_chi2 = max(given_squares - reduced.squares(reduced.best()), 0) / reduced.noise() ** 2
    rank = int(np.linalg.matrix_rank(reduced.matrix, rtol=RANK_TOLERANCE))
    degrees_of_freedom = max(reduced.count - rank, 1)
    limit = rank * float(fdtri(rank, degrees_of_freedom, 1 - SIGNIFICANCE_LEVEL))

    rms_s, rejected = rms(problem.kappa - predicted_s), delta_chi2 > limit
    verdict = {
        "rms_s": rms_s,
        "run_rms_s": result.rms_s,
        "delta_chi2": delta_chi2,
        "rejected": rejected,
    }
    tables: dict[str, Columns] = {
        "score": rows_to_columns([verdict]),
        "score_model": {"top_km": q_model.top_km, "q_inverse": q_model.q_inverse},
        "score_curve": kappa_curve(result.data.distance_km, predicted_s),
    }
    found = Score(
        name="score",
        summary="",
        tables=tables,
        run_fingerprint=fingerprint(result),
        rms_s=rms_s,
        run_rms_s=result.rms_s,
        delta_chi2=delta_chi2,
        delta_chi2_limit=limit,
        significance_level=SIGNIFICANCE_LEVEL,
        rejected=rejected,
    )
    return replace(found, summary=Note("score_summary", **summary_values(found)))
