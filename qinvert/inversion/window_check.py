"""Whether later arrivals would change the κ that a run without them predicts."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._base import rms
from .._errors import InputError
from .._notes import Note
from .observations import Observations, with_columns
from .result import Result, survey_of

SAMPLE_ROWS = 300
"""Spread evenly in distance, these give the rms change to a few percent."""
USUAL_WINDOW = {"f1_hz": 5.0, "f2_hz": 20.0, "window_s": 10.0}
LEAST_BAND_HZ = 1.0
MATERIAL_S = 0.002
MATERIAL_SHARE_OF_MISFIT = 1 / 3
"""A change is material if it exceeds both of these."""


def check_later_arrivals(result: Result) -> Note | None:
    """How much the window model would change κ, or None if the run includes later arrivals.

    The note's ``material`` value says whether the change matters.
    """
    survey = survey_of(result)
    if survey.kind.fills_window:
        return None
    step = max(result.count // SAMPLE_ROWS, 1)
    rows = np.argsort(result.data.distance_km, kind="stable")[step // 2 :: step]
    sample, assumed = with_usual_windows(result.data.take(rows))
    survey = replace(survey, data=sample, settings=replace(result.settings, rays="window"))
    try:
        kappa = survey.operator(result.q_model.top_km).predict(result.q_model.q_inverse)
    except InputError as error:
        return Note("later_arrivals_not_checked", reason=str(error))
    change = kappa - (result.predicted_kappa_s - result.station_term_s)[rows]
    return Note(
        "later_arrivals",
        rms_s=rms(change),
        largest_s=float(np.abs(change).max()),
        material=rms(change) > max(MATERIAL_S, MATERIAL_SHARE_OF_MISFIT * result.rms_s),
        band_hz=[USUAL_WINDOW["f1_hz"], USUAL_WINDOW["f2_hz"]] if "f2_hz" in assumed else None,
        window_s=USUAL_WINDOW["window_s"] if "window_s" in assumed else None,
    )


def with_usual_windows(data: Observations) -> tuple[Observations, list[str]]:
    """The rows with a usual band and window where they lack one, and the columns so filled."""
    columns, assumed = {}, []
    for name, usual in USUAL_WINDOW.items():
        given = data.columns.get(name, np.full(len(data), np.nan))
        if not (given > 0).all():
            assumed.append(name)
        columns[name] = np.where(given > 0, given, usual)
    columns["f2_hz"] = np.maximum(columns["f2_hz"], columns["f1_hz"] + LEAST_BAND_HZ)
    return with_columns(data, **columns), assumed
