"""Clean records of small, near earthquakes, from mines to local networks.

The direct waves are short: a Brune (1970) pulse, or shaped noise (Boore 1983). They may have no
coda at all, so that a single pulse is the whole signal.
"""

from dataclasses import dataclass

import numpy as np
import obspy
from scipy.signal import firwin

import qinvert
from tests.stochastic import START, as_stream

VP_KM_S, VS_KM_S = 5.5, 3.2


@dataclass(frozen=True)
class Network:
    """Each pair is a range, from which values are drawn evenly in their logarithm."""

    rates_hz: tuple[int, ...]
    length_s: float
    distance_km: tuple[float, float]
    corner_hz: tuple[float, float]
    kappa_s: tuple[float, float]
    duration_s: tuple[float, float]
    window_s: tuple[float, float]


NETWORKS = {
    "mine": Network((3000, 6000), 5, (0.1, 2), (60, 600), (3e-4, 4e-3), (0.003, 0.05), (0.1, 0.5)),
    "geothermal": Network(
        (500, 1000), 10, (0.7, 6), (20, 120), (0.002, 0.02), (0.02, 0.2), (0.4, 2)
    ),
    "local": Network((100, 200, 250), 30, (3, 25), (4, 30), (0.003, 0.05), (0.04, 0.6), (1, 5)),
}


@dataclass
class NearRecord:
    """A stream, the arguments of `measure`, and the truth. Times count from the record's start."""

    stream: obspy.Stream
    arguments: dict
    kappa_s: float
    arrival_s: float
    duration_s: float


def drawn(random, limits):
    return float(np.exp(random.uniform(*np.log(limits))))


def causal(amplitude):
    """The spectrum of least phase that has this amplitude, from its cepstrum."""
    cepstrum = np.fft.irfft(np.log(np.maximum(amplitude, 1e-12)))
    half = len(cepstrum) // 2
    cepstrum[1:half] *= 2
    cepstrum[half + 1 :] = 0
    return np.exp(np.fft.rfft(cepstrum))


def excitation(random, time_s, onset_s, duration_s, *, is_pulse, coda_share):
    """Three components with a white spectrum: a direct wave, and a coda five times as long."""

    def shaped_noise(rise_s):
        since = np.maximum(time_s - onset_s, 0) / rise_s
        envelope = since * np.exp(-since)
        return random.standard_normal((3, len(time_s))) * envelope / np.linalg.norm(envelope)

    direct = shaped_noise(duration_s)
    if is_pulse:  # it is polarised, so one component may hardly show it
        direct = np.outer(random.normal(size=3), time_s == time_s[time_s >= onset_s][0])
    return direct + np.sqrt(coda_share) * shaped_noise(5 * duration_s)


def near_record(random, network):
    rate_hz = int(random.choice(network.rates_hz))
    count = round(network.length_s * rate_hz)
    time_s, frequency_hz = np.arange(count) / rate_hz, np.fft.rfftfreq(count, 1 / rate_hz)
    distance_km, corner_hz = drawn(random, network.distance_km), drawn(random, network.corner_hz)
    kappa_s, duration_s = drawn(random, network.kappa_s), drawn(random, network.duration_s)
    origin_s = 0.4 * network.length_s
    p_s, s_s = origin_s + distance_km / VP_KM_S, origin_s + distance_km / VS_KM_S
    kind = {"is_pulse": random.random() < 0.5, "coda_share": random.choice([0, 0.01, 0.1, 1])}
    derivatives = int(random.integers(1, 3))

    def wave(onset_s, corner_hz, kappa_s):
        source = (2j * np.pi * frequency_hz) ** derivatives / (
            1 + 1j * frequency_hz / corner_hz
        ) ** 2
        path = causal(np.exp(-np.pi * kappa_s * frequency_hz))
        return np.fft.rfft(excitation(random, time_s, onset_s, duration_s, **kind)) * source * path

    p_corner_hz, p_kappa_s = 1.5 * corner_hz, 0.7 * kappa_s
    spectra = wave(p_s, p_corner_hz, p_kappa_s) * [[0.04], [0.04], [0.2]]
    spectra += wave(s_s, corner_hz, kappa_s) * [[1], [1], [0.4]]
    level = np.abs(np.fft.irfft(spectra)).max() * 10 ** random.uniform(-4.5, -2.3)
    noise = np.fft.rfft(random.normal(0, level, (3, count)))
    spectra += noise * (1 + random.choice([0, rate_hz / 10]) / (frequency_hz + rate_hz / 200))
    if random.random() < 0.7:  # a computed seismogram may have had no anti-alias filter
        spectra *= np.cos(np.pi / 2 * np.clip((2 * frequency_hz / rate_hz - 0.8) / 0.17, 0, 1)) ** 2

    phase = "S" if random.random() < 0.7 else "P"
    if phase == "P":
        corner_hz, kappa_s = p_corner_hz, p_kappa_s
    arguments = {"phase": phase, "quantity": ("velocity", "acceleration")[derivatives - 1]}
    arguments |= _method_and_band(random, corner_hz, rate_hz)
    if random.random() < 0.5:
        arguments["window_s"] = drawn(random, network.window_s)

    header = {"b": 0.0, "dist": 0.8 * distance_km, "evdp": 0.6 * distance_km}
    known = random.choice(["picks", "picks", "origin", "nothing"])
    if known != "nothing":
        header["o"] = origin_s
    if known == "picks":
        header |= {"a": p_s, "t0": s_s}
    codes = ("HHE", "HHN", "HHZ")
    stream = as_stream(np.fft.irfft(spectra), rate_hz=rate_hz, codes=codes, start=START, sac=header)
    return NearRecord(stream, arguments, kappa_s, p_s if phase == "P" else s_s, duration_s)


def _method_and_band(random, corner_hz, rate_hz):
    """A method that suits the corner frequency, as a user would choose it."""
    top_hz = rate_hz * random.uniform(0.2, 0.4)
    choices = [{"method": "brune", "band_hz": (rate_hz / 100, top_hz)}]
    if corner_hz < 60:
        choices.append({"method": "brune"})
    if top_hz > 4 * corner_hz:
        choices.append({"method": "acceleration", "band_hz": (2 * corner_hz, top_hz)})
    if corner_hz > 25:
        band_hz = (corner_hz / 15, min(corner_hz / 1.5, top_hz))
        choices.append({"method": "displacement", "band_hz": band_hz})
    return choices[random.integers(len(choices))]


def plant(random, record, fault, sizes):
    """Add a "spike", "burst", "step" or "filtered spike" within the shaking, or soon after it.

    `sizes` is the range of its size, as a multiple of the peak.
    """
    is_p = record.arguments["phase"] == "P"
    traces = record.stream[2:] if is_p else record.stream[:2]
    rate_hz = traces[0].stats.sampling_rate
    within_s = min(8 * record.duration_s, 0.7 * record.arguments.get("window_s", np.inf))
    first = round(rate_hz * (record.arrival_s + random.uniform(0, within_s)))
    size = max(np.abs(trace.data).max() for trace in traces) * drawn(random, sizes)
    count = random.integers(5, 40)
    for trace in traces[: random.integers(1, 3)]:
        if fault == "spike":
            trace.data[first] += size
        elif fault == "burst":
            trace.data[first : first + count] += random.normal(0, size / 3, count)
        elif fault == "step":
            trace.data[first:] += size
        else:
            trace.data[first - 30 : first + 31] += size * firwin(61, 0.88)


def measured_kappa_s(record):
    """κ, and the band's width. Both are None if the record is rejected."""
    table = qinvert.measure(record.stream, keep_plots=False, **record.arguments).kappa
    if not len(table["kappa_s"]):
        return None, None
    return table["kappa_s"][0], table["f2_hz"][0] - table["f1_hz"][0]


def verdict(random, network, fault, sizes=(0.3, 20)):
    """Whether a fault is "rejected", "harmless" or "missed". None if the clean record is rejected.

    A harmless one changes κ by as little, for the band's width, as 0.005 s does over 30 Hz.
    """
    record = near_record(random, network)
    clean_s, width_hz = measured_kappa_s(record)
    if clean_s is None:
        return None
    plant(random, record, fault, sizes)
    faulty_s = measured_kappa_s(record)[0]
    if faulty_s is None:
        return "rejected"
    return "harmless" if abs(faulty_s - clean_s) * width_hz < 0.005 * 30 else "missed"
