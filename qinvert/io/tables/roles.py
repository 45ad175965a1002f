"""The spellings of the columns in tables of measurements, stations and events."""

from __future__ import annotations

from .headers import DEGREES, DISTANCE, HERTZ, LENGTH, TIME, Role, Vocabulary


def _pairs(prefixes: str, suffixes: str) -> str:
    """Every prefix joined to every suffix: "ev eq" and "lat" give "evlat eqlat"."""
    return " ".join(prefix + suffix for prefix in prefixes.split() for suffix in suffixes.split())


# Words from which longer headers are put together.
_EVENT = "event ev evt eq source src hypo hypocenter hypocentre"
_HYPOCENTRE = "hypocentral hyp earthquake origin focus focal foc"
_STATION = "station sta st site"
_KAPPA = "kappa k tstar"
_ERROR = "error err sigma std stdev sd se uncertainty unc"
LATITUDE = "latitude lat"
LONGITUDE = "longitude lon long lng"

# kstnm, kevnm, gcarc, evdp, stdp, stel, evla and the like are SAC's names, with SAC's units.
STATION = Role("station sta stn stat stnm kstnm stationcode stationname stationid stacode site")
EVENT = Role("event evid eventid evt eq eqid earthquake eventname kevnm")
PHASE = Role("phase pha wave wavetype")
EPICENTRAL = Role(
    "distance dist r repi epi epidist epidistance epicentral epicentraldistance epicentraldist "
    "epdist depi gcarc:deg",
    DISTANCE,
)
HYPOCENTRAL = Role(
    "hypocentral hypocentraldistance hypocentraldist rhyp rhypo hypdist hypodist hypodistance",
    LENGTH,
)
SOURCE_DEPTH = Role(
    f"depth dep evdp focaldepth zhyp hypdepth {_pairs(_EVENT, 'depth dep')}",
    LENGTH,
    second_choices=f"{_pairs(_HYPOCENTRE, 'depth dep')} {_pairs('depth', _HYPOCENTRE)} "
    f"{_pairs('depth', _EVENT)} zhypo evdpth",
)
RECEIVER_DEPTH = Role("receiverdepth sensordepth stationdepth stadepth stdp:m", LENGTH)
ELEVATION = Role(f"elevation elev altitude stel:m {_pairs(_STATION, 'elevation elev')}", LENGTH)
CORRECTION = Role("stationcorrection stacorr traveltimecorrection stationdelay", TIME)
MAGNITUDE = Role("magnitude mag mw ml m momentmagnitude")
EVENT_LATITUDE = Role(f"evla elat {_pairs(_EVENT, LATITUDE)}", DEGREES)
EVENT_LONGITUDE = Role(f"evlo elon {_pairs(_EVENT, LONGITUDE)}", DEGREES)
STATION_LATITUDE = Role(f"stla slat {_pairs(_STATION, LATITUDE)}", DEGREES)
STATION_LONGITUDE = Role(f"stlo slon {_pairs(_STATION, LONGITUDE)}", DEGREES)

OBSERVATIONS = Vocabulary(
    {
        "kappa_s": Role(f"{_KAPPA} kappaobs observedkappa", TIME),
        "kappa_error_s": Role(
            f"error err sigma std uncertainty dkappa dtstar {_pairs(_KAPPA, _ERROR)} "
            + _pairs(_ERROR, _KAPPA),
            TIME,
        ),
        "distance_km": EPICENTRAL,
        "hypocentral_km": HYPOCENTRAL,
        "source_depth_km": SOURCE_DEPTH,
        "receiver_depth_km": RECEIVER_DEPTH,
        "station_elevation_km": ELEVATION,
        "station_correction_s": CORRECTION,
        "station": STATION,
        "event": EVENT,
        "phase": PHASE,
        "a0": Role("a0", {"cms": 1.0}),
        "f1_hz": Role("f1 flow fmin", HERTZ),
        "f2_hz": Role("f2 fhigh", HERTZ),
        "window_s": Role("window windowlength", TIME),
        "measured_with_alpha": Role("measuredwithalpha"),
        "event_latitude": EVENT_LATITUDE,
        "event_longitude": EVENT_LONGITUDE,
        "station_latitude": STATION_LATITUDE,
        "station_longitude": STATION_LONGITUDE,
        # Whether these are the event's or the station's depends on the other columns.
        "latitude": Role(LATITUDE, DEGREES),
        "longitude": Role(LONGITUDE, DEGREES),
    }
)
"""The columns of a table of κ or t*."""

EXTRAS = {
    "source_depth_error_km": Role(
        f"erz errz zerr dz verticalerror {_pairs(SOURCE_DEPTH.spellings, _ERROR)} "
        + _pairs(_ERROR, "depth dep"),
        LENGTH,
    ),
    "kappa_event_error_s": Role("kappaeventerror", TIME),
    "magnitude": MAGNITUDE,
    **{name: role for name, role in OBSERVATIONS.roles.items() if name.endswith("itude")},
}
"""Further columns of such a table, which only the posterior reads."""

STATIONS = Vocabulary(
    {
        "station": Role(f"{STATION.spellings} name code"),
        "latitude": Role(f"{LATITUDE} {STATION_LATITUDE.spellings}", DEGREES),
        "longitude": Role(f"{LONGITUDE} {STATION_LONGITUDE.spellings}", DEGREES),
        "station_elevation_km": ELEVATION,
        "receiver_depth_km": RECEIVER_DEPTH,
        "station_correction_s": Role(f"{CORRECTION.spellings} correction delay", TIME),
    }
)
"""The columns of a table of stations."""
