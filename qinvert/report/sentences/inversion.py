"""Notes on an inversion: its settings, its weight, and how far its result can be trusted."""

from __future__ import annotations

from ..._base import counted, listing
from ..._wording import show_q, show_range
from . import option, sentence


def _layer_thickness() -> str:
    return option("layer_thickness_km", "--layer-thickness")


@sentence
def smoothing_hides_rows() -> str:
    smooth = option("smooth_km", "--smooth")
    others = option('station_terms and misfit="huber"', "--station-terms and --misfit huber")
    return (
        f"Smoothing mixes the rows, which hides stations and outliers. Use {smooth} without "
        f"{others}"
    )


@sentence
def too_many_cells(thickness_km: float, bottom_km: float, most: int) -> str:
    return (
        f"Cells of {thickness_km:g} km down to {bottom_km:.4g} km would exceed the limit of {most} "
        f"cells. Use a larger {_layer_thickness()} or a smaller "
        f"{option('max_depth_km', '--max-depth')}"
    )


@sentence
def solver_failed(what: str, status: str) -> str:
    return (
        f"The solver could not finish {what} (status: {status}). Try a larger {_layer_thickness()}"
    )


@sentence
def station_terms_absorb_data(table: str) -> str:
    return (
        f"{table} has about one record at each station, so station terms would absorb the data. "
        f"Leave out {option('station_terms', '--station-terms')}"
    )


@sentence
def stations_left_out(stations: list[str], count: int) -> str:
    more = f" and {count - len(stations)} more" if count > len(stations) else ""
    return f"These stations have too few rows to be inverted alone: {listing(stations)}{more}."


@sentence
def weight_given() -> str:
    return "as given"


@sentence
def weight_by_auto(caution: float | None, raised_to_noise: bool, for_lack_of_corner: bool) -> str:
    rule = (
        "the trade-off curve has no true corner, so auto is used" if for_lack_of_corner else "auto"
    )
    basis = "the least Bayesian information criterion"
    if caution is not None:
        basis = f"{caution:g} of the weight of greatest marginal likelihood"
    if raised_to_noise:
        basis += ", raised until the misfit is down to the noise"
    return f"{rule}: {basis}"


@sentence
def weight_by_discrepancy(noise_s: float, errors_fit: bool | None) -> str:
    if errors_fit:
        return "discrepancy: the misfit equals the given errors"
    text = f"discrepancy: the misfit equals the noise, {noise_s:.3g} s, as the best fit shows it"
    return text if errors_fit is None else f"{text} (no model fits within the given errors)"


@sentence
def weight_by_gcv() -> str:
    return "gcv: the least generalised cross-validation score"


@sentence
def weight_by_corner() -> str:
    return "lcurve: the corner of the trade-off curve"


@sentence
def rows_are_components(rows: int, records: int) -> str:
    return (
        f"The {rows} rows are components of {records} records. Tests and bounds count each record "
        "once."
    )


@sentence
def rows_weighted_by_errors() -> str:
    return "Rows are weighted by 1/kappa_error_s."


@sentence
def errors_from_interference(least_s: float, largest_s: float) -> str:
    return (
        "Rows in which several arrivals interfere scatter more, so rows are weighted by errors "
        f"estimated from that: {least_s:.2g} to {largest_s:.2g} s."
    )


@sentence
def station_corrections_spread(depth_km: float) -> str:
    return f"Station travel-time corrections are spread over the top {depth_km:g} km."


@sentence
def rows_smoothed(half_width_km: float) -> str:
    return (
        f"κ and its rays are smoothed over ±{half_width_km:g} km. The weight, the misfit and the "
        "test for structure are those of the unsmoothed rows."
    )


@sentence
def coefficients_assume_vp_vs(vp_vs: float) -> str:
    return f"P-SV coefficients assume Vp/Vs = {vp_vs:g}."


@sentence
def huber_misfit(threshold_s: float, outliers: int) -> str:
    return (
        f"The Huber misfit is linear beyond {threshold_s:.3g} s. The residual exceeds 3σ in "
        f"{counted(outliers, 'row')}."
    )


@sentence
def not_converged() -> str:
    return "Gauss-Newton did not converge. Do not rely on this model."


@sentence
def no_corner() -> str:
    return "The trade-off curve has no true corner, so the weight is that of auto."


@sentence
def sources_at_one_depth(depth_km: float) -> str:
    return (
        f"All sources are at {depth_km:g} km, so the cells above are barely told apart: only "
        "their summed t* is well known."
    )


@sentence
def spiky_model(lossless: int, cells: int) -> str:
    return (
        f"Q is infinite in {lossless} of {cells} cells, because a negative 1/Q would fit better "
        "there. Read only means over depth ranges, and check the velocity model and the stations."
    )


@sentence
def no_positive_model() -> str:
    return (
        "No Q(z) with 1/Q ≥ 0 explains the data by itself, so do not rely on that of the paper's "
        "method. Look for κ that falls with distance, and check the stations and the kind of ray."
    )


@sentence
def few_records(records: int) -> str:
    return f"With only {counted(records, 'record')}, the noise level is poorly known."


@sentence
def implausible_q(q: float) -> str:
    return f"The best constant Q is only {q:.2g}. Is κ in seconds?"


@sentence
def later_arrivals(
    rms_s: float,
    largest_s: float,
    material: bool,
    band_hz: list[float] | None,
    window_s: float | None,
) -> str:
    assumed = []
    if band_hz:
        assumed.append(f"a band of {band_hz[0]:g}–{band_hz[1]:g} Hz")
    if window_s:
        assumed.append(f"{window_s:g}-s windows")
    text = (
        f"With later arrivals, the fitted Q(z) would give κ different by {rms_s:.2g} s rms and up "
        f"to {largest_s:.2g} s"
    )
    if assumed:
        text += f" (assuming {' and '.join(assumed)})"
    if material:
        window = option('rays="window"', "--rays window")
        return f"{text}. That matters to the paper's method, so try {window}."
    return f"{text}. That is small beside the misfit, so one ray for each row is enough."


@sentence
def later_arrivals_not_checked(reason: str) -> str:
    return f"The effect of later arrivals could not be checked. {reason}."


def _use_the_posterior() -> str:
    return f"The posterior allows for this ({option('qinvert.posterior', '`qinvert posterior`')})."


@sentence
def site_term_matters(
    site_s: float, range_km: list[float], q_inverse_without: float, q_inverse_with: float
) -> str:
    return (
        f"The data need a κ0 of about {site_s:.2g} s at the sites, which the paper's method puts "
        f"in the crust. Without that loss, Q over {show_range(*range_km)} would be "
        f"{show_q(q_inverse_with)} and not {show_q(q_inverse_without)}. {_use_the_posterior()}"
    )


@sentence
def rows_cluster(by: str, sd_s: float, error_factor: float) -> str:
    return (
        f"Records of one {by} share a residual, with a standard deviation of {sd_s:.2g} s. The "
        f"paper's method takes them as independent, so its errors may be {error_factor:.1f} times "
        f"too small. {_use_the_posterior()}"
    )


@sentence
def least_squares_not_settled(steps: int) -> str:
    return (
        f"The least-squares solver reached its limit of {steps:,} iterations without an answer. "
        "This happens when the rays cannot tell many cells apart. Invert with a larger "
        f"{_layer_thickness()} or a smaller {option('weight', '--weight')}"
    )


@sentence
def variance_added(added_s: float, median_error_s: float) -> str:
    return (
        f"κ scatters more than kappa_error_s allows (median {median_error_s:.2g} s), so "
        f"{added_s:.2g} s is added to every row's error in quadrature. Rows are weighted by the "
        "result, which is the column estimated_error_s."
    )


@sentence
def few_rows_dominate(rows: int, total: int, share: float, lines: list[int]) -> str:
    where = ""
    if lines:
        where = f" The most precise {'is on line' if len(lines) == 1 else 'are on lines'} "
        where += f"{', '.join(map(str, lines))}."
    ignore = option("read_observations(..., use_errors=False)", "--ignore-errors")
    return (
        f"Very small values of kappa_error_s give {share:.0%} of the weight to "
        f"{counted(rows, 'row')} of {total}.{where} Check those errors, or weight all rows alike "
        f"with {ignore}."
    )


@sentence
def structure_rests_on_station_mean() -> str:
    return (
        "The structure in this Q(z) rests on the station terms having zero mean. A constant Q "
        "also fits, if all stations share a κ0."
    )


@sentence
def smoothing_relaxed(share: float) -> str:
    return (
        "The running mean hides so much of what these rows say that no weight would fit them. So "
        f"{share:.0%} of each row's departure from that mean is kept. A number for "
        f"{option('weight', '--weight')} fits the mean alone."
    )
