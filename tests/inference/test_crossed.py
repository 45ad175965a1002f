import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from qinvert.inference.crossed import Grouping, Marginal, Terms
from qinvert.inference.group_sds import draw_sds_and_terms
from qinvert.inference.scales import LogNormal
from tests.inference.matrices import choose_matrices

ROWS = 30


def design(seed, groups):
    """Columns, weights, groupings, their deviations, and the terms' whole design matrix."""
    random = np.random.default_rng(seed)
    groupings, sds, blocks = [], [], [np.zeros((ROWS, 0))]
    for count in groups:
        kinds = random.integers(1, 4)
        index = random.permutation(np.arange(ROWS) % count)
        shapes = np.column_stack([np.ones(ROWS), random.normal(size=(ROWS, kinds - 1))])
        groupings.append(Grouping(index, shapes, (LogNormal(1, 1),) * kinds))
        sds.append(random.uniform(0.1, 2, kinds))
        own = np.zeros((ROWS, count, kinds))
        own[np.arange(ROWS), index] = shapes
        blocks.append(own.reshape(ROWS, -1))
    prior_sds = np.concatenate([[], *(np.tile(sd, n) for sd, n in zip(sds, groups, strict=True))])
    columns, weights = random.normal(size=(ROWS, 4)), random.uniform(0.2, 3, ROWS)
    return (columns, weights, groupings, sds), np.hstack(blocks), prior_sds


def marginal_of(columns, weights, groupings, sds):
    return Marginal(columns, weights, Terms(groupings) if groupings else None, sds)


@given(st.integers(0, 10**6), st.lists(st.integers(1, ROWS), max_size=3), st.booleans())
def test_the_terms_are_integrated_out_exactly(seed, groups, sparse):
    arguments, terms, prior_sds = design(seed, groups)
    columns, weights = arguments[:2]
    covariance = np.diag(1 / weights) + terms * prior_sds**2 @ terms.T
    with pytest.MonkeyPatch.context() as patch:
        choose_matrices(patch, sparse=sparse)
        normal = marginal_of(*arguments).normal
    assert_allclose(normal, columns.T @ np.linalg.solve(covariance, columns), atol=1e-9)


@pytest.mark.parametrize("groups", [[4], [3, 5], [6, 2]])
def test_drawn_terms_have_the_conditional_mean_and_covariance(groups):
    arguments, terms, prior_sds = design(1, groups)
    columns, weights = arguments[:2]
    coefficients = np.array([1, -2, 0.5, 1])
    covariance = np.linalg.inv(terms.T * weights @ terms + np.diag(prior_sds**-2.0))
    mean = covariance @ (terms.T * weights @ columns @ coefficients)

    marginal, random = marginal_of(*arguments), np.random.default_rng(0)
    draws = [np.concatenate(marginal.draw_terms(coefficients, random), None) for _ in range(3000)]
    whitened = np.linalg.solve(np.linalg.cholesky(covariance), (draws - mean).T)
    assert_allclose(whitened.mean(axis=1), 0, atol=0.08)
    assert_allclose(np.cov(whitened), np.eye(len(mean)), atol=0.1)


def test_drawn_deviations_have_the_posterior_of_the_dense_model():
    (columns, weights, (grouping,), (sds,)), terms, _ = design(3, [6])
    assert len(sds) == 3
    residual, random = 2 * columns[:, 0], np.random.default_rng(0)
    draws = []
    for _ in range(3000):
        draw_sds_and_terms(grouping, sds, residual, weights, random)
        draws.append(np.log(sds))

    # Importance sampling from the prior, which is standard normal in the logarithms.
    trials = random.standard_normal((6000, 3))
    variances = np.tile(np.exp(2 * trials), 6)
    covariance = np.diag(1 / weights) + (terms * variances[:, None]) @ terms.T
    misfit = np.linalg.solve(covariance, residual) @ residual + np.linalg.slogdet(covariance)[1]
    likelihood = np.exp((misfit.min() - misfit) / 2)
    mean = np.average(trials, axis=0, weights=likelihood)
    sd = np.sqrt(np.average((trials - mean) ** 2, axis=0, weights=likelihood))
    assert_allclose(np.mean(draws, axis=0), mean, atol=0.06)
    assert_allclose(np.std(draws, axis=0), sd, rtol=0.08)
