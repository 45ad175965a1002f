"""A regression whose rows share stations and events, with errors that hold when those are few.

The model is value = level[group] + design · coefficients + Σ term[group of each grouping] + noise.
The levels and the coefficients are free. The terms and the noise are normal, with zero mean.

The noise of row j has the variance factor² × stated_j + added. The variances are kept in one
vector: factor², added, and then that of each grouping's terms.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .._base import Floats, Ints
from .crossed import Elimination, Grouping, Terms, TermSums
from .reml import DIFFERENCE_SHARE, VarianceSearch, adjusted_variances, most_likely, widening

FACTOR, ADDED, FIRST_TERM = 0, 1, 2
"""Places in the vector of variances."""
CLEAR_GAIN = 6.63
"""The gain in deviance that one more variance reaches by chance once in a hundred tables."""
EVEN_RATIO = 1.02
"""Stated variances within this ratio of each other cannot be told from an added one."""
LEAST_NOISE_SHARE = 1e-6
LEAST_TERM_SHARE = 1e-12
"""Smaller shares of the scatter are as good as zero, and would cost the equations their digits."""
EXACT_SHARE = 1e-22
"""A scatter below this share of the values' squares is the rounding error of an exact fit."""
LEAST_TRACE = 1e-6
"""Terms that change the log-determinant by less than this leave no trace in the residuals."""
LEAST_PIVOT_SHARE = 1e-12
"""If the other columns leave less than this share of a column's squares, the rest is rounding."""


@dataclass(frozen=True, eq=False)
class MixedData:
    """Values, each with a free level and a group in each named grouping, such as "station".

    ``stated`` is each value's variance if ``is_absolute``, and otherwise only in proportion to it.
    """

    values: Floats
    level: Ints
    groupings: Mapping[str, Ints]
    stated: Floats
    is_absolute: bool = False

    @cached_property
    def shared(self) -> dict[str, Ints]:
        """The groupings that have terms: some rows share a group, and the levels do not hide it."""
        shared = {}
        for name, labels in self.groupings.items():
            index = np.unique(labels, return_inverse=True)[1]
            if index.max() + 1 < len(index) and not is_constant_within(self.level, index):
                shared[name] = index
        return shared

    @cached_property
    def is_alone(self) -> Floats:
        """Groupings by rows. A term that only one row has is just more noise in that row."""
        is_alone = [np.bincount(index)[index] == 1 for index in self.shared.values()]
        return np.array(is_alone, dtype=float).reshape(-1, len(self.level))

    @cached_property
    def unknowns(self) -> Terms:
        """The levels, and then the terms that rows share."""
        terms = map(Grouping.of_offsets, self.shared.values(), self.is_alone == 0)
        return Terms([Grouping(self.level, np.ones((len(self.level), 1))), *terms])

    @cached_property
    def noise_shape(self) -> Floats:
        return np.maximum(self.stated, LEAST_NOISE_SHARE * np.median(self.stated))

    def noise_variance(self, variances: Floats) -> Floats:
        return variances[FACTOR] * self.noise_shape + variances[ADDED]

    def equations(self, variances: Floats) -> Equations:
        term_variances = variances[FIRST_TERM:]
        row_variance = self.noise_variance(variances) + term_variances @ self.is_alone
        return Equations(self.unknowns, row_variance, term_variances)


class Equations:
    """Henderson's equations for given variances, factorised once for any number of designs.

    The first of the `unknowns` are the free levels. The others have the `term_variances`.
    """

    def __init__(self, unknowns: Terms, row_variance: Floats, term_variances: Floats) -> None:
        self._terms, self.weights = unknowns, 1 / row_variance
        sds = np.sqrt([np.inf, *term_variances])[:, None]
        self._elimination = Elimination(TermSums(unknowns, self.weights), sds)
        self.log_determinant = self._elimination.log_determinant + float(
            np.log(row_variance).sum()
            + np.log(term_variances) @ [terms.count for terms in unknowns.groupings[1:]]
        )

    def solve(self, design: Floats, values: Floats) -> MixedSolution:
        """The best coefficients. Raises `LinAlgError` if the design does not fix them all."""
        # Each column is first fitted by the levels and terms alone. What they leave of the values
        # is then regressed on what they leave of the design. This keeps more digits than
        # `Marginal`, where the rows' weights differ widely.
        terms, weights, elimination = self._terms, self.weights[:, None], self._elimination
        columns = np.column_stack([design, values])
        right_sides = terms.transposed_design @ (columns * weights)
        unknowns = elimination.best_terms(elimination.whiten(right_sides))
        left = columns - terms.design @ unknowns
        whitened = np.concatenate(
            [left * np.sqrt(weights), unknowns * np.sqrt(elimination.prior_precision)[:, None]]
        )

        normal = whitened.T @ whitened
        pivots = np.linalg.cholesky(normal[:-1, :-1]).diagonal() ** 2
        if (pivots <= LEAST_PIVOT_SHARE * normal.diagonal()[:-1]).any():
            raise np.linalg.LinAlgError("The columns of the design depend on each other")
        covariance = np.linalg.inv(normal[:-1, :-1])
        coefficients = covariance @ normal[:-1, -1]
        to_residual = np.append(-coefficients, 1)
        return MixedSolution(
            equations=self,
            coefficients=coefficients,
            covariance=covariance,
            column_levels=unknowns[terms.places[0]],
            residual=left @ to_residual,
            misfit=float(np.sum((whitened @ to_residual) ** 2)),
            log_determinant=self.log_determinant + float(np.log(pivots).sum()),
        )

    @cached_property
    def level_variances(self) -> Floats:
        """The variance that each level would have if the coefficients were known."""
        return self._elimination.variances(0)


@dataclass(frozen=True, eq=False)
class MixedSolution:
    """The best fit for given variances.

    ``misfit`` + ``log_determinant`` is −2 ln of the restricted likelihood, up to a constant.
    ``column_levels`` are the levels of each column of the design, and last of the values.
    """

    equations: Equations
    coefficients: Floats
    covariance: Floats
    column_levels: Floats
    residual: Floats
    misfit: float
    log_determinant: float

    def estimates(self, contrasts: Floats) -> Floats:
        """Each level, and then each row of `contrasts` times the coefficients."""
        levels = self.column_levels @ np.append(-self.coefficients, 1)
        return np.concatenate([levels, contrasts @ self.coefficients])

    def variances(self, contrasts: Floats) -> Floats:
        """The variance of each of the `estimates`."""
        shares = np.vstack([self.column_levels[:, :-1], contrasts])
        variances = np.sum(shares @ self.covariance * shares, axis=1)
        variances[: len(self.column_levels)] += self.equations.level_variances
        return variances


@dataclass(frozen=True)
class ScatterParts:
    """Standard deviations, in the unit of the values. NaN is one that the data cannot give.

    ``terms`` has that of each grouping with terms, and ``rows`` is the rms of the rest. A row's
    noise is its stated error times ``error_factor``, with ``added`` in quadrature.
    """

    terms: Mapping[str, float] = field(default_factory=dict)
    rows: float = np.nan
    error_factor: float = np.nan
    added: float = np.nan


@dataclass(frozen=True, eq=False)
class MixedFit:
    """The ``estimates`` are each level, and then each contrast of the coefficients.

    ± 1.96 ``errors`` is a 95% interval. They are NaN if the data cannot give them.
    ``corrected`` are the values less their terms.
    """

    solution: MixedSolution
    estimates: Floats
    errors: Floats
    degrees_of_freedom: Floats
    corrected: Floats
    scatter: ScatterParts


def is_constant_within(group: Ints, labels: Ints) -> bool:
    """Whether all the rows of each group have one label."""
    label_of_group = np.zeros(group.max() + 1, dtype=labels.dtype)
    label_of_group[group] = labels
    return bool(np.all(label_of_group[group] == labels))


def fit_mixed(data: MixedData, design: Floats, contrasts: Floats) -> MixedFit:
    """Fit the levels, the coefficients of `design` and the variances.

    Each row of `contrasts` weights the coefficients, to make a quantity that needs an error.
    """
    without_terms = replace(data, groupings={}) if data.shared else data
    solution = without_terms.equations(np.array([1.0, 0.0])).solve(design, data.values)
    freedom = len(data.values) - len(solution.column_levels) - design.shape[1]
    estimates = solution.estimates(contrasts)
    unknown = np.full(len(estimates), np.nan)
    fit = MixedFit(solution, estimates, unknown, unknown, data.values, ScatterParts())
    if freedom < 1:
        return fit

    scatter = float(solution.residual @ solution.residual) / freedom
    is_exact = scatter <= EXACT_SHARE * np.mean(data.values**2)
    if is_exact or (not data.shared and _is_even(data.stated)):
        # One variance is all that there is to fit, and least squares gives it.
        factor = 0.0 if is_exact else solution.misfit / freedom
        return replace(
            fit,
            errors=np.sqrt(factor * solution.variances(contrasts)) * widening(freedom),
            degrees_of_freedom=np.full(len(estimates), float(freedom)),
            scatter=_scatter_parts(data, np.append([factor], np.zeros(1 + len(data.shared)))),
        )

    start = _first_guess(data, scatter)
    if not _leave_traces(data, design, start.variances):
        return fit
    search = _fit_variances(data, design, start)
    solution = data.equations(search.variances).solve(design, data.values)
    variances, degrees_of_freedom = adjusted_variances(
        lambda trial: data.equations(trial).solve(design, data.values).variances(contrasts), search
    )
    degrees_of_freedom = np.minimum(degrees_of_freedom, freedom)
    estimates = solution.estimates(contrasts)
    return MixedFit(
        solution=solution,
        estimates=estimates,
        errors=np.sqrt(variances) * widening(degrees_of_freedom),
        degrees_of_freedom=degrees_of_freedom,
        corrected=estimates[data.level] + design @ solution.coefficients + solution.residual,
        scatter=_scatter_parts(
            data, np.where(search.variances > 2 * search.least, search.variances, 0)
        ),
    )


def _is_even(stated: Floats) -> bool:
    return bool(stated.max() <= EVEN_RATIO * stated.min())


def _first_guess(data: MixedData, scatter: float) -> VarianceSearch:
    """The scatter shared out evenly. Stated errors are kept, and other weights are scaled."""
    term_count = len(data.shared)
    units = np.append(1 / data.noise_shape.mean(), np.ones(1 + term_count))
    variances = units * scatter / (1 + term_count)
    least = units * scatter * np.append([LEAST_NOISE_SHARE, 0], [LEAST_TERM_SHARE] * term_count)
    steps = DIFFERENCE_SHARE * variances
    if data.is_absolute and not _is_even(data.stated):
        held, variances[FACTOR] = FACTOR, 1
        least[FACTOR] = min(least[FACTOR], LEAST_NOISE_SHARE)
    else:
        held, variances[ADDED] = ADDED, 0
    return VarianceSearch(variances, np.delete(np.arange(len(variances)), held), least, steps)


def _leave_traces(data: MixedData, design: Floats, variances: Floats) -> bool:
    """Whether the residuals show each grouping. A line passes through two stations, say."""
    if not data.shared:
        return True
    doublings = np.diag(variances)[FIRST_TERM:]
    before, *after = (
        data.equations(trial).solve(design, data.values).log_determinant
        for trial in [variances, *(variances + doublings)]
    )
    return min(after) - before > LEAST_TRACE


def _fit_variances(data: MixedData, design: Floats, start: VarianceSearch) -> VarianceSearch:
    """Fit one part of the noise, or both parts where the residuals clearly ask for it.

    Were both always free, a few rows with tiny errors that lined up by chance would be believed.
    """

    def deviance_parts(variances: Floats) -> Floats:
        solution = data.equations(variances).solve(design, data.values)
        return np.array([solution.log_determinant, solution.misfit])

    simple = most_likely(deviance_parts, start)
    if _is_even(data.stated):
        return simple
    all_free = replace(simple, free=np.arange(len(simple.variances)))
    full = most_likely(deviance_parts, all_free, least_gain=CLEAR_GAIN / 4)
    return full if simple.deviance - full.deviance > CLEAR_GAIN else simple


def _scatter_parts(data: MixedData, variances: Floats) -> ScatterParts:
    noise = float(data.noise_variance(variances).mean())
    factor, added = variances[FACTOR], variances[ADDED]
    if _is_even(data.stated) and factor > 1:
        # With even errors a larger factor and an added variance are the same thing.
        factor, added = 1, noise - data.stated.mean()
    return ScatterParts(
        terms=dict(zip(data.shared, np.sqrt(variances[FIRST_TERM:]).tolist(), strict=True)),
        rows=float(np.sqrt(noise)),
        error_factor=float(np.sqrt(factor)),
        added=float(np.sqrt(added)),
    )
