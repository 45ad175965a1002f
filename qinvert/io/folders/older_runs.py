"""Check a run whose result.json has no copies or sums, as version 1.0 wrote it.

Its tables can only be held against each other, and against the few results in result.json.
"""

from __future__ import annotations

import numpy as np

from ..._base import Columns, Floats, reciprocal, rms
from ...inversion.replay import TOLERANCE, unexplained_rows
from ...inversion.result import Result, mesh_of
from .manifest import Manifest
from .stored_tables import Damage, largest_size, rounding_error, short_precision

COARSEST_ROUNDING = 0.02
"""As a share of a column's largest value. Coarser rounding would show in the results."""
NEGLIGIBLE = 1e-9
"""In s or in 1/Q. It is for values that should be zero."""


def check_older_run(result: Result, manifest: Manifest, *, cells: Columns, fitted: Columns) -> None:
    """Raise `Damage` unless the tables agree. `fitted` has the columns that the fit added."""
    _check_cells(result, manifest, cells)
    _check_residuals(result, manifest, fitted)
    if result.settings.phase not in result.model.phases:
        raise Damage(f"velocity_model.csv has no velocities of {result.settings.phase} waves")
    rows = unexplained_rows(
        result,
        kappa_error_s=_allowed(result.predicted_kappa_s) + _allowed(result.station_term_s),
        q_inverse_error=_allowed(result.q_model.q_inverse),
        has_short_numbers=short_precision(result.predicted_kappa_s) is not None,
    )
    if len(rows):
        raise Damage(
            f"velocity_model.csv and q_model.csv no longer predict the κ in row {rows[0] + 1} of "
            "fit.csv, so one of the three has been changed"
        )


def _allowed(values: Floats) -> Floats:
    """How far rounding may have moved each value."""
    return np.minimum(rounding_error(values), COARSEST_ROUNDING * largest_size(values)) + NEGLIGIBLE


def _check_cells(result: Result, manifest: Manifest, cells: Columns) -> None:
    if np.isfinite(cells["bottom_km"][-1]):
        raise Damage("q_model.csv has lost its last rows")
    if not np.allclose(cells["bottom_km"][:-1], cells["top_km"][1:], rtol=TOLERANCE):
        raise Damage("the cells in q_model.csv no longer follow each other")
    if not (np.isfinite(result.ray_time_s) & (result.ray_time_s > -NEGLIGIBLE)).all():
        raise Damage("q_model.csv should have a ray_time_s in every row")
    q_inverse, ranges = result.q_model.q_inverse, manifest["ranges"]
    if "q" in cells:
        from_q = reciprocal(cells["q"])
        allowed = _allowed(q_inverse) + COARSEST_ROUNDING * q_inverse
        if not (np.abs(from_q - q_inverse) <= allowed).all():
            raise Damage("q and q_inverse in q_model.csv no longer agree")
    averaging = mesh_of(result).averaging([(row["top_km"], row["bottom_km"]) for row in ranges])
    change = np.abs(averaging @ q_inverse - [row["q_inverse"] for row in ranges])
    if not (change <= averaging @ _allowed(q_inverse) + TOLERANCE * q_inverse.max()).all():
        raise Damage("q_model.csv no longer has the mean Q that result.json gives")


def _check_residuals(result: Result, manifest: Manifest, fitted: Columns) -> None:
    allowed = _allowed(result.data.kappa_s) + _allowed(result.predicted_kappa_s)
    if "residual_s" in fitted:
        stored = fitted["residual_s"]
        agrees = np.abs(result.residual_s - stored) <= allowed + rounding_error(stored)
        if not agrees.all():
            raise Damage(
                f"in row {agrees.argmin() + 1} of fit.csv, kappa_s less predicted_kappa_s is no "
                "longer residual_s"
            )
    if not abs(result.rms_s - manifest["rms_s"]) <= rms(allowed):
        raise Damage("fit.csv no longer has the rms misfit that result.json gives")
