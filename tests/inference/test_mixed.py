import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from qinvert.inference.crossed import Grouping, Marginal, Terms
from qinvert.inference.mixed import MixedData, fit_mixed
from tests.inference.matrices import choose_matrices


def index_of(labels):
    return np.unique(labels, return_inverse=True)[1]


@pytest.mark.parametrize("level_count", [1, 30])
@pytest.mark.parametrize("is_sparse", [False, True])
def test_the_equations_give_what_the_whole_covariance_gives(monkeypatch, level_count, is_sparse):
    choose_matrices(monkeypatch, sparse=is_sparse)
    random = np.random.default_rng(0)
    level, station, event = (index_of(random.integers(n, size=70)) for n in (level_count, 6, 40))
    design, values = random.normal(size=(70, 2)), random.normal(size=70)
    noise = random.uniform(0.5, 2, 70)
    data = MixedData(values, level, {"station": station, "event": event}, stated=noise)
    solution = data.equations(np.array([1, 0, 2, 0.3])).solve(design, values)

    whole = np.diag(noise) + 2 * (station == station[:, None]) + 0.3 * (event == event[:, None])
    columns = np.column_stack([np.eye(level.max() + 1)[level], design])
    covariance = np.linalg.inv(columns.T @ np.linalg.solve(whole, columns))
    estimates = covariance @ columns.T @ np.linalg.solve(whole, values)
    residual = values - columns @ estimates
    assert_allclose(solution.estimates(np.eye(2)), estimates)
    assert_allclose(solution.variances(np.eye(2)), np.diag(covariance))
    assert_allclose(solution.misfit, residual @ np.linalg.solve(whole, residual))
    log_determinant = np.linalg.slogdet(whole)[1] - np.linalg.slogdet(covariance)[1]
    assert_allclose(solution.log_determinant, log_determinant)


def test_the_model_is_that_of_the_sampler():
    random = np.random.default_rng(1)
    indices = [index_of(random.integers(count, size=50)) for count in (5, 12)]
    columns = np.column_stack([np.ones(50), random.normal(size=(50, 2))])
    groupings = [Grouping(index, np.ones((50, 1))) for index in indices]
    normal = Marginal(columns, np.ones(50), Terms(groupings), np.array([[2.0], [0.5]])).normal
    names = dict(zip(["station", "event"], indices, strict=True))
    data = MixedData(columns[:, 2], np.zeros(50, dtype=int), names, stated=np.ones(50))
    equations = data.equations(np.array([1, 0, 4, 0.25]))
    solution = equations.solve(columns[:, 1:2], columns[:, 2])
    assert_allclose(solution.estimates(np.eye(1)), np.linalg.solve(normal[:2, :2], normal[:2, 2]))


def test_five_balanced_stations_give_the_t_interval_of_their_means():
    random = np.random.default_rng(2)
    station, within = np.repeat(np.arange(5), 8), np.tile(np.arange(8) - 3.5, 5)
    values = random.normal(size=5)[station] + random.normal(0, 0.5, 40)
    data = MixedData(values, np.zeros(40, dtype=int), {"station": station}, np.ones(40))
    fit = fit_mixed(data, within[:, None], np.eye(1))
    interval = stats.ttest_1samp(values.reshape(5, 8).mean(axis=1), 0).confidence_interval()
    assert_allclose(fit.degrees_of_freedom, [4, 34], rtol=0.02)
    assert 1.96 * fit.errors[0] == pytest.approx(np.ptp(interval) / 2, rel=0.01)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(8))
def test_values_without_scatter_within_a_station_give_the_exact_slope(seed):
    random = np.random.default_rng(seed)
    station, event = np.divmod(np.arange(60), 10)
    distance, stated = random.normal(size=60), random.lognormal(-4, 4, 60)
    values = 2 * distance + random.normal(size=6)[station]
    names = {"station": station, "event": event}
    data = MixedData(values, np.zeros(60, dtype=int), names, stated, is_absolute=True)
    fit = fit_mixed(data, distance[:, None], np.eye(1))
    assert fit.estimates[1] == pytest.approx(2, abs=1e-4)
    assert np.isfinite(fit.errors).all()
