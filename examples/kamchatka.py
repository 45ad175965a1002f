"""Kamchatka (Petukhin et al. 1999): our regression of their Table 3 beside their Table 4."""

from pathlib import Path

import numpy as np

import qinvert

fit = qinvert.fit_scaling(Path(__file__).parent / "kamchatka.csv")
ours, printed = fit.coefficients, qinvert.published_scaling().coefficients
names = ["beta1", "beta2", "c0", "c_KBG", "c_PET", "c_KRI", "sigma"]
print("ours (printed); * marks a difference of over two of our standard errors")
print("  Hz" + "".join(f"{name:>15}" for name in names))
differing = {}
for i, hertz in enumerate(ours["frequency_hz"]):
    cells = []
    for name in names:
        apart = (
            abs(ours[name][i] - printed[name][i]) > 2 * ours.get(f"{name}_error", ours["sigma"])[i]
        )
        cells.append(f"{ours[name][i]:.2f} ({printed[name][i]:.2f}){'*' if apart else ' '}")
        if apart:
            differing.setdefault(name, []).append(f"{hertz:g}")
    print(f"{hertz:4g}" + "".join(f"{cell:>15}" for cell in cells))
print("Table 4 is not recovered from Table 3. They differ in:")
for name, frequencies in differing.items():
    print(f"  {name} at {', '.join(frequencies)} Hz")
_, q0, low, high = (column[0] for column in fit.tables["refined_q0"].values())
print(f"refined Q0: {q0:.0f}, from {low:.0f} to {high:.0f} (printed 295)")

magnitudes = [5, 6, 7, 8]
tables = {
    name: qinvert.predict_scaling(qinvert.published_scaling(name), magnitudes).table
    for name in ("table4", "table6")
}
apart = np.abs(np.log(tables["table4"]["fsa_cm_s"] / tables["table6"]["fsa_cm_s"])).reshape(4, -1)
for mw, factor, f_max in zip(
    magnitudes, np.exp(apart.max(1)), tables["table6"]["f_max_hz"][::7], strict=True
):
    print(f"Mw {mw}: Tables 4 and 6 differ by up to a factor of {factor:.2f}; f_max {f_max:.1f} Hz")
qinvert.save_scaling(fit, "runs/kamchatka", overwrite=True)
