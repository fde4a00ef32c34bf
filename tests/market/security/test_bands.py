"""What `secure` guarantees of its bands, checked by enumeration."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import network as n
from market.designs.clearing import Designs
from market.game.options import Options
from market.security import corners
from market.security.design import first_stage
from scenarios import load_case, secure
from tests.faults import fault
from tests.market.security.test_security import triangle

approx = pytest.approx
quiet = pytest.mark.filterwarnings("ignore:a promise fails. (expected cost|.* tank fails)")


def corners_of(result, t=1):
    plants = list(result.band_lower)
    ends = itertools.product(*((result.band_lower[name][t], result.band_upper[name][t]) for name in plants))
    return [dict(zip(plants, corner, strict=True)) for corner in ends]


@quiet
@pytest.mark.parametrize("most_to_list", [0, 6])
def test_no_mixed_corner_overloads_the_line(most_to_list, monkeypatch):
    monkeypatch.setattr(corners, "MOST_BUSES_TO_LIST", most_to_list)
    result = secure(fault("mixed-corner"), dne=True, gap=1e-6)
    assert max(abs(corner["WB"] - corner["WC"]) / 3 for corner in corners_of(result)) == approx(5, abs=1e-4)


def meshed(seed):
    random = np.random.default_rng(seed)
    plant = {"power_max": 150, "must_run": True, "reserve_cost": 1, "outage_rate": 0.01}
    units = [n.Generator(name=f"G{bus}", bus=bus, marginal_cost=20 + 9 * bus, **plant) for bus in (0, 2)]
    units += [n.Wind(name=f"W{bus}", bus=bus, available=30, error_std=8) for bus in (1, 2, 3)]
    lines = [
        n.Line(name=f"{a}{b}", from_bus=a, to_bus=b, reactance=1, limit=random.uniform(12, 40), outage_rate=0.01)
        for a, b in ((0, 1), (1, 2), (2, 3), (3, 0), (1, 3))
    ]
    loads = [n.PowerLoad(name=f"L{bus}", bus=bus, demand=35) for bus in range(4)]
    return n.Case(units=units, loads=loads, network=lines, assumptions=[n.Balancing(days=4)])


@quiet
@settings(max_examples=4)
@given(
    st.integers(0, 10_000),
)
def test_every_corner_can_be_delivered_in_every_outage_at_one_shedding(seed):
    case = meshed(seed)
    result = secure(case, outages=True, dne=True, gap=1e-3)
    lines, points = case.every(n.Line), corners_of(result)
    power, up, down = (table.loc[1] for table in (result.power, result.reserve_up, result.reserve_down))
    for failed in [None, "G0", "G2", *(line.name for line in lines)]:
        # Each corner has two outputs and four angles. They share what each bus sheds or dumps.
        closed = [line for line in lines if line.name != failed]
        incidence = np.array([[(k.from_bus == str(b)) - (k.to_bus == str(b)) for b in range(4)] for k in closed])
        one = np.hstack([np.eye(4)[:, [0, 2]], -incidence.T @ incidence])
        balance = np.hstack([np.kron(np.eye(8), one), np.tile(np.eye(4), (8, 1))])
        flows = np.kron(np.eye(8), np.hstack([np.zeros((len(closed), 2)), incidence]))
        flows = np.hstack([flows, np.zeros((len(flows), 4))])
        wanted = [[35 - point.get(f"W{bus}", 0) for bus in range(4)] for point in points]
        room = [(0, 0) if u == failed else (power[u] - down[u] - 1e-4, power[u] + up[u] + 1e-4) for u in ("G0", "G2")]
        bounds = [*room, *[(None, None)] * 4] * 8 + [(None, None) if failed else (0, 0)] * 4
        limits = np.tile([line.limit for line in closed], 16) + 1e-4
        assert linprog(np.zeros(52), np.vstack([flows, -flows]), limits, balance, np.ravel(wanted), bounds).success, (
            failed
        )


@settings(max_examples=8)
@given(st.integers(0, 10_000))
def test_the_milp_finds_as_bad_a_corner_as_a_list_of_all(seed):
    case, random = meshed(seed), np.random.default_rng(seed)
    first = first_stage(Designs(case, Options()).game("integrated"))
    z = np.append(first.plain.x, random.uniform(0, 20, first.size - len(first.plain.x)))
    z[first.ends["upper"]] += 25
    state = corners.State(first, None, firm=True)
    listed = state.worst_corner(z, np.zeros(0))[0]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(corners, "MOST_BUSES_TO_LIST", 0)
        found = state.worst_corner(z, np.zeros(0))[0]
    assert found == approx(
        np.maximum(listed, [state._missed(z, np.full((3, 1), high)) for high in (False, True)]).max()
    )


@pytest.mark.parametrize("losses", [{}, {"discharge_efficiency": 0.8, "standing_loss": 0.01, "final_level": 0}])
def test_a_battery_can_back_its_bands_all_day(losses):
    case = fault("battery-reserve").replace_unit("B", **losses)
    result, battery = secure(case, dne=True), case.unit("B")
    level = 5.0
    for low in result.band_lower["W"]:
        change = 20 - low
        level = (1 - battery.standing_loss) * level - max(change / battery.discharge_efficiency, change)
        assert level > -1e-5
    assert level < 0.5
    assert result.promises["kept"].all()
    # The battery can hardly help: a shortfall of 1.5 MW / sqrt(2 pi) is shed in each hour, less its 5 MWh at most.
    shed = 24 * 1.5 / np.sqrt(2 * np.pi)
    assert 72_000 + 3000 * (shed - 5) < result.replay["expected_cost"].item() < 72_000 + 3000 * shed


@quiet
def test_a_ramp_can_follow_from_one_end_of_the_band_to_the_other():
    units = [
        n.Generator(name="G", power_max=200, marginal_cost=10, ramp=12, must_run=True),
        n.Wind(name="W", available=50, error_std=10),
    ]
    result = secure(n.Case(periods=3, units=units, loads=[n.PowerLoad(name="town", demand=150)]), dne=True, gap=1e-6)
    low, high = result.band_lower["W"].to_numpy(), result.band_upper["W"].to_numpy()
    assert max(*(high[1:] - low[:-1]), *(high[:-1] - low[1:])) == approx(12, abs=1e-4)


def test_too_few_samples_get_a_warning_and_a_chosen_radius_keeps_the_promise():
    case = load_case("four-node").assuming(n.Balancing, days=60)
    with pytest.warns(n.MarketWarning, match="a promise fails") as caught:
        secure(case, wind_error=0.1, dne=True)
    assert "expected cost" in str(caught[0].message)
    with pytest.warns(n.MarketWarning, match="tank fails"):
        chosen = secure(case, wind_error=0.1, dne=True, radius="auto")
    assert chosen.settings["radius"] in chosen.validation.index[1:]
    assert chosen.promises["kept"].tolist()[:2] == [True, True]
    assert chosen.replay["unserved"].item() < 0.05


@quiet
def test_one_call_sweeps_the_budget():
    result = secure(triangle(), outages=True, budgets=[2, 0, 10], gap=1e-7)
    assert list(result.budget_curve.index) == [0, 2, 10]
    alone = [secure(triangle(), outages=True, budget=0, gap=1e-7).cost, result.cost, result.cost]
    assert list(result.budget_curve["objective"]) == approx(alone)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"radius": "big"}, 'radius: must be a number or "auto"'),
        ({"budgets": [1]}, "budgets: .* need outages"),
        ({"budgets": [-1], "outages": True}, "budgets: "),
        ({"budgets": 3, "outages": True}, "budgets: must be a list"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(n.CaseError, match=message):
        secure(triangle(), **options)
