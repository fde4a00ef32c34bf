import pickle
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from network import CHP, Case, CaseError, Generator, PowerLoad, Wind
from network.entry import TABLES, Located
from tests import oracle


def test_series_may_be_numbers_lists_arrays_or_pandas():
    for demand in ([1, 2], (1.0, 2.0), np.array([1, 2]), pd.Series([1.0, 2.0]), pd.DataFrame({"system": [1, 2]})):
        case = Case(loads=[PowerLoad(name="a", demand=demand), PowerLoad(name="b", demand=np.float32(10))])
        assert case.demand("power") == [11, 12]


def test_a_case_is_frozen_and_copies_are_checked(two_hour):
    with pytest.raises(ValidationError):
        two_hour.step_hours = 2
    assert two_hour.replace_unit("CHP1", fuel_price=8).unit("CHP1").fuel_price == 8
    assert two_hour.unit("CHP1").fuel_price == 10
    assert pickle.loads(pickle.dumps(two_hour)) == two_hour
    with pytest.raises(CaseError, match='chp "CHP1": fuel_min: 900 is above fuel_max'):
        two_hour.replace_unit("CHP1", fuel_min=900)


def test_the_number_of_periods_follows_the_series_unless_it_is_given():
    case = Case(units=[Wind(name="W", available=[1, 2])])
    assert (case.periods, case.replace_unit("W", available=[1, 2, 3]).periods) == (2, 3)
    assert case.replace_unit("W", available=1).periods == 1
    with pytest.raises(CaseError, match="has 2 values, but periods is 3"):
        case.replace(periods=3)


def test_times_run_through_a_clock_change():
    case = Case(units=[Wind(name="W", available=1)], start="2017-10-29T01:00", periods=4, timezone="Europe/Copenhagen")
    assert [f"{time:%H%z}" for time in case.horizon.times()] == ["01+0200", "02+0200", "02+0100", "03+0100"]
    for start, fault in (("2017-10-29T02:30", "occurs twice"), ("2017-03-26T02:30", "does not exist")):
        with pytest.raises(CaseError, match=fault):
            case.replace(start=start)


def test_an_error_survives_pickling():
    error = CaseError("why", field="key", entry="unit", file="case.toml")
    assert str(pickle.loads(pickle.dumps(error))) == "case.toml: unit: key: why"


tens = st.integers(0, 30).map(lambda n: 10 * n)


@given(tens, tens, st.sampled_from([0, 0.25, 1]), st.sampled_from([0, 0.5, 1]))
def test_a_chps_power_range_is_that_of_its_region(heat_max, fuel_min, fuel_per_heat, slope):
    region = {"heat_max": heat_max, "fuel_min": fuel_min, "fuel_per_heat": fuel_per_heat, "min_power_per_heat": slope}
    unit = CHP(name="C", fuel_max=300, fuel_per_power=2, fuel_price=1, **region)
    model = oracle.Model(Case(units=[unit]))
    model.add(unit)
    model.fix("u", {"C": [1]}, [unit])
    assert unit.power_range == pytest.approx((model.minimise({("p", "C", 0): 1}), -model.minimise({("p", "C", 0): -1})))


@pytest.mark.parametrize(
    ("initial_power", "step", "can_leave"),
    [(130, 1, True), (131, 1, False), (130, 0.5, False), (30, 1, True), (35, 1, False), (50, 1, True), (35, 2, True)],
)
def test_an_initial_state_needs_a_way_to_zero_or_into_the_range(initial_power, step, can_leave):
    unit = Generator(name="G", power_min=80, power_max=100, marginal_cost=1, ramp=30, initial_power=initial_power)
    if can_leave:
        assert Case(units=[unit], step_hours=step).periods == 1
    else:
        with pytest.raises(CaseError, match='generator "G": initial_power: the unit cannot leave its initial state'):
            Case(units=[unit], step_hours=step)


def test_doubtful_data_is_pointed_out(day):
    assert day.doubts() == []
    assert 'generator "G2": ramp: 25 MW a step is below' in day.replace(step_hours=0.25).doubts()[0]
    assert "set initial_power = 0" in day.replace_unit("G1", initial_power=None).doubts()[0]
    assert "above the unit's maximum" in day.replace_unit("G1", initial_power=210, initial_on=True).doubts()[0]
    assert "heat is free" in day.replace_unit("CHP1", fuel_per_heat=0, min_power_per_heat=0).doubts()[0]


@pytest.mark.parametrize("kind", [kind for kind in TABLES.values() if issubclass(kind, Located)])
@pytest.mark.parametrize("key", ["buss", "nodes", "massflow", "zzz"])
def test_an_unknown_key_leads_only_to_keys_that_the_kind_takes(kind, key):
    with pytest.raises(CaseError, match="unknown key") as caught:
        kind(name="x", **{key: 1})
    assert not set(re.findall(r"\w+", caught.value.cause)) & set(kind.idle_keys())
