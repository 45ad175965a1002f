"""A methods paragraph for the user's paper, from the run's own settings, with its references."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from .._appraisals import APPRAISALS
from .._base import Floats, counted
from .._notes import with_code
from .._wording import in_words, rounded, show_span
from ..inversion.observations import ESTIMATED_ERROR
from ..inversion.result import Result, survey_of
from ..io.models.reader import bundled_models, read_velocity_model
from .appraisals.posterior import methods_paragraph
from .run_answer import posterior_entry, values_of

BSSA = "Bull. Seismol. Soc. Am."
REFERENCES = {
    "Anderson & Hough 1984": "Anderson, J. G. & Hough, S. E. (1984). A model for the shape of the "
    f"Fourier amplitude spectrum of acceleration at high frequencies. {BSSA} 74, 1969–1993.",
    "Backus & Gilbert 1970": "Backus, G. & Gilbert, F. (1970). Uniqueness in the inversion of "
    "inaccurate gross Earth data. Phil. Trans. R. Soc. Lond. A 266, 123–192.",
    "Graves & Pitarka 2010": "Graves, R. W. & Pitarka, A. (2010). Broadband ground-motion "
    f"simulation using a hybrid approach. {BSSA} 100, 2095–2123.",
    "Hadley & Kanamori 1977": "Hadley, D. & Kanamori, H. (1977). Seismic structure of the "
    "Transverse Ranges, California. Geol. Soc. Am. Bull. 88, 1469–1478.",
    "Herrmann et al. 2011": "Herrmann, R. B., Benz, H. & Ammon, C. J. (2011). Monitoring the "
    f"earthquake source process in North America. {BSSA} 101, 2609–2625.",
    "Hough & Anderson 1988": "Hough, S. E. & Anderson, J. G. (1988). High-frequency spectra "
    f"observed at Anza, California: implications for Q structure. {BSSA}",
    "Huber 1964": "Huber, P. J. (1964). Robust estimation of a location parameter. Ann. Math. "
    "Stat. 35, 73–101.",
    "Kaipio & Somersalo 2007": "Kaipio, J. & Somersalo, E. (2007). Statistical inverse problems: "
    "discretization, model reduction and inverse crimes. J. Comput. Appl. Math. 198, 493–504.",
    "Seale & Archuleta 1989": "Seale, S. H. & Archuleta, R. J. (1989). Site amplification and "
    f"attenuation of strong ground motion. {BSSA} 79(6).",
    "Stark et al. 1986": "Stark, P. B., Parker, R. L., Masters, G. & Orcutt, J. A. (1986). Strict "
    "bounds on seismic velocity in the spherical Earth. J. Geophys. Res. 91, 13892–13902.",
    "Vehtari et al. 2021": "Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. & Bürkner, P.-C. "
    "(2021). Rank-normalization, folding, and localization: an improved R-hat for assessing "
    "convergence of MCMC. Bayesian Anal. 16, 667–718.",
    "White et al. 2020": "White, M. C. A., Fang, H., Nakata, N. & Ben-Zion, Y. (2020). PyKonal: a "
    "Python package for solving the eikonal equation in spherical and Cartesian coordinates using "
    "the fast marching method. Seismol. Res. Lett. 91, 2378–2389.",
}
"""By the words that cite each in the text, in alphabetical order."""
BUNDLED_MODELS = {
    "anza": "a 1-D model of Anza, California, that was derived from the 1998 travel-time tables of "
    "Pavlis and Vernon",
    "cus": "the 1-D model of the central United States (Herrmann et al. 2011)",
    "gil7": "the 1-D model GIL7 of northern and central California",
    "hadley-kanamori": "the standard 1-D model of southern California (Hadley & Kanamori 1977)",
    "mcgee-creek": "the profile of McGee Creek, California (Seale & Archuleta 1989)",
    "northridge": "the 1-D model of the Northridge region (Graves & Pitarka 2010)",
}
PENALTIES = {
    "mean": "departures of 1/Q from its mean",
    "difference": "the squared steps of 1/Q between cells",
    "blocky": "the absolute steps of 1/Q between cells",
}


def methods(result: Result, manifest: Mapping[str, Any]) -> tuple[str, list[str]]:
    """The paragraph, and the references that it cites, in alphabetical order."""
    sentences = [_data(result, manifest), _model(result)]
    if result.alpha:
        sentences.append(
            f"Q was taken to rise with frequency as f^{result.alpha:g}, and is given at 10 Hz."
        )
    posterior = posterior_entry(manifest)
    if posterior is not None:
        sentences.append(methods_paragraph(posterior))
    sentences += _inversion(result, beside_posterior=posterior is not None)
    for name, kind in APPRAISALS.items():
        entry = manifest["appraisal"].get(name, {})
        is_own = values_of(entry.get("summary"), kind.summary_code) is not None
        if is_own and hasattr(report := kind.load_report(), "methods"):
            with suppress(LookupError, TypeError, ValueError):  # a user may change the settings
                sentences.append(report.methods(entry["settings"]))
    paragraph = " ".join(sentences)
    return paragraph, [work for citation, work in REFERENCES.items() if citation in paragraph]


def _data(result: Result, manifest: Mapping[str, Any]) -> str:
    data = result.data

    def count_of(column: str) -> int:
        """The number of names, or 0 unless every row has one."""
        names = set(data[column].tolist()) if column in data else {""}
        return 0 if "" in names else len(names)

    sources = [counted(result.record_count, "record")]
    if events := count_of("event"):
        sources.append(f"of {counted(events, 'event')}")
    if stations := count_of("station"):
        sources.append(f"at {counted(stations, 'station')}")
    return (
        f"We inverted {result.count} values of the {survey_of(result).phase}-wave decay parameter "
        f"κ (Anderson & Hough 1984) for Q against depth, with qinvert "
        f"{manifest['qinvert_version']}. They come from {' '.join(sources)}, at epicentral "
        f"distances of {_from_to(data.distance_km)}. {_source_depths(result)}"
    )


def _source_depths(result: Result) -> str:
    text = f"The sources lie at depths of {_from_to(result.data['source_depth_km'])}"
    for note in with_code(result.assumptions, "value_assumed"):
        if note.values["column"] == "source_depth_km":
            depth_km, rows = note.values["value"], note.values["rows"]
            if rows == result.count:
                return f"The source depth was assumed to be {depth_km:g} km."
            return f"{text}; for {rows} of the values, {depth_km:g} km was assumed."
    return f"{text}."


def _from_to(values_km: Floats) -> str:
    return f"{show_span(rounded(values_km.min()), rounded(values_km.max()))} km"


def _model(result: Result) -> str:
    held_to_km = result.q_model.top_km[result.held_cells] if result.held_cells else None
    model = f"the 1-D velocity model {result.model.name}"
    if _is_bundled(result, below_km=held_to_km or 0):
        model = BUNDLED_MODELS.get(result.model.name, model)
    level = "sea level" if result.settings.datum == "sea-level" else "the ground surface"
    text = f"Rays were traced through {model}, with depths measured from {level}."
    if held_to_km is not None:
        text += f" Velocity and Q were held at those of a site profile down to {held_to_km:g} km."
    return text


def _is_bundled(result: Result, *, below_km: float) -> bool:
    """Whether the run's model is the bundled one of its name. A user's own may have any name."""
    model, phase = result.model, survey_of(result).phase
    if model.name not in bundled_models():
        return False
    bundled = read_velocity_model(model.name)
    if phase not in bundled.phases:
        return False
    own, published = (
        np.column_stack([each.top_km, *each.profile(phase)])[each.top_km > below_km]
        for each in (model, bundled)
    )
    return own.shape == published.shape and np.allclose(own, published)


def _inversion(result: Result, *, beside_posterior: bool) -> list[str]:
    settings = result.settings
    opening = "For comparison, we also solved" if beside_posterior else "We solved"
    misfit = "a robust fit (Huber 1964)" if settings.misfit == "huber" else "least squares"
    bottom_km = result.q_model.top_km[-1] + settings.layer_thickness_km
    sentences = [
        f"{opening} for 1/Q ≥ 0 in cells of {settings.layer_thickness_km:g} km down to "
        f"{bottom_km:.4g} km by {misfit}, with a penalty on {PENALTIES[settings.penalty]} "
        "(after Hough & Anderson 1988).",
        _rays(result),
    ]
    if settings.smooth_km:
        sentences.append(f"κ was first averaged over ±{settings.smooth_km:g} km of distance.")
    if settings.station_terms:
        sentences.append("Each station had a κ offset, and the offsets had zero mean.")
    if ESTIMATED_ERROR in result.data:
        sentences.append("The values were weighted by errors that allow for their own scatter.")
    elif "kappa_error_s" in result.data:
        sentences.append("The values were weighted by the reciprocals of their errors.")
    sentences.append(
        f"The weight on the misfit was {result.weight:.3g} ({result.weight_reason}), which left "
        f"{result.rms_s:.3g} s rms."
    )
    if not beside_posterior:
        sentences.append(
            "The Q of a depth range is the reciprocal of its mean 1/Q. It includes any loss that "
            "the sites share, and takes the velocities and source depths as exact."
        )
    return sentences


def _rays(result: Result) -> str:
    settings, description = result.settings, survey_of(result).kind.description
    band_hz, window_s = settings.band_hz, settings.window_s
    given = [f"a band of {band_hz[0]:g}–{band_hz[1]:g} Hz"] if band_hz else []
    given += [f"a window of {window_s:g} s"] if window_s else []
    details = {
        "eikonal": f"{description} on a grid of {settings.grid_km:g} km (White et al. 2020)",
        "window": "all arrivals in the measuring window",
    }
    text = f"κ was predicted from {details.get(settings.rays, description)}."
    if given:
        text += f" Rows without their own were given {in_words(given)}."
    return text
