"""Notes on velocity models, and on the rays through them."""

from __future__ import annotations

from . import option, sentence


@sentence
def density_from_vp() -> str:
    return "Density is from Vp, by the Nafe-Drake curve as fitted by Brocher (2005)."


@sentence
def velocity_from_vp_vs(phase: str, vp_vs: float) -> str:
    return f"V{phase.lower()} is assumed from Vp/Vs = {vp_vs:g}."


@sentence
def vp_vs_not_used(model: str) -> str:
    return f"{model} has both Vp and Vs, so the Vp/Vs ratio given is not used."


@sentence
def model_lacks_phase(model: str, phase: str) -> str:
    ratio = option("read_velocity_model(..., vp_vs=...)", "--vp-vs")
    return (
        f"{model} has no V{phase.lower()}. Give the ratio with {ratio} (often 1.73), "
        f"or choose the other {option('phase', '--phase')}"
    )


@sentence
def no_direct_ray(rows: str) -> str:
    first = option('rays="first"', "--rays first")
    return (
        f"No ray for {rows}: the velocity gradient bends every direct ray, so that none "
        f"reaches this distance. Use {first}"
    )


@sentence
def ray_matrix_too_large(rays: int, cells: int, limit: int) -> str:
    thickness = option("layer_thickness_km", "--layer-thickness")
    depth = option("max_depth_km", "--max-depth")
    return (
        f"{rays} rays by {cells} cells exceed the limit of {limit:,} entries. "
        f"Use a larger {thickness}, a smaller {depth} or fewer rows"
    )


@sentence
def eikonal_grid_too_large(grid_km: float, width_km: float, height_km: float, limit: int) -> str:
    return (
        f"A grid of {grid_km:g} km over {width_km:.0f} by {height_km:.0f} km exceeds "
        f"{limit:,} nodes. Use a larger {option('grid_km', '--grid')}"
    )


@sentence
def eikonal_rays_lost(count: int) -> str:
    grid = option("grid_km", "--grid")
    return f"{count} eikonal rays did not reach their station. Use a smaller {grid}"
