import pandas as pd
import pytest

from bidelib import DataError, fit_counts

COUNTS, DAYS = [30, 33, 38, 41], [20190114, 20200120, 20210107, 20220203]


@pytest.mark.parametrize("times", [DAYS, list(map(str, DAYS)), pd.Series(DAYS, dtype=float)])
def test_a_date_of_eight_digits_is_a_date(times):
    expected = fit_counts(pd.to_datetime(list(map(str, DAYS))), COUNTS)
    pd.testing.assert_frame_equal(fit_counts(times, COUNTS).estimates, expected.estimates)


def test_a_mistyped_date_does_not_turn_the_others_into_numbers():
    with pytest.raises(DataError, match="20221303 is not a date"):
        fit_counts([20221303, *DAYS[:3]], COUNTS)
