import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from qinvert.io.records import strong_motion
from qinvert.io.records.traces import Trace
from qinvert.io.records.waveforms import read_traces
from tests.io.records.texts import TEXTS, VALUES


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("form", TEXTS)
def test_text_formats(tmp_path, form, line_end):
    (tmp_path / "record").write_text(TEXTS[form], newline=line_end)
    (trace,) = read_traces(str(tmp_path / "record"), True)
    assert_allclose(trace.samples * trace.cm_per_unit, VALUES, rtol=1e-6)
    assert (trace.interval_s, trace.quantity, trace.vertical, trace.azimuth_deg) == (
        0.01,
        "acceleration",
        False,
        90,
    )


def test_peaks_match_the_files_own_headers(shared):
    patterns = {
        "formats/*.smc": r"pk\s*=\s*(\S+)",
        "formats/*.V2": r"Peak acceleration =\s*(\S+)",
        "formats/*.v1": r"  Max =\s*(\S+)",
        "formats/*.ASC": r"PGA_CM/S\^2: (\S+)",
        "k*net/*": r"Max. Acc. \(gal\)\s*(\S+)",
    }
    for pattern, peak in patterns.items():
        for path in (shared / "records").glob(pattern):
            printed = np.abs(np.array(re.findall(peak, path.read_text()), dtype=float))
            centred = (
                t.samples - t.samples.mean() * ("net" in pattern)
                for t in read_traces(str(path), True)
            )
            scale = read_traces(str(path), False)[0].cm_per_unit
            assert_allclose(
                [np.abs(samples).max() * scale for samples in centred],
                printed,
                rtol=1e-3,
                atol=1e-3,
            )


def test_a_new_format_needs_only_its_two_functions(tmp_path, monkeypatch):
    class Toy:
        def recognises(self, first_lines):
            return first_lines[0] == "TOY"

        def read(self, lines, file_stem, with_samples):
            return [
                Trace(
                    station=file_stem,
                    code="E",
                    vertical=False,
                    start=0,
                    interval_s=0.01,
                    count=len(lines) - 1,
                )
            ]

    monkeypatch.setattr(strong_motion, "FORMATS", (*strong_motion.FORMATS, Toy()))
    (tmp_path / "site.txt").write_text("toy\n1\n2\n")
    (trace,) = read_traces(str(tmp_path / "site.txt"), False)
    assert (trace.station, trace.count) == ("site", 2)
