"""Each command line and each call gives the numbers of the last release, or their corrections."""

import pytest

from .releases import LAST, pinned_values, read_corrections, read_record
from .results import compared, differences
from .tolerances import tolerance_of
from .workspace import CASES, released_results

CORRECTIONS = read_corrections()


@pytest.mark.parametrize("case", CASES)
def test_a_case_keeps_its_results(workspace, case):
    if "eikonal" in case:
        pytest.importorskip("pykonal")
    released, pinned = released_results(case), pinned_values(CORRECTIONS, case)
    changed = list(
        differences(released, workspace.results(case), tolerance_of(case), pinned=pinned)
    )
    if changed:
        advice = f"{case} has changed. If it should, see tests/released/README.md."
        pytest.fail("\n".join([advice, *map(str, changed)]), pytrace=False)


def test_every_case_is_recorded_and_holds_something():
    assert set(read_record(LAST, "results")) == set(CASES)
    for case in CASES:
        assert list(compared(released_results(case), None)), case


def test_every_correction_is_of_a_recorded_value():
    for cases in CORRECTIONS["corrected"].values():
        for case, values in cases.items():
            assert set(values) <= {leaf.path for leaf in compared(released_results(case), None)}
