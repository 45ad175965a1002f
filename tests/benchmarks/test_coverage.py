"""A quick, seeded version of every study in benchmarks/coverage."""

import pytest

from benchmarks.coverage import Claim
from benchmarks.coverage.claims import Rate, markdown_table
from benchmarks.coverage.runner import find_studies, measure

STUDIES = find_studies()


@pytest.mark.parametrize("name", STUDIES)
def test_every_claim_holds_at_its_level(name, monkeypatch):
    # Two networks can show only a gross fault, and the first draws are enough for that.
    monkeypatch.setattr("qinvert.inference.sampler.MOST_DRAWS_FACTOR", 1)
    study = STUDIES[name]
    rates = measure(study, range(study.quick_trials))
    assert rates
    assert not any(rate.is_too_low for rate in rates), markdown_table(rates)


def test_a_rate_is_too_low_only_beyond_sampling_error():
    claim = Claim("bounds", "all ranges", "even noise", 0.95)
    unclaimed = Claim("bounds", "all ranges", "shared stations", None)
    rates = [Rate(claim, 185, 200), Rate(claim, 175, 200), Rate(unclaimed, 20, 200)]
    assert markdown_table(rates).splitlines()[2:] == [
        "| `bounds` | all ranges | even noise | 95% | 92.5% | 200 | yes |",
        "| `bounds` | all ranges | even noise | 95% | 87.5% | 200 | NO |",
        "| `bounds` | all ranges | shared stations | none | 10.0% | 200 |  |",
    ]
