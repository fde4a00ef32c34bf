"""Time zones that are a fixed offset from UTC."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from network import Case, CaseError, Wind
from scenarios import check_case, compare, load_case, load_result, plot_days, plot_prices, roll, save_result

UNITS = [Wind(name="W", available=1)]
CASE = """
timezone = "{zone}"
start = "2024-03-30"
periods = 24

[[power_load]]
name = "Town"
demand = {{ file = "load.csv", column = "MW", timezone = "GMT-5" }}

[[generator]]
name = "Plant"
power_max = 500
marginal_cost = 30
"""


@given(st.integers(-14 * 4, 14 * 4), st.sampled_from(["", "UTC", "GMT", "utc "]), st.sampled_from([":", ""]))
def test_an_offset_is_ahead_of_utc(quarters, prefix, colon):
    hours, minutes = divmod(15 * abs(quarters), 60)
    name = f"{prefix}{'-' if quarters < 0 else '+'}{hours:02}{colon}{minutes:02}"
    case = Case(units=UNITS, periods=1, start="2024-07-01", timezone=name)
    assert case.horizon.start == datetime(2024, 7, 1, tzinfo=UTC) - timedelta(minutes=15 * quarters)
    assert case.replace(periods=1) == case.replace(timezone=case.timezone)


@pytest.mark.parametrize(
    ("name", "kept"),
    [("UTC+1", "UTC+01:00"), ("+01:00", "UTC+01:00"), ("GMT-5", "UTC-05:00"), ("+5:30", "UTC+05:30"), ("UTC+0", "UTC")],
)
def test_each_offset_has_one_spelling(name, kept):
    assert Case(units=UNITS, periods=1, timezone=name).timezone == kept


@pytest.mark.parametrize("name", ["UTC+15", "UTC+5.5", "+01:60", "UTC1", 1, ""])
def test_a_wrong_offset_is_not_taken_for_utc(name):
    with pytest.raises(CaseError, match=r'not a known time zone; use a name .* "UTC\+1"'):
        Case(units=UNITS, periods=1, timezone=name)


def test_a_pandas_series_is_read_on_the_offset():
    available = pd.Series([1, 2, 3], pd.date_range("2024-07-01", periods=3, freq="h", tz="UTC"))
    case = Case(units=[Wind(name="W", available=available)], start="2024-07-01T02:00", timezone="UTC+1")
    assert case.units[0].available == (2, 3)


def test_an_offset_serves_from_the_file_to_the_pictures(tmp_path):
    times = pd.date_range("2024-03-29 13:30", periods=72, freq="h")
    pd.Series(range(1, 73), times, name="MW").to_csv(tmp_path / "load.csv", index_label="time")
    (path := tmp_path / "case.toml").write_text(CASE.format(zone="+05:30"))
    assert load_case(path).loads[0].demand == tuple(range(1, 25))
    assert check_case(path).iloc[0][["start", "timezone"]].tolist() == ["2024-03-30T00:00:00+05:30", "UTC-05:00"]

    result = compare(path)
    save_result(result, tmp_path / "result.json")
    assert load_result(tmp_path / "result.json").case.horizon == result.case.horizon
    rolled = roll(path, 2, start="2024-03-31")
    assert rolled.case.loads[0].demand == tuple(range(25, 73))
    for figure in (plot_prices(result), plot_days(rolled)):
        figure.savefig(tmp_path / "picture.png")
        assert "UTC+05:30" in [axes.get_xlabel() for axes in figure.axes]


def test_all_code_gets_its_zones_from_one_place():
    """`ZoneInfo` fails on an offset, and `zone_named` does not."""
    root = Path(__file__).parents[4]
    sources = (path for package in ("network", "market", "scenarios") for path in (root / package).rglob("*.py"))
    assert [path.name for path in sources if "ZoneInfo(" in path.read_text("utf-8")] == ["horizon.py"]
