"""Unit tables as people save them."""

import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from network import CaseError, MarketWarning
from scenarios import check_case

BOTH = [("Å", 1200.5, 30), ("B", 20, 45)]
CLEAN = "Unit,Pmax,Cost\nÅ,1200.5,30\nB,20,45\n"


def workbook(*, hidden=(), merged=(), formats=(), **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
        for area in merged:
            sheet.merge_cells(area)
        for cell, shown in formats:
            sheet[cell].number_format = shown
    book.save(file := io.BytesIO())
    return file.getvalue()


ROWS = [["Unit", "Pmax", "Cost"], *BOTH]
SAVED = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "decimal commas": "sep=;\nUnit;Pmax;Cost\nÅ;1.200,5;30\nB;20;45",
    "titles": "Our plants\nUnit\nAs of,2024\n\n" + CLEAN,
    "spelling": " UNIT , pmax ,Cost,\nÅ , 1200.5 ,30, \nB,20,45,",
    "empty rows": CLEAN.replace("B,", ",,\n\n-,-,-\nB,") + ",,\n,,\n",
    "units": CLEAN.replace("Cost\n", "Cost\n-,MW,EUR/MWh\n"),
    "units in brackets": CLEAN.replace("Cost\n", "Cost\n,[MW],(€ per MWh)\n-----,-----,-----\n"),
    "units in cells": "Unit,Pmax,Cost\nÅ,1200.5 MW,€30\nB,20MW,€45",
    "total": CLEAN + "Total,1220.5,75",
    "total of one column": CLEAN + "I alt,1221,",
    "total with more words": CLEAN + "West total,1220.5,37.5",
    "total without a label": CLEAN + ",1220.5,",
    "subtotals": CLEAN.replace("B,", "Subtotal,1200.5,30\nB,") + "Subtotal,20,45\nTotal,1220.5,75",
    "mean": CLEAN + "Average,610.25,37.5",
    "notes": CLEAN.replace("B,", "# Old,5,5\nB,") + "Source: our own\n* estimated\n\nPage 1",
    "header again": CLEAN.replace("B,", "Unit,Pmax,Cost\nB,"),
    "a header among the cells": "Unit,Pmax,Cost,Note\nÅ,1200.5,30,Cost\nB,20,45,Unit",
    "spaces": "Unit  Pmax    Cost\nÅ     1200.5  30\nB     20      45",
    "workbook": workbook(Notes=[["Pmax", "most power"]], Plants=[["Ours"], [], *ROWS]),
    "hidden sheet": workbook(Old=ROWS[:2], New=ROWS, hidden=["Old"]),
    "merged year": workbook(Plants=[ROWS[0], [2024], BOTH[0], [2025], BOTH[1]], merged=["A2:C2", "A4:C4"]),
    "whole amounts": "Unit;Pmax;Cost\nÅ;1.200,5;30,-\nB;20;€ 45,--",
    "formats with the right units": workbook(Plants=ROWS, formats=[("B2", '0.0" MW"'), ("C2", "0 [$€-406]")]),
    "merged heading": workbook(Plants=[ROWS[0], ["Western plants"], *BOTH], merged=["A2:C2"]),
}


@pytest.mark.parametrize("form", SAVED)
def test_it_reads_as_a_clean_file(generators, form):
    assert generators(SAVED[form]) == BOTH


names = st.text('abÆø 1,;"', min_size=1, max_size=6).map(lambda text: " ".join(f"U{text}".split()))
cents = st.integers(0, 10**7).map(lambda number: number / 100)


@given(
    st.dictionaries(names, st.tuples(cents, cents), min_size=1, max_size=5),
    st.sampled_from(",;\t|"),
    st.sampled_from(".,"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.permutations(range(4)),
)
def test_what_is_written_is_read(generators, units, separator, mark, encoding, order):
    rows = [[name, *(f"{value:.2f}".replace(".", mark) for value in values), "x"] for name, values in units.items()]
    text = io.StringIO()
    for row in [["Unit", "Pmax", "Cost", "Note"], *rows]:
        csv.writer(text, delimiter=separator).writerow([row[at] for at in order])
    assert generators(text.getvalue().encode(encoding)) == [(name, *values) for name, values in units.items()]


@pytest.mark.parametrize(
    "units",
    [
        "Unit,Power,,Cost\n,min,max\nA,5,20,30",
        workbook(Plants=[["Unit", "Power", None, "Cost"], [None, "min", "max"], ["A", 5, 20, 30]], merged=["B1:C1"]),
    ],
    ids=["text", "workbook"],
)
def test_two_header_rows(load, units):
    columns = '{ name = "Unit", power_min = "Power / min", power_max = "Power / max", marginal_cost = "Cost" }'
    (unit,) = load(units, f'[[generator]]\nrows = {{ file = "units.csv", columns = {columns} }}').units
    assert (unit.name, unit.power_min, unit.power_max, unit.marginal_cost) == ("A", 5, 20, 30)


def test_a_sheet_is_chosen_by_name(generators):
    book = workbook(**{"2023": ROWS[:2], "2024": ROWS})
    assert generators(book, "rows.sheet = 2024") == BOTH
    with pytest.raises(CaseError, match='on the sheets "2023", "2024"; set sheet'):
        generators(book)


def test_numbers_are_names_as_they_are_shown(generators):
    assert [unit[0] for unit in generators("Unit,Pmax,Cost\n007,1,1\n1.10,2,2\nNA,4,4")] == ["007", "1.10", "NA"]
    assert generators(workbook(Plants=[ROWS[0], [101.0, 1, 2]])) == [("101", 1, 2)]


def test_a_unit_may_be_called_like_a_summary(generators):
    assert generators(CLEAN + "Max,7,8\nTotal Energies,9,10")[2:] == [("Max", 7, 8), ("Total Energies", 9, 10)]
    with pytest.warns(MarketWarning, match='row 4 was read as generator "Total"'):
        assert generators(CLEAN + "Total,7,8")[2] == ("Total", 7, 8)


def test_equal_figures_are_no_heading(generators):
    assert generators(workbook(S=[ROWS[0], [5, 5, 5], ["A", 7]], merged=["B3:C3"])) == [("5", 5, 5), ("A", 7, 7)]


HASHED = [ROWS[0], ["#1", 10, 30], ["# 2", 15, 30], ["# Old", 7, 7], ["#3 boiler", 22, 61]]


@pytest.mark.parametrize(
    "units", ["\n".join(";".join(map(str, row)) for row in HASHED), workbook(S=HASHED)], ids=["text", "book"]
)
def test_rows_that_begin_with_a_hash_are_listed(write, units):
    with pytest.warns(MarketWarning, match='row 3 is left out, since "# 2" begins with') as caught:
        (read,) = check_case(write(units, NAMED)).attrs["rows"]
    assert len(caught) == 1
    assert [(row["row"], row["name"]) for row in read["left_out"]] == [(3, "# 2"), (4, "# Old")]


def test_a_table_without_numbers_keeps_every_row(load):
    tables = '[[heat_load]]\nrows.file = "units.csv"\ndemand = 1\nnode = "{Area}"\nname = "{Load}"\n'
    tables += '[[node]]\nrows = { file = "units.csv", columns = { name = "Area" } }\n'
    tables += '[[boiler]]\nrows.file = "units.csv"\nname = "{Area}"\nnode = "{Area}"\nheat_max = 1\nmarginal_cost = 1'
    case = load("Load,Area,Series,Note\nA,A,A,A\nh,t/s,x,y\nC,D,,\n", tables)
    assert [(load.name, load.node) for load in case.loads[:-1]] == [("A", "A"), ("h", "t/s"), ("C", "D")]


@pytest.mark.parametrize(
    ("units", "message"),
    [
        ("Unit;Pmax;Cost\nA;1.200;30", r'row 2, column "Pmax": "1.200" may be decimals or thousands; set rows.decimal'),
        ("Unit;Pmax;Cost\nA;1,5;3\nB;2,5;3\nC;3.5;3", 'row 4, column "Pmax": "3.5" is not a number with ","'),
        ("Unit,Pmax,Cost\nA,1,5,30", "line 2 has 4 cells, but the header has 3"),
        ('Unit,Pmax,Cost,Note\nA,1,2,"old\nB,3,4,new\n', "row 2 has a cell that holds further rows"),
        ("Unit Pmax Cost\nA 1 2\nB 3 4\nC 5\n", "row 4 has 2 cells between its spaces"),
        ("Unit\t\tPmax\tCost\nA\t\t1\t2\nLong name\t3\t4\n", 'row 3 has "3" under no header'),
        ("Unit,Pmax,Cost\nA,40%,2", '"40%" is not a number'),
        ("Unit,Pmax,Cost\nA,40 kW,2", '"40 kW" is not a number; write it in MW, or leave the unit out'),
        ("Unit,Pmax,Cost\nA,1,-999\nB,1,2", r'row 2, column "Cost": "-999" may stand for an empty cell'),
        ("Unit,Pmax,Cost\nA,1,2\n#REF!,1,2", 'row 3, column "Unit": "#REF!" is a formula that failed'),
        (workbook(S=[ROWS[0], ["A", "=1+1", 2]]), 'sheet "S", row 2, column "Pmax": the formula has no saved result'),
        ("Unit,Pmax,Pmax,Cost\nA,1,2,3", 'has 2 columns called "Pmax"'),
        ("Unit,Pmax,Cost\n", "has no rows under its header"),
        ("Unit,Pmax,Cost\nA,1,2\nB\nC,1,2", 'row 3, column "Pmax": is empty, .* begin it with "# "'),
        ("Unit,Pmax,Cost\nA,1,2\nB", 'row 3, column "Pmax": is empty'),
        ("Unit,Pmax,Cost\nA,1,2\nB,2,3\n,7,5", 'row 4, column "Unit": is empty'),
    ],
    ids=lambda value: "book" if isinstance(value, bytes) else None,
)
def test_what_is_unclear_is_refused(generators, units, message):
    with pytest.raises(CaseError, match=message):
        generators(units)


def test_keys_settle_what_is_unclear(generators):
    assert generators("Unit;Pmax;Cost\nA;1.200;-999", 'rows.decimal = ","\nrows.missing = []') == [("A", 1200, -999)]
    with pytest.warns(MarketWarning, match="never used"):
        generators("Unit,Pmax,Cost\nA,1,-99", "marginal_cost = 5")
    assert generators("Unit,Pmax,Cost\nA,1,-99", "rows.missing = -99\nmarginal_cost = 5") == [("A", 1, 5)]


@pytest.mark.parametrize(
    "units",
    [
        "Title\n\nUnit,Pmax,Cost\n\nA,1,2\nB,x,2",
        'Title\n\nUnit,Pmax,Cost,"Our\nnote"\n\nA,1,2,"two\nlines"\nB,x,2,"and\nmore"',
        "sep=;\nTitle\n\nUnit;Pmax;Cost\n\nA;1;2\nB;x;2",
        workbook(S=[["Title"], [], ROWS[0], [], ["A", 1, 2], ["B", "x", 2]]),
    ],
    ids=["plain", "line breaks", "sep", "workbook"],
)
def test_rows_are_numbered_as_in_a_spreadsheet(generators, units):
    with pytest.raises(CaseError, match='row 6, column "Pmax": "x" is not a number'):
        generators(units)


def test_a_column_in_kilowatts_needs_its_scale(generators):
    with pytest.warns(MarketWarning, match='column "Pmax" says kW, but was read as MW'):
        generators("Unit,Pmax,Cost\n,kW,EUR/MWh\nA,4100,2")


NAMED = '[[generator]]\nrows.file = "units.csv"\nname = "{Unit}"\npower_max = 10\nmarginal_cost = 1\n'
SCALED = 'rows.columns.availability = { column = "Up", scale = 0.01 }'


@pytest.mark.parametrize("shown", ["0%", "0.00%", "0.0\\ %"])
def test_a_cell_that_is_shown_in_per_cent(load, generators, shown):
    book = workbook(S=[[*ROWS[0], "Up"], [], ["A", 10, 2, 0.4]], formats=[("D3", shown)])
    assert load(book, NAMED + 'rows.columns.availability = "Up"').unit("A").availability == 0.4
    with pytest.raises(CaseError, match=r'row 3, column "Up": "0.4" is read as a share already'):
        load(book, NAMED + SCALED)
    with pytest.raises(CaseError, match=r'"0.4" is formatted as a percentage, but must be in MW'):
        generators(book, 'power_min = "{Up}"')


@pytest.mark.parametrize("shown", ['0"%"', "0\\%"])
def test_a_per_cent_sign_that_is_only_text(load, shown):
    book = workbook(S=[["Unit", "Up"], ["A", 40]], formats=[("B2", shown)])
    assert load(book, NAMED + SCALED).unit("A").availability == 0.4
