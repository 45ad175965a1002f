from pathlib import Path

import numpy as np
import obspy
from numpy.testing import assert_allclose
from obspy.core import event as quakeml
from obspy.core.inventory import Channel, Inventory, Network, Response, Station

import qinvert
from tests.synthetic import record, shaking, write_sac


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


def test_a_model_is_given_by_its_name_or_its_path(tmp_path):
    (tmp_path / "model.csv").write_text("top_km,vp_km_s,vs_km_s\n0,6,3.5\n")
    for model in ("hadley-kanamori", tmp_path / "model.csv"):
        row = qinvert.measure(record(0, 0.03, a=None, t0=None), model=model).kappa
        assert row["arrival_from"][0] == "model"


def test_unused_metadata_and_another_quantity_are_warned_of(tmp_path):
    folder = write_sac(record(0, 0.03), tmp_path / "records")
    metadata = {"file": ["absent.sac"], "distance_km": [1.0]}
    warnings = qinvert.measure(folder, metadata=metadata, quantity="velocity").warnings
    assert {warning.code: warning.values for warning in warnings} == {
        "metadata_names_unread_files": {"files": ["absent.sac"]},
        "headers_give_other_quantity": {"traces": 2, "quantity": "velocity"},
    }
