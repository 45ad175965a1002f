"""The posterior's forward model against the window model itself, and the surrogate's gradient."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import qinvert
from qinvert.inference.chain import Chains, initial_state
from qinvert.inference.ensemble import well_spread
from qinvert.inference.evidence import Evidence
from qinvert.inference.sampler import traced_model
from tests.inference.models import EXACT, USUAL, WINDOW, network_of
from tests.synthetic import survey

pytestmark = pytest.mark.usefixtures("few_earths")


def predicted(model, q_inverse):
    return model.fields.basis @ model.fields.shapes(q_inverse[None])[0, 1]


@pytest.mark.parametrize("datum", ["surface", "sea-level"])
def test_in_a_half_space_it_is_the_straight_path(datum):
    random = np.random.default_rng(0)
    rows = survey(0, 200) | WINDOW
    rows["station_elevation_km"] = random.uniform(0, 2, 200)
    rows["station_correction_s"] = random.uniform(0, 0.4, 200)
    network = network_of(rows, {"top_km": [0], "vs_km_s": [3]}, EXACT, datum=datum)
    model, data = traced_model(network, EXACT), network.survey.data
    height_km = data["source_depth_km"] + data["station_elevation_km"] * (datum == "sea-level")
    time_s = np.hypot(data.distance_km, height_km) / 3 + data["station_correction_s"]
    # A receiver is up to 0.6 km from that of its class, and the path between is taken as vertical.
    for q in (400, 200):
        kappa_s = predicted(model, np.full(len(network.mesh), 1 / q))
        assert_allclose(kappa_s, time_s / q, atol=0.6 / 3 / q)


@pytest.mark.parametrize("lossy_km", [(0, 2), (14, 24)])
def test_in_layers_it_is_the_window_model_also_where_that_saturates(lossy_km):
    """The rows have two bands and two windows, which share their rays."""
    rows = survey(0, 300) | WINDOW
    rows["source_depth_km"] = rows["source_depth_km"] / 2
    rows |= {"f2_hz": np.resize([20, 40], 300), "window_s": np.resize([9, 3], 300)}
    network = network_of(rows, "hadley-kanamori", EXACT)
    top_km = network.mesh.top_km
    q_inverse = np.where((top_km >= lossy_km[0]) & (top_km < lossy_km[1]), 1 / 100, 1 / 1000)
    truth = qinvert.QModel(top_km, q_inverse)
    exact = qinvert.forward(network.survey.data, "hadley-kanamori", truth, rays="window")
    misfit_s = np.abs(predicted(traced_model(network, EXACT), q_inverse) - exact)
    assert np.median(misfit_s) < 0.0005
    # κ jumps as a source crosses the interface at 5.5 km, and the nodes are 1 km apart there.
    # Elsewhere they are closer to the window model than that is to full-wave κ.
    is_clear = np.abs(rows["source_depth_km"] - 5.5) > 1
    assert np.sqrt(np.mean(misfit_s[is_clear] ** 2)) < 0.003


@pytest.fixture(scope="module")
def uncertain(few_earths):
    """Some of its Earths have one ray, since the window is not known."""
    rows = survey(0, 60) | {"kappa_s": 0.04}
    return traced_model(network_of(rows, "hadley-kanamori", USUAL), USUAL)


def test_the_fine_errors_cannot_rise_with_distance(monkeypatch):
    # All rows then weigh alike, and the basis holds every shape.
    monkeypatch.setattr("qinvert.inference.crust.USUAL_NOISE_S", 1.0)
    monkeypatch.setattr("qinvert.inference.crust.LEAST_SHAPE", 3e-4)
    rows = survey(0, 200) | WINDOW
    fields = traced_model(network_of(rows, "hadley-kanamori", USUAL), USUAL).fields
    errors_s = fields.basis @ fields.fine_errors.T
    position = (rows["distance_km"] - rows["distance_km"].mean()) / rows["distance_km"].std()
    assert (
        np.linalg.norm(position @ errors_s / 200) < 0.01 * np.linalg.norm(errors_s, axis=1).mean()
    )


@pytest.fixture(scope="module")
def proposing(uncertain):
    starts = np.zeros((1, uncertain.q_prior.parameter_count))
    state, profiles = initial_state(uncertain), uncertain.q_prior.fixed_draws(96)
    chains = Chains([state], starts, np.random.default_rng(0))
    proposer = chains.proposer_for(profiles, uncertain.fields.shapes(profiles))
    return proposer, Evidence.stack([proposer.surrogate.evidence(state.linear_terms().evidence)])


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_the_gradient_is_that_of_the_energy(proposing, seed):
    random, (proposer, evidence) = np.random.default_rng(seed), proposing
    parameters = random.normal(0, 0.7, (1, proposer.prior.parameter_count))
    position = proposer.position_of(parameters)
    assert_allclose(proposer.parameters_of(position), parameters, atol=1e-9)

    step = random.normal(0, 3e-3, position.shape)  # far above the rounding of single precision
    after, before = (proposer.energy(position + sign * step, evidence)[0] for sign in (1, -1))
    parts = proposer.gradient(position, evidence) * step
    assert (after - before) / 2 == pytest.approx(parts.sum(), abs=0.01 * np.linalg.norm(parts))


@given(st.sampled_from([64, 128]), st.integers(2, 70))
def test_the_earths_fill_every_stratum_of_every_choice(count, dimensions):
    points = well_spread(count, dimensions)
    assert_allclose(
        np.sort(points, axis=0).T, np.tile((np.arange(count) + 0.5) / count, (dimensions, 1))
    )
    if dimensions <= count / 4:
        correlations = np.corrcoef(points.T)[np.triu_indices(dimensions, 1)]
        of_random_pairs = 1 / np.sqrt(count / 2)
        assert np.sqrt(np.mean(correlations**2)) < of_random_pairs / 2
