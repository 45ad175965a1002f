"""Ten earthquakes at El Centro, from Anderson & Hough (1984), Table 1.

The velocity model is a stand-in: `northridge` has slow sediments on top, but it is not a model
of the Imperial Valley. The paper gives no source depths, so 12 km is assumed.
"""

from pathlib import Path

import qinvert

data = qinvert.read_observations(Path(__file__).parent / "three-stations.csv")
data = data.select(station="ElCentro")
line = qinvert.trend(data, least_squares=True).table
print(f"kappa = {line['kappa0_s'][0]:.5f} + {line['slope_s_km'][0]:.6f} R")

result = qinvert.invert(data, "northridge")
print(f"rms misfit {result.rms_s:.4f} s, through a stand-in velocity model")
print(f"Q in the top 4 km: {1 / result.q_model.mean_q_inverse(0, 4):.0f}")
qinvert.save_run(result, "runs/el-centro", overwrite=True)
