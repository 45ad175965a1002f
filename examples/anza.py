"""A synthetic Anza: Q = 300 / 1500 / 600, the idealised S model of Hough & Anderson (1988).

These data are synthetic, because the paper gives its κ values only as figures. Q for P is
set to that of S over 1.4, the paper's ratio.
"""

import numpy as np

import qinvert

random = np.random.default_rng(1988)
rows = {"distance_km": random.uniform(2, 170, 2000), "source_depth_km": random.uniform(3, 18, 2000)}
results = {}
for phase, ratio in ("S", 1.0), ("P", 1.4):
    truth = qinvert.QModel.from_q([0, 5, 12], np.array([300, 1500, 600]) / ratio)
    kappa = qinvert.forward(rows, "anza", truth, phase=phase) + random.normal(0, 0.004, 2000)
    results[phase] = qinvert.invert(rows | {"kappa_s": kappa}, "anza", phase=phase)

tests = [
    qinvert.layers(results["S"]),
    qinvert.force(results["S"], (0, 5)),
    qinvert.seismicity(results["S"]),
    qinvert.q_ratio(results["S"], results["P"], members=50),
]
for test in tests:
    print(test.summary)
qinvert.save_run(results["S"], "runs/anza-s", appraisals=tests, overwrite=True)
qinvert.save_run(results["P"], "runs/anza-p", report=False, overwrite=True)
