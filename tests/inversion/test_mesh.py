import qinvert
from qinvert import invert

MODEL = qinvert.read_velocity_model("hadley-kanamori")


def test_cells_without_rays_have_no_time():
    table = {"distance_km": [3, 6, 9, 12], "kappa_s": [0.02, 0.022, 0.024, 0.03]}
    result = invert(table, MODEL, max_depth_km=20)
    assert list(result.q_model.top_km) == list(range(20))
    assert list(result.ray_time_s > 0) == [True] * 12 + [False] * 8
