"""From records to Q(z), on stochastic accelerograms that this script makes.

The same two steps on the command line, once the records exist:

    qinvert measure runs/records --out runs/kappa
    qinvert invert runs/kappa/kappa.csv --model hadley-kanamori --out runs/q
"""

from pathlib import Path

import numpy as np
from obspy.io.sac import SACTrace

import qinvert

truth = qinvert.QModel.from_q([0, 5, 12], [100, 1000, 500])
model = qinvert.read_velocity_model("hadley-kanamori")
random = np.random.default_rng(1984)
time, frequency = np.arange(8000) / 100, np.fft.rfftfreq(8000, 0.01)
folder = Path("runs/records")
folder.mkdir(parents=True, exist_ok=True)

for event in range(40):
    depth, mw = random.uniform(2, 18), random.uniform(4.8, 5.8)
    for station in "NEAR", "FAR":
        distance = random.uniform(3, 50) if station == "NEAR" else random.uniform(50, 160)
        p, s = (qinvert.trace(model, distance, depth, phase=phase).time_s[0] for phase in "PS")
        spectrum = qinvert.fourier_spectrum(
            frequency, qinvert.Source(mw=mw), distance, depth, q=truth, c_hz=0.019, model=model
        ).amplitude
        since = np.maximum(time - 10 - s, 0) / 2
        for channel in "HNE", "HNN":
            # Shaped white noise with a spectrum of unit mean square (Boore 1983).
            noise = np.fft.rfft(random.standard_normal(8000) * since * np.exp(-since))
            motion = np.fft.irfft(noise / np.sqrt(np.mean(abs(noise) ** 2)) * spectrum) * 100
            SACTrace(
                data=(motion + random.normal(0, 2e-5, 8000)).astype("f4"),
                delta=0.01,
                idep="iacc",
                nzyear=2020,
                nzjday=event + 1,
                b=-10,
                o=0,
                a=p,
                t0=s,
                dist=distance,
                evdp=depth,
                mag=mw,
                kstnm=station,
                kcmpnm=channel,
                kevnm=f"E{event:02d}",
            ).write(str(folder / f"E{event:02d}.{station}.{channel}.sac"))

measured = qinvert.measure(folder, unit="cm")
result = qinvert.invert(measured.kappa, model)
for top, bottom in (0, 5), (5, 12), (12, 30):
    found, true = (1 / m.mean_q_inverse(top, bottom) for m in (result.q_model, truth))
    print(f"Q from {top} to {bottom} km: {found:.0f} (true {true:.0f})")
total = qinvert.total_q(result)
print(f"c = {total.settings['c_hz']:.4f} Hz (true 0.019)")
qinvert.save_measurement(measured, "runs/records-kappa", overwrite=True)
qinvert.save_run(result, "runs/records-q", appraisals=[total], overwrite=True)
