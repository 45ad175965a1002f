import numpy as np
import pytest
from numpy.testing import assert_allclose

from qinvert import InputError, VelocityModel, trace, trace_arrivals
from qinvert.rays.results import check_size, depth_reached_km, outline, sped_up

TWO = VelocityModel([0, 10], vs_km_s=[3, 4])


def test_rays_and_arrivals_show_themselves():
    rays, arrivals = trace(TWO, [3, 100], 4), trace_arrivals(TWO, 15, 4, window_s=5)
    assert repr(rays) == "Rays(rays=2, phase='S')"
    assert repr(arrivals) == "Arrivals(rays=3, phase='S')"
    assert "<td>head</td>" in rays._repr_html_()
    pytest.importorskip("pandas")
    assert_allclose(rays.to_dataframe()["time_s"], rays.time_s)
    assert arrivals.to_dataframe()["surface_bounces"].tolist() == [0, 0, 1]


def test_only_a_ray_that_runs_along_an_interface_needs_the_cell_below():
    assert 9.999 < depth_reached_km(trace(TWO, 3, 10)) < 10
    assert 10 < depth_reached_km(trace(TWO, 100, 4)) < 10.001


def test_sped_up_rays_are_those_of_the_faster_model():
    faster = trace(VelocityModel([0, 10], vs_km_s=[6, 8]), [3, 100], 4)
    rays = sped_up(trace(TWO, [3, 100], 4), 2)
    assert_allclose(rays.layer_times([0, 10]), faster.layer_times([0, 10]))


def test_an_outline_joins_the_station_to_the_source():
    distance, depth = outline(trace(TWO, 100, 4), 0, 4, 0)
    assert_allclose([distance[0], depth[0], distance[-1], depth[-1]], [0, 0, 100, 4], atol=1e-6)
    assert np.max(depth) == pytest.approx(10)


def test_too_large_a_matrix_names_the_python_arguments():
    with pytest.raises(InputError, match="larger layer_thickness_km, a smaller max_depth_km"):
        check_size(10**6, 1000)
