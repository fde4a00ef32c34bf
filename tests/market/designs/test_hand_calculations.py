import pytest

from market import integrated, self_scheduling, sequential
from network import CHP, Boiler, Case, Generator, HeatLoad, HeatPump, MarketWarning, PowerLoad, Wind

every_design = pytest.mark.parametrize("design", [sequential, integrated, self_scheduling])
either_commitment = pytest.mark.parametrize("commitment", ["relaxed", "binary"])

# Too dear to run, but it makes self-scheduling a game of three.
IDLE = CHP(
    name="idle",
    heat_max=10,
    fuel_max=10,
    fuel_per_power=2,
    fuel_per_heat=1,
    min_power_per_heat=0,
    fuel_price=5000,
    self_scheduling=True,
)
CHEAP = Generator(name="cheap", power_max=40, marginal_cost=10)
DEAR = Generator(name="dear", power_max=100, marginal_cost=30)


def system(*units, power=50, heat=0, **settings):
    loads = [PowerLoad(name="town", demand=power), HeatLoad(name="town", demand=heat)]
    return Case(units=[*units, IDLE], loads=loads, **settings)


def price(outcome, carrier="power"):
    return list(outcome.prices[carrier]["system"])


@every_design
@either_commitment
@pytest.mark.parametrize(("step", "periods", "cost"), [(0.25, 4, 700), (1, 1, 700), (3, 2, 4200)])
def test_the_marginal_unit_sets_a_price_per_mwh(design, commitment, step, periods, cost):
    outcome = design(system(CHEAP, DEAR, step_hours=step, periods=periods), commitment=commitment)
    assert outcome.certified
    assert price(outcome) == pytest.approx([30] * periods)
    assert outcome.cost == pytest.approx(cost)
    assert outcome.profit["cheap"] == pytest.approx(40 * 20 * step * periods)
    assert outcome.payment["power"] == pytest.approx(50 * 30 * step * periods)


@every_design
@pytest.mark.parametrize(("step", "expected"), [(0.25, [4, 8, 12]), (1, [16, 32, 40]), (2, [32, 40, 40])])
def test_ramps_are_per_hour_and_apply_from_a_cold_start(design, step, expected):
    outcome = design(system(CHEAP.replace(ramp=16, initial_power=0), DEAR, step_hours=step, periods=3))
    assert list(outcome.dispatch.power["cheap"]) == pytest.approx(expected)


def test_without_an_initial_power_the_first_period_has_no_ramp_limit():
    assert list(integrated(system(CHEAP.replace(ramp=1), DEAR)).dispatch.power["cheap"]) == pytest.approx([40])


def test_a_ramp_down_holds_a_dear_unit_on():
    outcome = integrated(system(CHEAP, DEAR.replace(ramp=20, initial_power=60), periods=3))
    assert list(outcome.dispatch.power["dear"]) == pytest.approx([40, 20, 10])


@every_design
def test_with_binary_commitment_prices_stand_and_a_loss_is_shown(design):
    outcome = design(system(CHEAP, DEAR.replace(power_min=20, startup_cost=500, initial_power=0)), commitment="binary")
    assert price(outcome) == pytest.approx([10])
    assert outcome.profit["dear"] == pytest.approx(20 * (10 - 30) - 500)
    assert outcome.cost_parts.to_dict() == pytest.approx(
        {"production": 900, "startup": 500, "shortage": 0, "surplus": 0}
    )
    assert outcome.certificate.commitment_fixed == (design is self_scheduling)


@pytest.mark.parametrize("step", [0.25, 3])
def test_a_start_costs_the_same_at_any_step(step):
    outcome = integrated(system(DEAR.replace(startup_cost=500, initial_power=0), step_hours=step, periods=2))
    assert outcome.cost_parts["startup"] == pytest.approx(500 * 50 / 100)


@every_design
@pytest.mark.parametrize(
    ("units", "demand", "expected"),
    [
        ([CHEAP, DEAR], 40, 10),
        ([CHEAP, DEAR], 140, 30),
        ([CHEAP, DEAR], 0, 10),
        ([Wind(name="wind", available=50), DEAR], 50, 0),
        ([CHEAP.replace(marginal_cost=-5), DEAR], 20, -5),
    ],
)
def test_at_a_units_limit_an_offer_sets_the_price_and_not_the_shortage_price(design, units, demand, expected):
    assert price(design(system(*units, power=demand))) == pytest.approx([expected])


def test_a_carrier_without_units_or_demand_has_price_zero():
    assert price(integrated(Case(units=[DEAR], loads=[PowerLoad(name="town", demand=5)])), "heat") == [0]


@every_design
def test_unmet_demand_is_a_result_and_a_warning(design):
    case = system(CHEAP, power=[30, 45, 60], step_hours=0.5, shortage_price=1000, start="2024-01-01T00:00")
    listed = r"periods 2 \(2024-01-01 00:30, 5 MW\), 3 \(2024-01-01 01:00, 20 MW\): 12.5 MWh"
    with pytest.warns(MarketWarning, match=f"power demand is not met in {listed}"):
        outcome = design(case)
    assert outcome.certified
    assert outcome.unserved.to_dict() == pytest.approx({"power": 12.5, "heat": 0})
    assert price(outcome) == pytest.approx([10, 1000, 1000])
    assert outcome.cost == pytest.approx(0.5 * 110 * 10 + 12.5 * 1000)


def test_output_that_cannot_ramp_away_is_a_surplus_at_a_negative_price():
    with pytest.warns(MarketWarning, match=r"power is in surplus in period 1 \(40 MW\)"):
        outcome = integrated(system(DEAR.replace(ramp=10, initial_power=100)))
    assert price(outcome) == pytest.approx([-3000])
    assert outcome.cost_parts["surplus"] == pytest.approx(40 * 3000)


def test_a_heat_pump_follows_the_forecast_unless_it_schedules_itself():
    pump, boiler = HeatPump(name="pump", heat_max=60, cop=2), Boiler(name="boiler", heat_max=60, marginal_cost=12)
    case = system(CHEAP, DEAR, pump, boiler, heat=60, price_forecast=10)
    misled = sequential(case)
    assert misled.dispatch.power.loc[1, "pump"] == pytest.approx(-30)
    assert misled.cost == pytest.approx(700 + 30 * 30)
    assert self_scheduling(case, ["pump"]).cost == pytest.approx(700 + 60 * 12)


def test_the_default_forecast_is_the_integrated_price(two_hour):
    outcome = sequential(two_hour.replace(price_forecast=None))
    assert outcome.case.price_forecast == pytest.approx([0, 37.99], abs=0.005)


@every_design
def test_a_unit_too_slow_to_start_stays_off_over_a_long_horizon(design):
    slow = CHEAP.replace(power_min=20, ramp=16, initial_power=0, marginal_cost=-10)
    outcome = design(system(slow, DEAR, periods=96))
    assert outcome.certified
    assert outcome.cost == pytest.approx(96 * 50 * 30)


def test_a_start_that_is_possible_only_in_part_is_not_rounded_up():
    # Whole, its least power is 100 - 20 = 80 MW, above the ramp; a small start needs only 50 MW a unit.
    slow = IDLE.replace(name="slow", heat_max=20, fuel_min=100, fuel_max=200, fuel_per_power=1, min_power_per_heat=1)
    boiler = Boiler(name="boiler", heat_max=20, marginal_cost=50)
    case = system(DEAR, slow.replace(fuel_price=1, ramp=60, initial_power=0), boiler, heat=20)
    assert self_scheduling(case).dispatch.on.loc[1, "slow"] > 0
    with pytest.warns(MarketWarning, match="nearest feasible commitment"):
        outcome = self_scheduling(case, commitment="binary")
    assert outcome.certified
    assert outcome.cost == pytest.approx(50 * 30 + 20 * 50)


def test_a_surplus_that_rounding_causes_is_blamed_on_it():
    # Relaxed, it serves 50 MW half on; whole, its minimum of 80 MW leaves 30 MW over.
    case = system(DEAR.replace(power_min=80))
    with pytest.warns(MarketWarning) as caught:
        outcome = self_scheduling(case, commitment="binary")
    assert outcome.cost == pytest.approx(80 * 30 + 30 * 3000)
    assert "rounding the commitment up adds shortage or surplus" in str(caught[-1].message)


@every_design
def test_a_name_in_place_of_a_case_points_to_load_case(design):
    with pytest.raises(TypeError, match="load_case"):
        design("day")
