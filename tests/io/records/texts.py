"""The same ten values in each strong-motion text format."""

import numpy as np

VALUES = np.array([1.5, -2.25, 0.125, -4.0, 3.0, 0.5, -0.75, 2.0, 1.0, -1.0])


def fields(values, width, per_line, form):
    cells = [f"{value:{width}{form}}" for value in values]
    return "".join("".join(cells[i : i + per_line]) + "\n" for i in range(0, len(cells), per_line))


def header(count, blank, **values):
    return [values.get(f"at{i}", blank) for i in range(1, count + 1)]


PEER = (
    "PEER\nSome Quake, 1/2/1990, Some Site, 090\nACCELERATION TIME SERIES IN UNITS OF G\n{}\n"
    + fields(VALUES / 980.665, 15, 5, ".7E")
)


TEXTS = {
    "peer": PEER.format("NPTS=   10, DT=   .0100 SEC"),
    "older peer": PEER.format("   10    0.01000    NPTS, DT"),
    "esm": "EVENT_NAME: X\nSTATION_CODE: S\nSAMPLING_INTERVAL_S: 0.01\nNDATA: 10\n"
    "STREAM: HNE\nUNITS: m/s^2\n" + fields(VALUES / 100, 9, 1, ".6f"),
    "cosmos": "Corrected acceleration (Format v01.20 with 4 text lines)\nCode:XX-S\nRcrd start "
    "time:01/02/1990, 03:04:05.0 UTC\nSta Chan  1: 90 deg\n"
    + " 100 Integer-header values follow on 10 lines, Format= (10I8)\n"
    + fields(header(100, -999), 8, 10, "d")
    + " 100 Real-header values follow on 20 lines, Format= (5F15.6)\n"
    + fields(header(100, -999.0, at62=10.0), 15, 5, ".6f")
    + "  0 Comment line(s) follow\n   10 acceleration pts, approx 0 secs, "
    "units=cm/sec2(04),Format=(8F8.5)\n" + fields(VALUES, 8, 8, ".5f"),
    "csmip": "Corrected accelerogram\nStation No. 123   37.9N, 122.0W\nChan  1:  90 Deg\n"
    + "   10 points of accel data equally spaced at  .010 sec, in cm/sec2. (8f8.5)\n"
    + fields(VALUES, 8, 8, ".5f"),
    "smc": "2 CORRECTED ACCELEROGRAM\n"
    + "*\n" * 10
    + fields(header(48, -32768, at13=90, at14=90, at16=0, at17=10), 10, 8, "d")
    + fields(header(50, 1.7e38, at2=100.0), 15, 5, ".7E")
    + fields(VALUES, 10, 8, ".3E"),
}
