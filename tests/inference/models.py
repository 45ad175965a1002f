"""The posterior's model of a table, without any sampling."""

import qinvert
from qinvert.inference.ensemble import Uncertainties
from qinvert.inference.network import make_network
from qinvert.workflows.problems import problem_of

WINDOW = {"f1_hz": 5, "f2_hz": 20, "window_s": 9}
EXACT = Uncertainties(0, 0, 0, 0)
USUAL = Uncertainties(3, 10, 0.6, 2)


def network_of(rows, model, uncertainties, **options):
    result = qinvert.invert({"kappa_s": 0.0} | rows, model, weight=1, checks=False, **options)
    return make_network(
        problem_of(result),
        {},
        assumed_depth_km=None,
        depth_error_km=uncertainties.depth_error_km,
        deepest_km=0,
    )
