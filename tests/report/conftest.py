import pytest

import qinvert
from tests.synthetic import kappa_table


@pytest.fixture(scope="session")
def result():
    return qinvert.invert(
        kappa_table(0, count=60), "hadley-kanamori", layer_thickness_km=3, max_depth_km=45
    )
