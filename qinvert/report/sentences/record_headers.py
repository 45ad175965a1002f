"""Notes on the files and headers of records, and on the corrections that their samples need."""

from __future__ import annotations

from ..._base import counted, listing
from . import option, sentence


def _by_format(counts: dict[str, int]) -> str:
    return listing(f"{name} ({count})" for name, count in counts.items())


@sentence
def metadata_among_records_used(counts: dict[str, int]) -> str:
    return (
        f"{sum(counts.values())} files that lie among the records are used for their metadata: "
        f"{_by_format(counts)}."
    )


@sentence
def quakeml_files_unused(count: int) -> str:
    return f"{count} QuakeML files among the records are not used, since events were given."


@sentence
def metadata_among_records_unreadable(problems: list[str]) -> str:
    text = f"{counted(len(problems), 'file')} of metadata among the records cannot be used. "
    if len(problems) > 1:
        text += "The first: "
    return f"{text}{problems[0].rstrip('.')}."


@sentence
def archive_members_passed_over(counts: dict[str, int]) -> str:
    return f"Files in archives that are no records are passed over: {_by_format(counts)}."


@sentence
def folder_has_no_responses(folder: str) -> str:
    return (
        f"{folder} holds no StationXML, SEED, RESP or SAC poles and zeros. To use a table of "
        f"stations, give {option('stations=...', '--stations')} the file itself"
    )


@sentence
def quantity_contradicts_code(quantity: str, traces: int, sensors: list[str]) -> str:
    return (
        f"The channel codes of {counted(traces, 'trace')} are those of sensors that do not record "
        f"{quantity}: {listing(sensors)}. They are taken as {quantity} all the same. Unless they "
        "were corrected to that, their κ is wrong by about 0.02 s. A water level in such a "
        "correction makes κ too high."
    )


@sentence
def response_not_removed_again() -> str:
    return (
        "their samples are not counts, so they are taken as corrected already and the response is "
        "not removed."
    )


@sentence
def response_removed_from_fractions() -> str:
    arguments = option("quantity=... and unit=...", "--quantity and --unit")
    return (
        "their samples are not whole numbers, but are taken as filtered counts, and the response "
        f"is removed. If they are corrected already, give {arguments}."
    )


@sentence
def stream_calibration_applied() -> str:
    return "their samples are whole numbers, so they are multiplied by their stats.calib."


@sentence
def records_warned_of(count: int, stations: list[str], warning: str, warning_code: str) -> str:
    return f"{counted(count, 'record')} at {listing(stations)}: {warning}"


@sentence
def gains_contradict_sensitivity(count: int, stations: list[str]) -> str:
    return (
        f"In the responses of {listing(stations)}, the gains of the stages do not multiply to the "
        f"stated sensitivity. The stages are used. The amplitudes of {counted(count, 'record')} "
        "may be wrong, though a wrong gain does not change κ."
    )


@sentence
def sac_depths_in_metres(least: float, largest: float) -> str:
    return (
        f"The SAC files give source depths (evdp) from {least:g} to {largest:g}. All are taken as "
        "metres."
    )


@sentence
def sac_depths_may_be_metres(deepest: float) -> str:
    return (
        f"The SAC files give source depths (evdp) of up to {deepest:g}, which are taken as km. If "
        f"they are metres, give the depths with {_depth_options()}."
    )


@sentence
def sac_depths_may_be_mixed(values: list[float]) -> str:
    return (
        f"Some SAC source depths (evdp) are so small that they may be in km, while the others are "
        f"in metres: {listing(f'{value:g}' for value in values)}. If so, measure those files "
        f"apart, or give the depths with {_depth_options()}."
    )


def _depth_options() -> str:
    return option("events=... or metadata=...", "--events or --metadata")


@sentence
def header_distance_contradicted(files: list[str]) -> str:
    return (
        f"The distance in the header of {listing(files)} is far from that between its own "
        "coordinates. The header's distance is used, as epicentral. To use the coordinates, give "
        f"them with {option('stations=... or events=...', '--stations or --events')}."
    )


@sentence
def metadata_row_fits_several_files(files: list[str]) -> str:
    return (
        f"Several folders have a file named {listing(files)}, and each gets that row of the "
        "metadata. If they are different recordings, give each file with its folder."
    )


@sentence
def vertical_names_no_channel(codes: list[str]) -> str:
    return f"No channel's code ends in {listing(codes)}, which was given as a vertical."


@sentence
def third_channel_taken_as_vertical(records: int) -> str:
    return (
        f"The channels of {counted(records, 'record')} are numbered, and nothing gives their dips. "
        f"Number 3 is taken as the vertical. If it is another, give "
        f"{option('vertical=...', '--vertical')}."
    )
