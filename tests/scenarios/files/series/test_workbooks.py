import json
from datetime import UTC, datetime, time, timedelta
from zipfile import ZipFile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from network import CaseError
from network.window import Window
from scenarios import check_case
from scenarios.files.series import workbook
from scenarios.files.series.folder import forget_files, read_document
from scenarios.files.series.series_file import Folder, SeriesFile
from scenarios.files.series.table import Row

DAY, HOUR = datetime(2017, 1, 19), timedelta(hours=1)
START = DAY.replace(tzinfo=UTC)
PLAIN = [["time", "MW"], [DAY, 1.234], [DAY + HOUR, 2]]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("books") / "data.xlsx"


def save(path, merged=(), epoch=None, **sheets):
    book = Workbook()
    book.epoch = epoch or book.epoch
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for area in merged:
            sheet.merge_cells(area)
    book.save(path)
    return path


def rewrite(path, old, new):
    with ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    with ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace(old, new))
    return path


def read(path, column="MW", **keys):
    return SeriesFile(file=path.name, column=column, **keys).read(Folder(path.parent), Window(None, None, HOUR, "UTC"))


@pytest.mark.parametrize(
    "rows",
    [
        PLAIN,
        [["Meter 7"], [], [None, "time", "MW"], [None, DAY, 1.234, None, "checked"], [None, DAY + HOUR, "2,0"]],
        [["Zeit", "MW"], [42754, 1.234], [42754 + 1 / 24, 2]],
        [["Date", "Time", "MW"], [DAY, time(0), 1.234], [DAY, time(1), 2]],
        [["Date", "Hour", "MW"], [42754, 0, 1.234], [42754, 1, 2]],
        [["time", "MW"], ["19.01.2017 00:00", "1,2340"], ["19.01.2017 01:00", " 2 "], ["Total", "=SUM(B2:B3)"]],
        [["time", "MW"], ["UTC+1", "[MW]"], [DAY + HOUR, 1.234], [DAY + 2 * HOUR, 2]],
    ],
)
def test_cells_as_people_fill_them(path, rows):
    assert read(save(path, Data=rows)) == (START, [1.234, 2])


@settings(max_examples=15)
@given(st.lists(st.floats(-1e6, 1e6), min_size=8, max_size=8), st.booleans(), st.booleans())
@pytest.mark.filterwarnings("ignore:.*may stand for a missing one")
def test_quarter_hours_read_back(path, values, serial, mac):
    times = [42754 - 1462 * mac + n / 96 if serial else DAY + n * HOUR / 4 for n in range(8)]
    save(path, epoch=mac and CALENDAR_MAC_1904, Data=[["time", "MW"], *zip(times, values, strict=True)])
    assert read(path) == (START, pytest.approx([sum(values[:4]) / 4, sum(values[4:]) / 4], abs=1e-6))


def test_merged_cells(path):
    rows = [
        ["Plant report"],
        ["Date", "Hour", "Area", "Heat", None, "Power"],
        [None, None, None, "MW", "°C", "MW"],
        [DAY, 0, "North", 1, 80, 5],
        [None, 1, None, 2, 81, 6],
    ]
    save(path, ["A1:F1", "A2:A3", "B2:B3", "C2:C3", "D2:E2", "A4:A5", "C4:C5"], Data=rows)
    assert read(path, "Heat / MW", where={"Area": "North"}) == (START, [1, 2])
    assert read(path, "Power") == (START, [5, 6])
    with pytest.raises(CaseError, match='write "Heat / MW" or "Heat / °C"'):
        read(path, "Heat")


def test_sheets(path):
    save(path, Notes=[["MW", "megawatts"]], East=PLAIN)
    assert read(path)[1] == [1.234, 2]
    save(path, East=PLAIN, West=[["time", "MW"], [DAY, 7]])
    assert read(path, sheet="west")[1] == [7]
    with pytest.raises(CaseError, match='on the sheets "East", "West"; set sheet'):
        read(path)
    with pytest.raises(CaseError, match='no sheet "Vest"; did you mean "West"'):
        read(path, sheet="Vest")


def test_a_formula_counts_by_its_saved_result(path):
    save(path, Data=[*PLAIN, [DAY + 2 * HOUR, "=B3*2"], [DAY + 3 * HOUR, 0]])
    with pytest.raises(CaseError, match=r'sheet "Data", line 4: the formula .* has no saved result'):
        read(path, gaps="interpolate")
    with ZipFile(path) as archive:
        empty = next(v for v in (b"<v></v>", b"<v/>", b"<v />") if v in archive.read("xl/worksheets/sheet1.xml"))
    assert read(rewrite(path, empty, b"<v>4</v>"))[1] == [1.234, 2, 4, 0]


def test_a_wrong_stated_size_cuts_nothing_off(path):
    assert read(rewrite(save(path, Data=PLAIN), b"A1:B3", b"A1:B2"))[1] == [1.234, 2]


def test_text_that_may_be_thousands_needs_a_key_even_beside_numbers(path):
    save(path, Data=[["time", "MW"], [DAY, 1.5], [DAY + HOUR, "1.234"]])
    with pytest.raises(CaseError, match=r"line 3: .* set decimal"):
        read(path)
    assert read(path, decimal=",")[1] == [1.5, 1234]


def test_days_and_months_that_a_spreadsheet_swapped(path):
    days = [datetime(2017, 11, 1), datetime(2017, 12, 1), "13/01/2017"]
    save(path, Data=[["Date", "Hour", "MW"], *([day, hour, 1] for day in days for hour in range(24))])
    with pytest.raises(CaseError, match=r"line 26: .* swapped days and months"):
        read(path)


@pytest.mark.parametrize(
    ("part", "message"),
    [("content.xml", "is an .ods"), ("xl/workbook.bin", "is an .xlsb"), ("a.csv", "unpack it"), ("xl/x", "damaged")],
)
def test_other_archives_are_named(path, part, message):
    with ZipFile(path, "w") as archive:
        archive.writestr(part, "x")
    with pytest.raises(CaseError, match=message):
        read(path)


@pytest.mark.parametrize(
    ("data", "message"),
    [(b"\xd0\xcf\x11\xe0", "is an .xls workbook"), (b"<html><table>", "is a web page"), (b"PK\x03\x04", "damaged")],
)
def test_other_files_are_named(path, data, message):
    path.write_bytes(data)
    with pytest.raises(CaseError, match=message):
        read(path)


@pytest.mark.parametrize("limit", ["MAX_CELLS", "MAX_UNPACKED_BYTES"])
def test_size_limits(path, monkeypatch, limit):
    forget_files()
    monkeypatch.setattr(workbook, limit, 5)
    with pytest.raises(CaseError, match="past the size limit"):
        read(save(path, Data=PLAIN))


def test_readings(path):
    save(path, A=[["a", 1.5]], Empty=[], B=[[], [None, DAY]])
    assert read_document(path).samples() == [("", [Row(1, ["a", "1.5"])]), ("", [Row(2, ["", "2017-01-19"])])]
    path.write_text("1,5;2\n")
    readings = dict(read_document(path).samples())
    assert (readings[";"], readings[","]) == ([Row(1, ["1,5", "2"])], [Row(1, ["1", "5;2"])])


def test_check_shows_what_was_read(path, heatwatt):
    save(path, Data=[["time", "MW"], *([DAY + n * HOUR / 4, n] for n in range(8))])
    case = path.with_name("case.toml")
    case.write_text(
        'timezone = "Europe/Oslo"\nprice_forecast = 9\n'
        '[[wind]]\nname = " W"\navailable = { file = "data.xlsx", column = "mw" }'
    )
    wind, price = json.loads(heatwatt("check", str(case), "--json").stdout)["series"]
    assert wind == {
        **{"entry": 'wind "W"', "series": "available", "min": 1.5, "mean": 3.5, "max": 5.5},
        **{"start": "2017-01-19T00:00:00+01:00", "end": "2017-01-19T02:00:00+01:00", "periods": 2},
        **{"file": "data.xlsx", "sheet": "Data", "column": "MW", "file_step_hours": [0.25], "timezone": "Europe/Oslo"},
    }
    assert (price["file"], price["file_step_hours"], price["mean"]) == (None, None, 9)
    assert check_case(case).loc[('wind "W"', "available"), "file"] == "data.xlsx"
    text = heatwatt("check", str(case)).stdout
    for part in ('data.xlsx, sheet "Data", column "MW"', "00:00+01:00 to 2017-01-19 02:00+01:00", "15 min in the file"):
        assert part in text
