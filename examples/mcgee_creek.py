"""McGee Creek (Seale & Archuleta 1989): the paper's models, and a synthetic borehole pair."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from obspy.io.sac import SACTrace

import qinvert

final = qinvert.read_velocity_model("mcgee-creek")
logged = replace(final, vs_km_s=[0.33, 0.62, 1.32, 1.32], qs=None)
for name, profile, incidence in (
    ("logged, vertical (printed 2 and 4.5 Hz)", logged, 0),
    ("final, vertical", final, 0),
    ("final, 56 degrees (printed around 3, and 7.5-8 Hz)", final, 56),
    ("final, 71 degrees", final, 71),
):
    peaks = qinvert.site_response(profile, [0, 10], incidence_deg=incidence).resonances
    pairs = zip(peaks["frequency_hz"][:2], peaks["amplitude"], strict=False)
    print(f"{name}: " + ", ".join(f"{hertz:.2f} Hz ({height:.1f})" for hertz, height in pairs))

quarter = [
    qinvert.site_response(final, [], to_depth_km=top, depth_km=bottom).quarter_wave_hz
    for top, bottom in ((0, 0.014), (0.014, 0.03), (0, 0.03))
]
print("quarter-wave frequencies: {:.2f}, {:.2f} and together {:.2f} Hz".format(*quarter))
print(
    "transmission at 56 degrees: "
    f"{qinvert.site_response(final, [], incidence_deg=56).transmission:.2f} (printed 4.1)"
)
for name, incidence, peaks in (
    ("Round Valley", 56, (4.475, 3.968)),
    ("Chalfant Valley", 71, (2.742, 2.377)),
):
    speed = 2800 / np.sin(np.radians(incidence))
    print(f"{name}: phase velocity {speed:.0f} m/s, strain {np.hypot(*peaks) / (100 * speed):.2e}")

# The paper's records are not public as numbers, so these are synthetic. The downhole sensor's
# north component points to 225 degrees, as the paper found at 166 m.
random = np.random.default_rng(1989)
frequency, since = np.fft.rfftfreq(6000, 0.005), np.maximum(np.arange(6000) * 0.005 - 8, 0)
up = qinvert.site_response(final, frequency, outcrop=True).transfer
down = qinvert.site_response(final, frequency, outcrop=True, to_depth_km=0.166).transfer
cosine, sine = np.cos(np.radians(225)), np.sin(np.radians(225))
folder = Path("runs/borehole-records")
folder.mkdir(parents=True, exist_ok=True)
for event in range(3):
    rock = np.fft.rfft(random.standard_normal((2, 6000)) * since * np.exp(-since)) * np.exp(
        -0.06 * frequency
    )
    turned = np.array([[cosine, sine], [-sine, cosine]]) @ rock
    for depth, spectra in (0, rock * up), (166, turned * down):
        for channel, motion in zip(("HNN", "HNE"), 100 * np.fft.irfft(spectra), strict=True):
            SACTrace(
                data=(motion + random.normal(0, 0.05, 6000)).astype("f4"),
                delta=0.005,
                idep="iacc",
                nzyear=2020,
                nzjday=event + 1,
                a=5,
                t0=8,
                baz=121,
                dist=22,
                evdp=13.4,
                stdp=depth,
                kstnm="MCGEE",
                kcmpnm=channel,
                kevnm=f"synthetic {event + 1}",
            ).write(str(folder / f"{event + 1}.{depth}.{channel}.sac"))

guess = replace(final, qs=[30, 30, np.inf, np.inf])
found = qinvert.analyse_borehole(folder, profile=guess, fit_q=[[1, 2]], unit="cm")
print(f"orientation {found.orientation_deg:.1f} degrees (true 225)")
print(f"interval velocity {found.interval_velocity_km_s:.2f} km/s (true 1.35)")
print(f"Q of the till {found.tables['fit']['value'][0]:.1f} (true 10)")
qinvert.save_borehole(found, "runs/mcgee-creek", overwrite=True)
