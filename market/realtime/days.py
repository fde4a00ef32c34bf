"""What happens on days that no schedule has seen: the real wind, the real heat demand, and outages."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from market.programs.program import Indices, Vector
from network import Balancing, Case, HeatLoad, Line, PowerLink
from network.demand_errors import real_demand
from network.units import Flexible, Renewable

Outage = Flexible | Line | PowerLink
_UNSEEN, _DEMAND = 7919, 7927
"""These keep the days apart from any samples that are drawn with the same seed."""


@dataclass(frozen=True, eq=False)
class Days:
    """Arrays have a row for each day."""

    wind: Vector
    """The power that is really available, MW by plant and then period."""
    heat_errors: Mapping[str, Vector] = field(default_factory=dict)
    """Real demand less its forecast, MW by period, for the heat loads that have errors."""
    outages: Mapping[int, tuple[Outage, int]] = field(default_factory=dict)
    """For some days, what fails and in which period. It is back in the next."""

    def __len__(self) -> int:
        return len(self.wind)

    def taking(self, days: Indices) -> "Days":
        outages = {new: self.outages[old] for new, old in enumerate(days.tolist()) if old in self.outages}
        return Days(self.wind[days], {load: errors[days] for load, errors in self.heat_errors.items()}, outages)

    def with_heat_errors(self, case: Case) -> "Days":
        """The same days with real heat demand, drawn anew for each load and period."""
        random = np.random.default_rng([case.assumed(Balancing).seed, _DEMAND])
        errors = {}
        for load in uncertain_loads(case):
            shares = random.uniform(1e-12, 1 - 1e-12, (len(self), case.horizon.periods))
            errors[load.name] = np.array(real_demand(load, case.horizon, shares)) - case.horizon.spread(load.demand)
        return replace(self, heat_errors=errors)


def uncertain_loads(case: Case) -> list[HeatLoad]:
    return [load for load in case.every(HeatLoad) if load.tank is not None]


def unseen_days(case: Case) -> Days:
    """The days of the case's `[balancing]`. Without wind errors, each has the forecast."""
    errors, rules = case.wind_errors, case.assumed(Balancing)
    if errors is None:
        forecast = [power for plant in case.every(Renewable) for power in case.horizon.spread(plant.available)]
        return Days(np.tile(np.array(forecast, dtype=float), (rules.days, 1)))
    return Days(errors.available(errors.draw(rules.days, np.random.default_rng([rules.seed, _UNSEEN]), rules.errors)))
