"""Numbered hours, header rows, changes of step, repairs and other publishers' layouts."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from network import CaseError, MarketWarning
from network.window import Window
from scenarios.files.series.folder import Folder
from scenarios.files.series.series_file import SeriesFile

LOCAL = "Europe/Copenhagen"
HOUR = timedelta(hours=1)


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("forms")

    def read(lines, column="MW", start=None, periods=None, step=HOUR, zone=LOCAL, **keys):
        (folder / "data.csv").write_text(lines if isinstance(lines, str) else "\n".join(lines), "utf-8")
        window = Window(start and utc(start), periods, step, zone)
        return SeriesFile(file="data.csv", column=column, **keys).read(Folder(folder), window)

    return read


def at_minutes(*rows):
    return ["time (UTC);MW", *(f"{utc('2025-09-30') + timedelta(minutes=m):%F %R};{value}" for m, value in rows)]


@pytest.mark.parametrize(
    ("column", "text"),
    [
        (
            "DK1 Price (EUR)",
            "Delivery Start (CET);Delivery End (CET);DK1 Price (EUR)\n"
            "19.01.2025 00:00:00;19.01.2025 01:00:00;1.5\n19.01.2025 01:00:00;19.01.2025 02:00:00;2",
        ),
        (
            "Wind",
            '"startTime";"endTime";"Wind"\n"2025-01-19T00:00:00.000Z";"2025-01-19T01:00:00.000Z";2\n'
            '"2025-01-18T23:00:00.000Z";"2025-01-19T00:00:00.000Z";1.5',
        ),
        (
            "MW",
            "SettlementDate,SettlementPeriod,StartTime,MW\n2025-01-18,47,2025-01-18T23:00:00Z,1\n"
            "2025-01-18,48,2025-01-18T23:30:00Z,2\n2025-01-19,1,2025-01-19T00:00:00Z,2\n"
            "2025-01-19,2,2025-01-19T00:30:00Z,2",
        ),
        ("MW", "Datum;Anfang;Ende;MW\n19.01.2025;00:00;01:00;1,5\n19.01.2025;01:00;02:00;2"),
        ("MW", "Start date;End date;MW\nJan 19, 2025 12:00 AM;Jan 19, 2025 1:00 AM;1.5\nJan 19, 2025 1:00 AM;;2"),
        ("MW", "Date;Hours;MW\n19.01.2025;0-1;1,5\n19.01.2025;1-2;2"),
        ("MW", "Hours;Date;MW\n00:00\u201301:00;19.01.2025;1,5\n01:00\u201302:00;19.01.2025;2"),
        ("MW", "Date;Time;MW\n2025-01-19 00:00:00;00:00-01:00;1,5\n2025-01-19 00:00:00;01:00-02:00;2"),
        ("MW", "time;MW\n19.01.2025 00:00-01:00;1,5\n19.01.2025 01:00-02:00;2"),
        ("MW", "Date;Time;MW\n2025-01-18;18:00-05:00;1,5\n2025-01-18;19:00-05:00;2"),
        ("MW", "Date;Hour;MW\n19.01.2025;0;1,5\n;1;2"),
        ("MW", "MTU;MW\n2025-01-18T23:00Z/2025-01-19T00:00Z;1,5\n2025-01-19T00:00Z/2025-01-19T01:00Z;2"),
        ("MW", "time;MW\nSun, 19. Jan 2025 00:00;1,5\nSun, 19. Jan 2025 01:00;2"),
        ("MW", "time;MW\n45676;1,5\n45676,04167;2"),
        ("MW", "time;MW\n1737241200;1,5\n1737244800;2"),
        ("MW", "time;MW\n202501190000;1,5\n202501190100;2"),
        ("MW", "19.01.2025\nMTU;MW\n;[MW]\n00:00 - 01:00;1,5\n01:00 - 02:00;2"),
        (
            "DK2 / Price",
            ";DK1;;DK2\ntime;Price;Volume;Price;Volume\n2025-01-19 00:00;7;8;1,5;9\n2025-01-19 01:00;7;8;2;9",
        ),
        (
            "DK_1 / price",
            "region,DE,DK_1,DK_1\nvariable,price,load,price\nunit,EUR,MW,EUR\nutc_timestamp,,,\n"
            "2025-01-18T23:00:00Z,7,8,1.5\n2025-01-19T00:00:00Z,7,8,2",
        ),
    ],
)
def test_layouts(read, column, text):
    assert read(text, column) == (utc("2025-01-18 23:00"), [1.5, 2])


@pytest.mark.parametrize("column", ["Price", "DK1"])
def test_a_name_that_fits_several_columns_lists_the_full_names(read, column):
    with pytest.raises(CaseError, match=r'2 columns called .*; write "DK1 / Price" or "DK. / '):
        read(";DK1;;DK2\ntime;Price;Volume;Price;Volume\n2025-01-19 00:00;1;2;3;4", column)


@given(
    st.sampled_from(["2024-03-30", "2024-10-26", "2024-06-01"]),
    st.sampled_from([LOCAL, "Europe/London", "Europe/Helsinki"]),
    st.sampled_from([15, 30, 60]),
    st.sampled_from([0, 1]),
    st.booleans(),
    st.booleans(),
)
def test_numbered_periods_read_back(read, date, zone, minutes, first, by_clock, newest_first):
    step, midnight = timedelta(minutes=minutes), datetime.fromisoformat(date).replace(tzinfo=ZoneInfo(zone))
    start, end = midnight.astimezone(UTC), (midnight + timedelta(days=3)).astimezone(UTC)
    rows, counts = [], {}
    for n in range((end - start) // step):
        local = (start + n * step).astimezone(ZoneInfo(zone))
        counts[local.date()] = counts.get(local.date(), -1) + 1
        number = (60 * local.hour + local.minute) // minutes if by_clock else counts[local.date()]
        rows.append(f"{local:%d.%m.%Y};{number + first};{n}")
    lines = ["Date;Period;MW", *rows[:: -1 if newest_first else 1]]
    assert read(lines, step=step, zone=zone) == (start, list(range(len(rows))))


def test_hours_that_may_count_from_0_or_1_need_a_key(read):
    text = "Date;Hour;MW\n19.01.2017;1;5\n19.01.2017;2;6"
    with pytest.raises(CaseError, match=r"line 2: .* set first_hour"):
        read(text)
    assert read(text, first_hour=1) == (utc("2017-01-18 23:00"), [5, 6])
    assert read(text, first_hour=0) == (utc("2017-01-19 00:00"), [5, 6])
    with pytest.raises(CaseError, match="set period_minutes"):
        read(text.replace("Hour", "Period"), first_hour=1)
    assert read(text.replace("Hour", "N"), hour_column="N", first_hour=1, period_minutes=30)[1] == [5.5]


def test_a_25_hour_day_needs_a_clock_that_has_one(read):
    lines = ["Date;Hour;MW", *(f"27.10.2024;{hour};{hour}" for hour in range(1, 26))]
    with pytest.raises(CaseError, match=r"line 26: 2024-10-27 has no period 25 in UTC.* set timezone"):
        read(lines, zone="UTC")
    with pytest.raises(CaseError, match="line 4: the extra hour of 2024-10-27 is out of order"):
        read([*lines[:3], lines[-1], *lines[3:-1]])


def test_hour_numbers_follow_a_column_that_names_the_clock(read):
    assert read("Date;Hour;Zone;MW\n19.01.2025;0;UTC;1\n19.01.2025;1;UTC;2") == (utc("2025-01-19"), [1, 2])


def test_a_day_that_ends_with_hour_0_is_refused(read):
    with pytest.raises(CaseError, match="line 25: 2025-01-19 ends with number 0"):
        read(["Date;Hour;MW", *(f"19.01.2025;{hour % 24};1" for hour in range(1, 25))])


def test_a_day_in_each_row(read):
    hours = ["1", "2", "3A", "3B", *map(str, range(4, 25))]
    lines = [
        ",".join(["Delivery day", *(f"Hour {hour}" for hour in hours), "Maximum"]),
        ",".join(["27/10/2024", *map(str, range(24, 49)), "99"]),
        ",".join(["26/10/2024", "0", "1", "2", "", *map(str, range(3, 24)), "99"]),
    ]
    assert read(lines, "Hour 1", last_column="Hour 24") == (utc("2024-10-25 22:00"), list(range(49)))
    with pytest.warns(MarketWarning, match="one value a day.*set last_column"):
        assert read(lines, "Hour 1", periods=2)[1] == [0, 0]


@pytest.mark.parametrize(
    ("day", "clocks", "start"),
    [
        ("2024-06-01", ["22:00", "23:00", "24:00"], "2024-06-01 19:00"),
        ("2024-06-01", ["22:00", "23:00", "00:00"], "2024-06-01 19:00"),
        ("2024-03-31", ["01:00", "03:00", "04:00"], "2024-03-30 23:00"),
        ("2024-03-31", ["01:00", "02:00", "04:00"], "2024-03-30 23:00"),
        ("2024-10-27", ["01:00", "02:00", "02:00", "03:00", "04:00"], "2024-10-26 22:00"),
        ("2024-10-27", ["01:00", "02:00", "03:00", "03:00", "04:00"], "2024-10-26 22:00"),
    ],
)
def test_times_that_mark_the_end(read, day, clocks, start):
    lines = ["time;MW", *(f"{day} {clock};{n}" for n, clock in enumerate(clocks))]
    assert read(lines, time_marks="end") == (utc(start), list(range(len(clocks))))


@given(st.integers(2, 30), st.integers(1, 8), st.booleans(), st.randoms())
def test_a_change_of_step_inside_the_window(read, hours, fine_hours, fine_first, random):
    lengths = ([60] * hours + [15] * 4 * fine_hours)[:: -1 if fine_first else 1]
    # The last row has no successor to show its length.
    lengths += lengths[-1:] * (60 // lengths[-1])
    values = [random.randint(-99, 99) for _ in lengths]
    rows = zip(np.cumsum([0, *lengths[:-1]]).tolist(), values, strict=True)
    assert read(at_minutes(*rows))[1] == pytest.approx(np.repeat(values, lengths).reshape(-1, 60).mean(axis=1))


def test_missing_quarters_are_no_change_of_step(read):
    minutes = [0, 15, 30, 45, 60, 120, 180, 240, 255, 270, 285]
    with pytest.raises(CaseError, match="gap next to line 6: there is no row for 2025-09-30 03:15 CEST"):
        read(at_minutes(*((minute, 1) for minute in minutes)))


def test_stated_ends_settle_a_change_of_step(read):
    ends = ["00:00", "01:00", "01:15", "01:30", "01:45", "02:00"]
    lines = ["MTU;MW", *(f"01.10.2025 {ends[n]} - 01.10.2025 {ends[n + 1]};{n}" for n in range(5))]
    assert read(lines)[1] == [0, 2.5]


@given(
    st.lists(st.integers(-99, 99), min_size=30, max_size=30),
    st.sets(st.integers(5, 28), min_size=1, max_size=5),
    st.booleans(),
)
def test_interpolation_agrees_with_numpy(read, values, lost, as_rows):
    kept = [n for n in range(30) if n not in lost]
    rows = [(60 * n, "n/e" if n in lost else values[n]) for n in (kept if as_rows else range(30))]
    with pytest.raises(CaseError, match=r'line \d+.*set gaps = "interpolate" or "hold"'):
        read(at_minutes(*rows))
    with pytest.warns(MarketWarning, match=f'had {len(lost)} h filled by gaps = "interpolate"'):
        _, filled = read(at_minutes(*rows), gaps="interpolate")
    assert filled == pytest.approx(np.interp(range(30), kept, [values[n] for n in kept]))


def test_filling_reaches_outside_the_window_but_not_outside_the_file(read):
    lines = at_minutes((0, 10), (60, ""), (120, "-"), (180, 40), (240, ""))
    with pytest.warns(MarketWarning, match=r"1 h from 2025-09-30 04:00 CEST \(line 4\)"):
        assert read(lines, start="2025-09-30 02:00", periods=1, gaps="interpolate")[1] == [30]
    with pytest.warns(MarketWarning, match="had 3 h filled"):
        assert read(lines, gaps="hold")[1] == [10, 10, 10, 40, 40]
    with pytest.raises(CaseError, match=r"line 6: .* has no value after it"):
        read(lines, gaps="interpolate")
    with pytest.raises(CaseError, match=r'line 3: "1O" in column "MW" is not a number$'):
        read(at_minutes((0, 1), (60, "1O"), (120, 3)), gaps="interpolate")


def test_a_stray_row_is_named_unless_rows_are_held(read):
    lines = at_minutes((0, 1), (60, 1), (120, 4), (135, 8), (180, 1), (240, 1))
    with pytest.raises(CaseError, match=r'line 5: .* is off the file\'s step of 1 h.*gaps = "hold"'):
        read(lines)
    assert read(lines, gaps="hold")[1] == [1, 1, 7, 1, 1]


@pytest.mark.parametrize(("doubled", "value"), [("first", 2), ("last", 6), ("mean", 4)])
def test_doubled_times(read, doubled, value):
    lines = at_minutes((0, 1), (60, 2), (60, 6), (120, 3))
    with pytest.raises(CaseError, match=r"lines 3 and 4 .* set doubled"):
        read(lines)
    with pytest.warns(MarketWarning, match=r"2025-09-30 03:00 CEST \(lines 3, 4\)"):
        assert read(lines, doubled=doubled)[1] == [1, value, 3]


def test_interleaved_areas_suggest_the_filter(read):
    with pytest.raises(CaseError, match=r'where = \{ Area = "DK1" \}'):
        read("time;Area;MW\n2025-01-19 00:00;DK1;1\n2025-01-19 00:00;DK2;2")


def test_daily_values_are_held_through_a_clock_change(read):
    assert read("date;MW\n2024-10-26;1\n2024-10-27;2\n2024-10-28;3")[1] == [1] * 24 + [2] * 25 + [3] * 24


@pytest.mark.parametrize(
    ("header", "column", "message"),
    [
        ("All times in UTC\ntime;MW", "MW", 'names a clock in "All times in UTC".*set timezone'),
        ("Interval end;MW", "MW", "set time_marks"),
        ("time;Load [MWh]", "Load [MWh]", "is in MWh per 30 min.*set scale = 2"),
    ],
)
def test_signs_of_another_meaning_are_warned_of(read, header, column, message):
    with pytest.warns(MarketWarning, match=message):
        assert read(f"{header}\n2025-01-19 00:00;1\n2025-01-19 00:30;3", column)[1] == [2]


def test_a_time_of_publication_is_warned_of(read):
    text = "PublishTime,StartTime,MW\n2025-01-19T00:30Z,2025-01-19T00:00Z,1\n2025-01-19T01:00Z,2025-01-19T00:30Z,3"
    with pytest.warns(MarketWarning, match='not "StartTime"; set time_column'):
        read(text)
    assert read(text, time_column="StartTime") == (utc("2025-01-19"), [2])
