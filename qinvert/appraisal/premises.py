"""What the tests on a confidence region still take as exact."""

from __future__ import annotations

from typing import Any

from .._notes import Note, with_code
from ..inversion.network_checks import check_clustering
from ..inversion.result import Result
from .confidence_region import ConfidenceRegion
from .refinement import Refined


def premises(result: Result, region: ConfidenceRegion, refined: Refined[Any]) -> dict[str, Any]:
    """The fields that `Bounds`, `Force` and `Score` share."""
    return {
        "is_linearised": not region.problem.operator.is_linear,
        "limits_outliers": region.problem.huber_s is not None,
        "cell_km": refined.cell_km,
        "has_settled": refined.has_settled,
        "frees_station_mean": region.problem.site is not None,
        "holds_profile": result.held_cells > 0,
        "keeps_wrong_weights": False,
        "raised_error_count": region.raised_error_count,
        "clustered_by": tuple(note.values["by"] for note in cluster_warnings(result, region)),
    }


def cluster_warnings(result: Result, region: ConfidenceRegion) -> list[Note]:
    """The run's warnings that the records of a station or of an event share a residual."""
    if any(isinstance(note, Note) for note in (*result.assumptions, *result.warnings)):
        return with_code(result.warnings, "rows_cluster")
    # Version 1.0 stored its notes without codes, and did not make this check.
    return check_clustering(region.problem, result)
