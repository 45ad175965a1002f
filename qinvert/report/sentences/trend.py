"""Notes on the trends of κ and of A0 with distance."""

from __future__ import annotations

from . import option, sentence


@sentence
def trend_q_from_slope(velocity_km_s: float) -> str:
    return f"Q is 1 / (slope × {velocity_km_s:g} km/s)."


@sentence
def trend_groups_blank(blank: int, groups: int) -> str:
    if blank == 1:
        return f"1 of {groups} groups has too few distances for a trend, and is left blank."
    return f"{blank} of {groups} groups have too few distances for a trend, and are left blank."


@sentence
def trend_curve_has_no_hinge() -> str:
    hinged_line = option('common="slope" with hinge_km', "--common slope with --hinge")
    return f"A smooth curve has no hinge. Use {hinged_line}"


@sentence
def level_decay_hidden_by_sources() -> str:
    return (
        "c cannot be estimated, because A0 scales with the source and no event is recorded at "
        "enough distances to tell that from attenuation. If the sources are alike, give "
        f"{option('same_source=True', '--same-source')}"
    )
