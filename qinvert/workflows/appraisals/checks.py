"""Checks of the arguments that several appraisals take."""

from __future__ import annotations

import math

from ..._base import whole_number
from ..._errors import InputError
from ...appraisal.finding import Ranges

MOST_MEMBERS = 100_000
"""Every member's model is kept, and written to a table."""


def checked_ranges(depths_km: Ranges) -> Ranges:
    """One or more depth ranges, as pairs of floats with the top first."""
    try:
        ranges_km = [(float(top_km), float(bottom_km)) for top_km, bottom_km in depths_km]
    except (TypeError, ValueError):
        raise InputError(f"Depth ranges are pairs of top and bottom, not {depths_km!r}") from None
    if not ranges_km:
        raise InputError("No depth range was given")
    for top_km, bottom_km in ranges_km:
        if not -math.inf < top_km < bottom_km < math.inf:
            raise InputError(
                f"The depth range {top_km:g}:{bottom_km:g} needs a top above a finite bottom"
            )
    return ranges_km


def check_seed(seed: int) -> None:
    whole_number("The seed", seed, 0)


def check_ensemble(members: int, seed: int) -> None:
    whole_number("The number of members", members, 1, MOST_MEMBERS)
    check_seed(seed)
