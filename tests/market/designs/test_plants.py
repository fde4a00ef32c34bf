"""Fuels, taxes and what real plants have, against hand calculations and enumeration."""

from itertools import groupby, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import network as n
from market import certify, integrated, self_scheduling, sequential, simulate_pipes
from market.results.region import operating_region
from scenarios import roll
from tests.market.designs.test_units import facing, plant

approx = pytest.approx
pytestmark = pytest.mark.filterwarnings("ignore::network.MarketWarning")
GAS = n.Fuel(name="gas", price=[20, 30], co2=[0.2, 0.1], tax=[4, -2])
PEAK = n.Boiler(name="peak", heat_max=500, marginal_cost=50)
steps = pytest.mark.parametrize("hours", [0.25, 1, 3])


def extraction(**keys):
    shape = {"heat_max": 100, "fuel_max": 300, "fuel_per_power": 2, "fuel_per_heat": 0.5, "min_power_per_heat": 0.5}
    return n.CHP(name="U", **shape, **keys)


def back_pressure(**keys):
    return n.BackPressureCHP(name="U", heat_max=100, power_per_heat=0.5, efficiency=0.75, **keys)


def cornered(**keys):
    return n.CornerCHP(name="U", corners=[[0, 0], [0, 100], [100, 100], [100, 50]], **keys)


def in_every_design(case, **options):
    """The forecast is right, and power has one price, so all designs agree."""
    case = case.replace(price_forecast=case.unit("market").price)
    found = [integrated(case, **options), sequential(case, **options)]
    if any(isinstance(unit, n.Coupling) for unit in case.units):
        found += [self_scheduling(case, "all", method=method, **options) for method in ("iterative", "kkt-milp")]
    assert all(outcome.certified for outcome in found)
    return found


@steps
@pytest.mark.parametrize(
    ("unit", "burnt"),
    [
        (extraction(fuel="gas"), 2 * 20 + 0.5 * 40),
        (back_pressure(fuel="gas"), (20 + 40) / 0.75),
        (cornered(fuel="gas", fuel_per_power=2.5, fuel_per_heat=0.25), 2.5 * 20 + 0.25 * 40),
        (n.Boiler(name="U", heat_max=100, fuel="gas", efficiency=0.8), 40 / 0.8),
    ],
    ids=lambda value: getattr(value, "table", ""),
)
def test_a_unit_pays_its_fuel_with_co2_and_tax(unit, burnt, hours):
    case = facing(0, unit, heat=40, fuels=[GAS], co2_price=[50, 100], step_hours=hours)
    for outcome in in_every_design(case):
        fuel = hours * burnt
        assert list(outcome.fuel_burnt["U"]) == approx([fuel, fuel])
        assert outcome.emissions == approx(0.3 * fuel)
        assert dict(outcome.unit_costs.loc["U", ["production", "co2", "tax"]]) == approx(
            {"production": 50 * fuel, "co2": 20 * fuel, "tax": 2 * fuel}
        )
        assert (outcome.cost, outcome.social_cost) == approx((72 * fuel, 70 * fuel))


def test_a_unit_with_its_own_fuel_price_still_pays_co2_and_tax():
    case = facing(0, back_pressure(fuel="gas", fuel_price=7), heat=40, fuels=[GAS], co2_price=[50, 100])
    assert integrated(case).cost == approx(80 * (2 * 7 + 20 + 2))


@steps
def test_a_tariff_on_power_turns_a_heat_pump_off_and_is_no_social_cost(hours):
    pump = n.HeatPump(name="U", heat_max=30, cop=3, power_tax=[30, 120])
    for outcome in in_every_design(facing(60, pump, PEAK, heat=30, step_hours=hours)):
        assert list(outcome.dispatch.heat["U"]) == approx([30, 0])
        assert (outcome.transfers, outcome.social_cost) == approx((hours * 300, hours * (600 + 1500)))


def test_a_subsidy_on_power_keeps_a_chp_running():
    # Its power costs 40, and earns 30 and the subsidy.
    for outcome in in_every_design(facing(30, extraction(fuel_price=20, power_tax=[-15, -5]), heat=0)):
        assert list(outcome.dispatch.power["U"]) == approx([150, 0])
        assert (outcome.cost, outcome.social_cost) == approx((-750, 1500))


@pytest.mark.parametrize(("tax", "gain"), [(5, 10 * (30 - 2 * 5)), (16, 0)])
def test_a_store_is_taxed_on_the_way_in_and_out(tax, gain):
    battery = n.Battery(name="U", capacity=10, charge_max=10, initial_level=0, power_tax=tax)
    assert integrated(facing([10, 40], battery)).cost == approx(-gain)
    with pytest.raises(n.CaseError, match='battery "U": power_tax: must not be negative'):
        integrated(facing([10, 40], battery.replace(power_tax=-tax)))


def test_the_certificate_refuses_a_schedule_that_ignores_a_tax():
    case = facing(60, n.HeatPump(name="U", heat_max=30, cop=3), PEAK, heat=30, price_forecast=60)
    outcome = self_scheduling(case, "all")
    assert certify(case, outcome.dispatch, outcome.prices, units="all").certified
    assert not certify(case.replace_unit("U", power_tax=120), outcome.dispatch, outcome.prices, units="all").certified


@steps
@pytest.mark.parametrize(
    "unit",
    [
        n.Boiler(name="U", heat_max=100, marginal_cost=20),
        n.HeatPump(name="U", heat_max=100, cop=3),
        n.ElectricBoiler(name="U", heat_max=100, heat_cost=-40),
    ],
    ids=lambda unit: unit.table,
)
def test_a_committed_heat_plant_stops_below_its_least_load(unit, hours):
    unit = unit.replace(heat_min=30, startup_cost=100, no_load_cost=8, initial_on=False)
    case = facing(60, unit, PEAK, heat=[100, 10, 100], step_hours=hours, price_forecast=60)
    for clear in (integrated, sequential):
        outcome = clear(case, commitment="binary")
        assert outcome.certified
        assert list(outcome.dispatch.on["U"]) == [1, 0, 1]
        assert outcome.cost == approx(2 * 100 + hours * (2 * (2000 + 8) + 500))


def test_a_boiler_without_commitment_keys_never_goes_below_its_least_heat():
    boiler = n.Boiler(name="U", heat_max=100, heat_min=30, marginal_cost=20)
    assert integrated(facing(0, boiler, PEAK, heat=10), commitment="binary").surplus.heat.sum().sum() == approx(20)
    switched = facing(0, boiler.replace(committable=True), PEAK, heat=10)
    assert integrated(switched, commitment="binary").cost == approx(500)


def start_costs(pattern, was_on, since, hours):
    spells = [(on, hours * len(list(run))) for on, run in groupby([was_on] * since + list(pattern))]
    return sum(900 if off >= 3 else 400 if off >= 1.5 else 100 for on, off in spells[:-1] if not on)


def cooling(was_on, since, hours):
    keys = {"startup_cost": 100, "startup_cost_after": [[1.5, 400], [3, 900]]}
    return plant(**keys, initial_on=was_on, initial_hours=since * hours)


@given(
    st.lists(st.sampled_from([0, 25, 35, 45]), min_size=6, max_size=6),
    st.booleans(),
    st.integers(1, 7),
    st.sampled_from([0.5, 1.0, 2.0]),
)
def test_start_costs_by_hours_off_equal_enumeration(prices, was_on, since, hours):
    def cost(pattern):
        running = sum(min(40 * (30 - p), 100 * (30 - p)) for on, p in zip(pattern, prices, strict=True) if on)
        return hours * running + start_costs(pattern, was_on, since, hours)

    outcome = integrated(facing(prices, cooling(was_on, since, hours), step_hours=hours), commitment="binary")
    assert outcome.certified
    assert outcome.cost == approx(min(map(cost, product([False, True], repeat=6))), abs=1e-6)
    assert not outcome.notes


@settings(max_examples=12)
@given(st.lists(st.booleans(), min_size=12, max_size=12), st.booleans(), st.integers(1, 5))
def test_hours_off_are_counted_across_the_days_of_a_roll(pattern, was_on, since):
    # With 8-hour periods a day has three, and a unit takes up to four to cool.
    keys = {"startup_cost": 100, "startup_cost_after": [[12, 400], [24, 900], [32, 900]]}
    unit = plant(**keys, initial_on=was_on, initial_hours=8 * since)
    days = roll(facing([90 if on else -90 for on in pattern], unit, step_hours=8), commitment="binary", jobs=1)
    expected = start_costs(pattern, was_on, since, 1) - 8 * 6000 * sum(pattern)
    assert dict(days.summary["cost"]) == approx({"sequential": expected, "integrated": expected})


def test_relaxed_commitment_says_how_much_of_the_cold_starts_it_may_miss():
    boiler = n.Boiler(name="U", heat_max=100, marginal_cost=20, initial_on=False, startup_cost_after=[[2, 600]])
    # Half on is enough at first, and is then warm enough for the other half.
    outcome = integrated(facing(0, boiler, PEAK, heat=[50, 50, 100]))
    assert outcome.cost == approx(4000 + 300)
    assert "hours off of U: startup_cost_after adds 300.00 EUR, and would add 600.00" in outcome.warnings[0]
    assert integrated(outcome.case, commitment="binary").cost == approx(4000 + 600)


def test_wind_with_a_negative_cost_runs_at_negative_prices_down_to_it():
    outcome = integrated(facing([-5, -25], n.Wind(name="U", available=10, marginal_cost=-20)))
    assert (outcome.cost, outcome.curtailment, outcome.transfers) == approx((-150, 10, 0))


def test_solar_heat_is_spilt_but_waste_heat_that_must_run_is_taken():
    sources = n.SolarHeat(name="sun", available=30), n.WasteHeat(name="U", available=20, marginal_cost=9)
    case = facing(0, *sources, PEAK, heat=[35, 60])
    assert integrated(case).cost == approx(9 * 25 + 500)
    assert sequential(case.replace_unit("U", must_run=True)).cost == approx(9 * 40 + 500)


@steps
def test_the_bypass_opens_when_power_is_worth_less_than_heat(hours):
    # Steam costs 20 a MWh either way. 120 MW of heat come with 30 MW of power, or 20 with the bypass open.
    unit = back_pressure(fuel_price=15, bypass_max=80, heat_min=40)
    for outcome in in_every_design(facing([30, 5], unit, PEAK, heat=120, step_hours=hours)):
        assert list(outcome.dispatch.power["U"]) == approx([30, 20])
        assert outcome.cost == approx(hours * (20 * 150 - 900 + 20 * 140 - 100))


def test_the_region_with_a_bypass():
    corners = operating_region(facing(0, back_pressure(fuel_price=15, bypass_max=30, heat_min=40), heat=0), "U")
    assert sorted(map(tuple, corners.round(6).to_numpy())) == [(40, 20), (50, 10), (100, 50), (110, 40)]


def test_the_cop_follows_the_temperatures():
    pump = n.HeatPump(name="U", heat_max=50, source_temperature=[6.85, 26.85], supply_temperature=76.85)
    for outcome in in_every_design(facing(10, pump, heat=45)):
        assert list(outcome.dispatch.power["U"]) == approx([-45 / (0.45 * 350 / 70), -45 / (0.45 * 350 / 50)])


def two_zones(prices, **link):
    ends = [n.Trade(name=bus, bus=bus, price=price, import_max=500, export_max=500) for bus, price in prices.items()]
    return n.Case(units=ends, network=[n.PowerLink(name="DC", from_bus="a", to_bus="b", limit=100, loss=0.1, **link)])


@steps
def test_a_lossy_link_carries_only_while_the_prices_pay_for_the_loss(hours):
    outcome = integrated(two_zones({"a": [40, 40, 80], "b": [60, 44, 30]}, limit_back=50).replace(step_hours=hours))
    assert list(outcome.flows.power["DC"]) == approx([100, 0, -50])
    rent = hours * (90 * 60 - 100 * 40 + 45 * 80 - 50 * 30)
    assert (outcome.cost, outcome.congestion_rent["power"]) == approx((-rent, rent))
    assert outcome.warnings == []


def test_a_link_that_burns_power_in_both_directions_is_reported():
    plant = n.Generator(name="G", bus="a", power_max=4, power_min=4, must_run=True, marginal_cost=0)
    link = n.PowerLink(name="DC", from_bus="a", to_bus="b", limit=100, loss=0.1)
    outcome = integrated(n.Case(units=[plant], network=[n.Bus(name="a"), n.Bus(name="b"), link], step_hours=2))
    # What arrives is sent back, so 4 = 0.19 of what is sent. The smaller flow, 0.9 of that, loses 0.1 each way.
    assert outcome.warnings == [
        f'power_link "DC" dumps {2 * 0.2 * 0.9 * 4 / 0.19:.6g} MWh of power as losses, by carrying both ways at once '
        "in 1 period; its flow shows only the difference"
    ]


@pytest.mark.parametrize("ends", [("far", "plant"), ("plant", "far")])
def test_the_pipe_simulator_counts_the_loss_of_a_heat_link(ends):
    case = n.Case(
        units=[n.Boiler(name="B", node="far", heat_max=50, marginal_cost=[10, 40])],
        loads=[n.HeatLoad(name="town", node="town", demand=10)],
        network=[
            n.HeatNetwork(supply_min=70, supply_max=100, return_min=30, return_max=60),
            n.Pipe(name="P", from_node="plant", to_node="town", length=500, diameter=0.3, mass_flow=60),
            n.HeatLink(name="L", from_node=ends[0], to_node=ends[1], limit=50, loss=0.2),
        ],
    )
    outcome = integrated(case)
    replayed = simulate_pipes(outcome)
    assert replayed.temperatures["supply"].to_numpy() == approx(outcome.temperatures["supply"].to_numpy())
    assert list(replayed.balance["added"]) == approx(list(0.8 * outcome.dispatch.heat["B"] - 10))


@steps
def test_a_cyclic_store_chooses_the_level_at_which_it_begins_and_ends(hours):
    battery = n.Battery(name="U", capacity=10 * hours, charge_max=10)
    assert integrated(facing([50, 10], battery, step_hours=hours)).cost == approx(-200 * hours)
    outcome = integrated(facing([50, 10], battery.replace(cyclic=True), step_hours=hours))
    assert outcome.cost == approx(-400 * hours)
    assert list(outcome.storage.level["U"]) == approx([0, 10 * hours])


@settings(max_examples=15)
@given(st.lists(st.integers(0, 90), min_size=5, max_size=5), st.integers(1, 4))
def test_a_cycle_costs_the_same_wherever_it_begins(prices, shift):
    battery = n.Battery(name="U", capacity=25, charge_max=10, standing_loss=0.05, marginal_cost=2, cyclic=True)
    first, second = (integrated(facing(np.roll(prices, by), battery)).cost for by in (0, shift))
    assert first == approx(second, abs=1e-6)


def test_a_cyclic_battery_holds_reserve():
    battery = n.Battery(name="U", capacity=10, charge_max=10, cyclic=True, reserve_cost=1)
    case = facing([30, 30], battery).replace_unit("market", reserve_cost=7).assuming(n.ReserveRequirement, up=8)
    # Its 10 MWh back 10 of the 16 MWh of reserve.
    assert integrated(case).cost == approx(10 + 6 * 7)


def test_a_store_without_losses_dumps_nothing():
    battery = n.Battery(name="U", capacity=10, charge_max=10, marginal_cost=[0, 0, 1], initial_level=0)
    outcome = integrated(facing([10, 20, 40], battery))
    assert (outcome.cost, outcome.warnings) == (approx(-290), [])


@steps
@pytest.mark.parametrize("carrier", ["power", "heat"])
def test_a_bid_is_served_up_to_its_value_and_then_sets_the_price(carrier, hours):
    bid = n.FlexibleLoad(name="U", carrier=carrier, demand=[10, 10, 30], value=[60, 40, 70])
    source = plant(power_max=20, power_min=0) if carrier == "power" else PEAK.replace(heat_max=20)
    for clear in (integrated, sequential):
        outcome = clear(n.Case(units=[source.replace(marginal_cost=50), bid], step_hours=hours))
        assert list(outcome.dispatch[carrier]["U"]) == approx([-10, 0, -20])
        assert outcome.prices[carrier].iloc[2, 0] == approx(70)
        assert outcome.cost == approx(hours * (30 * 50 + 10 * 40 + 10 * 70))
        assert outcome.warnings == []


def test_a_bid_for_heat_is_a_load_of_the_pipes():
    bid = n.FlexibleLoad(name="pool", carrier="heat", node="town", mass_flow=60, demand=10, value=90)
    case = n.Case(
        units=[PEAK.replace(node="plant"), bid],
        network=[
            n.HeatNetwork(supply_min=70, supply_max=100, return_min=30, return_max=60),
            n.Pipe(name="P", from_node="plant", to_node="town", length=500, diameter=0.3, mass_flow=60),
        ],
    )
    outcome = integrated(case)
    assert outcome.dispatch.heat.loc[1, "pool"] == approx(-10)
    assert simulate_pipes(outcome).within_limits


def test_a_bid_above_the_shortage_price_is_doubted():
    case = facing(10, n.FlexibleLoad(name="U", carrier="power", demand=5, value=[50, 9000]), shortage_price=500)
    assert case.doubts() == [
        'flexible_load "U": value: 9000 is above the shortage_price of 500, so what it lacks counts as shortage'
    ]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: facing(0, extraction(fuel="gass"), fuels=[GAS]), 'fuel: there is no fuel "gass"; did you mean "gas"'),
        (extraction, "fuel_price: is required"),
        (lambda: plant(fuel="gas"), "efficiency: is required"),
        (lambda: plant(efficiency=0.4), "efficiency: has no effect without a fuel"),
        (lambda: PEAK.replace(fuel="gas", efficiency=92), "efficiency: is 92"),
        (lambda: PEAK.replace(power_tax=3), "power_tax: does not apply"),
        (lambda: PEAK.replace(committable=False, min_up=2), "min_up: has no effect"),
        (lambda: plant(startup_cost=500, startup_cost_after=[[4, 100]]), "less than a warmer one"),
        (lambda: plant(startup_cost_after=[[4, 100], [2, 200]]), "needs hours that rise"),
        (lambda: n.HeatPump(name="U", heat_max=1, cop=3, source_temperature=5), "cannot go with cop"),
        (lambda: n.HeatPump(name="U", heat_max=1, source_temperature=5), "supply_temperature: is missing"),
        (lambda: facing(0, n.HeatPump(name="U", heat_max=1, source_temperature=278, supply_temperature=350)), "°C"),
        (lambda: n.FlexibleLoad(name="U", carrier="power", demand=1, value=1, mass_flow=5), "mass_flow: does not"),
        (lambda: n.HeatLink(name="L", from_node="a", to_node="b", loss=0.1), "limit: is missing"),
        (lambda: n.Tank(name="U", capacity=5, charge_max=1, cyclic=True, final_level=2), "cannot go with cyclic"),
    ],
)
def test_bad_keys_are_refused_by_name(make, message):
    with pytest.raises(n.CaseError, match=message):
        make()
