"""The checks follow the scale of the record. benchmarks/faults.py --near gives the rates."""

from collections import Counter

import numpy as np
import pytest

import qinvert
from tests.near_events import NETWORKS, near_record, verdict
from tests.stochastic import KM_PER_DEGREE, START, as_stream


def short_event(random, *, rate_hz, rise_s, kappa_s, corner_hz, onset_s, length_s):
    """Two horizontals of shaped noise (Boore 1983), with a peak of 1."""
    count = round(length_s * rate_hz)
    since = np.maximum(np.arange(count) / rate_hz - onset_s, 0) / rise_s
    frequency_hz = np.fft.rfftfreq(count, 1 / rate_hz)
    source = frequency_hz**2 / (1 + (frequency_hz / corner_hz) ** 2)
    white = np.fft.rfft(random.standard_normal((2, count)) * since * np.exp(-since))
    samples = np.fft.irfft(white * source * np.exp(-np.pi * kappa_s * frequency_hz), count)
    return samples / np.abs(samples).max()


def mine_event(random, onset_s=2.2):
    return short_event(
        random, rate_hz=6000, rise_s=0.02, kappa_s=0.002, corner_hz=200, onset_s=onset_s, length_s=4
    )


def in_mine(samples, *, sac, **options):
    stream = as_stream(samples, rate_hz=6000, sac={"b": 0.0} | sac)
    options = {"band_hz": (30, 1200), "window_s": 0.2} | options
    return qinvert.measure(stream, quantity="acceleration", method="brune", **options)


@pytest.mark.parametrize("network", NETWORKS)
def test_clean_records_are_not_called_faulty(network):
    reasons = Counter()
    for seed in range(40):
        record = near_record(np.random.default_rng(seed), NETWORKS[network])
        found = qinvert.measure(record.stream, keep_plots=False, **record.arguments)
        reasons.update(found.rejected_counts)
    faulty = ("spike", "clipped", "notch", "resonance", "no onset", "overlapping")
    assert sum(reasons[kind] for kind in faulty) <= 2


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize("fault", ["spike", "step"])
def test_faults_larger_than_the_wave_are_caught(network, fault):
    verdicts = Counter(
        verdict(np.random.default_rng(seed), NETWORKS[network], fault, sizes=(5, 20))
        for seed in range(12)
    )
    assert verdicts["rejected"] >= 4
    assert verdicts["missed"] <= 2


@pytest.mark.parametrize("speed", [1, 5, 20, 60])
def test_a_faster_record_has_the_same_fate(speed):
    random = np.random.default_rng(0)
    samples = short_event(
        random, rate_hz=100, rise_s=0.1, kappa_s=0.03, corner_hz=10, onset_s=200, length_s=400
    )
    samples += random.normal(0, 1e-4, samples.shape)

    def measured(samples):
        stream = as_stream(samples, rate_hz=100 * speed, sac={"b": 0.0, "t0": 200 / speed})
        options = {"band_hz": (speed, 40 * speed), "window_s": 12 / speed}
        return qinvert.measure(stream, quantity="acceleration", method="brune", **options)

    assert measured(samples).kappa["kappa_s"] * speed == pytest.approx([0.03], abs=0.01)
    samples[0, 20_060] += 2
    assert measured(samples).rejected_counts == {"spike": 1}


def test_a_short_event_without_a_pick_is_no_steady_shaking():
    random = np.random.default_rng(0)
    samples = mine_event(random) + random.normal(0, 0.02, (2, 24_000))
    assert in_mine(samples, sac={}).count == 1
    assert in_mine(random.normal(size=(2, 24_000)), sac={}).rejected_counts == {"no onset": 1}


def test_noise_that_is_too_long_to_be_p_is_used():
    random = np.random.default_rng(0)
    frequency_hz = np.fft.rfftfreq(24_000, 1 / 6000)
    rumble = np.fft.irfft(np.fft.rfft(random.normal(0, 0.1, (2, 24_000))) / (5 + frequency_hz))
    samples = mine_event(random) + rumble + random.normal(0, 0.003, rumble.shape)
    found = in_mine(samples, sac={"dist": 0.4, "evdp": 0.5}, window_s=0.5)
    assert list(found.kappa["noise_from"]) == ["window"]


def test_an_earlier_event_does_not_overlap_a_short_window():
    random = np.random.default_rng(0)
    origins_s = (0.8, 2.8)
    samples = sum(mine_event(random, onset_s=origin_s + 0.2) for origin_s in origins_s)
    times = [str(START + origin_s + delay_s) for origin_s in origins_s for delay_s in (0.12, 0.2)]
    found = in_mine(
        samples + random.normal(0, 1e-4, samples.shape),
        sac={},
        events={
            "time": [str(START + origin_s) for origin_s in origins_s],
            "latitude": [0.4 / KM_PER_DEGREE] * 2,
            "longitude": [0.0] * 2,
            "depth_km": [0.5] * 2,
        },
        stations={"station": ["STA"], "latitude": [0.0], "longitude": [0.0]},
        picks={"station": ["STA"] * 4, "phase": ["P", "S"] * 2, "time": times},
    )
    assert found.kappa["kappa_s"] == pytest.approx([0.002, 0.002], abs=3e-4)


@pytest.mark.parametrize("kappa_s", [0.01, 0.02])
def test_an_unfiltered_pulse_with_less_loss_than_its_coda_is_a_wave(kappa_s):
    random = np.random.default_rng(0)
    coda = short_event(
        random, rate_hz=50, rise_s=1.5, kappa_s=0.06, corner_hz=1, onset_s=20, length_s=60
    )
    frequency_hz = np.fft.rfftfreq(3000, 1 / 50)
    pulse = np.fft.irfft(np.exp(-np.pi * frequency_hz * (kappa_s + 2j * 20.1)))
    samples = coda + 2 * pulse / pulse.max() + random.normal(0, 1e-5, coda.shape)
    stream = as_stream(samples, rate_hz=50, sac={"b": 0.0, "t0": 20.0})
    assert qinvert.measure(stream, quantity="acceleration", band_hz=(5, 20)).count == 1
