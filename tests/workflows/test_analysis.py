from contextlib import contextmanager

import numpy as np

from qinvert._notes import with_code
from qinvert.workflows.analysis import analyse_run
from tests.synthetic import kappa_table

TABLE = kappa_table(0, count=31) | {"station": np.array(["A", "B"] * 15 + ["C"])}


def test_by_default_only_all_rows_are_inverted():
    analysis = analyse_run(TABLE, "cus", layer_thickness_km=10)
    assert (analysis.result.count, analysis.stations, analysis.appraisals) == (31, {}, [])


def test_each_stage_is_run_and_reports_its_progress():
    last_report = {}

    @contextmanager
    def stage_progress(stage):
        yield lambda done, total: last_report.update({stage: done / total})

    analysis = analyse_run(
        TABLE,
        "cus",
        layer_thickness_km=10,
        each_station=True,
        appraise=True,
        stage_progress=stage_progress,
    )
    assert last_report == {"stations": 1, "appraising": 1}
    assert list(analysis.stations) == ["A", "B"]
    assert with_code(analysis.result.warnings, "stations_left_out")[0].values["stations"] == ["C"]
    assert all(appraisal.belongs_to(analysis.result) for appraisal in analysis.appraisals)
