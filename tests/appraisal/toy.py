"""The code of a toy appraisal: its function, and what the report says and draws of it.

Its record is in toy_record.py. In the package, its three parts would lie in `appraisal`,
`workflows.appraisals` and `report.appraisals`.
"""

import numpy as np

from qinvert import Appraisal, Note
from qinvert._options import chosen
from qinvert.report.run_checks import Agreement
from qinvert.report.sentences import sentence
from tests.appraisal.toy_record import FAR_ROWS, LEAST_DISTANCE


def far_rows(result, *, least_distance_km=LEAST_DISTANCE.default):
    settings = chosen(FAR_ROWS.options, locals())
    distance_km = np.sort(result.data.distance_km[result.data.distance_km >= least_distance_km])
    summary = Note("far_rows_summary", count=len(distance_km))
    return Appraisal("far_rows", summary, {"far_rows": {"distance_km": distance_km}}, settings)


@sentence
def far_rows_summary(count):
    return f"{count} rows are far. Give {LEAST_DISTANCE.typed(9)} for more."


def check(values, result, answer):
    return f"There are {values['count']}.", Agreement("One row is enough.", values["count"] > 0)


def methods(settings):
    return f"Rows beyond {settings['least_distance_km']:g} km were counted."


def draw(ax, result, found):
    ax.plot(found.table["distance_km"])
