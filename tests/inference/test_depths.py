import numpy as np
import pytest

from qinvert.inference.depths import fixed_depths, reported_depths


def catalogue(depth_km, *, error_km=2.0, stated_km=np.nan, unlocated=False):
    count = len(depth_km)
    return reported_depths(
        np.asarray(depth_km, dtype=float),
        event=np.arange(count),
        unlocated=np.broadcast_to(unlocated, count),
        stated_error_km=np.broadcast_to(stated_km, count),
        default_error_km=error_km,
        ground_km=0.0,
    )


def mean_and_sd(found):
    chances = found.probabilities()[found.of_row]
    mean = chances @ found.grid_km
    return mean, np.sqrt(chances @ found.grid_km**2 - mean**2)


def test_true_depths_lie_nearer_the_middle_than_reported_ones():
    """With both spreads normal, the slope is 3² / (3² + 2²) and the deviation 2 × its root."""
    random = np.random.default_rng(0)
    reported_km = random.normal(15, 3, 3000) + random.normal(0, 2, 3000)
    mean_km, sd_km = mean_and_sd(catalogue(reported_km))
    assert np.polyfit(reported_km, mean_km, 1)[0] == pytest.approx(9 / 13, abs=0.04)
    assert sd_km.mean() == pytest.approx(2 * np.sqrt(9 / 13), rel=0.06)


def test_a_fixed_depth_is_as_uncertain_as_the_other_events_are_spread():
    depth_km = np.append(np.random.default_rng(0).normal(8, 2.5, 300), 10)
    mean_km, sd_km = mean_and_sd(catalogue(depth_km, error_km=0.5, unlocated=depth_km == 10))
    assert (mean_km[-1], sd_km[-1]) == pytest.approx((8.3, 2.4), abs=0.35)


def test_a_stated_error_outranks_the_default():
    _, sd_km = mean_and_sd(catalogue([20, 20], error_km=3, stated_km=[0.3, np.nan]))
    assert sd_km[0] < 0.7 < sd_km[1]


@pytest.mark.parametrize("decimals", [0, 1, 2])
def test_fixed_depths_are_found_and_rounding_is_not_mistaken_for_them(decimals):
    random = np.random.default_rng(decimals)
    located = [random.normal(10, 3, 100).round(decimals) for _ in range(100)]
    assert sum(bool(fixed_depths(depths)) for depths in located) <= 1
    assert all(fixed_depths(np.append(d, [5.0] * 40)) == [5.0] for d in located[:10])


@pytest.mark.parametrize(
    ("depths_km", "fixed_km"), [([10.0], [10.0]), ([8.4], []), ([7.3] * 6, [7.3]), ([], [])]
)
def test_few_or_identical_depths(depths_km, fixed_km):
    assert fixed_depths(np.array(depths_km)) == fixed_km
