import numpy as np
import pytest

import qinvert
from tests.synthetic import record


def test_windows():
    short_noise = qinvert.measure(record(0, 0.03, a=1.5), window_s=12).kappa
    assert (short_noise["window_s"][0], short_noise["noise_from"][0]) == (12, "window")
    stream = record(0, 0.03, a=None, t0=None, o=None, noise=1e-3)
    for trace in stream:  # a P wave a fifth as large, 7 s earlier
        trace.data += 0.2 * np.roll(trace.data, -700)
    unpicked = qinvert.measure(stream).kappa
    assert unpicked["arrival_from"][0] == "energy"
    assert unpicked["arrival_s"][0] == pytest.approx(15.7, abs=0.8)


def test_p_is_measured_on_the_vertical_before_s():
    vertical = record(0, 0.02, a=15.0, t0=21.0)[0]
    vertical.stats.channel = "HNZ"
    row = qinvert.measure(record(0, 0.08, a=15.0, t0=21.0) + vertical, phase="P", window_s=10).kappa
    assert row["kappa_s"][0] == pytest.approx(0.02, abs=0.004)
    assert (row["window_s"][0], row["phase"][0]) == (6, "P")
