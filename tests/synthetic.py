"""Synthetic data with known answers, made without the code under test where that matters."""

import numpy as np
import obspy

ANZA = ([0, 5, 12], [300, 1500, 600])


def survey(seed, count=400):
    random = np.random.default_rng(seed)
    return {
        "distance_km": random.uniform(2, 170, count),
        "source_depth_km": random.uniform(3, 18, count),
    }


def kappa_table(seed, earth=ANZA, count=400, noise=0.004, model="hadley-kanamori"):
    """Noisy κ from our own rays, which have closed-form tests of their own."""
    import qinvert

    table = survey(seed, count)
    kappa = qinvert.forward(table, model, qinvert.QModel.from_q(*earth))
    return table | {"kappa_s": kappa + np.random.default_rng([seed, 1]).normal(0, noise, count)}


def q_error(q_model, earth, bottom=18):
    """The relative error of 1/Q over the top `bottom` km."""
    depth = np.arange(0.25, bottom, 0.5)
    truth = 1 / np.array(earth[1], float)[np.searchsorted(earth[0], depth) - 1]
    return np.linalg.norm(q_model.q_inverse_at(depth) - truth) / np.linalg.norm(truth)


def shaking(random, kappa, *, count=4000, rate=100.0, onset=15.0, duration=8.0, shape=None):
    """Windowed white noise, given the spectrum exp(−π κ f) and an rms peak near 1 (Boore 1983)."""
    time = np.maximum(np.arange(count) / rate - onset, 0) / (0.25 * duration)
    frequency = np.fft.rfftfreq(count, 1 / rate)
    spectrum = np.fft.rfft(random.standard_normal(count) * time * np.exp(1 - time))
    spectrum *= np.exp(-np.pi * kappa * frequency) * (1 if shape is None else shape(frequency))
    return np.fft.irfft(spectrum, count)


def sac_trace(data, channel="HNE", *, station="STA", rate=100.0, hour=0, **sac):
    header = {"idep": 8, "a": 10.0, "t0": 15.0, "o": 3.0, "mag": 6.0, "dist": 40.0, "evdp": 10.0}
    header = {key: value for key, value in (header | sac).items() if value is not None}
    start = obspy.UTCDateTime(2020, 1, 1) + 3600 * hour
    header |= {"nzyear": start.year, "nzjday": start.julday, "nzhour": start.hour}
    header |= {"nzmin": 0, "nzsec": 0, "nzmsec": 0}
    stats = {"station": station, "channel": channel, "sampling_rate": rate, "starttime": start}
    return obspy.Trace(np.asarray(data, dtype="f4"), stats | {"network": "XX", "sac": header})


def record(seed, kappa, *, noise=1e-7, duration=8.0, shape=None, **header):
    """Two horizontals as an ObsPy Stream."""
    random = np.random.default_rng(seed)
    header.setdefault("hour", seed)
    return obspy.Stream(
        [
            sac_trace(
                shaking(random, kappa, duration=duration, shape=shape)
                + noise * random.standard_normal(4000),
                channel,
                **header,
            )
            for channel in ("HNE", "HNN")
        ]
    )


def write_sac(stream, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for trace in stream:
        trace.write(
            str(folder / f"{trace.stats.starttime.timestamp:.0f}.{trace.id}.sac"), format="SAC"
        )
    return folder


def random_model(seed):
    """Up to six layers, with gradients of either sign and low-velocity zones."""
    import qinvert

    random = np.random.default_rng(seed)
    count = random.integers(1, 7)
    top = np.append(0, np.cumsum(random.uniform(0.1, 8, count - 1)))
    speed = random.uniform(2, 4.5, count)
    gradient = random.uniform(-0.1, 0.2, count) * (random.random(count) < 0.6)
    gradient[-1] = abs(gradient[-1]) / 4
    speed = np.sort(speed) if seed % 2 else speed
    return qinvert.VelocityModel(top, 1.8 * speed, speed, 1.8 * gradient, gradient)


def random_rows(seed, model, count=60):
    """Distances and depths, many of them on interfaces or level with each other."""
    random = np.random.default_rng([seed, 2])
    source = random.uniform(0, 25, count)
    source[:20] = np.abs(random.choice(model.top_km, 20) + random.choice([0, 1e-9, -1e-9], 20))
    receiver = random.uniform(0, 25, count) * (random.random(count) < 0.5)
    receiver[15:25] = source[15:25]
    return 0.01 + 200 * random.random(count) ** 2, source, receiver


def borehole_pair(seed, azimuth, *, noise=0.005, gain=1.0, sv=0.5):
    """60 m of soil with Vs = 300 m/s and Q = 10, from the closed form. The source lies east."""
    random = np.random.default_rng(seed)
    angle = 2 * np.pi * np.fft.rfftfreq(4000, 0.01) * 0.06 / (0.3 * np.sqrt(1 + 0.1j))
    surface = np.fft.rfft([shaking(random, 0.01), sv * shaking(random, 0.01)])
    surface /= np.cos(angle) + 1j * 0.6 * np.sqrt(1 + 0.1j) / 3.6 * np.sin(angle)
    c, s = np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))
    downhole = np.array([[c, s], [-s, c]]) @ surface * np.cos(angle)
    return obspy.Stream(
        [
            sac_trace(
                gain * (motion + noise * random.standard_normal(4000)),
                code,
                hour=seed,
                stdp=depth,
                baz=90,
            )
            for depth, spectra, codes in (
                (0, surface, ("HNN", "HNE")),
                (60, downhole, ("HN1", "HN2")),
            )
            for code, motion in zip(codes, np.fft.irfft(spectra), strict=True)
        ]
    )
