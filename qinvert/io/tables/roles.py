"""The spellings of the columns in tables of measurements, stations and events."""

from __future__ import annotations

from .headers import DEGREES, DISTANCE, HERTZ, LENGTH, TIME, Role, Vocabulary


def _each(prefixes: str, suffixes: str) -> str:
    return " ".join(p + s for p in prefixes.split() for s in suffixes.split())


_EVENT, _STATION = "event ev evt eq source src hypo hypocenter hypocentre", "station sta st site"
_KAPPA, _ERROR = "kappa k tstar", "error err sigma std stdev sd se uncertainty unc"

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
SOURCE_DEPTH = Role(f"depth dep evdp focaldepth zhyp hypdepth {_each(_EVENT, 'depth dep')}", LENGTH)
RECEIVER_DEPTH = Role("receiverdepth sensordepth stationdepth stadepth stdp:m", LENGTH)
ELEVATION = Role(f"elevation elev altitude stel:m {_each(_STATION, 'elevation elev')}", LENGTH)
CORRECTION = Role("stationcorrection stacorr traveltimecorrection stationdelay", TIME)
MAGNITUDE = Role("magnitude mag mw ml m momentmagnitude")
LATITUDE, LONGITUDE = "latitude lat", "longitude lon long lng"
EVENT_LATITUDE = Role(f"evla elat {_each(_EVENT, LATITUDE)}", DEGREES)
EVENT_LONGITUDE = Role(f"evlo elon {_each(_EVENT, LONGITUDE)}", DEGREES)
STATION_LATITUDE = Role(f"stla slat {_each(_STATION, LATITUDE)}", DEGREES)
STATION_LONGITUDE = Role(f"stlo slon {_each(_STATION, LONGITUDE)}", DEGREES)

OBSERVATIONS = Vocabulary(
    {
        "kappa_s": Role(f"{_KAPPA} kappaobs observedkappa", TIME),
        "kappa_error_s": Role(
            f"error err sigma std uncertainty dkappa dtstar {_each(_KAPPA, _ERROR)} "
            + _each(_ERROR, _KAPPA),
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
        "event_latitude": EVENT_LATITUDE,
        "event_longitude": EVENT_LONGITUDE,
        "station_latitude": STATION_LATITUDE,
        "station_longitude": STATION_LONGITUDE,
        "latitude": Role(LATITUDE, DEGREES),
        "longitude": Role(LONGITUDE, DEGREES),
    }
)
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
