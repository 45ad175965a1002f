"""The four theoretical spectra of Hasegawa's Table 1.

His moments were fitted to records, and are taken as given. He prints no shear velocity or
density: 3.8 km/s (his rupture velocity over 0.9) and 3.0 g/cm³ are assumed. He gives Q = 200
for Helena, and it is used for all four.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import qinvert

N_M_PER_DYNE_CM = 1e-7
CASES = (  # moment in dyne cm, fault length and hypocentral distance in km
    ("Helena 1935", 3.5e25, 10, 42),
    ("Western Washington 1949, near", 8e26, 50, 72),
    ("Western Washington 1949, far", 8e26, 50, 90),
    ("Puget Sound 1965", 2e26, 35, 84),
)

figure, axes = plt.subplots(2, 2, figsize=(8, 6), layout="constrained")
for ax, (name, moment_dyne_cm, length_km, hypocentral_km) in zip(axes.flat, CASES, strict=True):
    source = qinvert.Source(
        shape="savage",
        moment_n_m=N_M_PER_DYNE_CM * moment_dyne_cm,
        length_km=length_km,
        rupture_km_s=3.4,
        rise_s=0.5,
    )
    spectrum = qinvert.fourier_spectrum(
        np.geomspace(0.01, 25, 1500),
        source,
        # With the source at the surface, the epicentral distance is the hypocentral one.
        distance_km=hypocentral_km,
        source_depth_km=0,
        q=200,
        velocity_km_s=3.8,
        density_g_cm3=3.0,
    )
    corners = ", ".join(f"{hertz:.3f}" for hertz in spectrum.corners_hz.values())
    print(f"{name}: corners {corners} Hz; peak {spectrum.amplitude.max():.1f} cm/s")
    qinvert.plot_spectrum(spectrum, ax).set_title(name)
Path("runs").mkdir(exist_ok=True)
figure.savefig("runs/hasegawa.png", dpi=110)
