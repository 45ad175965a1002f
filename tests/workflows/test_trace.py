import pytest
from numpy.testing import assert_array_equal

import qinvert


@pytest.mark.parametrize("function", [qinvert.trace, qinvert.trace_arrivals])
def test_a_model_may_be_a_name_a_path_or_a_table(function, examples):
    table = {"top_km": [0, 10], "vs_km_s": [3, 4]}
    for given in ("hadley-kanamori", examples / "full-wave" / "model.csv", table):
        model = qinvert.read_velocity_model(given)
        assert_array_equal(function(given, [5, 90], 8).time_s, function(model, [5, 90], 8).time_s)


@pytest.mark.parametrize("window_s", [0, [5, 5, 5]])
def test_a_window_is_positive_and_fits_the_rows(window_s):
    with pytest.raises(qinvert.InputError, match="window_s must be positive"):
        qinvert.trace_arrivals("anza", [5, 90], 8, window_s=window_s)
