"""The window model and its search for arrivals, against plain versions that take no short cut."""

import pickle
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import logsumexp, softmax

from qinvert import VelocityModel, trace_arrivals
from qinvert.operators.window import WindowOperator
from qinvert.rays import window as window_module
from qinvert.rays.amplitudes import (
    Elastic,
    Medium,
    energy_shares,
    scatter,
    surviving_share,
    vertical_slowness,
)
from qinvert.rays.arrival_times import FactoredTimes, WholeTimes
from qinvert.rays.geometry import Geometry, reaching, solid_stacks
from qinvert.rays.later import LEAST_SURVIVING_SHARE, MOST_DIVES, ReflectionSearch, arrivals_within
from qinvert.rays.paths import MULTIPLE, make_paths
from qinvert.rays.shooting import shoot
from qinvert.rays.turning import turning_rays
from qinvert.rays.window import window_model
from tests.synthetic import random_model, random_rows

ROWS = 30
SEEDS = st.integers(0, 10**6)
LAYER = VelocityModel([0, 10], [5.2, 7], [3, 4], density_g_cm3=[2.5, 3])


def earth_and_rows(seed, has_gradients):
    """Buried receivers and ends on interfaces, and for some seeds stations on hills."""
    model, random = random_model(seed), np.random.default_rng([seed, 3])
    if not has_gradients:
        model = VelocityModel(model.top_km, model.vp_km_s, model.vs_km_s)
    distance, source, receiver = random_rows(seed, model, ROWS)
    ground = -random.uniform(0, 2, ROWS) * (seed % 3 == 0)
    geometry = Geometry(distance, source, np.where(receiver > 0, receiver, ground), ground)
    return reaching(model, geometry), geometry


def plain_window(arrivals, top_km, q_inverse, *, f1, f2, window_s, alpha):
    """κ, its Jacobian and the interference, one row at a time from the whole matrix T."""
    nodes, node_weights = np.polynomial.legendre.leggauss(8)
    all_times = arrivals.layer_times(top_km)
    for row in range(len(f1)):
        own = arrivals.row == row
        times, time_s = all_times[own], arrivals.time_s[own]
        left_s = window_s[row] - (time_s - time_s[0])
        taper = np.sin(np.pi / 2 * np.clip(left_s / min(0.5, window_s[row] / 2), 1e-9, 1)) ** 2
        log_energy = 2 * np.log(arrivals.amplitude_1_km[own] * taper)
        frequency = np.interp([*nodes, 0], [-1, 1], [f1[row], f2[row]])
        frequency *= (frequency / 10) ** -alpha
        log_power = log_energy - 2 * np.pi * np.outer(frequency, times @ q_inverse)
        shares = softmax(log_power, axis=1)
        ordinates = np.column_stack(
            [-logsumexp(log_power, axis=1) / (2 * np.pi), frequency[:, None] * shares @ times]
        )
        slopes = np.polyfit(frequency[:-1], ordinates[:-1], 1, w=np.sqrt(node_weights))[0]
        yield slopes[0], slopes[1:], 1 - np.sum(shares[-1] ** 2)


@given(
    seed=SEEDS,
    phase=st.sampled_from("SP"),
    has_gradients=st.booleans(),
    alpha=st.sampled_from([0, 0.3, 0.9]),
    least_q=st.sampled_from([1, 20, 300]),
    places_in_block=st.sampled_from([1, 100, 12_000]),
)
def test_any_q_and_any_table_give_what_the_plain_sum_gives(
    seed, phase, has_gradients, alpha, least_q, places_in_block
):
    model, geometry = earth_and_rows(seed, has_gradients)
    random = np.random.default_rng([seed, 4])
    f1 = random.uniform(0, 15, ROWS)
    f2, window_s = f1 + random.uniform(1, 60, ROWS), np.exp(random.uniform(-2, 3.4, ROWS))
    # Some cells start on an interface, and the first may start below the highest rays.
    top_km = np.union1d(random.uniform(0, 40, random.integers(1, 40)), model.top_km[1::2])
    q_inverse = np.exp(-random.uniform(np.log(least_q), np.log(5000), len(top_km)))
    q_inverse[random.random(len(top_km)) < 0.2] = 0

    arrivals = arrivals_within(model, geometry, phase, window_s)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(window_module, "PLACES_IN_BLOCK", places_in_block)
        window = window_model(arrivals, top_km, f1, f2, window_s, alpha=alpha)
    plain = plain_window(arrivals, top_km, q_inverse, f1=f1, f2=f2, window_s=window_s, alpha=alpha)
    kappa, jacobian, interference = map(np.array, zip(*plain, strict=True))

    found, weights = window.predict(q_inverse)
    assert_allclose(found, kappa, rtol=1e-9, atol=1e-10)
    assert_allclose(window.combine(weights), jacobian, rtol=1e-6, atol=1e-5)
    assert_allclose(window.interference(q_inverse), interference, atol=1e-7)


@pytest.mark.parametrize(("cells", "form"), [(30, FactoredTimes), (3, WholeTimes)])
def test_cells_that_no_ray_enters_have_no_time_at_all(cells, form):
    top_km, ones = np.linspace(0, 30, cells, endpoint=False), np.ones(2)
    arrivals = trace_arrivals(LAYER, [1, 3], 4, window_s=1)
    window = window_model(arrivals, top_km, 5 * ones, 20 * ones, ones)
    assert isinstance(window.blocks[0].times, form)
    jacobian = window.combine(window.predict(np.full(cells, 0.01))[1])
    assert_array_equal(jacobian != 0, [top_km < 4] * 2)


@pytest.mark.parametrize("phase", "SP")
def test_rows_on_both_sides_of_a_fluid_keep_their_order(phase):
    model = VelocityModel([0, 3, 4, 9], [4, 1.5, 5.5, 7], [2.2, 0, 3.1, 4])
    distance, source, receiver = [30, 8, 50, 12], [6, 2, 11, 1], [4, 0, 5, 0]
    top_km, ones = np.arange(14.0), np.ones(4)
    q_inverse = 1 / (20 + 30 * top_km)
    arrivals = trace_arrivals(model, distance, source, receiver, phase=phase, window_s=6)
    assert_array_equal(np.lexsort((arrivals.time_s, arrivals.row)), np.arange(len(arrivals)))
    band = {"f1": 5 * ones, "f2": 20 * ones, "window_s": 6 * ones}
    expected = [row[0] for row in plain_window(arrivals, top_km, q_inverse, **band, alpha=0)]
    assert_allclose(window_model(arrivals, top_km, *band.values()).predict(q_inverse)[0], expected)


def test_a_horizontal_ray_alone_is_all_run():
    top_km, one = np.arange(8.0), np.ones(1)
    arrivals = trace_arrivals(LAYER, 6, 4.5, 4.5, window_s=0.01)
    window = window_model(arrivals, top_km, 5 * one, 20 * one, 0.01 * one)
    kappa, weights = window.predict(top_km / 100)
    assert_allclose(kappa, 2 * 0.04)
    assert_allclose(window.combine(weights), [2.0 * (top_km == 4)])


def test_the_operator_is_not_misled_by_what_it_remembers():
    ones = np.ones(3)
    arrivals = trace_arrivals(LAYER, [20, 60, 120], 4, window_s=9)
    window = window_model(arrivals, np.arange(12.0), 5 * ones, 20 * ones, 9 * ones)
    operator, q_inverse = WindowOperator(window, common_times=None), np.empty(12)
    for value in 0.01, 0.002, 0.01, 0.01, 0.03, 0.002:
        q_inverse[:] = value  # one array, changed in place
        kappa, weights = window.predict(q_inverse)
        for own in operator, pickle.loads(pickle.dumps(operator)):
            predicted, (jacobian, _) = own.predict(q_inverse), own.linearise(q_inverse)
            assert_allclose(predicted, kappa, rtol=1e-13)
            assert_allclose(jacobian, window.combine(weights), rtol=1e-13)
            predicted[:] = jacobian[:] = 0


def plain_dives(elastic, stack, ends):
    """The row and the time of every reflection and multiple, however late, shape by shape."""
    floors = [(depth, None) for depth in elastic.interfaces]
    floors += [(stack.bottom[layer], layer) for layer in np.flatnonzero(stack.gradient > 0)]
    for (depth, layer), upward, downward in product(floors, (0, 1), (0, 1)):
        possible = (ends.lower < depth) & ((ends.lower > ends.ground) | (not upward))
        rows = np.flatnonzero(possible & ((ends.upper > ends.ground) | (not downward)))
        for dives in range(1, MOST_DIVES + 1):
            if not len(rows):
                break
            own, bounces = ends.take(rows), dives - 1 + upward + downward
            counts = np.outer(
                [2 * bounces, 2 * (dives + upward) - 1, 2 * dives], np.ones(len(rows))
            )
            deepest = np.maximum(own.lower, depth if layer is None else stack.top[layer])
            knots = np.array([own.ground if bounces else own.upper, own.upper, own.lower, deepest])
            shape = {"row": rows, "knots": knots, "counts": counts, "distance": own.distance}
            if layer is None:
                pieces = stack.pieces(knots, counts)
                slowness = shoot(pieces, own.distance)
                paths = make_paths(
                    MULTIPLE, slowness=slowness, legs=pieces.travel(slowness), **shape
                )
                paths = paths.take(paths.cos_squared > 0)
                if len(paths):
                    share = surviving_share(elastic, paths, ends.ground[paths.row])
                    rows = np.setdiff1d(rows, paths.row[share < LEAST_SURVIVING_SHARE])
            elif bounces:
                paths = turning_rays(stack, layer, **shape)
            else:
                continue
            yield from zip(paths.row, paths.time, strict=True)


@settings(max_examples=15)
@given(seed=SEEDS, phase=st.sampled_from("SP"), window_s=st.sampled_from([3, 10, 40]))
def test_the_search_misses_no_reflection_or_multiple(seed, phase, window_s):
    model, geometry = earth_and_rows(seed, has_gradients=True)
    [(stack, _)] = solid_stacks(model, phase, geometry)
    elastic, ends = Elastic(model, phase), geometry.ends()
    latest = ends.distance / stack.top_speed.mean() + window_s
    found = [
        (row, time)
        for paths, _ in ReflectionSearch(elastic, stack, ends, latest).batches()
        for row, time, dives in zip(paths.row, paths.time, paths.counts[2], strict=True)
        if dives  # a surface ghost has none
    ]
    expected = [
        (row, time) for row, time in plain_dives(elastic, stack, ends) if time <= latest[row]
    ]
    assert_allclose(sorted(found), sorted(expected), rtol=1e-10)


def test_arrivals_at_one_time_come_in_a_fixed_order():
    # Unfolded, two dives to 8 km are as long as one dive with a bounce beside each end.
    model = VelocityModel([0, 8], vs_km_s=[4, 5], density_g_cm3=[2.5, 3])
    arrivals = trace_arrivals(model, 0, 5, 3, window_s=6)
    assert_array_equal(arrivals.time_s[-2:], [6, 6])
    assert list(arrivals.surface_bounces[-2:]) == [1, 2]


@given(st.floats(0.2, 5), st.floats(0.2, 5), st.floats(1.5, 3.3), st.floats(0, 0.999))
def test_sh_shares_are_those_of_the_complex_coefficients(vs1, vs2, density, sine):
    one, two, p = Medium(None, vs1, 2.5), Medium(None, vs2, density), np.array([sine / vs1])
    eta1, eta2 = vertical_slowness(vs1, p), vertical_slowness(vs2, p)
    reflected, transmitted = scatter("S", one, two, p, eta1, eta2)
    expected = np.abs(reflected) ** 2, transmitted
    assert_allclose(energy_shares("S", one, two, p), expected, atol=1e-14)
