"""Warn of options that were given but have no effect.

An option counts as given if it differs from its default. A command also says which options were
typed, so that one which was typed with its default value counts too.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .._notes import Note
from ..inversion.settings import Settings
from ..operators import ray_kind

_TYPED: ContextVar[frozenset[str]] = ContextVar("typed", default=frozenset())


@contextmanager
def typed_options(names: Iterable[str]) -> Iterator[None]:
    """Within this block, these options count as given whatever their values."""
    token = _TYPED.set(frozenset(names))
    try:
        yield
    finally:
        _TYPED.reset(token)


def unused(because: str, taken_by: Callable[..., object] | None, /, **values: object) -> list[Note]:
    """One warning for those of some options that were given, or no warning.

    `because` names a reason in `report.sentences.unused`. The defaults are those in the signature
    of `taken_by`. Without it, they are all None.
    """

    def is_given(name: str, value: object) -> bool:
        default = None if taken_by is None else inspect.signature(taken_by).parameters[name].default
        if default is None:
            return value is not None
        return name in _TYPED.get() or value != default

    given = [name for name, value in values.items() if is_given(name, value)]
    return [Note("options_not_used", options=given, because=because)] if given else []


def unused_grid(settings: Settings) -> list[Note]:
    """The grid step, for rays that need no grid."""
    if ray_kind(settings.rays).uses_grid:
        return []
    return unused("rays_without_grid", Settings, grid_km=settings.grid_km)


def unused_ray_options(settings: Settings) -> list[Note]:
    """The band, the window and the grid step, for rays that do without them."""
    if ray_kind(settings.rays).fills_window:
        return unused_grid(settings)
    window = unused(
        "rays_without_window", None, band_hz=settings.band_hz, window_s=settings.window_s
    )
    return window + unused_grid(settings)
