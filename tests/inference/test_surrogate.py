"""The fast stand-in for the forward model, against the window model itself."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import qinvert
from qinvert.inference.ensemble import make_ensemble
from qinvert.inference.network import make_network
from qinvert.inference.scaffold import make_scaffold
from qinvert.inference.surrogate import model_near
from qinvert.inference.target import ProfileTarget
from qinvert.inference.uncertainties import Uncertainties
from qinvert.workflows.problems import problem_of
from tests.synthetic import survey

WINDOW = {"f1_hz": 5, "f2_hz": 20, "window_s": 9}
EARTHS = 8
EXACT = Uncertainties(0, 0, 0, 0)


def surrogate(rows, model, profiles, uncertainties=EXACT, **options):
    """The hierarchical model of a table whose κ is 0, and its network.

    `profiles` is a function from the cells' tops to the profiles that it is made near.
    """
    result = qinvert.invert(rows | {"kappa_s": 0.0}, model, weight=1, checks=False, **options)
    network = make_network(
        problem_of(result),
        {},
        assumed_depth_km=None,
        depth_error_km=uncertainties.depth_error_km,
        deepest_km=0,
    )
    scaffold, mesh = make_scaffold(network), network.mesh
    ensemble = make_ensemble(
        network.survey,
        scaffold.nodes,
        top_km=mesh.top_km,
        exact_above_km=-np.inf,
        uncertainties=uncertainties,
        seed=0,
    )
    members = (
        [ensemble(0)] * EARTHS if uncertainties is EXACT else list(map(ensemble, range(EARTHS)))
    )
    return model_near(scaffold, members, profiles(mesh.top_km)), network


def constant(q):
    return lambda top_km: np.full((1, len(top_km)), 1 / q)


def predicted(model, q_inverse):
    return model.times @ q_inverse - model.kappa


@pytest.mark.parametrize("datum", ["surface", "sea-level"])
def test_in_a_half_space_it_is_the_straight_path(datum):
    random = np.random.default_rng(0)
    rows = survey(0, 200) | WINDOW
    rows["station_elevation_km"] = random.uniform(0, 2, 200)
    rows["station_correction_s"] = random.uniform(0, 0.4, 200)
    model, network = surrogate(rows, {"top_km": [0], "vs_km_s": [3]}, constant(400), datum=datum)
    data = network.survey.data
    height_km = data["source_depth_km"] + data["station_elevation_km"] * (datum == "sea-level")
    time_s = np.hypot(data.distance_km, height_km) / 3 + data["station_correction_s"]
    # A receiver is up to 0.6 km from that of its class, and the path between is taken as vertical.
    assert_allclose(predicted(model, model.typical_q_inverse), time_s / 400, atol=0.6 / 3 / 400)
    assert_allclose(predicted(model, 2 * model.typical_q_inverse), time_s / 200, atol=0.6 / 3 / 200)


def test_a_cloud_allows_for_saturation_that_a_tangent_does_not():
    def lossy_middle(top_km, q):
        return np.where((top_km >= 14) & (top_km < 24), 1 / q, 1 / 1000)

    def cloud(top_km):
        return np.array([lossy_middle(top_km, q) for q in np.geomspace(100, 3000, 40)])

    def misfit(profiles):
        """The χ² of the surrogate for a Q of 100, given its own error and the rows' scatter."""
        model, network = surrogate(rows, "hadley-kanamori", profiles)
        truth = qinvert.QModel(network.mesh.top_km, lossy_middle(network.mesh.top_km, 100))
        exact = qinvert.forward(network.survey.data, "hadley-kanamori", truth, rays="window")
        residual = exact - predicted(model, truth.q_inverse)
        covariance = model.error_shapes @ model.error_shapes.T
        covariance += np.diag(0.003**2 + model.noise.squared_shapes[1])
        return residual @ np.linalg.solve(covariance, residual)

    rows = survey(0, 300) | WINDOW
    rows["source_depth_km"] = rows["source_depth_km"] / 2
    assert misfit(cloud) < misfit(constant(1000)) / 2


@pytest.fixture(scope="module")
def uncertain():
    """A model whose members are of both kinds, since the window is not known."""
    return surrogate(survey(0, 60), "hadley-kanamori", constant(600), Uncertainties())[0]


def target_of(model, noise_s):
    columns = model.columns[:, model.error_shapes.shape[1] : -1] / noise_s
    kappa = (model.times @ model.typical_q_inverse + 0.01) / noise_s
    return ProfileTarget(model, columns.T @ columns, columns.T @ kappa)


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_the_gradient_is_that_of_the_energy(uncertain, seed):
    random, target = np.random.default_rng(seed), target_of(uncertain, noise_s=0.01)
    parameters = random.normal(0, 0.7, uncertain.q_prior.change_count + 2)
    position = target.position_of(parameters)
    assert_allclose(target.parameters_of(position), parameters, atol=1e-9)

    step = random.normal(0, 1e-6, len(position))
    change = target.energy(position + step)[0] - target.energy(position - step)[0]
    gradient = target.energy(position)[1]
    assert change / 2 == pytest.approx(gradient @ step, abs=1e-5 * np.linalg.norm(gradient * step))
