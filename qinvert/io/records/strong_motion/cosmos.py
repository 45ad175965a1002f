"""COSMOS version 1. Each channel has text, integers, real numbers, comments, and then its data."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ....spectra.record import Quantity
from ..traces import (
    GRAVITY_CM_S2,
    ComponentName,
    Event,
    Trace,
    first_known,
    in_km,
    parse_channel_code,
)
from .parsing import (
    SampleUnit,
    ValueBlock,
    announced_block,
    check_peak,
    matched_time,
    optional_number,
    parse_direction,
    parse_unit,
    processed_roll_off_hz,
    raw_roll_off_hz,
    required,
    sensor_depth_km,
    sensor_location,
)

USUAL_UNKNOWN = -999
"""What stands for an unknown number, unless the header names another value."""
TIME = r"\s*(\S+\s*\d+),?\s+(\d+):\s*(\d+):\s*([\d.]+)"
"""A date, an hour, a minute and a second."""

# Positions in the header of integers, counted from 0.
VOLUME, PHYSICAL_PARAMETER = 0, 1
ORIENTATION = 53

# Positions in the header of real numbers, counted from 0.
STATION_LATITUDE, STATION_LONGITUDE, STATION_ELEVATION_M = 0, 1, 2
EVENT_LATITUDE, EVENT_LONGITUDE, EVENT_DEPTH_KM = 9, 10, 11
MAGNITUDES = range(12, 16)
"""Mw comes first, and then the other scales."""
MICROVOLTS_PER_COUNT = 21
ANTI_ALIAS_HZ = 25
SENSOR_FREQUENCY_HZ, VOLTS_PER_G, GAIN = 39, 41, 46
HIGH_CUT_HZ = 56
INTERVAL_MS = 61
PEAK = 63

QUANTITY_OF_PARAMETER: dict[float, Quantity] = {1: "acceleration", 2: "velocity", 3: "displacement"}
VERTICAL_ORIENTATIONS = (400, 401, 402)
"""Up, down, and vertical of unknown sense. From 1 to 360 the orientation is an azimuth."""
HORIZONTAL_ORIENTATIONS = (500, 501, 600, 601, 700, 701)
"""Radial and transverse, along and across a structure, and H1 and H2."""
NO_DIRECTION = ("", "OTHER", "OTHR", "UNKN", "UNKNOWN")

Numbers = dict[int, float]
"""The known numbers of a header, by their positions."""


@dataclass(frozen=True)
class SeedCodes:
    """The codes in a comment like <SCNL>BMR.BNZ.AK.--. They are empty without such a comment."""

    channel: str = ""
    location: str = ""


def recognises(first_lines: list[str]) -> bool:
    return bool(re.search(r"FORMAT V\s*0?1\.", first_lines[0]))


def read(lines: list[str], file_stem: str, with_samples: bool) -> list[Trace]:
    return [
        _read_channel(lines, index, with_samples)
        for index, line in enumerate(lines)
        if re.search(r"\(Format v\s*0?1\.", line, re.IGNORECASE)
    ]


def _read_channel(lines: list[str], first_line: int, with_samples: bool) -> Trace:
    text_end = first_line + int(
        required(r"with\s+(\d+)\s+text", lines[first_line], "its length")[1]
    )
    text = "\n".join(lines[first_line:text_end])
    unknown = optional_number(r"unknown/unspecified:\s*(-\d+)", text) or USUAL_UNKNOWN
    integer_block = announced_block(lines, text_end)
    real_block = announced_block(lines, integer_block.end)
    integers, reals = _known(integer_block, unknown), _known(real_block, unknown)
    comment_count = int(required(r"^\s*(\d+)", lines[real_block.end], "a count of comments")[1])
    data_line = real_block.end + 1 + comment_count
    data = announced_block(lines, data_line)

    if INTERVAL_MS not in reals:
        raise ValueError("its header does not give the sample interval")
    unit = _unit(lines[data_line], integers, reals)
    network, station = _network_and_station(text)
    seed = _seed_codes("\n".join(lines[real_block.end : data_line]))
    # Networks that name their channels as in SEED give them no number, but a question mark.
    number, component = required(
        r"Sta\s*Chan?:?\s*(-?\d+|\?*)\s*:[ \t]*(\w*)", text, "a channel"
    ).groups()
    direction = _direction(component, integers.get(ORIENTATION), seed.channel)
    location = sensor_location(text)
    trace = Trace(
        network=network,
        station=station,
        location=seed.location,
        sensor=seed.channel[:2] + location.lower(),
        code=f"{number}:{component}" if number.isdigit() else seed.channel or component,
        vertical=direction.vertical,
        azimuth_deg=direction.azimuth_deg,
        start=matched_time(required(f"start time:{TIME}", text, "a start time")),
        interval_s=reals[INTERVAL_MS] / 1000,
        count=data.count,
        quantity=unit.quantity,
        cm_per_unit=unit.cm_per_unit,
        roll_off_hz=_roll_off_hz(lines[first_line], reals),
        volume=int(integers.get(VOLUME, 0)),
        latitude=reals.get(STATION_LATITUDE),
        longitude=reals.get(STATION_LONGITUDE),
        elevation_km=in_km(reals.get(STATION_ELEVATION_M)),
        depth_km=sensor_depth_km(location),
        event=_event(text, reals),
    )
    if with_samples:
        trace.samples = data.values()
        if not _is_in_counts(lines[data_line]):  # counts may have an offset far above their peak
            check_peak(trace.samples, reals.get(PEAK))
    return trace


def _known(block: ValueBlock, unknown: float) -> Numbers:
    return {place: value for place, value in enumerate(block.values().tolist()) if value != unknown}


def _network_and_station(text: str) -> tuple[str, str]:
    """From "Code:CE-23075". Where its six columns are blank, the station's number is taken."""
    found = re.search(r"Code:\s*(\w*)\?*-+ {0,5}(\w\S*)", text, re.IGNORECASE)
    if found:
        return found[1], found[2]
    number = required(r"Statn No:\s*\d*-\s*0*(\d+)", text, "a station code")[1]
    network = re.search(r"Code:\s*(\w*)-", text, re.IGNORECASE)
    return network[1] if network else "", number


def _seed_codes(comments: str) -> SeedCodes:
    found = re.search(r"<SCNL>\s*\w+\.(\w{3})\.\w*\.(\w*)", comments)
    return SeedCodes(channel=found[1], location=found[2]) if found else SeedCodes()


def _direction(component: str, orientation: float | None, seed_channel: str) -> ComponentName:
    """Some networks call every component "Other", and give a vertical the azimuth 0."""
    states_azimuth = component.isdigit() and int(component) % 360 != 0
    if not states_azimuth and (seed_channel.endswith("Z") or orientation in VERTICAL_ORIENTATIONS):
        return ComponentName(vertical=True)
    if component.upper() not in NO_DIRECTION:
        return parse_direction(component)
    if orientation is not None and 0 < orientation <= 360:
        return ComponentName(vertical=False, azimuth_deg=orientation)
    if orientation in HORIZONTAL_ORIENTATIONS:
        return ComponentName(vertical=False)
    if seed_channel:
        return parse_channel_code(seed_channel)
    raise ValueError("its header does not say whether a channel is vertical or horizontal")


def _is_in_counts(data_line: str) -> bool:
    return bool(re.search(r"units\s*=[^(,]*count", data_line, re.IGNORECASE))


def _unit(data_line: str, integers: Numbers, reals: Numbers) -> SampleUnit:
    if not _is_in_counts(data_line):
        return parse_unit(required(r"units\s*=\s*([^(,]+)", data_line, "a unit")[1])
    quantity = QUANTITY_OF_PARAMETER.get(integers.get(PHYSICAL_PARAMETER, 1))
    if quantity is None:
        raise ValueError("it holds no ground motion, but pressure, strain or the like")
    volts_per_count = reals.get(MICROVOLTS_PER_COUNT, 0) / 1e6
    volts_per_g = reals.get(VOLTS_PER_G, 0) * reals.get(GAIN, 1)
    if quantity == "acceleration" and volts_per_count > 0 and volts_per_g > 0:
        return SampleUnit(quantity, GRAVITY_CM_S2 * volts_per_count / volts_per_g)
    return SampleUnit(quantity, cm_per_unit=None)


def _roll_off_hz(first_line: str, reals: Numbers) -> float | None:
    if not re.search(r"uncorrected|raw|count", first_line[:26], re.IGNORECASE):
        return processed_roll_off_hz(reals.get(HIGH_CUT_HZ))
    # The data may be resampled, so that the recorder's filter lies far below their Nyquist.
    limits_hz = (raw_roll_off_hz(reals.get(SENSOR_FREQUENCY_HZ)), reals.get(ANTI_ALIAS_HZ))
    return min((limit for limit in limits_hz if limit), default=None)


def _event(text: str, reals: Numbers) -> Event:
    origin = re.search(rf"Origin:{TIME}\s*(?:UTC|GMT)", text)
    return Event(
        origin=matched_time(origin) if origin else None,
        latitude=reals.get(EVENT_LATITUDE),
        longitude=reals.get(EVENT_LONGITUDE),
        depth_km=reals.get(EVENT_DEPTH_KM),
        magnitude=first_known(*map(reals.get, MAGNITUDES)),
    )
