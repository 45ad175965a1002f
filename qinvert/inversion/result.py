"""What an inversion gives."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from .._base import Bools, Columns, Floats, rms
from ..earth.attenuation import QModel, overlap_km
from ..earth.velocity import VelocityModel
from .forward import make_forward
from .observations import Observations, sites
from .problem import Problem, make_problem
from .settings import Settings
from .survey import Survey
from .tradeoff import LEVEL, Tradeoff

LADDER_KM = (0.1, 0.25, 0.5, 1, 2, 5, 12, 24, 50, 100, 200, 400)


@dataclass(frozen=True, eq=False)
class Result:
    """A Q(z), its fit, and everything needed to repeat or appraise it.

    ``ray_time_s`` is the time that all rays spend in each cell; where it is 0 the cell's Q comes
    from the penalty alone. ``predicted_kappa_s`` includes ``station_term_s``. The first
    ``held_cells`` cells were held at a shallow profile's values.
    """

    data: Observations = field(repr=False)
    model: VelocityModel = field(repr=False)
    settings: Settings
    q_model: QModel = field(repr=False)
    ray_time_s: Floats = field(repr=False)
    predicted_kappa_s: Floats = field(repr=False)
    station_term_s: Floats = field(repr=False)
    tradeoff: Tradeoff = field(repr=False)
    weight: float
    weight_reason: str
    constant_q: float
    constant_q_rms_s: float
    structure_p_value: float
    record_count: int
    iterations: int
    converged: bool
    held_cells: int
    huber_threshold_s: float | None
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def count(self) -> int:
        return len(self.data)

    @property
    def residual_s(self) -> Floats:
        """Observed less predicted κ."""
        return self.data.kappa_s - self.predicted_kappa_s

    @property
    def rms_s(self) -> float:
        return rms(self.residual_s)

    @property
    def structure_required(self) -> bool:
        """Whether the data reject a constant Q at the 5% level."""
        return self.structure_p_value < LEVEL

    @property
    def station_terms(self) -> dict[str, float]:
        """Each station's κ offset in s, if those were solved for."""
        if not self.settings.station_terms:
            return {}
        names, index = sites(self.data)
        first = np.unique(index, return_index=True)[1]
        return dict(zip(names, self.station_term_s[first].tolist(), strict=True))

    @property
    def _survey(self) -> Survey:
        return Survey(self.data, self.model, self.settings)

    @cached_property
    def _problem(self) -> Problem:
        return problem_on(self, self.q_model.top_km)


def problem_on(result: Result, top_km: Floats) -> Problem:
    """The run's own problem, on its cells or on finer ones."""
    survey = result._survey
    is_held = top_km < result.q_model.top_km[result.held_cells]
    held = np.where(is_held & (result.held_cells > 0), result.q_model.q_inverse_at(top_km), np.nan)
    problem = make_problem(survey, make_forward(survey, top_km), top_km, held)
    return replace(problem, huber_s=result.huber_threshold_s)


def sampled(result: Result) -> Bools:
    return result.ray_time_s > 0


def cell_edges(result: Result) -> Floats:
    """Cell tops, and a bottom for the last cell at the usual thickness."""
    top = result.q_model.top_km
    return np.append(top, np.round(top[-1] + result.settings.layer_thickness_km, 9))


def default_ranges(result: Result) -> list[tuple[float, float]]:
    """Up to four depth ranges over the cells that rays sample, broken at cell tops."""
    edges = cell_edges(result)
    cells = np.flatnonzero(sampled(result))
    cells = cells[cells >= result.held_cells] if cells[-1] >= result.held_cells else cells
    top, bottom = edges[cells[0]], edges[cells[-1] + 1]
    rungs = {edges[np.abs(edges - z).argmin()] for z in LADDER_KM if top < z < 0.85 * bottom}
    inner = sorted(z for z in rungs if top < z < bottom)[-3:]
    return [(float(a), float(b)) for a, b in pairwise([top, *inner, bottom])]


def range_shares(result: Result, ranges: list[tuple[float, float]]) -> Floats:
    """The matrix that averages cells over each depth range."""
    top, bottom = np.transpose(ranges)
    return overlap_km(result.q_model.top_km, top, bottom) / (bottom - top)[:, None]


def fit_table(result: Result) -> Columns:
    """The rows used, with their predictions."""
    added = {}
    if result.settings.smooth_km:
        added["smoothed_kappa_s"] = result._problem.smoothed(result.data.kappa_s)
    if result.settings.station_terms:
        added["station_term_s"] = result.station_term_s
    added |= {"predicted_kappa_s": result.predicted_kappa_s, "residual_s": result.residual_s}
    return {k: v for k, v in result.data.columns.items() if k not in FITTED} | added


FITTED = ("smoothed_kappa_s", "station_term_s", "predicted_kappa_s", "residual_s")
