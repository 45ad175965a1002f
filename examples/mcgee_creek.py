"""McGee Creek (Seale & Archuleta 1989): the paper's models, and a synthetic borehole pair."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from obspy.io.sac import SACTrace

import qinvert

HORNFELS_M_S = 2800
SENSOR_DEPTH_M = 166
ORIENTATION_DEG = 225
"""Where the downhole sensor's north component points, as the paper found."""
SAMPLES, INTERVAL_S = 6000, 0.005
P_ARRIVAL_S, S_ARRIVAL_S = 5, 8

final = qinvert.read_velocity_model("mcgee-creek")
logged = replace(final, vs_km_s=[0.33, 0.62, 1.32, 1.32], qs=None)


def print_resonances():
    """The first two peaks of each profile, with their heights."""
    for name, profile, incidence_deg in (
        ("logged, vertical (printed 2 and 4.5 Hz)", logged, 0),
        ("final, vertical", final, 0),
        ("final, 56 degrees (printed around 3, and 7.5-8 Hz)", final, 56),
        ("final, 71 degrees", final, 71),
    ):
        resonances = qinvert.site_response(profile, [0, 10], incidence_deg=incidence_deg).resonances
        peaks = zip(resonances["frequency_hz"][:2], resonances["amplitude"][:2], strict=True)
        print(f"{name}: " + ", ".join(f"{hertz:.2f} Hz ({height:.1f})" for hertz, height in peaks))


def print_simple_estimates():
    """The quarter-wave frequencies of the two layers of till, the transmission and the strains."""
    upper, lower, both = (
        qinvert.site_response(final, [], to_depth_km=top_km, depth_km=bottom_km).quarter_wave_hz
        for top_km, bottom_km in ((0, 0.014), (0.014, 0.03), (0, 0.03))
    )
    print(f"quarter-wave frequencies: {upper:.2f}, {lower:.2f} and together {both:.2f} Hz")
    transmission = qinvert.site_response(final, [], incidence_deg=56).transmission
    print(f"transmission at 56 degrees: {transmission:.2f} (printed 4.1)")
    for name, incidence_deg, peaks_cm_s in (
        ("Round Valley", 56, (4.475, 3.968)),
        ("Chalfant Valley", 71, (2.742, 2.377)),
    ):
        # Equation 11: the strain is the peak velocity over the horizontal phase velocity.
        phase_velocity_m_s = HORNFELS_M_S / np.sin(np.radians(incidence_deg))
        strain = np.hypot(*peaks_cm_s) / (100 * phase_velocity_m_s)
        print(f"{name}: phase velocity {phase_velocity_m_s:.0f} m/s, strain {strain:.2e}")


def write_synthetic_records(folder):
    """Three events at both sensors. The paper's own records are not public as numbers."""
    random = np.random.default_rng(1989)
    frequency_hz = np.fft.rfftfreq(SAMPLES, INTERVAL_S)
    since_s = np.maximum(np.arange(SAMPLES) * INTERVAL_S - S_ARRIVAL_S, 0)
    to_surface = qinvert.site_response(final, frequency_hz, outcrop=True).transfer
    to_sensor = qinvert.site_response(
        final, frequency_hz, outcrop=True, to_depth_km=SENSOR_DEPTH_M / 1000
    ).transfer
    cosine, sine = np.cos(np.radians(ORIENTATION_DEG)), np.sin(np.radians(ORIENTATION_DEG))
    rotation = np.array([[cosine, sine], [-sine, cosine]])

    folder.mkdir(parents=True, exist_ok=True)
    for event in (1, 2, 3):
        # The motion of the rock is a burst of noise, with a κ of about 0.02 s.
        burst = random.standard_normal((2, SAMPLES)) * since_s * np.exp(-since_s)
        rock = np.fft.rfft(burst) * np.exp(-0.06 * frequency_hz)
        by_depth_m = {0: rock * to_surface, SENSOR_DEPTH_M: rotation @ rock * to_sensor}
        for depth_m, spectra in by_depth_m.items():
            for channel, motion in zip(("HNN", "HNE"), 100 * np.fft.irfft(spectra), strict=True):
                noise = random.normal(0, 0.05, SAMPLES)
                trace = sac_trace(motion + noise, event=event, depth_m=depth_m, channel=channel)
                trace.write(str(folder / f"{event}.{depth_m}.{channel}.sac"))


def sac_trace(acceleration, *, event, depth_m, channel):
    return SACTrace(
        data=acceleration.astype("f4"),
        delta=INTERVAL_S,
        idep="iacc",
        nzyear=2020,
        nzjday=event,
        a=P_ARRIVAL_S,
        t0=S_ARRIVAL_S,
        baz=121,
        dist=22,
        evdp=13.4,
        stdp=depth_m,
        kstnm="MCGEE",
        kcmpnm=channel,
        kevnm=f"synthetic {event}",
    )


print_resonances()
print_simple_estimates()

records = Path("runs/borehole-records")
write_synthetic_records(records)
guess = replace(final, qs=[30, 30, np.inf, np.inf])
borehole = qinvert.analyse_borehole(records, profile=guess, fit_q=[[1, 2]], unit="cm")
print(f"orientation {borehole.orientation_deg:.1f} degrees (true {ORIENTATION_DEG})")
print(f"interval velocity {borehole.interval_velocity_km_s:.2f} km/s (true 1.35)")
print(f"Q of the till {borehole.tables['fit']['value'][0]:.1f} (true 10)")
qinvert.save_borehole(borehole, "runs/mcgee-creek", overwrite=True)
