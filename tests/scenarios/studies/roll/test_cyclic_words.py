"""What a roll says of stores that are cyclic in the case."""

import pytest

import network as n
from scenarios import compare, roll
from scenarios.report.study import describe

MORNING_PEAKS = n.Case(
    loads=[n.HeatLoad(name="H", demand=([45] * 4 + [10] * 20) * 2)],
    units=[
        n.Boiler(name="B", heat_max=20, marginal_cost=10),
        n.Boiler(name="P", heat_max=50, marginal_cost=100),
        n.Tank(name="T", capacity=100, charge_max=50, cyclic=True),
    ],
)


def test_the_bound_states_that_it_holds_for_the_same_start_levels():
    # All 760 MWh cost 10 from a full tank. From half of it, 50 MWh of the first peak cost 90 more.
    assert compare(MORNING_PEAKS, quick=True)["integrated"].cost == pytest.approx(7_600)
    words = describe(roll(MORNING_PEAKS, jobs=1))
    assert "from the same start levels costs less than 12,100.00 EUR" in words.notes[0]
    assert "compare" not in words.answer
    fixed = describe(roll(MORNING_PEAKS.replace_unit("T", cyclic=False), jobs=1))
    assert "No schedule of all days costs less than 12,100.00 EUR" in fixed.notes[0]
    assert "compare, which clears all days at once" in fixed.answer


def test_heat_and_power_in_store_are_not_added():
    battery = n.Battery(name="cell", capacity=8, charge_max=2, cyclic=True)
    case = MORNING_PEAKS.replace(units=[*MORNING_PEAKS.units, battery])
    assert "at 50.00 MWh of heat and 4.00 MWh of power" in " ".join(describe(roll(case, quick=True, jobs=1)).notes)
