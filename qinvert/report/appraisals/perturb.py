"""The velocity ensemble in the report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base import Columns, counted
from ..._options import RAYS
from ..._wording import in_words, show_ranges
from ...appraisal.finding import Appraisal
from ...appraisal.perturb import section_seed
from ...earth.perturbations import random_section
from ...inversion.result import Result, mesh_of, survey_of
from ..legends import legend_above
from ..ray_figures import draw_velocity
from ..run_answer import Answer, Values
from ..run_checks import ALLOWED_FOR, Agreement
from ..sentences import sentence
from ..style import BLUE, depth_axis, velocity_label
from .common import draw_bands, rows_with, unconverged_fits

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LEAST_SURVIVING_SHARE = 0.9
"""As the usual level of the intervals."""
MOST_MODELS_DRAWN = 30
"""More would merge into one band."""


@sentence
def perturb_summary(
    members: int,
    percent: list[float],
    bottom_km: float,
    lateral_km: float | None,
    median_time_change_percent: float,
    largest_time_change_percent: float,
    contrast: float,
    features: list[str],
    feature_top_km: list[float],
    feature_bottom_km: list[float],
    feature_share: list[float],
    unconverged_count: int,
) -> str:
    changed = f"changed by {percent[0]:g}–{percent[1]:g}%"
    ensemble = f"models {changed} down to {bottom_km:.3g} km"
    if lateral_km is not None:
        ensemble = f"sections {changed}"
    sentences = [
        f"In {members} velocity {ensemble}, travel times move by "
        f"{median_time_change_percent:.2g}% rms (median; at most "
        f"{largest_time_change_percent:.2g}%)."
    ]
    places = show_ranges(feature_top_km, feature_bottom_km)
    for name, where, share in zip(features, places, feature_share, strict=True):
        sentences.append(f"The {name} ({where}) survives in {100 * share:.0f}% of them.")
    if not features:
        sentences.append(
            f"The run has no contrast of {contrast - 1:.0%} between depth ranges to test."
        )
    return " ".join(sentences + unconverged_fits(unconverged_count))


@sentence
def sections_need_first_arrivals(description: str) -> str:
    rays = f"{RAYS.typed('first')} or {RAYS.typed('eikonal')}"
    return (
        f"Lateral sections give first arrivals, but this run uses {description}. Use a run made "
        f"with {rays}"
    )


def check(values: Values, result: Result, answer: Answer) -> tuple[str, Agreement]:
    shares = values["feature_share"]
    found = _survivors(values["features"], shares)
    if answer.is_posterior:
        return found, ALLOWED_FOR
    if not (shares and result.structure_required):
        rule = "This test is not compared, because the answer has no contrast to test."
        return found, Agreement(rule)
    features = zip(values["feature_top_km"], values["feature_bottom_km"], shares, strict=True)
    lost_km = [[top, bottom] for top, bottom, share in features if share < LEAST_SURVIVING_SHARE]
    rule = (
        f"This test agrees if every contrast survives in at least {LEAST_SURVIVING_SHARE:.0%} of "
        "the models."
    )
    return found, Agreement(rule, not lost_km, lost_km)


def _survivors(features: list[str], shares: list[float]) -> str:
    if not features:
        return "The paper's method finds no contrast to test."
    first, *others = zip(features, shares, strict=True)
    parts = [f"The {first[0]} survives in {first[1]:.0%} of the models"]
    parts += [f"the {feature} in {share:.0%}" for feature, share in others]
    return f"{in_words(parts)}."


def methods(settings: Values) -> str:
    least, largest = settings["percent"]
    return (
        f"The penalised fit was repeated through {counted(settings['members'], 'velocity model')} "
        f"that were changed at random by {least:g}–{largest:g}%."
    )


def draw(axes: Sequence[Axes], result: Result, found: Appraisal) -> None:
    """The changed velocities on the left, and the scatter of Q(z) on the right."""
    left, right = axes
    if "perturb_models" in found.tables:
        _draw_models(left, result, found.tables["perturb_models"])
    else:
        _draw_section(left, result, found)
    draw_bands(right, result, found)


def _draw_models(ax: Axes, result: Result, models: Columns) -> None:
    edges_km, phase = mesh_of(result).edges_km, survey_of(result).phase
    for member in np.unique(models["member"])[:MOST_MODELS_DRAWN]:
        model = rows_with(models, "member", member)
        layers = model["top_km"], model["velocity_km_s"], model["gradient_1_s"]
        label = "changed models" if member == 1 else None
        draw_velocity(ax, *layers, edges_km[-1], color=BLUE, lw=0.6, alpha=0.4, label=label)
    layers = result.model.top_km, *result.model.profile(phase)
    draw_velocity(ax, *layers, edges_km[-1], color="k", lw=1.6, label="given model")
    ax.set_xlabel(velocity_label(phase))
    depth_axis(ax, edges_km)
    legend_above(ax)


def _draw_section(ax: Axes, result: Result, found: Appraisal) -> None:
    """An example of a lateral section. Sections are not stored, so one is drawn at random again."""
    settings: dict[str, Any] = found.settings
    edges_km = mesh_of(result).edges_km
    distance_km = np.linspace(0, result.data.distance_km.max(), 300)
    depth_km = np.linspace(edges_km[0], edges_km[-1], 100)
    factor = random_section(
        section_seed(settings["seed"], member=0, section=0),
        found.tables["perturb_members"]["perturbation_percent"][0],
        settings["lateral_km"],
        settings["scale_km"],
        distance_km,
        depth_km,
    )
    percent = 100 * (factor - 1)
    limit = np.abs(percent).max()
    image = ax.pcolormesh(
        distance_km, depth_km, percent.T, cmap="RdBu", vmin=-limit, vmax=limit, rasterized=True
    )
    ax.figure.colorbar(image, label="Velocity change in one such section (%)", location="top")
    ax.set_xlabel("Distance from the station (km)")
    depth_axis(ax, edges_km)
