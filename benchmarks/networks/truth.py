"""The content of truth.json: the answers that an inversion is scored on, and the traits."""

from dataclasses import asdict
from typing import Any

from .network import Network

Q_RANGES_KM = (0, 5), (5, 12), (12, 24)
T_STAR_DEPTH_KM = 5
SIGNIFICANT_DIGITS = 6


def station_name(index: int) -> str:
    return f"S{index:02d}"


def truth(network: Network) -> dict[str, Any]:
    phase = {"phase": network.earth.phase} if network.states_phase else {}
    return _rounded({"seed": network.seed} | phase | _answers(network) | _traits(network))


def _answers(network: Network) -> dict[str, Any]:
    """t* and κ0 are vertical and include the sites. 1/Q is a mean over depth, without them.

    All are those of the measured wave. For P, the speeds are `vp_from_vs` of `vs_km_s`.
    """
    terms = network.terms
    t_star_s = network.earth.t_star_per_km.integral(0, T_STAR_DEPTH_KM) + terms.site_mean_s
    return {
        "t_star_to_5_km_s": t_star_s,
        "site_mean_s": terms.site_mean_s,
        "station_kappa0_s": {
            station_name(index): t_star_s + term for index, term in enumerate(terms.station_s)
        },
        "q_inverse": {
            f"{upper}:{lower}": network.q.reciprocal().mean(upper, lower)
            for upper, lower in Q_RANGES_KM
        },
        "top_km": network.earth.top_km.tolist(),
        "vs_km_s": network.earth.vs_km_s.tolist(),
    }


def _traits(network: Network) -> dict[str, Any]:
    """What was drawn. None marks a trait that the network lacks."""
    crust, model, geometry, depths = network.crust, network.model, network.geometry, network.depths
    measurement, terms, noise = network.measurement, network.terms, network.noise
    return {
        "kind": network.q_kind,
        "basin": asdict(network.basin) if network.basin else None,
        "crustal_layers": len(crust.blocks.top_km) - 1,
        "moho_km": crust.moho_km,
        "gradients": crust.gradients,
        "low_velocity_zone": crust.low_velocity_zone,
        "model_speed_sd": model.speed_sd,
        "model_interface_sd": model.interface_sd,
        "model_layer_missing": model.layer_missing,
        "model_basin_half_known": model.basin_half_known,
        "stations": len(geometry.stations_km),
        "events": len(geometry.events_km),
        "rows": len(geometry.distance_km),
        "largest_distance_km": geometry.distance_km.max(),
        "clustered": geometry.clustered,
        "seismogenic_zone": depths.zone,
        "shallowest_source_km": depths.true_km.min(),
        "deepest_source_km": depths.true_km.max(),
        "depth_sd_km": depths.sd_km,
        "fixed_depth_km": depths.fixed_km,
        "fixed_depth_share": depths.fixed_share,
        "depth_error_factor": depths.stated_factor,
        "f1_hz": measurement.band_hz[0],
        "f2_hz": measurement.band_hz[1],
        "window_s": measurement.window_s,
        "band_stated": measurement.stated,
        "lateral_sd": network.lateral.sd,
        "lateral_length_km": network.lateral.length_km,
        "station_sd_s": terms.station_sd_s,
        "station_skewness": terms.station_skewness,
        "event_sd_s": terms.event_sd_s,
        "row_sd_s": noise.sd_s,
        "row_degrees_of_freedom": noise.degrees_of_freedom,
        "outlier_share": noise.outlier_share,
        "kappa_error_variance_share": noise.stated_share,
    }


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    return float(f"{value:.{SIGNIFICANT_DIGITS}g}") if isinstance(value, float) else value
