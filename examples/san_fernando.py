"""The 1971 San Fernando earthquake: 196 values of κ from Anderson & Hough (1984), Table 2."""

from pathlib import Path

import qinvert

data = qinvert.read_observations(Path(__file__).parent / "san-fernando.csv")
result = qinvert.invert(data, "northridge")
print(f"rms misfit {result.rms_s:.4f} s; a constant Q leaves {result.constant_q_rms_s:.4f} s")
for top, bottom in (0, 4), (12, 30):
    print(f"Q from {top} to {bottom} km: {1 / result.q_model.mean_q_inverse(top, bottom):.0f}")

# With every source at one depth, only the sum of t* above it is well known.
bounds = qinvert.bounds(result, [(0, 5), (0, 12)])
print(bounds.summary)
qinvert.save_run(result, "runs/san-fernando", appraisals=[bounds], overwrite=True)
