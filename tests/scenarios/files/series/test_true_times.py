"""Every value gets its own time: that of its block, in the form and on the clock that the file states."""

from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from network import CaseError, MarketWarning

JANUARY, AUGUST = datetime(2024, 1, 15, tzinfo=UTC), datetime(2024, 8, 19, tzinfo=UTC)
HOUR = timedelta(hours=1)
BLOCKS = """\
Cold week,,,,Warm week,,
From,To,Heat,,From,To,Heat
local time,local time,MWh,,local time,local time,MWh
1/15/2024 0:00,1/15/2024 1:00,9.1,,8/19/2024 0:00,8/19/2024 1:00,2.1
1/15/2024 1:00,1/15/2024 2:00,9.2,,8/19/2024 1:00,8/19/2024 2:00,2.2
1/15/2024 2:00,1/15/2024 3:00,9.3,,8/19/2024 2:00,8/19/2024 3:00,2.3
"""
WEATHER = "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;eor\n" + "".join(
    f"   9999;202401150{hour};  3;  {hour + 1}.0;eor\n" for hour in range(4)
)
WIND = "time,local_time,MW\n2024-01-15 00:00,2024-01-15 01:00,10\n2024-01-15 01:00,2024-01-15 02:00,20\n"


def hours(header, row, count=3):
    """A table in which {a} counts hours from January, {b} from August, and {n} from 1."""
    rows = (row.format(a=JANUARY + n * HOUR, b=AUGUST + n * HOUR, n=n + 1) for n in range(count))
    return "\n".join([header, *rows])


def test_blocks_side_by_side(series):
    assert series(BLOCKS, "Warm week / Heat") == (AUGUST, [2.1, 2.2, 2.3])
    assert series(BLOCKS, "Cold week / Heat") == (JANUARY, [9.1, 9.2, 9.3])
    assert series(BLOCKS, "Warm week / Heat", time_column="From")[0] == AUGUST
    assert series(BLOCKS, "Warm week / Heat", time_column="Cold week / From") == (JANUARY, [2.1, 2.2, 2.3])
    with pytest.raises(CaseError, match='write "Cold week / Heat / MWh" or "Warm week / Heat / MWh"'):
        series(BLOCKS, "Heat")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time,A,time,B", "{a:%F %R},7,{b:%F %R},{n}"),
        ("time,A,time.1,B", "{a:%F %R},7,{b:%F %R},{n}"),
        ("A,time,B,time", "7,{a:%F %R},{n},{b:%F %R}"),
        ("id,time,A,time,B", "5,{a:%F %R},7,{b:%F %R},{n}"),
        ("winter,A,,summer,B", "{a:%F %R},7,,{b:%F %R},{n}"),
        (",winter,A,,,summer,B", ",{a:%F %R},7,,,{b:%F %R},{n}"),
        ("time_a,A,time_b,B", "{a:%F %R},7,{b:%F %R},{n}"),
        ("Date,Hour,A,Date,Hour,B", "{a:%F},{a:%H},7,{b:%F},{b:%H},{n}"),
        ("Hour,Date,A,Hour,Date,B", "{a:%R},{a:%F},7,{b:%R},{b:%F},{n}"),
        ("date,A,date,B", "{a:%Y%m%d%H},7,{b:%Y%m%d%H},{n}"),
    ],
)
def test_each_block_has_its_own_times(series, header, row):
    assert series(hours(header, row), "A") == (JANUARY, [7, 7, 7])
    assert series(hours(header, row), "B") == (AUGUST, [1, 2, 3])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time,A,,B", "{a:%F %R},7,,{n}"),
        ("time,A,updated,B", "{a:%F %R},7,{b:%F %R},{n}"),
        ("time,A,,B,checked", "{a:%F %R},7,,{n},{b:%F %R}"),
        ("time,A,B,time", "{a:%F %R},7,{n},{b:%F %R}"),
        ("time,other time,B", "{a:%F %R},{b:%F %R},{n}"),
    ],
)
def test_other_dates_make_no_block(series, header, row):
    assert series(hours(header, row), "B") == (JANUARY, [1, 2, 3])


def test_times_that_may_make_a_block_are_warned_of(series):
    with pytest.warns(MarketWarning, match='from column "winter", not "summer"; set time_column'):
        series(hours("winter,A,summer,B", "{a:%F %R},7,{b:%F %R},{n}"), "B")


@given(st.lists(st.tuples(st.integers(0, 9000), st.integers(2, 5)), min_size=2, max_size=4), st.booleans())
def test_blocks_of_any_length_read_back(series, blocks, apart):
    joint = ",," if apart else ","
    lines = [joint.join(f"time,MW{k}" for k in range(len(blocks)))]
    for n in range(5):
        cells = (f"{JANUARY + (late + n) * HOUR:%F %R},{late + n}.5" if n < count else "," for late, count in blocks)
        lines.append(joint.join(cells))
    for k, (late, count) in enumerate(blocks):
        assert series("\n".join(lines), f"MW{k}") == (JANUARY + late * HOUR, [late + n + 0.5 for n in range(count)])


def test_a_weather_services_times(series):
    assert series(WEATHER, "TT_TU", start=JANUARY + HOUR, periods=2)[1] == [2, 3]
    with pytest.raises(CaseError, match="covers 2024-01-15 00:00 UTC to 2024-01-15 04:00 UTC, but the case needs"):
        series(WEATHER, "TT_TU", start=AUGUST, periods=4)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("stamp,MW", "{a:%Y%m%d%H},{n}"),
        (",MW", "{a:%Y%m%d%H%M%S},{n}"),
        ("Zeit,MW", "{a:%Y%m%d%H%M},{n}"),
        ("Year,Month,Day,Hour,MW", "{a:%Y,%m,%d,%H},{n}"),
        ("YEAR,MO,DY,HR,MW", "2024,1,15,{a:%H},{n}"),
        ("Day,Month,Year,Hour,Minute,MW", "15,1,2024,{a:%H},0,{n}"),
        ("Jahr,Monat,Tag,Uhr,MW", "2024,1,15,{a:%R},{n}"),
    ],
)
def test_times_under_any_header(series, header, row):
    assert series(hours(header, row)) == (JANUARY, [1, 2, 3])


@pytest.mark.parametrize("zeros", ["", ".0", "000", "000000000"])
def test_unix_times_under_any_header(series, zeros):
    text = "t,MW\n" + "".join(f"{1705276800 + 3600 * n}{zeros},{n}\n" for n in range(3))
    assert series(text) == (JANUARY, [0, 1, 2])


def test_minutes_in_a_column_of_their_own(series):
    assert series("Year,Month,Day,Hour,Minute,MW\n2024,1,15,0,0,1\n2024,1,15,0,30,2") == (JANUARY, [1.5])


@pytest.mark.parametrize(
    "text",
    [
        "meter,MW\n2024011500,1\n2024011500,2\n2024011500,3",
        "reading,MW\n45100,1\n45101,2\n45102,3",
        "reading,MW\n1705276800,1\n1705276917,2\n1705277345,3",
        "Year,Month,Day,Hour,MW\n2009,1,31,23,1\n2015,2,1,0,2\n2015,2,1,1,3",
    ],
)
def test_numbers_that_are_no_timeline(series, text):
    assert series(text) == (None, [1, 2, 3])


@pytest.mark.parametrize(
    "titles",
    [
        "# Made-up wind farm\n# Units: time in UTC, local_time in Europe/Amsterdam, MW in MW",
        '# {"units": {"local_time": "Europe/Amsterdam", "time": "UTC"}}',
        "Time zone: UTC",
        "Site,Harbour\nTimezone,GMT\n",
        "latitude,timezone\n52.5,GMT\n",
    ],
)
def test_a_clock_that_a_title_states_is_used(series, titles):
    assert series(f"{titles}\n{WIND}", zone="Europe/Amsterdam") == (JANUARY, [10, 20])
    assert series(f"{titles}\n{WIND}", timezone="UTC+2")[0] == JANUARY - 2 * HOUR


def test_each_column_of_times_has_its_own_clock(series):
    text = f"# Units: time in UTC, local_time in Europe/Amsterdam\n{WIND}"
    assert series(text, time_column="local_time") == (JANUARY, [10, 20])
    with pytest.warns(MarketWarning, match="but its times were read as Europe/Amsterdam"):
        assert series(f"Time zone: UTC\n{WIND}", zone="Europe/Amsterdam", time_column="local_time")[0] == JANUARY


@pytest.mark.parametrize(
    ("header", "ahead"),
    [
        ("time (UTC+5:30),MW", 5.5),
        ("time (UTC\u22125),MW", -5),
        ("time (+01:00),MW", 1),
        ("time (Europe/Helsinki),MW", 2),
        ("time (Etc/GMT-1),MW", 1),
        ("time,MW\nUTC+3,[MW]", 3),
    ],
)
def test_a_clock_in_the_header_is_used(series, header, ahead):
    assert series(hours(header, "{a:%F %R},{n}"))[0] == JANUARY - ahead * HOUR


@pytest.mark.parametrize(
    ("title", "message", "ahead"),
    [
        ("All times are in UTC+2", "so its times were read as Etc/GMT-2", 2),
        ("Time zone: UTC+2 in summer", "so its times were read as Etc/GMT-2", 2),
        ("Export time: UTC", "but its times were read as Europe/Amsterdam", 1),
        ("Time zone: PST", "that heatwatt does not know", 1),
    ],
)
def test_a_less_certain_title_is_warned_of(series, title, message, ahead):
    with pytest.warns(MarketWarning, match=f"{message}.*set timezone"):
        assert series(f"{title}\n{WIND}", zone="Europe/Amsterdam")[0] == JANUARY - ahead * HOUR


def test_a_time_may_end_in_an_offset_of_one_digit(series):
    assert series(hours("time,MW", "{a:%F %R} UTC+1,{n}"))[0] == JANUARY - HOUR
    assert series(hours("time,MW", "{a:%F %R} GMT-3:30,{n}"))[0] == JANUARY + 3.5 * HOUR


@pytest.mark.parametrize(
    ("cell", "ahead"), [("UTC+2", 2), ("-05:00", -5), ("Europe/Berlin", 1), ("CET", 1), ("EST", 0), ("+0{n}:00", 0)]
)
def test_a_column_of_clocks_is_used_or_warned_of(series, cell, ahead):
    with pytest.warns(MarketWarning, match='names a clock in "tz: .*set timezone'):
        assert series(hours("tz,time,MW", cell + ",{a:%F %R},{n}"))[0] == JANUARY - ahead * HOUR
    assert series(hours("tz,time (UTC),MW", cell + ",{a:%F %R},{n}"))[0] == JANUARY


def test_one_day_under_a_header_that_is_its_form(series):
    text = "# STN,YYYYMMDD,HH,MW\n" + "".join(f"260,20240115,{hour},{hour}\n" for hour in range(1, 25))
    assert series(text) == (JANUARY, list(range(1, 25)))
