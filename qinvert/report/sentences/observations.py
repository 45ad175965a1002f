"""Notes on choosing rows, and on placing them in a velocity model."""

from __future__ import annotations

from ..._base import counted, listing
from . import option, sentence
from .input_tables import how_to_name_column

COLUMN_WORDS = {
    "source_depth_km": ("source depth", "km"),
    "station_elevation_km": ("station elevation", "km"),
    "f1_hz": ("lower band edge", "Hz"),
    "f2_hz": ("upper band edge", "Hz"),
    "window_s": ("window length", "s"),
}


@sentence
def phase_assumed() -> str:
    return "The phase is not given, so S is assumed."


@sentence
def phases_mixed(table: str, p_rows: int, s_rows: int) -> str:
    choice = option('phase="P" or phase="S"', "--phase P or --phase S")
    return f"{table} has {p_rows} P rows and {s_rows} S rows. Choose one with {choice}"


@sentence
def rows_chosen(count: int, total: int, conditions: list[str]) -> str:
    return f"Chose {count} of {total} rows: {', '.join(conditions)}."


@sentence
def blank_names(column: str, rows: int) -> str:
    return (
        f"The {column} has no name in {counted(rows, 'row')}. Each such record is taken to have "
        f"its own {column}."
    )


@sentence
def rows_repeated(
    rows: int, total: int, first_copy: int, its_original: int, are_lines: bool
) -> str:
    place = "line" if are_lines else "row"
    verb, more = ("repeats", "") if rows == 1 else ("repeat", ", and so on")
    return (
        f"{rows} of the {total} rows {verb} an earlier row: {place} {first_copy} repeats {place} "
        f"{its_original}{more}. The tests count each record once, but a repeated row weighs more "
        "in the fit. Remove the repeats."
    )


@sentence
def value_assumed(column: str, value: float, rows: int, total: int) -> str:
    what, unit = COLUMN_WORDS[column]
    which = "all rows" if rows == total else f"{counted(rows, 'row')} without one"
    return f"The {what} is assumed to be {value:g} {unit} for {which}."


@sentence
def unused_column_looks_like(table: str, column: str, headers: list[str]) -> str:
    what = COLUMN_WORDS[column][0] if column in COLUMN_WORDS else column
    which = "it" if len(headers) == 1 else "one of them"
    return (
        f"The {what} is assumed, and {listing(map(repr, headers))} in {table} is not used. "
        f"If {which} is the {what}, {how_to_name_column('table', column, headers[0])}."
    )


@sentence
def depths_from_same_event(rows: int) -> str:
    return f"In {counted(rows, 'row')}, the source depth is from another row of the same event."


@sentence
def depths_from_two_distances(rows: int) -> str:
    return (
        f"In {counted(rows, 'row')}, the source depth is from the hypocentral and the epicentral "
        "distance."
    )


@sentence
def value_not_needed(column: str, value: float) -> str:
    what, unit = COLUMN_WORDS[column]
    return f"Every row has its own {what}, so {value:g} {unit} is not used."


@sentence
def window_unknown(table: str, column: str, rows: int) -> str:
    options = option("band_hz=(F1, F2) and window_s=SECONDS", "--band F1:F2 and --window SECONDS")
    return (
        f"The window model needs each row's {COLUMN_WORDS[column][0]}, and {table} lacks {column} "
        f"in {counted(rows, 'row')}. Add it, or give {options}"
    )


@sentence
def datum_is_sea_level() -> str:
    return "Depths are below sea level, and receivers stand at their elevation."


@sentence
def elevations_not_used() -> str:
    return "The model's top is the ground at each station, so elevations are not used."


@sentence
def model_moved_down(by_km: float) -> str:
    return f"The model is moved down {by_km:g} km, so that its top is the ground."


@sentence
def model_continued_up(top_km: float) -> str:
    return f"The model starts at {top_km:g} km. Its top layer is continued up to 0 km."


@sentence
def sources_above_model(rows: int, top_km: float) -> str:
    verb = "is" if rows == 1 else "are"
    return (
        f"{counted(rows, 'source')} above the model's top {verb} moved down to it ({top_km:g} km)."
    )


@sentence
def sources_above_station(rows: int) -> str:
    return (
        f"In {counted(rows, 'row')}, the source is higher than both the model's top and the "
        "station. The top layer is continued up to it. Check that depth is positive downward."
    )


@sentence
def distance_too_far(table: str, distance_km: float) -> str:
    metres = option(
        'columns={"distance_m": HEADER} to read_observations', "--column distance_m=HEADER"
    )
    nearer = option("Observations.select(distance_km=...)", "--distance-range")
    return (
        f"{table} has a distance of {distance_km:g} km, which is far beyond flat layers. If "
        f"distances are in metres, give {metres}. Otherwise choose nearer rows with {nearer}"
    )


@sentence
def beyond_flat_layers(
    distance_km: float, depth_km: float, flat_distance_km: float, flat_depth_km: float
) -> str:
    ranges = option("Observations.select", "--distance-range and --depth-range")
    return (
        f"Flat layers describe the Earth well to about {flat_distance_km:g} km in distance and "
        f"{flat_depth_km:g} km in depth, but the rows reach {distance_km:.0f} km and "
        f"{depth_km:.0f} km. Choose rows with {ranges}."
    )


@sentence
def distances_like_degrees(distance_km: float) -> str:
    degrees = option(
        'columns={"distance_deg": HEADER} to read_observations', "--column distance_deg=HEADER"
    )
    return f"No distance exceeds {distance_km:g} km. If they are in degrees, give {degrees}."


@sentence
def rays_kept_above_fluid(depth_km: float) -> str:
    return f"Vs is 0 at {depth_km:g} km, so S rays are kept above that depth."


@sentence
def profile_held(profile: str, depth_km: float) -> str:
    return (
        f"Velocity and Q above {1000 * depth_km:g} m are held at those of {profile}, for every "
        "station."
    )


@sentence
def profile_needs_surface_datum() -> str:
    surface = option('datum="surface"', "--datum surface")
    return f"A shallow profile starts at the ground, so it needs {surface}"
