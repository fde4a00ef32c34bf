"""A column in other units than its key must not pass unseen."""

import warnings

import pytest

from network import MarketWarning
from scenarios.files.tables.header_units import other_unit

OTHER = {
    "MW": {"P_kW": "kW", "Size (kWel)": "kWel", "Heat, Gcal/h": "Gcal", "Pmin (%)": "%", "% of size": "%"},
    "MWh": {"Store GJ": "GJ"},
    "MW/h": {"Ramp (MW/min)": "min", "Ramp MW/min": "min", "Ramp %/h": "%"},
    "h": {"Up (min)": "min", "Down, days": "days"},
    "1/h": {"Loss (%/h)": "%", "Loss (1/d)": "d"},
    "money": {"Start kEUR": "kEUR", "Start (1000 kr)": "1000 kr", "Start, M€": "M€"},
    "money/MWh": {"Cost (øre/kWh)": "øre", "Price (EUR/t)": "t", "Gas kr/Nm3": "Nm3", "DKK/GJ": "GJ"},
    "t/MWh": {"CO2 (kg/MWh)": "kg", "kgCO2/MWh": "kgCO2", "t/TJ": "TJ"},
    "m": {"Length (km)": "km", "DN mm": "mm"},
    "kPa": {"Pressure [bar]": "bar"},
    "kg/s": {"Flow (t/h)": "t", "Flow kg/h": "h"},
    "MWh/MWh": {"Heat rate (GJ/MWh)": "GJ/MWh"},
}
SAME = {
    "MW": ["Pmax", "P (min)", "Heat (MJ/s)", "MWth", "Size at 100 % load", "Kwinana"],
    "h": ["Min up", "min_up", "Up (h)", "Up, min. hours", "Up time min"],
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
