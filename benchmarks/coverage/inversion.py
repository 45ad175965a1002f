"""The tests and warnings of `invert`, and the errors of `resolution`, `layers` and `force`."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

import qinvert
from qinvert import QModel
from qinvert._notes import with_code

from ._surveys import Conditions, random_earth, random_run
from .claims import Claim
from .limits import CONDITIONS, LEVEL

QUICK_TRIALS = 6
EVEN = Conditions("even noise")


def constant_earth(conditions: Conditions, seed: int) -> dict[Claim, bool]:
    random = np.random.default_rng([seed, 1])
    result = random_run(random, QModel.from_q([0], [random.uniform(200, 1500)]), conditions)
    level = LEVEL if conditions.is_independent else None
    claim = Claim("invert", "a constant Q is not rejected", conditions.words, level)
    return {claim: not result.structure_required}


def false_warnings(conditions: Conditions, seed: int) -> dict[Claim, bool]:
    random = np.random.default_rng([seed, 2])
    result = random_run(random, random_earth(random), conditions)
    claim = Claim("invert", "no warning that no 1/Q ≥ 0 fits", conditions.words, LEVEL)
    held = {claim: not with_code(result.warnings, "no_positive_model")}
    if conditions.errors == "uneven" and not conditions.options:
        claim = Claim("invert", "no variance is added to true errors", conditions.words, None)
        held[claim] = not with_code(result.assumptions, "variance_added")
    return held


def smoothed_run(seed: int) -> dict[Claim, bool]:
    random = np.random.default_rng([seed, 3])
    conditions = Conditions("`--smooth 10`, breaks at cell edges", {"smooth_km": 10})
    top_km = [0, *random.integers([2, 8], [7, 15])]
    earth = QModel.from_q(top_km, random.uniform([60, 400, 200], [400, 3000, 2000]))
    result = random_run(random, earth, conditions)
    claim = Claim("force --q", "the run's own model is not rejected", conditions.words, LEVEL)
    return {claim: not qinvert.score(result, result.q_model).rejected}


def false_contrast(seed: int) -> dict[Claim, bool]:
    random = np.random.default_rng([seed, 4])
    earth = QModel.from_q([0, random.uniform(12, 15)], random.uniform([150, 100], [600, 3000]))
    found = qinvert.force(random_run(random, earth, EVEN), (0, 5), [300])
    claim = Claim("force", "no contrast is resolved", "one Q above 12 km", LEVEL)
    return {claim: not found.contrast_is_resolved}


def cell_errors(seed: int) -> dict[Claim, bool]:
    """The error describes scatter about the fit to noise-free data, and not about the truth."""
    random = np.random.default_rng([seed, 5])
    earth = QModel.from_q([0, random.uniform(2, 7)], random.uniform([100, 400], [300, 900]))
    options = {"weight": 2, "layer_thickness_km": 2}
    result = random_run(random, earth, Conditions("a given weight", options))
    rows = {name: result.data[name] for name in ("distance_km", "source_depth_km")}
    rows["kappa_s"] = qinvert.forward(rows, result.model, earth)
    clean = qinvert.invert(rows, result.model, checks=False, **options)
    table = qinvert.resolution(result).table
    cell = int(random.integers(6))
    truth = earth.mean_q_inverse(table["top_km"][cell], table["bottom_km"][cell])
    estimate, reach = result.q_model.q_inverse[cell], 1.96 * table["q_inverse_error"][cell]
    scatter = Claim("resolution", "±1.96 errors hold the noise-free fit", "a given weight", LEVEL)
    return {
        scatter: abs(estimate - clean.q_model.q_inverse[cell]) <= reach,
        replace(scatter, what="±1.96 errors hold the true 1/Q", level=None): (
            abs(estimate - truth) <= reach
        ),
    }


def boundaries(seed: int) -> dict[Claim, bool]:
    random = np.random.default_rng([seed, 6])
    depth_km = random.uniform(2, 10)
    earth = QModel.from_q([0, depth_km], random.uniform([60, 600], [200, 2000]))
    found = qinvert.layers(random_run(random, earth, EVEN), most=2)
    claim = Claim("layers", "the boundary's range", "a break between cell edges", None)
    return {claim: any((found.boundary_low_km <= depth_km) & (depth_km <= found.boundary_high_km))}


UNEVEN = Conditions("uneven errors", errors="uneven")
ON_CONSTANT_EARTH = {"even": EVEN} | {
    name: CONDITIONS[name] for name in ("few", "terms", "understated", "tiny", "outliers", "shared")
}
ON_LAYERED_EARTH = {"uneven": UNEVEN} | {
    name: CONDITIONS[name] for name in ("thick", "terms", "outliers")
}
STUDIES = {
    **{f"structure-{name}": partial(constant_earth, c) for name, c in ON_CONSTANT_EARTH.items()},
    **{f"warnings-{name}": partial(false_warnings, c) for name, c in ON_LAYERED_EARTH.items()},
    "smooth": smoothed_run,
    "contrast": false_contrast,
    "resolution": cell_errors,
    "layers": boundaries,
}
