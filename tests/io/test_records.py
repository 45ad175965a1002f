import gzip
import pickle
import re
from pathlib import Path

import numpy as np
import obspy
import pytest
from numpy.testing import assert_allclose
from obspy.core import event as quakeml
from obspy.core.inventory import Channel, Inventory, Network, Response, Station

import qinvert
from qinvert.io.records.waveforms import read_traces
from tests.synthetic import record, shaking, write_sac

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


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("form", TEXTS)
def test_text_formats(tmp_path, form, line_end):
    (tmp_path / "record").write_text(TEXTS[form], newline=line_end)
    (trace,) = read_traces(str(tmp_path / "record"), True)
    assert_allclose(trace.samples * trace.cm_per_unit, VALUES, rtol=1e-6)
    assert (trace.interval_s, trace.quantity, trace.vertical, trace.azimuth_deg) == (
        0.01,
        "acceleration",
        False,
        90,
    )


@pytest.mark.parametrize("order", "<>")
def test_sac_is_read_as_obspy_reads_it(tmp_path, order):
    record(0, 0.03, kevnm="A long event name"[:16])[0].write(
        str(tmp_path / "a"), format="SAC", byteorder=order
    )
    (ours,), (theirs,) = read_traces(str(tmp_path / "a"), True), obspy.read(tmp_path / "a")
    assert_allclose(ours.samples, theirs.data)
    assert (ours.start, ours.s_pick - ours.start) == (theirs.stats.starttime.timestamp, 15)
    assert ours.event.name == theirs.stats.sac.kevnm


def test_peaks_match_the_files_own_headers(shared):
    patterns = {
        "formats/*.smc": r"pk\s*=\s*(\S+)",
        "formats/*.V2": r"Peak acceleration =\s*(\S+)",
        "formats/*.v1": r"  Max =\s*(\S+)",
        "formats/*.ASC": r"PGA_CM/S\^2: (\S+)",
        "k*net/*": r"Max. Acc. \(gal\)\s*(\S+)",
    }
    for pattern, peak in patterns.items():
        for path in (shared / "records").glob(pattern):
            printed = np.abs(np.array(re.findall(peak, path.read_text()), dtype=float))
            centred = (
                t.samples - t.samples.mean() * ("net" in pattern)
                for t in read_traces(str(path), True)
            )
            scale = read_traces(str(path), False)[0].cm_per_unit
            assert_allclose(
                [np.abs(samples).max() * scale for samples in centred],
                printed,
                rtol=1e-3,
                atol=1e-3,
            )


@pytest.mark.parametrize(
    ("folder", "options", "total", "least"),
    [
        ("romania", {"quantity": "velocity"}, 137, 50),
        ("knet", {}, 9, 8),  # AOM004 resonates at 15 Hz
        ("kiknet", {"method": "brune"}, 4, 2),
        ("formats", {}, 8, 7),
        (
            "preston-new-road",
            {
                "events": {
                    "time": ["2019-08-26T07:30:47"],
                    "lat": [53.784],
                    "lon": [-2.967],
                    "depth": [2.1],
                }
            },
            16,
            10,
        ),
    ],
)
def test_every_real_record_is_measured_or_rejected(shared, folder, options, total, least):
    found = qinvert.measure(shared / "records" / folder, **options)
    assert len(found.kappa["kappa_s"]) + len(found.rejected["reason"]) == total
    assert len(found.kappa["kappa_s"]) >= least
    assert not any(reason.startswith("unreadable") for reason in found.rejected["reason"])


def test_one_bad_file_never_stops_a_batch(tmp_path):
    folder = write_sac(record(0, 0.03) + record(1, 0.03), tmp_path / "records")
    first = sorted(folder.iterdir())[0]
    (folder / "cut.sac").write_bytes(first.read_bytes()[:900])
    (folder / "empty").write_bytes(b"")
    (folder / "junk.AT2").write_text(TEXTS["peer"][:-40])
    (folder / "stream.pickle").write_bytes(pickle.dumps(record(2, 0.03)))
    (folder / "again.sac.gz").write_bytes(gzip.compress(first.read_bytes()))
    found = qinvert.measure(folder)
    assert len(found.kappa["kappa_s"]) == 2
    assert (
        sorted(reason.split(":")[0] for reason in found.rejected["reason"])
        == ["duplicate"] + ["unreadable"] * 4
    )


def test_sensors_and_events_are_kept_apart():
    stream = (
        record(0, 0.05, kevnm="X")
        + record(1, 0.02, hour=0, stdp=100, kevnm="X")
        + record(2, 0.05, kevnm="X")
    )
    table = qinvert.measure(stream).kappa
    assert sorted(table["receiver_depth_km"]) == [0, 0, 0.1]
    assert table["kappa_s"][table["receiver_depth_km"] > 0] == pytest.approx(0.02, abs=0.003)
    assert len(set(table["event"])) == 2


def test_responses_events_and_picks_from_xml(tmp_path):
    poles, start = [-30 + 30j, -30 - 30j], obspy.UTCDateTime(2020, 1, 1)
    s = 2j * np.pi * np.fft.rfftfreq(4000, 0.01)
    gain = abs((20j * np.pi) ** 2 / np.prod(20j * np.pi - np.array(poles)))
    geophone = 1e9 / gain * s / ((s - poles[0]) * (s - poles[1]))  # counts for 1 m/s²
    response = Response.from_paz(
        [0j, 0j], poles, 1e9, 10, "M/S", "V", 10, normalization_factor=1 / gain
    )
    channels, truth = [], obspy.Stream()
    for seed, code in enumerate(("EHE", "EHN")):
        motion = 0.01 * shaking(np.random.default_rng(seed), 0.03)
        counts = np.fft.irfft(np.fft.rfft(motion) * geophone).round().astype("i4")
        stats = {
            "network": "XX",
            "station": "A",
            "channel": code,
            "sampling_rate": 100,
            "starttime": start,
        }
        obspy.Trace(counts, stats).write(str(tmp_path / code), format="MSEED")
        truth += obspy.Trace(motion, stats)
        channels.append(Channel(code, "", 0, 0.5, 100, 0, response=response))
    Inventory([Network("XX", [Station("A", 0, 0.5, 100, channels)])]).write(
        str(tmp_path / "s.xml"), "STATIONXML"
    )
    pick = quakeml.Pick(
        time=start + 15, phase_hint="S", waveform_id=quakeml.WaveformStreamID("XX", "A")
    )
    origin = quakeml.Origin(time=start + 1, latitude=0, longitude=0, depth=9000)
    catalog = obspy.Catalog(
        [quakeml.Event(origins=[origin], picks=[pick], magnitudes=[quakeml.Magnitude(mag=5.5)])]
    )
    catalog.write(str(tmp_path / "e.xml"), "QUAKEML")

    # One QuakeML file an event is usual, and each must be read.
    other = quakeml.Event(origins=[quakeml.Origin(time=start - 86400, latitude=9, longitude=9)])
    obspy.Catalog([other]).write(str(tmp_path / "a.xml"), "QUAKEML")

    options = {"band_hz": (5, 25), "window_s": 10}
    row = qinvert.measure(tmp_path, **options).kappa
    expected = qinvert.measure(
        truth, events=catalog, quantity="acceleration", unit="m", **options
    ).kappa
    assert_allclose(
        [row[k][0] for k in ("distance_km", "source_depth_km", "arrival_s")],
        [55.66, 9, 15],
        atol=0.01,
    )
    assert_allclose([row["kappa_s"], row["a0"]], [expected["kappa_s"], expected["a0"]], rtol=0.01)


def test_tables_of_metadata_and_model_times(tmp_path):
    folder = write_sac(record(0, 0.03, dist=None, evdp=None, a=None, t0=None), tmp_path / "records")
    names = [path.name for path in Path(folder).iterdir()]
    facts = {"file": names, "distance_km": 40.0, "source_depth_km": 9.0}
    row = qinvert.measure(
        folder, metadata=facts, model=qinvert.VelocityModel([0], [6], [3.5])
    ).kappa
    assert (row["arrival_from"][0], row["arrival_s"][0]) == ("model", round(3 + 41 / 3.5, 2))
    picks = {"station": ["STA"], "phase": ["S"], "time": ["2020-01-01 00:00:15.25"]}
    assert qinvert.measure(folder, picks=picks).kappa["arrival_s"][0] == 15.25
