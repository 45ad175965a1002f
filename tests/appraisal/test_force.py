import numpy as np
import pytest

import qinvert
from qinvert import invert
from tests.synthetic import kappa_table

MODEL = "hadley-kanamori"


def test_forcing_away_a_strong_surface_layer_is_rejected(run):
    found = qinvert.force(run, (0, 5), [300, 1500, np.inf])
    assert list(found.table["rejected"]) == [False, True, True]
    assert found.table["rms_s"][1] > 1.2 * found.table["rms_s"][0]
    assert "is resolved" in found.summary


def test_800_over_1200_is_unresolved_in_noise_of_10_ms():
    runs = (
        invert(kappa_table(seed, ([0, 5], [800, 1200]), count=100, noise=0.01), MODEL, checks=False)
        for seed in range(9)
    )
    assert sum(qinvert.force(run, (0, 5), [1200]).table["rejected"][0] for run in runs) <= 3


def test_forcing_everything_scores_that_constant(run):
    forced = qinvert.force(run, (0, 99), [run.constant_q]).table["rms_s"][0]
    assert forced == pytest.approx(run.constant_q_rms_s)


@pytest.mark.parametrize("depths_km", [(0, 5), (0, 4.5)])
def test_the_interval_ends_where_values_start_to_be_rejected(run, depths_km):
    found = qinvert.force(run, depths_km, [300])
    assert found.q_low < 300 < found.q_high
    # Below 4.5 km lies the rest of the same layer.
    assert found.contrast_is_resolved is (depths_km == (0, 5))
    values = np.outer([found.q_low, found.q_high], [0.999, 1.001]).ravel()
    rejected = qinvert.force(run, depths_km, values).table["rejected"]
    assert list(rejected) == [True, False, False, True]


def test_the_deepest_range_has_no_contrast_below_it(run):
    found = qinvert.force(run, (12, 99), [600])
    assert (found.q_below, found.contrast_is_resolved) == (None, None)
