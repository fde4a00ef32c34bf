from typing import Annotated

import numpy as np
import pytest
from scipy.spatial import ConvexHull

from agents.units import algebra
from market.results.region import operating_region
from network import CHP, Case, CaseError, HeatPump
from network.schema import NonNegativeSeries, about
from tests.fleets import random_fleet

# Where two-hour's fuel limits meet no heat, the back-pressure line and the most heat.
EXTRACTION = [(0, 150 / 2.4), (150 / 1.69, 90 / 1.69), (250, 150), (250, 437.5 / 2.4), (0, 500 / 2.4)]


def same_ring(found, expected):
    """The same corners in the same order, from any of them."""
    found = np.asarray(found)
    turns = (np.roll(found, shift, axis=0) for shift in range(len(found)))
    return len(found) == len(expected) and any(np.allclose(turn, expected, atol=1e-6) for turn in turns)


@pytest.mark.parametrize("periods", [1, 2])
@pytest.mark.parametrize(
    "changes", [{}, {"ramp": 1}, {"ramp": None}, {"ramp": 5, "initial_power": 200, "initial_on": True}]
)
def test_ramps_and_the_initial_state_do_not_shape_the_region(two_hour, periods, changes):
    case = two_hour.window(0, periods).replace_unit("CHP2", **changes)
    assert same_ring(operating_region(case, "CHP2"), EXTRACTION)


@pytest.mark.parametrize("seed", range(5))
def test_random_chps_against_their_inequalities(seed):
    case = random_fleet(seed, periods=3)
    for unit in (unit for unit in case.units if isinstance(unit, CHP)):
        corners = operating_region(case, unit.name).to_numpy()
        heat, power = np.random.default_rng(seed).uniform(-20, 400, (2, 4000))
        fuel = unit.fuel_per_power * power + unit.fuel_per_heat * heat
        allowed = (heat >= 0) & (heat <= unit.heat_max) & (power >= unit.min_power_per_heat * heat)
        inside = (ConvexHull(corners).equations @ [heat, power, np.ones(4000)] <= 0).all(axis=0)
        assert np.array_equal(inside, allowed & (fuel >= unit.fuel_min) & (fuel <= unit.fuel_max))


def test_a_line_a_point_and_no_region(two_hour):
    case = Case(units=[HeatPump(name="line", heat_max=30, cop=3), HeatPump(name="point", heat_max=0, cop=3)])
    assert same_ring(operating_region(case, "line"), [(0, 0), (30, -10)])
    assert same_ring(operating_region(case, "point"), [(0, 0)])
    with pytest.raises(CaseError, match='generator "G1" has no operating region'):
        operating_region(two_hour, "G1")


class Blend(HeatPump):
    """Any mix of some points, one of which lies on a side. It sets no `table`, which would add it to case files."""

    size: Annotated[NonNegativeSeries, about("Most power.", "MW", series=True)]


def test_a_new_kind_of_unit_needs_only_its_algebra():
    points = [(10, 20), (50, 20), (30, 20), (50, 60), (10, 60)]

    @algebra.register(Blend)
    def _(unit, block):
        size = block.horizon.spread(unit.size)
        on, heat, power = (block.variable(name, 0, most) for name, most in (("on", 1), ("heat", 99), ("power", 99)))
        shares = [block.variable(f"share{at}", 0, 1) for at in range(len(points))]
        block.constraint("whole", lambda t: sum(share[t] for share in shares) == on[t])
        block.constraint("q", lambda t: heat[t] == sum(q * s[t] for (q, _), s in zip(points, shares, strict=True)))
        block.constraint("p", lambda t: power[t] == sum(p * s[t] for (_, p), s in zip(points, shares, strict=True)))
        block.constraint("size", lambda t: power[t] <= size[t])

    def region(size):
        return operating_region(Case(units=[Blend(name="B", heat_max=0, cop=1, size=size)]), "B")

    assert same_ring(region([45, 0, 30]), [(10, 20), (50, 20), (50, 45), (10, 45)])
    assert region([0, 5]).empty
