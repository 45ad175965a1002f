import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from qinvert import InputError, VelocityModel, read_velocity_model, trace
from qinvert._notes import worded_for
from tests.synthetic import random_model, random_rows

TWO = VelocityModel([0, 10], vs_km_s=[3, 4])
X = np.array([0.5, 5, 20, 60, 150, 300])
HEAD = np.sqrt(1 / 9 - 1 / 16)


def test_a_half_space_has_straight_rays():
    rays = trace(VelocityModel([0], [6], [3.5]), X, 7, phase="P")
    assert_allclose(rays.time_s, np.hypot(X, 7) / 6, atol=1e-9)
    assert_allclose(rays.ray_parameter_s_km, X / np.hypot(X, 7) / 6)
    assert_allclose(rays.layer_lengths([0, 3]), np.hypot(X, 7)[:, None] * [3 / 7, 4 / 7])


@pytest.mark.parametrize("gradient", [1e-9, 1e-4, 0.03, 0.5])
@pytest.mark.parametrize(("source", "receiver"), [(0, 0), (12, 0), (3, 9), (5, 5)])
@pytest.mark.parametrize("top", [[0], [0, 2, 5, 11, 30]])
def test_a_gradient_matches_the_closed_form(gradient, source, receiver, top):
    model = VelocityModel(
        top, vs_km_s=3 + gradient * np.array(top), vs_gradient_1_s=[gradient] * len(top)
    )
    speeds = (3 + gradient * source) * (3 + gradient * receiver)
    # arccosh(1 + 2y²) = 2 arcsinh(y), which keeps its digits for a weak gradient.
    expected = (
        2 * np.arcsinh(gradient * np.hypot(X, source - receiver) / (2 * np.sqrt(speeds))) / gradient
    )
    assert_allclose(trace(model, X, source, receiver).time_s, expected, atol=1e-7, rtol=0)


def test_a_turning_ray_is_an_arc_of_a_circle():
    rays = trace(VelocityModel([0], vs_km_s=[3], vs_gradient_1_s=[0.1]), 80, 0)
    assert rays.arrival[0] == "turning"
    assert rays.deepest_km[0] == pytest.approx(50 - 30)
    assert rays.layer_lengths([0]).sum() == pytest.approx(2 * 50 * np.arcsin(40 / 50))


def test_a_ray_turns_upward_where_velocity_falls():
    rays = trace(VelocityModel([0, 30], vs_km_s=[5, 2], vs_gradient_1_s=[-0.1, 0]), 20, 20, 20)
    assert rays.arrival[0] == "turning"
    assert rays.time_s[0] == pytest.approx(np.arccosh(1 + 0.01 * 400 / 18) / 0.1)


@pytest.mark.parametrize("depth", [0, 0.0015, 4, 10 - 1e-9, 10, 10 + 1e-9])
def test_the_first_of_direct_and_head_wave(depth):
    legs = 20 - depth
    head = np.where(legs * 3 / np.sqrt(7) < X, X / 4 + legs * HEAD, np.inf)
    assert_allclose(
        trace(TWO, X, depth).time_s, np.minimum(np.hypot(X, depth) / 3, head), atol=1e-8
    )


def test_a_head_wave_belongs_to_the_cell_below():
    times = trace(TWO, 150, 4).layer_times(np.arange(0, 12, 0.1))[0]
    assert times[100] == pytest.approx((150 - 16 * 3 / np.sqrt(7)) / 4)
    assert not times[101:].any()


def test_distance_zero_is_vertical():
    rays = trace(TWO, 0, 14)
    assert_allclose(rays.layer_times([0, 10]), [[10 / 3, 1]])
    assert rays.ray_parameter_s_km[0] == 0


def test_a_receiver_at_or_below_the_source():
    assert_allclose(trace(TWO, 4, 2, [2, 5]).time_s, [4 / 3, 5 / 3])


def test_equal_and_empty_layers_change_nothing():
    padded = VelocityModel([0, 4, 4, 10, 25], vs_km_s=[3, 9, 3, 4, 4])
    assert_allclose(trace(padded, X, 6).time_s, trace(TWO, X, 6).time_s)


def test_no_head_wave_under_a_low_velocity_zone():
    rays = trace(VelocityModel([0, 5, 10], vs_km_s=[3.5, 2.5, 3.0]), X, 2)
    assert set(rays.arrival) == {"direct"}
    assert_allclose(rays.time_s, np.hypot(X, 2) / 3.5)


def test_a_wave_runs_along_the_underside_of_a_fast_layer():
    rays = trace(VelocityModel([0, 5], vs_km_s=[4, 3]), 100, 9, 7)
    assert rays.time_s[0] == pytest.approx(25 + 6 * HEAD)
    assert rays.layer_lengths([0, 5])[0, 0] == pytest.approx(100 - 6 * 3 / np.sqrt(7))


@pytest.mark.parametrize("below", [4.0, 3.2])
def test_beyond_turning_rays_the_path_runs_along_the_foot_of_the_gradient(below):
    rays = trace(VelocityModel([0, 10], vs_km_s=[3, below], vs_gradient_1_s=[0.1, 0]), 200, 0)
    reach = 2 * np.sqrt(40**2 - 30**2)
    assert rays.arrival[0] == "head"
    assert rays.time_s[0] == pytest.approx(
        np.arccosh(1 + 0.01 * reach**2 / 18) / 0.1 + (200 - reach) / 4
    )


def test_where_no_ray_exists_the_rows_are_named():
    fluid = VelocityModel([0, 10, 12], [5, 3, 7], [3, 0, 4])
    with pytest.raises(InputError, match=r"rows 2, 3: .*fluid layer \(Vs = 0\) at 10 km"):
        trace(fluid, 30, [5, 11, 20])
    with pytest.raises(InputError, match=r"row 2: .*same point"):
        trace(TWO, [5, 0], 0)
    with pytest.raises(InputError, match=r"row 2: .*direct ray"):
        trace(read_velocity_model("anza"), [10, 150], 5, rays="direct")
    with pytest.raises(InputError, match="at least 0"):
        trace(TWO, -1, 5)


def test_rays_stay_clear_of_a_fluid():
    fluid = VelocityModel([0, 10, 12], [5, 3, 7], [3, 0, 4])
    assert_allclose(trace(fluid, 200, [5, 20], [0, 15]).time_s, np.hypot(200, 5) / np.array([3, 4]))


def test_direct_rays_agree_with_laytracer():
    laytracer, pandas = pytest.importorskip("laytracer"), pytest.importorskip("pandas")
    model = read_velocity_model("gil7")
    table = (
        pandas.DataFrame({"Depth": model.top_km, "Vp": model.vp_km_s, "Vs": model.vs_km_s}) * 1000
    )
    distance, depth = np.random.default_rng(0).uniform([1, 0.5], [150, 30], (60, 2)).T
    sources = 1000 * np.column_stack([distance, 0 * distance, depth])
    theirs = laytracer.trace_rays(sources, np.zeros(3), table, "SH", max_iter=50, verbose=False)
    assert_allclose(
        trace(model, distance, depth, rays="direct").time_s, theirs.travel_times, atol=1e-6, rtol=0
    )


@given(st.integers(0, 10**6))
def test_rows_sum_to_the_time_ends_swap_and_cells_refine(seed):
    model = random_model(seed)
    distance, source, receiver = random_rows(seed, model)
    rays = trace(model, distance, source, receiver)
    fine = rays.layer_times(np.arange(0, 30, 0.5))
    assert (fine >= 0).all()
    assert (rays.time_s > 0).all()
    assert_allclose(fine.sum(1), rays.time_s, atol=1e-8)
    assert_allclose(rays.layer_times([0, 7])[:, 0], fine[:, :14].sum(1), atol=1e-8)
    assert_allclose(trace(model, distance, receiver, source).time_s, rays.time_s)
    assert (rays.layer_lengths([0])[:, 0] >= np.hypot(distance, source - receiver) - 1e-6).all()


@given(st.integers(0, 10**6))
def test_no_detour_is_faster_than_the_first_arrival(seed):
    model = random_model(seed)
    distance, source, receiver = random_rows(seed, model)
    random = np.random.default_rng(seed)
    share, depth = random.uniform(0.05, 0.95, len(distance)), random.uniform(0, 30, len(distance))
    detour = (
        trace(model, share * distance, source, depth).time_s
        + trace(model, (1 - share) * distance, depth, receiver).time_s
    )
    assert (trace(model, distance, source, receiver).time_s <= detour + 1e-7).all()


@given(st.integers(0, 10**6))
def test_the_slope_of_the_time_curve_is_the_ray_parameter(seed):
    model, distance = random_model(seed), np.arange(1, 200, 0.25)
    rays = trace(model, distance, seed % 20 + 0.3)
    slope, p = np.diff(rays.time_s) / 0.25, rays.ray_parameter_s_km
    # A missed branch would show as a jump in time.
    assert (slope <= np.maximum(p[1:], p[:-1]) + 1e-3).all()
    assert (slope >= np.minimum(p[1:], p[:-1]) - 1e-3).all()


def test_a_missing_direct_ray_names_the_argument_or_the_flag():
    with pytest.raises(InputError, match='Use rays="first"'):
        trace("anza", 150, 5, rays="direct")
    with worded_for(command_line=True), pytest.raises(InputError, match="Use --rays first"):
        trace("anza", 150, 5, rays="direct")
