import pytest
from numpy.testing import assert_allclose

import qinvert
from qinvert import invert
from qinvert._notes import with_code
from tests.synthetic import kappa_table

MODEL = "hadley-kanamori"
TABLE = kappa_table(0, ([0, 4, 12], [150, 1200, 500]), count=150, noise=0.002)


@pytest.mark.parametrize("options", [{}, {"penalty": "blocky"}, {"weight": "gcv"}])
def test_a_smoothed_run_fits_as_well_as_its_rule_asks(options):
    plain = invert(TABLE, MODEL, checks=False, **options)
    smoothed = invert(TABLE, MODEL, smooth_km=10, checks=False, **options)
    assert smoothed.rms_s < 1.03 * plain.rms_s
    assert with_code(smoothed.assumptions, "smoothing_relaxed")
    assert not qinvert.score(smoothed, smoothed.q_model).rejected


def test_the_mean_alone_is_fitted_at_a_given_weight_or_if_that_serves(examples):
    given = invert(TABLE, MODEL, smooth_km=10, weight=2, checks=False)
    assert (given.weight, given.unsmoothed_share) == (2, 0)
    one_depth = invert(examples / "san-fernando.csv", "northridge", smooth_km=10, checks=False)
    assert one_depth.unsmoothed_share == 0


def test_a_stored_run_is_smoothed_as_it_was(tmp_path):
    result = invert(TABLE, MODEL, smooth_km=10, checks=False)
    qinvert.save_run(result, tmp_path / "run", report=False)
    same = qinvert.perturb(qinvert.read_run(tmp_path / "run"), members=1, percent=(0, 0))
    assert_allclose(same.table["q_inverse"], result.q_model.q_inverse, atol=1e-8)
