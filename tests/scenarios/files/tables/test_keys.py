"""From columns to keys."""

from unittest.mock import Mock

import pytest

import network as n
from network import CaseError, MarketWarning
from network.entry import TABLES
from scenarios import check_case, compare, load_case, load_result, load_window, new_case, save_result, what_if
from scenarios.files.cases.case_data import case_from_data, case_to_data, expanded_entries
from scenarios.files.series import folder, grids
from scenarios.files.tables.cells import wanted_by
from scenarios.files.tables.usage import describe

MIXED = """\
Unit,Type,Pmax,Cost,Built,In use,fuel
A,Gas,10,30,1990.0,ja,methane
B,oil,20,40,2005.0,,diesel
C,gas,30,50,2020.0,x,methane
D,-,40,60,,nej,-
"""
SERIES = "time,North,South\n2024-01-01 00:00,1,10\n2024-01-01 01:00,2,20\n2024-01-01 02:00,3,30\n"
GENERATORS = '[[generator]]\nrows.file = "units.csv"\n'
NAMED = GENERATORS + 'rows.columns.name = "Unit"\npower_max = 50\nmarginal_cost = 1\n'


@pytest.mark.parametrize(
    ("where", "names"),
    [
        ('Type = "GAS"', "AC"),
        ('Type = ["oil", "gas"]', "ABC"),
        ('Type = ""', "D"),
        ('Type = { not = ["oil", ""] }', "AC"),
        ("Built = 2005", "B"),
        ("Built = { min = 2005 }", "BC"),
        ('Built = { max = 2005 }, Type = "gas"', "A"),
        ('"In use" = true', "AC"),
        ('"In use" = false', "BD"),
    ],
)
def test_where(generators, where, names):
    assert "".join(unit[0] for unit in generators(MIXED, f"rows.where = {{ {where} }}")) == names


def test_empty_cells_take_the_shared_value_or_the_default(load):
    tables = NAMED + 'min_up = 4\nrows.columns.min_up = "Up"\nrows.columns.ramp = "Ramp"'
    case = load("Unit,Up,Ramp\nA,0,60\nB,-,\nC,,n/a\nD,NaN,inf", tables)
    assert [(unit.min_up, unit.ramp) for unit in case.units] == [(0, 60), (4, None), (4, None), (4, None)]


def test_flags_and_shares(load):
    tables = NAMED + 'rows.columns.must_run = "Must"\nrows.columns.initial_on = "On"\nrows.columns.availability = "Up"'
    case = load("Unit;Must;On;Up\nA;yes;FALSK;95,5 %\nB;TRUE;1;0,5\nC;0,0;0,25;\nD;Nein;-;100%", tables)
    read = [(unit.must_run, unit.initial_on, unit.availability) for unit in case.units]
    assert read == [(True, False, 0.955), (True, True, 0.5), (False, 0.25, 1), (False, None, 1)]


def test_scales_inverses_and_meanings(load):
    tables = """
        [[fuel]]
        rows = { file = "fuels.csv" }
        [[generator]]
        [generator.rows]
        file = "units.csv"
        [generator.rows.columns]
        name = "Unit"
        power_max = { column = "kW", scale = 0.001 }
        efficiency = { column = "GJ/MWh", scale = 3.6, invert = true }
        fuel = { column = "Fuel", values = { "Fossil Gas" = "gas" } }
        min_up = { column = "Class", values = { 1 = 0, 2 = 8 } }
    """
    case = load("Unit,kW,GJ/MWh,Fuel,Class\nA,4100,9,fossil gas,2.00", tables, fuels="Name,Price,CO2\ngas,30,0.2")
    assert case.units == (n.Generator(name="A", power_max=4.1, efficiency=0.4, fuel="gas", min_up=8),)
    assert case.fuels == (n.Fuel(name="gas", price=30, co2=0.2),)


def test_names_and_lists_from_several_columns(load):
    tables = NAMED.replace('rows.columns.name = "Unit"', 'name = "{Site} {{{No}}}"')
    tables += 'startup_cost_after = [[4, "{Warm}"], ["{Hours}", "{Cold}"]]\nrows.columns.cost_curve = "Curve"'
    case = load('Site,No,Warm,Hours,Cold,Curve\nX,1,5,12,9,"[[0,0],[50,9]]"\nX,2,6,,,\nY,1,,,,', tables)
    assert [(unit.name, unit.startup_cost_after, unit.cost_curve) for unit in case.units] == [
        ("X {1}", ((4, 5), (12, 9)), ((0, 0), (50, 9))),
        ("X {2}", ((4, 6),), None),
        ("Y {1}", None, None),
    ]


WIND = """
[[wind]]
rows = { file = "units.csv", columns = { name = "Farm" } }
available = { file = "series.csv", column = "{Profile}", scale = SCALE }
"""


@pytest.mark.parametrize(("scale", "factor"), [('"{Size}"', 1), ('{ column = "Size", scale = 0.5 }', 0.5)])
def test_a_cell_names_a_series_and_scales_it(write, scale, factor):
    path = write("Farm,Profile,Size\nA,North,2\nB,South,1\nC,North,4", WIND.replace("SCALE", scale), series=SERIES)
    later = load_window(path, "2024-01-01T01:00", 2)
    assert [[value / factor for value in unit.available] for unit in later.units] == [[4, 6], [20, 30], [8, 12]]
    assert check_case(path).loc[('wind "B"', "available"), "column"] == "South"


def test_a_column_of_numbers_and_names_of_series(load):
    tables = WIND.replace(", scale = SCALE", "").replace('"Farm"', '"Farm", available = "Profile"')
    case = load("Farm,Profile\nA,7.5\nB,South", tables, series=SERIES)
    assert [unit.available for unit in case.units] == [7.5, (10, 20, 30)]


def test_overrides_win_even_over_a_bad_cell(generators):
    assert generators("Unit,Pmax,Cost\nA,1,2\n7,?,4", "rows.overrides.7.power_max = 9") == [("A", 1, 2), ("7", 9, 4)]


def test_headers_that_are_keys(load):
    units = "Name,power_max,power_min,Cost,heat_max,node,Remark\nA,10,2,30,5,X,new"
    expected = (n.Generator(name="A", power_max=10, power_min=2, marginal_cost=30),)
    assert load(units.replace("Cost", "marginal_cost"), GENERATORS).units == expected
    assert load(units, GENERATORS + 'rows.columns.marginal_cost = "Cost"').units == expected
    with pytest.warns(MarketWarning, match='column "Power min" is not read; if it is power_min'):
        load(units.replace("power_min", "Power min"), GENERATORS + "marginal_cost = 1")


def test_among_own_headers_one_like_a_key_is_not_read(load):
    assert {unit.fuel for unit in load(MIXED, NAMED).units} == {None}
    with pytest.warns(MarketWarning, match='column "min_up" is not read'):
        assert load("Unit,min_up\nA,3", NAMED).unit("A").min_up == 0


def test_every_key_knows_what_its_cells_hold():
    forms = {key: wanted_by(kind, key).form for kind in TABLES.values() for key in kind.model_fields}
    keys = ("bus", "demand", "cost_segments", "committable", "initial_on", "corners", "delay_rule")
    assert [forms[key] for key in keys] == ["text", "number", "number", "flag", "flag or number", "list", "text"]


OWN = GENERATORS + 'rows.columns.name = "Unit"\nrows.columns.power_max = "Pmax"\nmarginal_cost = 1\n'
BY_HAND = '[[wind]]\nname = "B"\navailable = 1'
FAULTS = {
    'rows.where = { Type = ["gas", "oel"] }': 'units.csv has no row where Type is "oel"; did you mean "oil"',
    'rows.where = { Type = { not = "coal" } }': 'no row where Type is "coal"',
    'rows.where = { Type = "oil", Built = 1990 }': "units.csv has no row that meets all",
    "rows.where = { Type = [] }": "no row that meets all",
    "rows.where = { Built = { above = 3 } }": 'unknown test "above"',
    'rows.where = { Built = { min = "x" } }': "min of Built must be a number",
    "rows.where = { Type = true }": 'row 2, column "Type": "Gas" is neither yes nor no',
    'rows.where = { Typ = "gas" }': 'number 1: rows.where: units.csv has no column "Typ"; did you mean "Type"',
    'rows.columns.min_upp = "Built"': 'rows.columns.min_upp: unknown key; did you mean "min_up"',
    'rows.columns.bus = "oil"': 'rows.columns.bus: units.csv has no column "oil"',
    'rows.columns.bus = ["Type", "Unit"]': "to join cells",
    'rows.columns.bus = { column = "Type", scale = 2 }': "cannot be scaled",
    'rows.columns.ramp = { column = "Cost", scal = 2 }': 'rows.columns.ramp.scal: unknown key; did you mean "scale"',
    'rows.columns.ramp = { column = "Cost", values = { 30 = 1 } }': 'row 3, column "Cost": "40" is not among',
    'rows.columns.must_run = "Cost"': 'generator "A": must_run: units.csv, row 2, column "Cost": "30" is neither',
    'rows.columns.power_min = "Cost"': r'"A": power_min: units.csv, row 2, column "Cost": 30 is above power_max \(10\)',
    "power_min = 15": 'generator "A": power_min: units.csv, row 2: 15 is above',
    'rows.columns.bus = "Type"': 'generator "B": bus: units.csv, row 3, column "Type": there is no bus "oil"',
    'ramp = "2 * {Cost}"': "takes one {Header} and nothing else",
    'bus = "{Unit} {Type}"': 'row 5, column "Type": is empty',
    'availability = { file = "units.csv", column = "{Unit}x" }': 'row 2, column "Unit": units.csv has no column "Ax"',
    "rows.overrides.E.ramp = 1": 'takes no row "E"',
    "rows.overrides.A.rampp = 1": "rows.overrides.A.rampp: unknown key",
    "rows.overrides.ramp = 1": "rows.overrides.ramp: must be keys by name",
    "rows.overrides.A.power_max = -1": "units.csv, row 2: must not be negative",
    'sheet = "S"': "sheet: belongs to rows",
    "rows.ramp = 1": "rows.ramp: belongs in rows.columns",
    'rows.sheet = "S"': "units.csv is a text file",
    "periods = 2": "belongs at the top of the file",
    OWN: 'units.csv, row 2, column "Unit": duplicate name; .* in units.csv, row 2',
    BY_HAND: 'wind "B": name: the case file: duplicate name; an earlier generator has it too, in units.csv, row 3',
    '[[boiler]]\nrows = "units.csv"': "boiler number 1: rows: must be a table of keys",
    '[[boiler]]\nrows.file = "none.csv"': "rows: none.csv cannot be read",
    '[[boiler]]\nrows.file = "units.csv"\nname = "X"': "name: must differ by row",
    '[[boiler]]\nrows.file = "units.csv"\nname = "{Unit}2"': "heat_max: .* or its header in rows.columns",
    '[chance]\nrows.file = "units.csv"': "rows: does not apply",
}


@pytest.mark.parametrize("lines", FAULTS)
def test_a_fault_says_where_it_is(load, lines):
    with pytest.raises(CaseError, match=FAULTS[lines]):
        load(MIXED, OWN + lines)


def test_a_name_that_stands_twice_gives_both_rows(generators):
    with pytest.raises(CaseError, match=r'row 4, column "Unit": duplicate name; .* in units.csv, row 2, column "Unit"'):
        generators("Unit,Pmax,Cost\nA,1,2\nB,1,2\nA,5,6")


def test_no_cell_is_blamed_for_a_later_change(write):
    path = write(MIXED, "")
    table = {"rows": {"file": "units.csv", "columns": {"name": "Unit", "power_max": "Pmax"}}, "marginal_cost": 1}
    rows = [keys for *_, keys in expanded_entries({"generator": table}, folder.Folder(path.parent))]
    with pytest.raises(CaseError, match=r'"B": power_max: must not be negative'):
        case_from_data({"generator": [rows[0], {**rows[1], "power_max": -1}]}, path.parent)


def test_rows_that_no_table_takes_are_listed(write):
    tables = OWN + 'rows.where = { Type = "gas" }\n' + OWN + 'rows.where = { Type = "oil", Built = 2005 }'
    read = check_case(write(MIXED + ",,,\nTotal,,100", tables)).attrs["rows"]
    left_out = [{"row": 5, "name": "D", "reason": 'Type is "-"'}, {"row": 7, "name": "Total", "reason": "total"}]
    unread = ["Cost", "In use", "fuel"]
    assert read[0]["entries"][1] == {"row": 4, "table": "generator", "name": "C", "values": {"power_max": 30}}
    line = '  row 4     generator "C": power_max = 30'
    assert (line in describe(read, full=True), line in describe(read)) == (True, False)
    read = [{key: value for key, value in read[0].items() if key != "entries"}]
    assert read == [
        {"file": "units.csv", "sheet": None, "taken": {"generator": 3}, "left_out": left_out, "unread_columns": unread}
    ]
    assert '  left out  Type is "-": D (row 5)' in describe(read)


def test_a_copy_in_another_folder_finds_every_file(write, tmp_path):
    tables = (
        WIND.replace("SCALE", '"{Size}"').replace("series.csv", "{File}.csv")
        + """
        [[solar]]
        name = "{Farm} roof"
        rows.file = "units.csv"
        rows.where = { File = "series" }
        rows.columns.available = { column = "Profile", values = { North = { file = "series.csv", column = "North" } } }
        rows.overrides."B roof".available = { file = "series.csv", column = "South", scale = 3 }
    """
    )
    path = write("Farm,Profile,Size,File\nA,North,2,series\nB,South,1,series", tables, series=SERIES)
    copy = load_case(new_case(tmp_path / "deep" / "copy", path))
    assert copy.entries == load_case(path).entries
    assert copy.unit("B roof").available == (30, 60, 90)


def test_a_saved_result_needs_no_table(write, tmp_path):
    path = write("name,power_max,marginal_cost\nA,4,30\nB,20,50", GENERATORS)
    result = compare(path)
    save_result(result, tmp_path / "out")
    path.with_name("units.csv").unlink()
    saved = load_result(tmp_path / "out")
    assert case_to_data(saved.case)["generator"][1] == {"name": "B", "power_max": 20, "marginal_cost": 50}
    assert saved["integrated"].cost == pytest.approx(4 * 30 + 6 * 50)


def test_two_thousand_units_and_their_loads_read_each_file_once(write, monkeypatch):
    units = "Unit,Pmax,Profile\n" + "".join(f"U{number},{number},North\n" for number in range(2000))
    loads = '[[power_load]]\nrows.file = "units.csv"\nname = "{Unit}"\nrows.where.Pmax.max = 99\n'
    path = write(units, OWN + loads + 'demand = { file = "series.csv", column = "{Profile}" }', series=SERIES)
    folder.forget_files()
    monkeypatch.setattr(folder, "read_bytes", read := Mock(wraps=folder.read_bytes))
    monkeypatch.setattr(grids, "with_text_rows", split := Mock(wraps=grids.with_text_rows))
    case = load_case(path)
    assert (len(case.units), len(case.loads), read.call_count, split.call_count) == (2000, 101, 2, 2)


@pytest.mark.parametrize(
    "units", ['units = ["{First}", "{Second}"]', 'rows.columns.units = "Units"', 'units = "{Units}"']
)
def test_a_firm_lists_its_units(load, units):
    tables = f'{NAMED}[[firm]]\nrows.file = "firms.csv"\nname = "{{Firm}}"\n{units}'
    case = load(MIXED, tables, firms='Firm,First,Second,Units\nX,A,B,"A, B"\nY,C,,C;')
    assert [firm.units for firm in case.every(n.Firm)] == [("A", "B"), ("C",)]


def test_set_and_without_reach_a_row(write):
    path = write("name,power_max,marginal_cost\nA,4,30\nB,20,50\nC,20,10", GENERATORS)
    changed = what_if(path, {"A.power_max": 7}, without=["C"])
    assert compare(changed)["integrated"].cost == pytest.approx(7 * 30 + 3 * 50)
    assert check_case(changed).attrs["rows"][0]["taken"] == {"generator": 3}
    with pytest.raises(CaseError, match='as changed: generator "A": power_max: must not be negative'):
        load_case(what_if(path, {"A.power_max": -7}))
