import pytest

from qinvert._wording import heading


@pytest.mark.parametrize(
    ("column", "words"),
    [
        ("top_km", "top (km)"),
        ("vs_km_s", "vs (km/s)"),
        ("slope_1_km", "slope (1/km)"),
        ("vs_gradient_1_s", "vs gradient (1/s)"),
        ("density_g_cm3", "density (g/cm³)"),
    ],
)
def test_a_heading_gives_the_unit(column, words):
    assert heading(column) == words
