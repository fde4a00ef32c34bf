from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from network import CaseError
from scenarios.files.cases.case_data import case_from_data

CLEAN = "time,MW\n2017-01-19 00:00,1000.5\n2017-01-19 01:00,2\n2017-01-19 02:00,-3.25\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("series")

    def read(text, case=(), encoding="utf-8", **keys):
        (folder / "data.csv").write_bytes(text.encode(encoding))
        series = {"file": "data.csv", "column": "MW", **keys}
        data = {"price_forecast": series, "wind": [{"name": "W", "available": 1}], **dict(case)}
        return list(case_from_data(data, folder).price_forecast)

    return read


def hourly(*stamps):
    return "time,MW\n" + "".join(f"{stamp},{value}\n" for value, stamp in enumerate(stamps, 1))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "\ufeff" + CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";").replace("1000.5", "1.000,5").replace("3.25", "3,25"),
        CLEAN.replace(",", "\t").replace("1000.5", "1\u00a0000.5").replace("-3", "\u22123"),
        CLEAN.replace("1000.5", '"1,000.5"'),
        CLEAN.replace("1000.5", "1.0005E+03").replace(",", " , ").replace("MW", "mw"),
        "Load, as metered\nMW\n\n" + CLEAN.replace("\n", ",,\n") + ",,,\nTotal,999.25\n",
        CLEAN.replace("MW\n", "MW\n,(megawatt)\n# checked by the utility\n"),
        CLEAN.replace("2017-01-19", "19.01.2017"),
        CLEAN.replace("2017-01-19", "1/19/17").replace(" 00:00", " 12:00 AM").replace(":00,", ":00:00 AM,"),
        CLEAN.replace("2017-01-19", "19-Jan-2017"),
        CLEAN.replace("time", "date,hour").replace("19 ", "19,"),
        CLEAN.replace(" ", "T").replace(":00,", ":00:00.000Z,"),
        CLEAN.replace("01:00", "00:59:59.997"),
        "MW,time\n-3.25,2017-01-19 02:00\n2,2017-01-19 01:00\n1000.5,2017-01-19 00:00",
        "MW\n1000,5\n2\n-3,25\n",
        "Hour;MW\n1;1000,5\n\n2;2\n3;-3,25\n",
        "Date;Day;Time;MW\n19.01.2017;Thu;00:00;1000,5\n;;01:00;2\n;;02:00;-3,25\n",
        CLEAN.replace("01:00", "00:59:59"),
    ],
)
def test_files_as_people_save_them(read, text):
    assert read(text, {"start": "2017-01-19"}) == [1000.5, 2, -3.25]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_a_filter_and_a_scale(read, encoding):
    text = "time;område;MW\n2017-01-19 00:00;Fyn;1\n2017-01-19 00:00;Sjælland;2\n2017-01-19 01:00;Sjælland;4\n"
    assert read(text, encoding=encoding, where={"område": "Sjælland"}, scale=0.5) == [1, 2]


def test_the_window_is_cut_on_the_cases_clock(read):
    case = {"start": "2017-01-19T01:00", "periods": 1, "timezone": "Europe/Copenhagen"}
    assert read(CLEAN, case) == [2]
    assert read(CLEAN, case, timezone="UTC") == [1000.5]
    assert read(CLEAN.replace("time", "HourUTC"), case) == [1000.5]
    assert read(CLEAN.replace("time", "time (UTC+2)"), case) == [-3.25]
    assert read(CLEAN.replace(":00,", ":00+02:00,"), case) == [-3.25]
    assert read(CLEAN.replace("time", "MTU (EET/EEST)"), case) == [-3.25]
    assert read(CLEAN.replace("time", "Zeit (MEZ)"), {"start": "2017-01-19", "periods": 1}) == [2]
    assert read(CLEAN.replace("time,", "time,zone,").replace(":00,", ":00,UTC,"), case) == [1000.5]


def test_a_file_may_change_its_step_outside_the_window(read):
    quarters = (f"2025-10-01 0{quarter // 4}:{quarter % 4 * 15:02}" for quarter in range(12))
    text = hourly("2025-09-30 21:00", "2025-09-30 22:00", "2025-09-30 23:00", *quarters)
    assert read(text, {"periods": 3}) == [1, 2, 3]
    assert read(text, {"start": "2025-10-01", "periods": 2}) == [5.5, 9.5]


def test_faults_outside_the_window_do_not_matter(read):
    assert read(CLEAN + "2017-01-19 02:00,n/a\n2017-01-19 07:00,\n", {"periods": 2}) == [1000.5, 2]


def test_finer_data_is_averaged_and_coarser_data_held(read):
    text = hourly(*(f"2017-01-19 0{quarter // 4}:{quarter % 4 * 15:02}" for quarter in range(8)))
    assert read(text) == [2.5, 6.5]
    assert read(CLEAN, {"step_hours": 0.5}) == [1000.5, 1000.5, 2, 2, -3.25, -3.25]
    assert read(CLEAN, {"step_hours": 1.5}) == pytest.approx([(1000.5 + 1) / 1.5, (1 - 3.25) / 1.5])


@given(
    st.sampled_from([datetime(2017, 3, 25, 20, tzinfo=UTC), datetime(2017, 10, 28, 20, tzinfo=UTC)]),
    st.sampled_from([15, 60]),
    st.sampled_from(["%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%Y-%m-%dT%H:%M%z"]),
    st.booleans(),
    st.lists(st.integers(-(10**6), 10**6).map(lambda n: n / 4), min_size=40, max_size=40),
)
def test_local_times_read_back_across_clock_changes(read, start, minutes, style, newest_first, values):
    times = [(start + timedelta(minutes=minutes * n)).astimezone(ZoneInfo("Europe/Copenhagen")) for n in range(40)]
    rows = [f"{time.strftime(style)};{value:.2f}" for time, value in zip(times, values, strict=True)]
    text = "\n".join(["time;MW", *rows[:: -1 if newest_first else 1]])
    assert read(text, {"timezone": "Europe/Copenhagen", "step_hours": minutes / 60}) == values


@pytest.mark.parametrize(
    ("text", "case", "message"),
    [
        (CLEAN.replace("MW", "MWh"), {}, 'data.csv has no column "MW"; did you mean "MWh"?'),
        (CLEAN.replace("MW", "MW,MW"), {}, 'has 2 columns called "MW"'),
        (CLEAN.replace(",2\n", ",\n"), {}, 'data.csv, line 3: "" in column "MW" is an empty cell'),
        (CLEAN.replace(",2\n", ",NaN\n"), {}, 'line 3: "NaN" in column "MW" is not a number'),
        (CLEAN.replace(",2\n", ",2,5\n"), {}, "line 3 has 3 cells, but the header has 2"),
        (CLEAN.replace(",2\n", ',"2,5"\n'), {}, 'line 3: "2,5" in column "MW" is not a number with "."'),
        (CLEAN.replace("01:00", "00:00"), {}, "lines 2 and 3 both give 2017-01-19 00:00 UTC"),
        (CLEAN.replace("02:00", "03:00"), {}, "gap next to line 3: there is no row for 2017-01-19 02:00 UTC"),
        (CLEAN.replace("19 01:00", "19 noon"), {}, 'line 3: "2017-01-19 noon" is not a date and time'),
        (CLEAN.replace("02:00", "24:00"), {}, "must mark the start of its period"),
        (CLEAN, {"periods": 4}, "covers 2017-01-19 00:00 UTC to 2017-01-19 03:00 UTC, but the case needs 4 periods"),
        (CLEAN, {"start": "2017-01-18T23:00"}, "but the case needs"),
        (
            CLEAN.replace("01-19", "03-26"),
            {"timezone": "Europe/Copenhagen"},
            'line 4: "2017-03-26 02:00" does not exist',
        ),
        (hourly("42754.0", "42754.04"), {}, 'no column of dates and times such as 2017-01-19 00:00; column "time"'),
        ("MW\n\n2\n3\n", {}, "line 2 is empty"),
        ("MW\n#N/A\n2\n3\n", {}, 'line 2: "#N/A" in column "MW" is not a number'),
        ("Hour;MW\n1;10\n2;20\nAlle;31\n", {}, "line 4 looks like a total"),
        ("Day;MW\nMon;10\nTue;20\nTotal;30\nWed;5\n", {}, "line 4 looks like a total"),
        (CLEAN + ",4\n", {}, 'line 5 has no date in column "time"'),
        ("Time;MW\n00:00;1\n01:00;2\n", {}, "or delete it to take the rows in order"),
        ("Date;Area;MW\n19.01.2017;A;5\n19.01.2017;B;6\n", {}, "has no times such as 00:00"),
        (CLEAN.replace("time", "Time (EST)"), {}, "set timezone for this series"),
        (CLEAN.replace("time", "Time (UTC+5.5)"), {}, "set timezone for this series"),
        ("time,MW\n", {}, "has no rows under its header"),
    ],
)
def test_faults_are_named(read, text, case, message):
    with pytest.raises(CaseError) as caught:
        read(text, case)
    assert message in str(caught.value)


def test_what_is_ambiguous_needs_a_key(read):
    dates = hourly("01/02/2017 00:00", "01/02/2017 01:00")
    with pytest.raises(CaseError, match=r"line 2: .* day or the month first; set day_first"):
        read(dates)
    assert read(dates, {"start": "2017-02-01"}, day_first=True) == [1, 2]
    assert read(dates, {"start": "2017-01-02"}, day_first=False) == [1, 2]
    numbers = "time;MW\n2017-01-19 00:00;1.234\n"
    with pytest.raises(CaseError, match=r"line 2: .* decimals or thousands; set decimal"):
        read(numbers)
    assert (read(numbers, decimal="."), read(numbers, decimal=",")) == ([1.234], [1234])


def test_files_that_begin_at_different_times_need_a_start(tmp_path):
    (tmp_path / "a.csv").write_text(hourly("2017-01-19 00:00", "2017-01-19 01:00"))
    (tmp_path / "b.csv").write_text(hourly("2017-01-19 01:00", "2017-01-19 02:00"))
    data = {"wind": [{"name": name, "available": {"file": f"{name}.csv", "column": "MW"}} for name in "ab"]}
    with pytest.raises(CaseError, match=r"b.csv begins 2017-01-19 01:00 UTC, but another series .*; set start"):
        case_from_data(data, tmp_path)
    case = case_from_data({**data, "start": "2017-01-19T01:00", "periods": 1}, tmp_path)
    assert [unit.available for unit in case.units] == [(2,), (1,)]


def test_a_publishers_export_agrees_with_the_merged_utc_file(shared):
    def prices(file, column):
        case = {"start": "2017-01-02", "periods": 8700, "timezone": "Europe/Copenhagen"}
        data = {**case, "price_forecast": {"file": file, "column": column}, "wind": [{"name": "W", "available": 1}]}
        return case_from_data(data, shared / "data").price_forecast

    exported = prices("exports/nordpool_elspot-prices_2017_hourly_eur.csv", "DK1")
    assert exported == prices("dk_2017_hourly.csv", "dk1_price_eur_mwh")
