from functools import partial

import numpy as np
import pytest

import qinvert
from qinvert import InputError
from tests.synthetic import kappa_table


@pytest.mark.parametrize("value", [2.5, 3.0, "3", None])
def test_members_and_seeds_are_whole_numbers(result, value):
    p_run = qinvert.invert(kappa_table(1, count=40), "hadley-kanamori", phase="P", checks=False)
    ensembles = [qinvert.bootstrap, qinvert.perturb, partial(qinvert.q_ratio, p_run)]
    for test in ensembles:
        with pytest.raises(InputError, match="The number of members must be"):
            test(result, members=value)
    for test in [*ensembles, qinvert.resolution, qinvert.appraise]:
        with pytest.raises(InputError, match="The seed must be"):
            test(result, seed=value)


def test_numpy_integers_are_whole_numbers(result):
    assert qinvert.bootstrap(result, members=np.int64(2), seed=np.uint8(1)).members == 2
