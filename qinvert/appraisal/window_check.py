"""Whether later arrivals would change the κ that a one-ray run predicts."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._base import InputError, rms
from ..inversion.forward import make_forward
from ..inversion.result import Result

ROWS = 300
ASSUMED = {"f1_hz": 5.0, "f2_hz": 20.0, "window_s": 10.0}
LEAST_S = 0.002
"""A difference is material above this, and above a third of the run's own misfit."""


def window_advice(result: Result) -> tuple[bool, str]:
    """Whether the window model differs materially on a sample of the rows, and a sentence."""
    step = max(result.count // ROWS, 1)
    rows = np.argsort(result.data.distance_km, kind="stable")[step // 2 :: step]
    data, assumed = result.data.take(rows), []
    columns = dict(data.columns)
    for name, value in ASSUMED.items():
        given = columns.get(name, np.full(len(rows), np.nan))
        if not (given > 0).all():
            assumed.append(name)
        columns[name] = np.where(given > 0, given, value)
    columns["f2_hz"] = np.maximum(columns["f2_hz"], columns["f1_hz"] + 1)
    settings = replace(result.settings, rays="window")
    survey = replace(result._survey, data=replace(data, columns=columns), settings=settings)
    try:
        kappa = make_forward(survey, result.q_model.top_km).predict(result.q_model.q_inverse)
    except InputError as error:
        return False, f"The window model could not be compared: {error}."
    change = kappa - (result.predicted_kappa_s - result.station_term_s)[rows]
    material = rms(change) > max(LEAST_S, result.rms_s / 3)
    basis = [
        text
        for key, text in (("f2_hz", "a band of 5–20 Hz"), ("window_s", "10-s windows"))
        if key in assumed
    ]
    text = (
        f"With later arrivals, this Q(z) would give κ different by {rms(change):.2g} s rms and up "
        f"to {np.abs(change).max():.2g} s" + (f" (assuming {' and '.join(basis)})" if basis else "")
    )
    if material:
        return True, text + ". That is material: try --rays window."
    return False, text + ". That is small beside the misfit, so one ray a row serves."
