"""A column in other units than its key must not pass unseen."""

import warnings

import pytest

from network import MarketWarning
from scenarios import load_case, what_if
from scenarios.files.tables.header_units import other_currency, other_unit
from tests.scenarios.files.tables.test_layouts import ROWS, workbook

OTHER = {
    "MW": {"P_kW": "kW", "Size (kWel)": "kWel", "Heat, Gcal/h": "Gcal", "Pmin (%)": "%", "% of size": "%"},
    "MWh": {"Store GJ": "GJ", "Volumen (m3)": "m3", "Tank, m³": "m³", "Size (l)": "l"},
    "MW/h": {"Ramp (MW/min)": "min", "Ramp MW/min": "min", "Ramp %/h": "%"},
    "h": {"Up (min)": "min", "Down, days": "days", "Min (døgn)": "døgn", "Stop, Tage": "Tage"},
    "1/h": {"Loss (%/h)": "%", "Loss (1/d)": "d", "Tab pr. døgn": "døgn", "Loss per year": "year"},
    "money": {
        "Start kEUR": "kEUR",
        "Start (1000 kr)": "1000 kr",
        "Start, M€": "M€",
        "Start (t.kr.)": "t.kr",
        "tkr": "tkr",
        "mio. kr.": "mio. kr",
        "EUR '000": "EUR '000",
    },
    "": {"Andel (%)": "%", "Tab i pct.": "pct"},
    "money/MWh": {"Cost (øre/kWh)": "øre", "Price (EUR/t)": "t", "Gas kr/Nm3": "Nm3", "DKK/GJ": "GJ"},
    "t/MWh": {"CO2 (kg/MWh)": "kg", "kgCO2/MWh": "kgCO2", "t/TJ": "TJ"},
    "m": {"Length (km)": "km", "DN mm": "mm"},
    "kPa": {"Pressure [bar]": "bar"},
    "kg/s": {"Flow (t/h)": "t", "Flow kg/h": "h"},
    "MWh/MWh": {"Heat rate (GJ/MWh)": "GJ/MWh"},
}
SAME = {
    "MW": ["Pmax", "P (min)", "Heat (MJ/s)", "MWth", "Size at 100 % load", "Kwinana", "Boston"],
    "h": ["Min up", "min_up", "Up (h)", "Up, min. hours", "Up time min", "Min. drift (timer)"],
    "money": ["Start (kr.)", "Start kr", "Cost (EUR)"],
    "MW/h": ["Ramp (MW/h)", "Ramp min"],
    "money/MWh": ["Cost (EUR/MWh)", "Direct cost", "€/MWh_th"],
    "t/MWh": ["CO2 (t/MWh)", "tCO2/MWh"],
    "kPa": ["Pressure (kPa)"],
    "kg/s": ["Flow (kg/s)"],
    "MWh/MWh": ["kWh/kWh", "Efficiency (%)"],
}


@pytest.mark.parametrize("unit", OTHER)
def test_other_units_are_found(unit):
    assert {heading: other_unit(f"{heading} ", unit) for heading in OTHER[unit]} == OTHER[unit]


@pytest.mark.parametrize("unit", SAME)
def test_the_right_units_pass(unit):
    assert [heading for heading in SAME[unit] if other_unit(f"{heading} ", unit)] == []


def test_the_warning_names_both_units(generators):
    units = "Unit,Pmax,Cost,Ramp (MW/min)\nA,40,2,3"
    with pytest.warns(MarketWarning, match="says min, but was read as MW/h; set its scale"):
        generators(units, 'ramp = "{Ramp (MW/min)}"')
    with warnings.catch_warnings(action="error"):
        assert generators("Unit,Pmax,Cost\n,MJ/s,EUR/MWh\nA,40,2") == [("A", 40, 2)]


@pytest.mark.parametrize(
    ("currency", "found"),
    [
        ("EUR", ["DKK", "kr", None, "SEK", None]),
        ("DKK", [None, None, "€", "SEK", None]),
        ("kr.", [None, None, "€", None, None]),
        ("money", [None] * 5),
    ],
)
def test_other_currencies_are_found(currency, found):
    headings = ["Pris (DKK/MWh)", "kr./MWh", "€/MWh", "Start SEK", "Kraft i Europa"]
    assert [other_currency(heading, currency) for heading in headings] == found


@pytest.mark.parametrize(
    ("units", "message"),
    [
        ("Unit,Power (kW),,Cost\n,Pmin,Pmax\nA,5,20,30", "says kW"),
        (
            workbook(S=[["Unit", "kW", None, "Cost"], [None, "Pmin", "Pmax"], ["A", 5, 20, 3]], merged=["B1:C1"]),
            "says kW",
        ),
        ("All sizes in kW\n\nUnit,Pmax,Cost\nA,20,30", "says kW"),
        (workbook(S=ROWS, formats=[("B3", '0" kW"')]), "says kW"),
        (workbook(S=ROWS, formats=[("B3", "0\\ \\k\\W")]), "says kW"),
        (workbook(S=ROWS, formats=[("C2", '#,##0.00\\ "kr.";[Red]-0')]), "says kr, but was read as EUR"),
        (workbook(S=ROWS, formats=[("C2", "[$DKK]\\ 0")]), "says DKK"),
        ("Unit,Pmax,Cost\nA,20,300 kr.", "says kr"),
    ],
    ids=lambda value: "book" if isinstance(value, bytes) else None,
)
def test_a_unit_is_seen_wherever_it_stands(generators, units, message):
    with pytest.warns(MarketWarning, match=message) as caught:
        generators(units)
    assert len(caught) == 1


def test_a_columns_own_unit_wins_over_the_title(generators):
    assert generators("All sizes in kW\n\nUnit,Pmax,Cost\n,MW,\nA,20,30") == [("A", 20, 30)]


def test_the_currency_may_be_set_afterwards(write):
    tables = '[[generator]]\nrows.file = "units.csv"\nname = "{Unit}"\npower_max = 20\nmarginal_cost = "{DKK/MWh}"'
    path = write("Unit,DKK/MWh\nA,300", tables)
    with pytest.warns(MarketWarning, match="says DKK, but was read as EUR; set the case's currency"):
        load_case(path)
    assert load_case(path, currency="DKK").unit("A").marginal_cost == 300
    assert load_case(what_if(path, {"currency": "DKK"})).unit("A").marginal_cost == 300


def test_a_share_in_per_cent_needs_its_scale(load):
    tables = '[[power_load]]\nrows.file = "units.csv"\nname = "{Area}"\n'
    tables += 'demand = { file = "series.csv", column = "P", scale = "{Share (%)}" }'
    series = "P\n10\n20"
    with pytest.warns(MarketWarning, match="says %, but was read as a plain factor"):
        load("Area,Share (%)\nA,60\nB,40 %", tables, series=series)
    assert load("Area,Share (%)\nA,60 %\nB,40 %", tables, series=series).loads[0].demand == (6, 12)
    scaled = tables.replace('"{Share (%)}"', '{ column = "Share (%)", scale = 0.01 }')
    assert load("Area,Share (%)\nA,60\nB,40", scaled, series=series).loads[0].demand == (6, 12)


def test_a_percentage_does_not_hide_the_day(load):
    tables = '[[battery]]\nrows.file = "units.csv"\ncapacity = 9\ncharge_max = 1\nstanding_loss = "{Tab (%/døgn)}"'
    with pytest.warns(MarketWarning, match="says døgn, but was read as 1/h"):
        load("name;Tab (%/døgn)\nA;0,5%", tables)


@pytest.mark.parametrize(
    ("heading", "unit", "other"),
    [
        ("Heat (MWh/a)", "MW", "MWh"),
        ("Heat (MWh/h)", "MW", None),
        ("EUR/MW/year", "money/MWh", "MW"),
        ("cost_eur_per_gj", "money/MWh", "gj"),
        ("p/therm", "money/MWh", "therm"),
        ("CO2 (kg/kWh)", "t/MWh", None),
    ],
)
def test_units_that_only_look_alike(heading, unit, other):
    assert other_unit(heading, unit) == other
