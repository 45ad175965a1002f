import pytest

from qinvert import invert
from tests.synthetic import kappa_table


@pytest.fixture(scope="session")
def run():
    return invert(kappa_table(0), "hadley-kanamori")
