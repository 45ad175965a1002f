"""The sampler in a layered Earth, where the window model is far from linear.

The forward model here is written anew from the public arrivals, and has no nodes and no basis.
"""

from dataclasses import replace

import emcee
import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp

import qinvert
from qinvert.earth.plausible import CHOICES, plausible_model
from qinvert.inference import ensemble, network, site_prior, surrogate
from qinvert.inference.chain import Chains, initial_state
from qinvert.inference.crossed import Grouping
from qinvert.inference.noise import Noise
from qinvert.inference.sampler import sample_model, traced_model
from qinvert.inference.scales import LogNormal
from tests.inference.models import WINDOW, network_of

LAYERS = qinvert.VelocityModel([0, 3, 14, 28], vs_km_s=[2.4, 3.4, 3.8, 4.5])
CELL_TOPS_KM = np.array([0.0, 3, 14, 60, 90])
DISTANCES_KM = np.linspace(4**0.7, 130**0.7, 16) ** (1 / 0.7)  # those of the nodes
DEPTH_KM, EARTHS = 7.4, 4
ERRORS = ensemble.Uncertainties(3, 10, 0, 0)
EVENT_SD, NOISE_SD = LogNormal(0.003, 0.4), LogNormal(0.003, 0.4)
EVENT = np.arange(16) % 4
FREQUENCY_HZ = np.linspace(5, 20, 13)[:-1] + 15 / 24


class ExactEarths:
    """The κ of each Earth, by a least-squares line through the spectrum of all its arrivals."""

    def __init__(self):
        self.arrivals = []
        for quantiles in ensemble.well_spread(EARTHS, 3 + CHOICES * 4):
            earth = plausible_model(
                LAYERS,
                "S",
                speed_error=0.03,
                interface_error=0.1,
                gradient_chance=0,
                exact_above_km=-np.inf,
                quantiles=quantiles[3:].reshape(CHOICES, -1),
            )
            found = qinvert.trace_arrivals(earth, DISTANCES_KM, DEPTH_KM, window_s=9)
            starts = np.searchsorted(found.row, np.arange(16))
            before_end_s = 9 - (found.time_s - found.time_s[starts][found.row])
            taper = np.sin(np.pi / 2 * np.clip(before_end_s / 0.5, 0, 1)) ** 2
            times_s = found.layer_times(CELL_TOPS_KM[:3])
            self.arrivals.append((starts, times_s, (found.amplitude_1_km * taper) ** 2))

    def kappa_s(self, q_inverse):
        """Profiles by Earths by rows."""
        slope = np.polyfit(FREQUENCY_HZ, np.eye(len(FREQUENCY_HZ)), 1)[0]
        of_earths = []
        for starts, times_s, energy in self.arrivals:
            decay = np.exp(-2 * np.pi * FREQUENCY_HZ[:, None, None] * (q_inverse @ times_s.T))
            power = np.add.reduceat(energy * decay, starts, axis=2) + 1e-300
            of_earths.append(-np.tensordot(slope, np.log(power), 1) / (2 * np.pi))
        return np.stack(of_earths, axis=1)


@pytest.fixture(scope="module")
def earths():
    return ExactEarths()


@pytest.fixture(scope="module")
def model(earths):
    """The product's own model, with three cells, Gaussian noise, and only the Earths' errors."""
    truth = np.array([[1 / 150, 1 / 900, 1 / 200]])
    kappa_s = earths.kappa_s(truth)[0, 0] + 0.01 + np.random.default_rng(0).normal(0, 0.003, 16)
    rows = {"distance_km": DISTANCES_KM, "source_depth_km": DEPTH_KM + 1e-6 * np.arange(16)}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ensemble, "EARTHS", EARTHS)
        patch.setattr(network, "CELL_TOPS_KM", CELL_TOPS_KM)
        patch.setattr("qinvert.inference.crust.LEAST_SHAPE", 0.03)
        whole = traced_model(
            network_of(rows | WINDOW | {"kappa_s": kappa_s}, LAYERS, ERRORS), ERRORS
        )
    fields = whole.fields
    return replace(
        whole,
        fields=replace(
            fields,
            broad_errors=0 * fields.broad_errors,
            fine_errors=0 * fields.fine_errors,
            errors_of_nodes=fields.errors_of_nodes[:0],
        ),
        groupings={"event": Grouping(EVENT, np.ones((16, 1)), (EVENT_SD,))},
        noise=Noise(np.ones((1, 16)), (NOISE_SD,), tail_prior=None),
    )


def log_posterior(walkers, model, earths):
    """Of standard normal numbers: the prior's, and those of κ_site and the two deviations."""
    q_inverse = np.minimum(model.q_prior.q_inverse(walkers[:, :-3]), 1)
    site_s, (event_sd, noise_sd) = (
        0.02 * np.abs(walkers[:, -3]),
        0.003 * np.exp(0.4 * walkers[:, -2:].T),
    )
    kappa_s = earths.kappa_s(q_inverse)
    spread = kappa_s - kappa_s.mean(axis=1, keepdims=True)
    covariance = spread.mT @ spread / (EARTHS - 1)
    covariance += event_sd[:, None, None] ** 2 * (EVENT[:, None] == EVENT)
    covariance += noise_sd[:, None, None] ** 2 * np.eye(16)
    residual = model.kappa - kappa_s.mean(axis=1) - site_s[:, None]
    misfit = np.vecdot(residual, np.linalg.solve(covariance, residual[..., None])[..., 0])
    scales, shares = site_prior.SCALES_S[:, None], site_prior.SHARES[:, None]
    of_site = logsumexp(-0.5 * (site_s / scales) ** 2, b=shares / scales, axis=0)
    of_rest = np.sum(np.delete(walkers, -3, axis=1) ** 2, axis=1)
    return of_site - 0.5 * (misfit + np.linalg.slogdet(covariance)[1] + of_rest)


@pytest.fixture(scope="module")
def from_emcee(model, earths):
    size = model.q_prior.parameter_count + 3
    moves = [(emcee.moves.DEMove(), 0.5), (emcee.moves.DEMove(gamma0=0.2), 0.5)]
    sampler = emcee.EnsembleSampler(
        120, size, log_posterior, args=[model, earths], vectorize=True, moves=moves
    )
    start = emcee.State(
        np.random.default_rng(0).normal(0, 0.7, (120, size)),
        random_state=np.random.RandomState(0).get_state(),  # noqa: NPY002, RUF100
    )
    sampler.run_mcmc(start, 2000)
    walkers = sampler.get_chain(discard=600, thin=20, flat=True)
    return np.column_stack(
        [model.q_prior.q_inverse(walkers[:, :-3]), 0.02 * np.abs(walkers[:, -3])]
    )


@pytest.mark.parametrize("is_crude", [False, True], ids=["as it is", "with a crude surrogate"])
def test_the_posterior_is_that_of_emcee_with_the_exact_model(
    model, from_emcee, is_crude, monkeypatch
):
    if is_crude:
        monkeypatch.setattr(surrogate, "CHOSEN_WINDOWS", 1)
        monkeypatch.setattr(surrogate, "CHANGING_ERRORS", 0)
    sample = sample_model(model, draws=4000, seed=0)
    ours = np.vstack(sample.values(lambda draw: np.append(draw.q_inverse, draw.site_s)))
    for column in range(4):
        # Each side is worth several hundred draws, whose distributions differ by 0.06 by chance.
        assert stats.ks_2samp(ours[:, column], from_emcee[:, column]).statistic < 0.09, column


def test_the_truth_has_a_uniform_rank_among_the_draws(model, earths):
    """Simulation-based calibration (Talts et al. 2018). Each chain has a table from the prior."""
    random, prior, tables = np.random.default_rng(0), model.q_prior, 100
    q_inverse = prior.q_inverse(random.standard_normal((tables, prior.parameter_count)))
    site_s = np.abs(
        random.normal(0, random.choice(site_prior.SCALES_S, tables, p=site_prior.SHARES))
    )
    event_sd, noise_sd = 0.003 * random.lognormal(0, 0.4, (2, tables))
    event_s = event_sd[:, None] * random.standard_normal((tables, 4))
    of_earths = earths.kappa_s(q_inverse)
    mean = of_earths.mean(axis=1)
    amounts = random.standard_normal((tables, EARTHS)) / np.sqrt(EARTHS - 1)
    kappa_s = mean + np.vecmat(amounts, of_earths - mean[:, None]) + site_s[:, None]
    kappa_s += event_s[:, EVENT] + noise_sd[:, None] * random.standard_normal((tables, 16))

    states = [initial_state(replace(model, kappa=own)) for own in kappa_s]
    chains = Chains(states, np.zeros((tables, prior.parameter_count)), random)
    profiles = prior.fixed_draws(300)
    proposer = chains.proposer_for(profiles, model.fields.shapes(profiles))
    for _ in range(6):
        chains.sweep(proposer, 3, adapts=True)
    drawn = [chains.sweep(proposer, 3)[-1] for _ in range(30)]

    def quantities(draw):
        return [*draw.q_inverse, draw.site_s, draw.terms["event"][0, 0], draw.noise_sizes[0]]

    draws = np.array([[quantities(draw) for draw in of_chains] for of_chains in drawn])
    truth = np.column_stack([q_inverse, site_s, event_s[:, 0], noise_sd])
    ranks = (np.sum(draws < truth, axis=0) + random.random(truth.shape)) / (len(draws) + 1)
    for column, own in enumerate(ranks.T):
        assert stats.kstest(own, "uniform").pvalue > 0.002, column
    assert np.mean((ranks > 0.05) & (ranks < 0.95)) == pytest.approx(0.9, abs=0.04)
    assert np.median(np.log(draws[..., 1]).std(axis=0)) < 0.5  # the prior alone has 1
