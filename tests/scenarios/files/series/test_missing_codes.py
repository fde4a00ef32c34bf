"""Numbers that stand for a missing value."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from network import CaseError, MarketWarning


def dated(*values):
    return "time;MW\n" + "".join(f"2024-01-15 {hour:02}:00;{value}\n" for hour, value in enumerate(values))


@pytest.mark.parametrize("code", ["-999", "-999.0", "-999.9", "-9999", "-9999.99", "-99999", "-32768"])
def test_a_code_is_a_gap(series, code):
    text = dated(1, code, 3, 4)
    with pytest.raises(CaseError, match=rf'line 3: "{code}" .* stands for a missing value .*missing = \[\].*set gaps'):
        series(text)
    with pytest.warns(MarketWarning, match="had 1 h filled"):
        assert series(text, gaps="interpolate", scale=2)[1] == [2, 4, 6, 8]
    assert series(text, periods=1)[1] == [1]
    assert series(text, missing=[])[1] == [1, float(code), 3, 4]


def test_a_code_in_a_file_without_times_is_refused(series):
    with pytest.raises(CaseError, match=r"line 3: .* stands for a missing value"):
        series("MW\n1\n-999\n3")


def test_a_column_of_nothing_but_codes_has_no_value(series):
    with pytest.raises(CaseError, match="has no value before it"):
        series(dated(-999, -9999), gaps="hold")


@pytest.mark.parametrize("values", [(-1200, -999, -800), (9500, 9999, 9800), (9999, 9999), (30, 999), (-99, 5)])
def test_the_same_numbers_among_their_like_are_values(series, values):
    assert series(dated(*values))[1] == list(values)


@pytest.mark.parametrize("values", [(1, 9999, 3), (1, 999.9, 3), (1, -99.9, 3), (1.5, -99, 2.5), (-600, -999, 604)])
def test_a_possible_code_is_warned_of(series, values):
    with pytest.warns(MarketWarning, match=rf"line 3: .* may stand for a missing one; set missing = \[{values[1]}\]"):
        assert series(dated(*values))[1] == list(values)
    with pytest.warns(MarketWarning, match="had 1 h filled"):
        assert series(dated(*values), missing=values[1], gaps="interpolate")[1][1] == 2


@given(st.lists(st.integers(-90, 400) | st.just(-999), min_size=1, max_size=20))
def test_a_code_reads_as_an_empty_cell(series, values):
    with pytest.warns(MarketWarning, match="filled"):
        coded, empty = (
            series(dated(1, *(code if value == -999 else value for value in values), code, 2), gaps="interpolate")
            for code in (-999, "")
        )
    assert coded == empty


def test_the_key_takes_numbers(series):
    with pytest.raises(CaseError, match="missing: must be a number"):
        series(dated(1), missing=["n/a"])
