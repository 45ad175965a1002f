"""A run's methods paragraph, in the voice of the user's paper, and how to repeat the run."""

from __future__ import annotations

import shlex
from typing import Any

from ..._base import counted
from ..._wording import in_words, show_range
from . import option, sentence
from .citations import REFERENCES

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


def _from_to(ends_km: list[float]) -> str:
    least, largest = (f"{float(f'{end:.3g}'):g}" for end in ends_km)
    return f"{least} km" if least == largest else f"{least} to {largest} km"


@sentence
def methods_heading() -> str:
    return (
        "This paragraph has the run's own settings, and is yours to use. Add how κ was measured, "
        "and the sources of your data and of your own velocity model."
    )


@sentence
def methods_data(
    *,
    rows: int,
    records: int,
    stations: int,
    events: int,
    phase: str,
    distance_km: list[float],
    depth_km: list[float],
    assumed_depth_km: float | None,
    assumed_rows: int,
    version: str,
) -> str:
    sources = [counted(records, "record")]
    if events:
        sources.append(f"of {counted(events, 'event')}")
    if stations:
        sources.append(f"at {counted(stations, 'station')}")
    text = (
        f"We inverted {rows} values of the {phase}-wave decay parameter κ (Anderson & Hough 1984) "
        f"for Q against depth, with qinvert {version}. They come from {' '.join(sources)}, at "
        f"epicentral distances of {_from_to(distance_km)}."
    )
    if assumed_rows == rows:
        return f"{text} The source depth was assumed to be {assumed_depth_km:g} km."
    text += f" The sources lie at depths of {_from_to(depth_km)}"
    if assumed_rows:
        text += f"; for {assumed_rows} of the values, {assumed_depth_km:g} km was assumed"
    return f"{text}."


@sentence
def methods_model(name: str, is_bundled: bool, datum: str | None, held_to_km: float | None) -> str:
    model = f"the 1-D velocity model {name}"
    if is_bundled:
        model = BUNDLED_MODELS.get(name, model)
    level = "sea level" if datum == "sea-level" else "the ground surface"
    text = f"Rays were traced through {model}, with depths measured from {level}."
    if held_to_km is not None:
        text += f" Velocity and Q were held at those of a site profile down to {held_to_km:g} km."
    return text


@sentence
def methods_alpha(alpha: float) -> str:
    return f"Q was taken to rise with frequency as f^{alpha:g}, and is given at 10 Hz."


@sentence
def methods_posterior(
    *,
    level: float,
    kappa0_depth_km: float,
    velocity_error_percent: float,
    interface_error_percent: float,
    gradient_chance: float,
    depth_error_km: float,
    draws: int,
    draw_count: int | None,
    seed: int,
    r_hat: float | None,
    effective_draws: float | None,
) -> str:
    text = (
        "We sampled the posterior of a hierarchical model in which κ is the sum of the loss along "
        "the path, a mean site term, terms for the station and the event, and Student's t noise. "
        "The loss along the path was predicted from all arrivals in the measuring window. Errors "
        f"of {velocity_error_percent:g}% in velocity and {interface_error_percent:g}% in the depth "
        f"of interfaces, and a chance of {100 * gradient_chance:g}% that an interface is partly a "
        "gradient, entered as a model error (Kaipio & Somersalo 2007). Source depths had errors of "
        f"{depth_error_km:g} km, unless they had their own or were assumed or fixed. Four chains "
        f"gave {draw_count or draws} draws by Hamiltonian Monte Carlo (seed {seed})"
    )
    if r_hat is not None and effective_draws is not None:
        text += (
            f", with R-hat at most {r_hat:.3f} and an effective sample size of at least "
            f"{effective_draws:.0f} (Vehtari et al. 2021)"
        )
    return (
        f"{text}. We give medians and central {100 * level:g}% intervals. The Q of a depth range "
        "is the reciprocal of its mean 1/Q, and a station's κ0 is its site term plus the vertical "
        f"t* down to {kappa0_depth_km:g} km."
    )


def _rays(rays: str, description: str, settings: dict[str, Any]) -> str:
    band_hz, window_s = settings["band_hz"], settings["window_s"]
    given = [f"a band of {band_hz[0]:g}–{band_hz[1]:g} Hz"] if band_hz else []
    given += [f"a window of {window_s:g} s"] if window_s else []
    details = {
        "eikonal": f"{description} on a grid of {settings['grid_km']:g} km (White et al. 2020)",
        "window": "all arrivals in the measuring window",
    }
    text = f"κ was predicted from {details.get(rays, description)}."
    if given:
        text += f" Rows without their own were given {in_words(given)}."
    return text


@sentence
def methods_inversion(
    *,
    rays: str,
    ray_description: str,
    weight: float,
    weight_reason: str,
    bottom_km: float,
    has_errors: bool,
    has_estimated_errors: bool,
    rms_s: float,
    beside_posterior: bool,
    **settings: Any,
) -> str:
    opening = "For comparison, we also solved" if beside_posterior else "We solved"
    misfit = "least squares"
    if settings["misfit"] == "huber":
        misfit = "a robust fit (Huber 1964)"
    sentences = [
        f"{opening} for 1/Q ≥ 0 in cells of {settings['layer_thickness_km']:g} km down to "
        f"{bottom_km:.4g} km by {misfit}, with a penalty on {PENALTIES[settings['penalty']]} "
        "(after Hough & Anderson 1988).",
        _rays(rays, ray_description, settings),
    ]
    if settings["smooth_km"]:
        sentences.append(f"κ was first averaged over ±{settings['smooth_km']:g} km of distance.")
    if settings["station_terms"]:
        sentences.append("Each station had a κ offset, and the offsets had zero mean.")
    if has_estimated_errors:
        sentences.append("The values were weighted by errors that allow for their own scatter.")
    elif has_errors:
        sentences.append("The values were weighted by the reciprocals of their errors.")
    sentences.append(
        f"The weight on the misfit was {weight:.3g} ({weight_reason}), which left {rms_s:.3g} s "
        "rms."
    )
    if not beside_posterior:
        sentences.append(
            "The Q of a depth range is the reciprocal of its mean 1/Q. It includes any loss that "
            "the sites share, and takes the velocities and source depths as exact."
        )
    return " ".join(sentences)


@sentence
def methods_appraisal(name: str, settings: dict[str, Any]) -> str:
    """Only the tests of Q(z) itself have a sentence."""
    match name, settings:
        case "bounds", {"confidence": confidence}:
            return (
                f"Strict {100 * confidence:g}% bounds on the mean 1/Q of depth ranges were found "
                "without the penalty (after Stark et al. 1986)."
            )
        case "resolution", {"checker_km": checker_km}:
            return (
                "Resolution was judged from averaging kernels (Backus & Gilbert 1970), and from "
                f"the recovery of spikes and a checkerboard of {checker_km:g} km."
            )
        case "layers", {"most": most}:
            return (
                f"Models of up to {counted(most, 'layer')} were compared by the Bayesian "
                "information criterion."
            )
        case "force", {"top_km": top_km, "bottom_km": bottom_km}:
            return (
                f"Q over {show_range(top_km, bottom_km)} was also forced to other values, with "
                "the rest free."
            )
        case "perturb", {"members": members, "percent": [least, largest]}:
            return (
                f"The penalised fit was repeated through {counted(members, 'velocity model')} that "
                f"were changed at random by {least:g}–{largest:g}%."
            )
        case "bootstrap", {"members": members, "by": by}:
            return (
                f"The scatter of the penalised fit was found from {counted(members, 'resampling')} "
                f"by {by}."
            )
    return ""


@sentence
def methods_references(paragraph: str) -> str:
    """The works that a paragraph cites, one in each line."""
    return "\n".join(work for citation, work in REFERENCES.items() if citation in paragraph)


@sentence
def repeat_as_typed(version: str) -> str:
    return (
        f"With qinvert {version}, this repeats the run in a new folder. File names are as they "
        "were typed, so start in the same folder as before. The files' SHA-256 are listed below."
    )


@sentence
def repeat_from_folder() -> str:
    return (
        "No command is stored with this run, since it came from Python or from version 1.0, or is "
        "one station of a larger run. Started in the run's own folder, this inverts its stored "
        "rows and velocity model again, with its settings. It does not repeat how they were read "
        "and chosen, and a later qinvert may correct the result."
    )


@sentence
def repeat_not_possible() -> str:
    return (
        "No command is stored with this run, and none can be made, because the folder does not "
        "have the site profile that was held. Its other settings are listed below."
    )


@sentence
def repeat_leaves_out(names: list[str]) -> str:
    return (
        f"No command is stored for {in_words(names)}. The settings of each are in its details, and "
        "in result.json."
    )


@sentence
def repeat_command_from_folder(settings: dict[str, Any], folder: str) -> str:
    """The command that inverts a run's own tables. It is worded for the command line only."""
    flags = {
        "phase": option("", "--phase"),
        "datum": option("", "--datum"),
        "rays": option("", "--rays"),
        "band_hz": option("", "--band"),
        "window_s": option("", "--window"),
        "grid_km": option("", "--grid"),
        "layer_thickness_km": option("", "--layer-thickness"),
        "max_depth_km": option("", "--max-depth"),
        "weight": option("", "--weight"),
        "penalty": option("", "--penalty"),
        "misfit": option("", "--misfit"),
        "station_terms": option("", "--station-terms"),
        "smooth_km": option("", "--smooth"),
    }
    words = ["qinvert", "invert", "fit.csv", option("", "--model"), "velocity_model.csv"]
    for name, flag in flags.items():
        value = settings.get(name)
        if value is True:
            words.append(flag)
        elif isinstance(value, list | tuple):
            words += [flag, ":".join(map(str, value))]
        elif value is not None:
            words += [flag, str(value)]
    return shlex.join([*words, option("", "--no-posterior"), option("", "--out"), folder])
