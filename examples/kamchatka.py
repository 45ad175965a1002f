"""Kamchatka (Petukhin et al. 1999): our regression of their Table 3 beside their Table 4."""

from pathlib import Path

import numpy as np

import qinvert

COLUMNS = ["beta1", "beta2", "c0", "c_KBG", "c_PET", "c_KRI", "sigma"]

fit = qinvert.fit_scaling(Path(__file__).parent / "kamchatka.csv")
qinvert.save_scaling(fit, "runs/kamchatka", overwrite=True)
ours = fit.coefficients
printed = qinvert.published_scaling("table4").coefficients

# The scatter has no standard error, so it is never marked.
differs = {
    name: np.abs(ours[name] - printed[name]) > 2 * ours.get(f"{name}_error", np.inf)
    for name in COLUMNS
}
print("Ours, with the paper's in brackets. * marks a difference of over two of our errors.")
print("  Hz" + "".join(f"{name:>15}" for name in COLUMNS))
for row, frequency_hz in enumerate(ours["frequency_hz"]):
    line = f"{frequency_hz:4g}"
    for name in COLUMNS:
        mark = "*" if differs[name][row] else " "
        line += f"{ours[name][row]:.2f} ({printed[name][row]:.2f}){mark}".rjust(15)
    print(line)

print("Table 4 is not recovered from Table 3. They differ in:")
for name in COLUMNS:
    if differs[name].any():
        frequencies = ", ".join(f"{hertz:g}" for hertz in ours["frequency_hz"][differs[name]])
        print(f"  {name} at {frequencies} Hz")

# The first row is by the paper's method, from the slopes of the residuals.
refined = fit.tables["refined_q0"]
print(
    f"Our refined Q0 is {refined['q0'][0]:.0f}, from {refined['q0_low'][0]:.0f} to "
    f"{refined['q0_high'][0]:.0f}. The paper's is 295."
)

# The paper gives its model twice: as coefficients in Table 4, and as spectra in Table 6.
for mw in (5, 6, 7, 8):
    table_4 = qinvert.predict_scaling(qinvert.published_scaling("table4"), mw).table
    table_6 = qinvert.predict_scaling(qinvert.published_scaling("table6"), mw).table
    factor = np.exp(np.abs(np.log(table_4["fsa_cm_s"] / table_6["fsa_cm_s"])).max())
    print(
        f"Mw {mw}: Tables 4 and 6 differ by up to a factor of {factor:.2f}. "
        f"Table 6 gives f_max {table_6['f_max_hz'][0]:.1f} Hz."
    )
