"""The warning for options that were given but have no effect, and each reason for it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..._options import SOURCE_OPTIONS
from . import option, sentence

UNIT_ENDING = re.compile(r"_(km_s|km|hz|s|mpa|deg)$")
"""A flag is the Python argument without its unit, apart from `OTHER_FLAGS`."""
OTHER_FLAGS = {
    **{each.name: each.flag.removeprefix("--") for each in SOURCE_OPTIONS},
    "smooth_decades": "smooth-width",
    "use_errors": "ignore-errors",
    "model_columns": "model-column",
}


def _typed_as(name: str) -> str:
    if name.startswith("-"):  # a command may give the flag itself
        return name
    flag = OTHER_FLAGS.get(name, UNIT_ENDING.sub("", name).replace("_", "-"))
    return option(name.removeprefix("model_"), f"--{flag}")


def _reasons() -> dict[str, str]:
    """Each completes "... has no effect, because"."""
    return {
        # Rays and runs
        "rays_without_window": "the rays are not " + option('rays="window"', "--rays window"),
        "rays_without_grid": "the rays are not " + option('rays="eikonal"', "--rays eikonal"),
        "rows_have_windows": "every row has its own window_s",
        "nothing_random": "nothing here is random",
        "no_sections": f"there is no {option('lateral_km', '--lateral')}",
        "c_given": f"{option('c', '--c')} is given, so nothing is fitted",
        "no_errors": "the table has no errors of κ",
        # Files
        "no_model": "no model is given",
        "model_not_table": "the model is not read from a table",
        "not_workbook": "the table is not in a workbook",
        "not_text": "the table is not in a text file",
        "not_file": "the table is not read from a file",
        "no_station_file": f"{option('stations', '--stations')} names no file with a table",
        # Records
        "units_known": "every record has its own unit or response",
        "spectra_given": "the records are spectra, and not waveforms",
        "all_picked": "every record has picks of P and S",
        "no_origins": "no record has an origin time, a distance and a source depth",
        "no_picks_match": "no pick belongs to any of the records",
        "no_magnitudes": "no record has a magnitude",
        "corner_fitted": "Brune's corner is fitted to each record",
        "band_given": "the band is given (apart from flagging a band near the corner frequency)",
        "not_smoothed": "the spectra are not smoothed",
        "one_horizontal": "each sensor has only one horizontal",
        # Spectra
        "frequencies_listed": "the frequencies are listed",
        "not_savage": "the source is not Savage's fault",
        "savage": "the corners of Savage's fault come from its length and its rise time",
        "not_f_max": "the source is not of the shape f-max",
        "corner_given": "the corner frequency is given",
        "no_moment": "no moment is given",
        "moment_fitted": "the moment is fitted",
        "no_loss": "there is no finite Q",
        "constant_q": "the exponent of Q is 0",
        "straight_ray": "the ray is straight without a velocity model",
        "no_record": "no observed record is given",
        "whole_record": "the observed spectrum is that of the whole record",
        "quantity_is_motion": "without an observed record, the quantity is that of the spectrum",
    }


@sentence
def options_not_used(options: Sequence[str], because: str) -> str:
    *others, last = map(_typed_as, options)
    subject = f"{', '.join(others)} and {last} have" if others else f"{last} has"
    return f"{subject} no effect, because {_reasons()[because]}."
