"""How well a given Q model fits a run's data."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._base import Columns, rms, rows_to_columns
from .._notes import Note
from ..earth.attenuation import QModel
from ..inversion.fingerprint import fingerprint
from ..inversion.problem import Problem
from ..inversion.result import Result
from ..inversion.significance import SIGNIFICANCE_LEVEL
from .confidence_region import SETTLED_SHARE, confidence_region, least_chi2, premises, refine
from .finding import Appraisal, kappa_curve, summary_values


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
    is_linearised : bool
        Whether κ is not linear in 1/Q, and was linearised to find the best model.
    limits_outliers : bool
        Whether gross outliers were left out, because the run has Huber's misfit.
    cell_km : float
        The thickness in km of the thickest of the test's own cells.
    has_settled : bool
        Whether halving those cells had stopped changing the answer.
    frees_station_mean : bool
        Whether the run has station terms, whose mean was then taken as unknown.
    holds_profile : bool
        Whether the Q of a shallow profile was taken as exact.
    keeps_wrong_weights : bool
        Always false, since the test finds its own weights for the rows.
    raised_error_count : int
        The number of rows whose error is so far below the rest that the test raised it.
    clustered_by : tuple of str
        ``"station"``, ``"event"`` or both, if the run warns that their records share a residual.
        The stated level does not hold then.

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
    is_linearised: bool
    limits_outliers: bool
    cell_km: float
    has_settled: bool
    frees_station_mean: bool
    holds_profile: bool
    keeps_wrong_weights: bool
    raised_error_count: int
    clustered_by: tuple[str, ...]

    def _facts(self) -> tuple[str, ...]:
        return ("rms_s", "run_rms_s", "delta_chi2", "rejected")


def score_model(problem: Problem, result: Result, q_model: QModel) -> Score:
    """Test Δχ² = (S(given) − S(best)) / σ² against k F(k, ν), for the region's k patterns."""
    mesh = problem.mesh.cut_at(q_model.top_km[q_model.top_km > problem.mesh.top_km[0]])
    has_new_cells = len(mesh) > len(problem.mesh)
    finer = problem.on(mesh) if has_new_cells else problem
    given = q_model.q_inverse_at(mesh.top_km)
    predicted_s = finer.predict(given)[0]

    region = confidence_region(problem, result, estimate_sigma=True)
    limit = region.limit(1 - SIGNIFICANCE_LEVEL)
    # The given model is predicted on its own layers and is not linearised, so its χ² is exact.
    given_chi2 = float(
        np.sum((region.projection @ (problem.kappa - finer.operator.predict(given))) ** 2)
    )
    refined = refine(
        region,
        cuts_km=[],
        find=lambda fit: least_chi2(fit.matrix, fit.data),
        agree=lambda before, after: before - after <= SETTLED_SHARE * max(limit, after),
    )
    delta_chi2 = max(given_chi2 - refined.answer, 0.0)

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
        **premises(result, region, refined),
    )
    return replace(found, summary=Note("score_summary", **summary_values(found)))
