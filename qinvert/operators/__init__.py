"""Forward operators: from 1/Q in depth cells to κ, with one module for each kind of ray.

To add a kind, write a module here whose ``KIND`` is a `protocol.RayKind`, and add the module's
name to `RayName`. This file imports no NumPy, since the command line reads the names from it.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Literal, get_args

if TYPE_CHECKING:
    from .protocol import RayKind

RayName = Literal["first", "direct", "window", "eikonal"]

RAY_MODULES: dict[str, str] = {name: f"{__name__}.{name}" for name in get_args(RayName)}


def ray_kind(name: str) -> RayKind:
    """The kind of ray that a run's settings name."""
    return import_module(RAY_MODULES[name]).KIND
