import numpy as np
import pytest

import qinvert
from qinvert import invert
from tests.synthetic import kappa_table, q_error

MODEL = qinvert.read_velocity_model("hadley-kanamori")


def test_a_constant_earth_rarely_shows_structure():
    results = [invert(kappa_table(seed, ([0], [700])), MODEL, checks=False) for seed in range(100)]
    assert sum(result.structure_required for result in results) <= 7
    assert np.median([q_error(result.q_model, ([0], [700])) for result in results]) < 0.02


def test_repeated_components_are_no_evidence_of_structure():
    table = kappa_table(3, ([0], [700]), count=60) | {"station": np.arange(60)}
    twice = {key: np.repeat(values, 2) for key, values in table.items()}
    assert invert(twice, MODEL).structure_p_value == pytest.approx(
        invert(table, MODEL).structure_p_value, rel=0.1
    )


def test_loss_that_all_stations_share_is_no_structure():
    table = kappa_table(0, ([0], [700]), count=100) | {"station": np.arange(100) % 5}
    table["kappa_s"] += 0.02
    result = invert(table, "hadley-kanamori", station_terms=True, checks=False)
    assert not result.structure_required
    assert "structure_rests_on_station_mean" in [note.code for note in result.warnings]
