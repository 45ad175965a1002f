import numpy as np
import pytest
from scipy.signal import lfilter

from qinvert.inference.convergence import effective_sample_size, quantile_error, r_hat


def autoregressive(memory, length=5000):
    return lfilter([1], [1, -memory], np.random.default_rng(0).standard_normal((4, length)))


@pytest.mark.parametrize("memory", [-0.3, 0, 0.5, 0.9])
def test_the_effective_size_of_an_autoregression(memory):
    expected = 20_000 * (1 - memory) / (1 + memory)
    # Ranks make it the same for any monotonic function of the draws.
    for draws in (autoregressive(memory), np.exp(autoregressive(memory))):
        assert effective_sample_size(draws) == pytest.approx(expected, rel=0.15)


def test_r_hat_sees_chains_that_differ_in_place_in_spread_or_over_time():
    draws = autoregressive(0.3, length=500)
    assert r_hat(draws) < 1.01
    one = (np.arange(4) == 0)[:, None]
    for faulty in (draws + one, draws * (1 + 2 * one), draws + np.linspace(0, 2, 500)):
        assert r_hat(faulty) > 1.05


def test_a_stuck_chain_is_worth_almost_nothing():
    stuck = np.repeat(np.arange(4.0)[:, None], 200, axis=1)
    assert effective_sample_size(stuck) < 10
    assert r_hat(stuck) > 2


@pytest.mark.parametrize("share", [0.05, 0.5])
def test_a_quantiles_error_is_its_scatter_between_runs(share):
    runs = lfilter([1], [1, -0.6], np.random.default_rng(0).standard_normal((300, 4, 400)))
    errors = [quantile_error(draws, share)[0] for draws in np.exp(runs / 3)]
    scatter = np.quantile(np.exp(runs / 3), share, axis=(1, 2)).std()
    assert np.mean(errors) == pytest.approx(scatter, rel=0.15)


def test_the_tails_see_a_rare_mode_that_the_bulk_does_not():
    draws = autoregressive(0, length=500)
    draws[0, 100:200] -= 5  # one long visit
    assert quantile_error(draws, 0.05)[1] < 60
    assert quantile_error(draws, 0.95)[1] > 1000
