"""Errors of ray tracing that name an option."""

from __future__ import annotations

from . import option, sentence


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
