"""The record of a toy appraisal. Run as a module, this is the command line with that added."""

import sys

from qinvert._appraisals import APPRAISALS, AppraisalKind
from qinvert._options import Option, between

LEAST_DISTANCE = Option(
    "--beyond",
    "least_distance_km",
    "Count the rows from this distance on.",
    default=25.0,
    metavar="KM",
    check=between("The least distance", 0, 500),
)
FAR_ROWS = AppraisalKind(
    name="far_rows",
    function="tests.appraisal.toy:far_rows",
    report="tests.appraisal.toy",
    help="Count the far rows.",
    example="far-rows runs/sf",
    options=(LEAST_DISTANCE,),
    is_usual=True,
    title="Far rows",
    question="Are there far rows?",
    captions={"far_rows": "The distances of the far rows."},
    panels=1,
    short_table="far_rows",
)

if __name__ == "__main__":
    APPRAISALS[FAR_ROWS.name] = FAR_ROWS
    from qinvert.cli import main

    status = main(sys.argv[1:])
    assert "--help" not in sys.argv or "numpy" not in sys.modules
    sys.exit(status)
