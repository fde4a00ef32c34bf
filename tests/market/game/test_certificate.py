"""Every part of the certificate can fail."""

from dataclasses import replace

import pandas as pd
import pytest

from market import Dispatch, Prices, certify, integrated, self_scheduling, sequential
from network import Case, CaseError, Generator, PowerLoad
from tests import oracle


def prices(power):
    return Prices(pd.DataFrame({"system": [power]}), pd.DataFrame({"system": [0]}))


def dispatch(cheap, dear, on=(1, 1)):
    on = pd.DataFrame([on], columns=["cheap", "dear"])
    return Dispatch(pd.DataFrame({"cheap": [cheap], "dear": [dear]}), pd.DataFrame(), on)


MERIT_ORDER = Case(
    units=[
        Generator(name="cheap", power_max=40, marginal_cost=10),
        Generator(name="dear", power_max=100, marginal_cost=30),
    ],
    loads=[PowerLoad(name="town", demand=50)],
)


@pytest.mark.parametrize(("name", "deviator"), [("two_hour", "CHP1"), ("day", "heat_operator")])
def test_the_integrated_schedule_is_no_equilibrium(name, deviator, request):
    case = request.getfixturevalue(name)
    best = integrated(case)
    certificate = certify(case, best.dispatch, best.prices)
    assert not certificate.certified
    assert certificate.regret == pytest.approx(oracle.regrets(case, best.dispatch, best.prices, ["CHP2"]), abs=1e-5)
    assert certificate.objections()[0].startswith(f"{deviator} would gain")
    assert certify(case, best.dispatch, best.prices, design="integrated").certified


def test_a_self_scheduler_would_leave_the_sequential_outcome(two_hour):
    outcome = sequential(two_hour)
    expected = oracle.regrets(two_hour, outcome.dispatch, outcome.prices, ["CHP2"])["CHP2"]
    assert expected > 600
    assert certify(two_hour, outcome.dispatch, outcome.prices).regret["CHP2"] == pytest.approx(expected)


def test_a_dear_dispatch_is_the_operators_regret():
    certificate = certify(MERIT_ORDER, dispatch(30, 20), prices(30))
    assert certificate.regret["power_operator"] == pytest.approx(10 * (30 - 10))


@pytest.mark.parametrize(("price", "gain"), [(35, 90 * 5), (25, 10 * 5)])
def test_the_right_dispatch_at_a_wrong_price_leaves_a_unit_discontent(price, gain):
    certificate = certify(MERIT_ORDER, dispatch(40, 10), prices(price))
    assert max(certificate.regret.values()) == 0
    assert certificate.objections() == [f"dear would gain {gain:.2f} from another schedule at these prices"]


def test_a_shortage_must_be_priced_at_the_shortage_price():
    short = MERIT_ORDER.replace(loads=[PowerLoad(name="town", demand=150)])
    assert certify(short, dispatch(40, 100), prices(3000)).certified
    assert certify(short, dispatch(40, 100), prices(2000)).price_regret["power"] == pytest.approx(10 * 1000)
    assert not certify(short, dispatch(40, 100), prices(3001)).certified


def test_the_tolerance_is_a_ten_millionth_of_cost():
    assert certify(MERIT_ORDER, dispatch(40 - 3e-6, 10 + 3e-6), prices(30)).certified
    assert not certify(MERIT_ORDER, dispatch(40 - 4e-6, 10 + 4e-6), prices(30)).certified


def test_a_broken_limit_is_named(two_hour):
    assert certify(MERIT_ORDER, dispatch(45, 5), prices(30)).violated.endswith("cheap in period 1 by 5")
    outcome = self_scheduling(two_hour)
    power = outcome.dispatch.power.copy()
    power.loc[2, ["W1", "CHP2"]] = [100, 180]
    certificate = certify(two_hour, replace(outcome.dispatch, power=power), outcome.prices)
    assert certificate.objections()[0].startswith("the schedule breaks ramp_up of CHP2 in period 2")


def test_binary_commitment_must_be_whole_and_the_operators_best():
    case = MERIT_ORDER.replace_unit("cheap", startup_cost=100, initial_on=False)
    assert certify(case, dispatch(40, 10), prices(30), commitment="binary").certified
    assert certify(case, dispatch(40, 10, on=(1, 0.5)), prices(30), commitment="binary").violated
    idle = certify(case, dispatch(0, 50, on=(0, 1)), prices(30), commitment="binary")
    assert idle.regret["power_operator"] == pytest.approx(40 * 20 - 100)


def test_incomplete_tables_are_refused():
    with pytest.raises(CaseError, match=r'dispatch.power: "cheap" needs a finite number'):
        certify(MERIT_ORDER, dispatch(float("nan"), 10), prices(30))
    with pytest.raises(CaseError, match=r'prices.power: has no column "system"'):
        certify(MERIT_ORDER, dispatch(40, 10), Prices(pd.DataFrame(), pd.DataFrame()))
