"""pandas series with times in their index."""

import pandas as pd
import pytest

from network import Case, CaseError, PowerLoad, Wind


def timed(values, start="2026-01-01", step="h", zone=None):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq=step, tz=zone))


def demand(series, **settings):
    return Case(loads=[PowerLoad(name="town", demand=series)], **settings).demand("power")


def test_they_are_sorted_cut_and_averaged():
    assert demand(timed([1, 2, 3, 6, 5, 5, 5, 5], step="15min")[::-1]) == [3, 5]
    assert demand(timed(range(48)), start="2026-01-02", periods=2) == [24, 25]
    assert demand(timed(range(9), zone="UTC"), start="2026-01-01T03:00", timezone="Europe/Berlin", periods=1) == [2]
    assert demand(timed([1, 2]), step_hours=0.5) == [1, 1, 2, 2]
    assert demand(timed([1, 2]).to_period()) == [1, 2]
    assert len(demand(timed(range(25), "2026-10-25", zone="Europe/Berlin"))) == 25


def test_a_forecast_that_is_put_in_later_follows_the_cases_window():
    case = Case(loads=[PowerLoad(name="town", demand=[5, 6])], start="2026-01-01T04:00")
    assert case.replace(price_forecast=timed(range(24))).price_forecast == (4, 5)


@pytest.mark.parametrize(
    ("series", "message"),
    [
        (timed(range(5)).drop("2026-01-01 02:00"), "01:00 UTC is followed by 2026-01-01 03:00"),
        (timed(range(4)).iloc[[0, 1, 1, 2, 3]], "01:00 UTC occurs twice"),
        (timed([1, None]), "2026-01-01 01:00:00 must be a finite number"),
    ],
)
def test_gaps_and_doubled_times_are_named(series, message):
    with pytest.raises(CaseError, match=message):
        demand(series)


def test_a_gap_outside_the_window_does_no_harm_and_series_must_line_up():
    assert demand(timed(range(9)).drop("2026-01-01 02:00"), start="2026-01-01T03:00", periods=2) == [3, 4]
    with pytest.raises(CaseError, match=r'power_load "L": demand: begins .* but another series'):
        Case(
            units=[Wind(name="W", available=timed([1, 2], "2026-01-02"))],
            price_forecast=1,
            loads=[PowerLoad(name="L", demand=timed([1, 2]))],
        )
