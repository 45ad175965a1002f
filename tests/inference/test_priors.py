import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.integrate import cumulative_trapezoid

from qinvert.inference import site_prior
from qinvert.inference.q_prior import CELL_TOPS_KM, make_q_prior
from qinvert.inference.scales import slice_draw

TOPS_KM = CELL_TOPS_KM[:22]
MIDDLES_KM = (CELL_TOPS_KM[1:23] + TOPS_KM) / 2
ON_ROCK = make_q_prior(TOPS_KM, MIDDLES_KM, np.full(22, 3.5))


def test_q_at_10_km_is_as_the_manual_states():
    q = 1 / ON_ROCK.fixed_draws(4000)[:, list(TOPS_KM).index(10)]
    assert_allclose(np.percentile(q, [5, 50, 95]), [170, 900, 4700], rtol=0.12)


def test_the_prior_has_both_steps_and_smooth_change():
    changes = np.abs(np.diff(np.log(ON_ROCK.fixed_draws(2000))))
    assert np.median(changes) < np.log(1.2)
    # The manual gives a step a chance of 9-14% at each boundary, and a factor of about 2 to 3.
    assert 0.09 < np.mean(changes > np.log(2)) < 0.14


def test_slow_sediment_is_expected_to_be_lossy():
    basin = make_q_prior(TOPS_KM, MIDDLES_KM, np.where(TOPS_KM < 1, 1.0, 3.5))
    on_rock, in_basin = (np.median(1 / prior.fixed_draws(500)[:, 0]) for prior in (ON_ROCK, basin))
    assert on_rock / in_basin == pytest.approx(9, rel=0.25)


@pytest.mark.parametrize("estimate_s", [-0.05, -0.002, 0.001, 0.03])
def test_the_site_integral_is_that_of_quadrature(estimate_s):
    information = 0.003**-2
    site_s = np.linspace(0, 0.1, 200_001)
    prior = sum(
        share * stats.halfnorm.pdf(site_s, scale=scale)
        for share, scale in zip(site_prior.SHARES, site_prior.SCALES_S, strict=True)
    )

    def mass(estimate_s, factor=1.0):
        density = prior * np.exp(information * (estimate_s * site_s - site_s**2 / 2))
        return cumulative_trapezoid(factor * density, site_s, initial=0)

    integral = site_prior.SiteIntegral(
        information=np.full(2, information), score=np.array([information * estimate_s, 0])
    )
    total = mass(estimate_s)[-1]
    log, log_without = integral.log_integral
    assert log - log_without == pytest.approx(np.log(total / mass(0)[-1]), abs=1e-4)
    mean = mass(estimate_s, site_s)[-1] / total
    assert integral.mean[0] == pytest.approx(mean, rel=1e-4)
    variance = mass(estimate_s, (site_s - mean) ** 2)[-1] / total
    assert integral.variance[0] == pytest.approx(variance, rel=1e-3)
    random = np.random.default_rng(0)
    draws = [integral.draw(0, random) for _ in range(1000)]
    shares = np.interp(draws, site_s, mass(estimate_s) / mass(estimate_s)[-1])
    assert stats.kstest(shares, "uniform").pvalue > 0.01


@pytest.mark.parametrize("width", [0.3, 1, 30])
def test_slice_sampling_draws_from_the_density_whatever_its_first_guess(width):
    random, draws = np.random.default_rng(0), [0.0]
    for _ in range(4000):
        draws.append(slice_draw(lambda x: -x - np.exp(-x), draws[-1], width, random))
    assert stats.kstest(draws[::2], "gumbel_r").pvalue > 0.01
