"""Whether the numbers that a posterior quotes are steady, in their tails as in their middles."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base import TEXT, TINY, Columns, Floats, rows_to_columns
from ..inference.convergence import effective_sample_size, quantile_error, r_hat
from ..inference.quantities import Quantities
from .finding import Ranges

LARGEST_R_HAT = 1.05
LEAST_EFFECTIVE_DRAWS = 100
LARGEST_END_ERROR = 0.15
"""Of an interval's width, which is half a standard deviation. Chains that miss one of these three
limits have not settled, and may not be quoted."""
EFFECTIVE_SHARE = 1 / 3
"""Chains go on until they are worth this share of the draws that were asked for."""
MEDIAN_ERROR, END_ERROR, USUAL_DRAWS = 0.025, 0.06, 1200
"""They also go on until the standard errors of each median and each end are these shares of the
interval's width, if so many draws were asked for. Eight seeds then span about three such errors."""
STATION_SLACK = 1.5
"""The errors are estimates, and the worst of many stations' is too large by chance."""
SHARES = (0.05, 0.5, 0.95)


@dataclass(frozen=True, eq=False)
class Convergence:
    """That of Q over some ranges, of t*, and of κ0 down to a depth."""

    quantities: Quantities
    ranges_km: Ranges
    kappa0_depth_km: float

    @cached_property
    def _of_answer(self) -> list[dict]:
        quantities = self.quantities
        watched = {"site_kappa0_s": quantities.site_s}
        for top_km, bottom_km in self.ranges_km:
            if not quantities.is_held(top_km, bottom_km):
                draws = quantities.mean_q_inverse(top_km, bottom_km)
                watched[f"q_inverse {top_km:g}:{bottom_km:g}"] = np.log(draws)
        for bottom_km in sorted({self.kappa0_depth_km, *(bottom for _, bottom in self.ranges_km)}):
            watched[f"t_star_s {bottom_km:g}"] = quantities.t_star_s(bottom_km)
        return [_row(name, draws) for name, draws in watched.items()]

    @cached_property
    def _of_stations(self) -> list[dict]:
        stations = self.quantities.network.stations
        if stations is None:
            return []
        draws = self.quantities.kappa0_s(stations, self.kappa0_depth_km)
        return [_row(f"kappa0_s {name}", draws[..., i]) for i, name in enumerate(stations.names)]

    @cached_property
    def _of_scatter(self) -> list[dict]:
        return [_row(f"{name}_sd_s", draws) for name, draws in self.quantities.sds_s().items()]

    def table(self) -> Columns:
        """A row for each quantity. Errors are shares of the 90% interval, in ln Q for Q."""
        table = rows_to_columns(self._of_answer + self._of_scatter + self._of_stations)
        return table | {"quantity": table["quantity"].astype(TEXT)}

    @property
    def r_hat(self) -> float:
        """The largest of any quantity that is quoted with an interval."""
        return max(row["r_hat"] for row in self._of_answer + self._of_stations)

    @property
    def effective_draws(self) -> float:
        """The least of any quantity that is quoted with an interval."""
        return min(row["effective_draws"] for row in self._of_answer + self._of_stations)

    @property
    def unsettled(self) -> list[str]:
        """The quantities whose chains are not good enough to quote."""
        return [
            row["quantity"]
            for row in self._of_answer + self._of_stations
            if row["effective_draws"] < LEAST_EFFECTIVE_DRAWS
            or row["end_error"] > LARGEST_END_ERROR
            or not row["r_hat"] <= LARGEST_R_HAT
        ]

    def is_steady(self, draws: int) -> bool:
        """Whether the chains may stop, if so many draws were asked for."""
        wanted, scale = EFFECTIVE_SHARE * draws, math.sqrt(USUAL_DRAWS / draws)

        def are_steady(rows: list[dict], slack: float) -> bool:
            return all(
                row["effective_draws"] >= wanted
                and row["median_error"] <= slack * scale * MEDIAN_ERROR
                and row["end_error"] <= slack * scale * END_ERROR
                for row in rows
            )

        return (
            are_steady(self._of_answer, 1.0)
            and are_steady(self._of_stations, STATION_SLACK)
            and not self.unsettled
        )


def _row(name: str, draws: Floats) -> dict:
    low, _, high = np.quantile(draws, SHARES)
    errors, sizes = np.transpose([quantile_error(draws, share) for share in SHARES])
    errors /= max(high - low, TINY)
    return {
        "quantity": name,
        "r_hat": r_hat(draws),
        "effective_draws": effective_sample_size(draws),
        "tail_effective_draws": float(min(sizes[0], sizes[2])),
        "median_error": float(errors[1]),
        "end_error": float(max(errors[0], errors[2])),
    }
