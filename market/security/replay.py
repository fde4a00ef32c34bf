"""Secure schedules on the same unseen days: other errors, and every outage at its nominal probability."""

import numpy as np

from market.programs.program import Vector
from market.realtime.balancing import unseen_days
from market.results.statistics import student
from market.security.design import Secured
from market.security.outages import Probabilities, outages_of
from market.security.redispatch import Redispatch
from market.security.stages import FirstStage, recourse
from network import Balancing, Security
from network.entry import CARRIERS


class Replay:
    """Every day is met without an outage. Outages are rare, so each is laid on some of the days, and weighted."""

    def __init__(self, first: FirstStage) -> None:
        case, self.first = first.game.case, first
        outages = outages_of(case)
        self.weights = Probabilities(outages, case.assumed(Security), case.horizon.periods).nominal
        self.states = [Redispatch(recourse(first, outage, ("upper",), firm=False), 0) for outage in [None, *outages]]
        forecast = first.game.program.upper[first.wind]
        self.days = unseen_days(first.game) if case.wind_errors else np.array([forecast] * 2)

    def figures(self, secured: Secured) -> dict[str, float]:
        """Expected cost in money with half its 95 % interval, shares of renewables used and load served, and MWh."""
        case, count = self.first.game.case, len(self.days)
        intact = np.array([self._day(self.states[0], secured, day) for day in self.days])
        mean, variance = intact.mean(axis=0), intact[:, 0].var(ddof=1) / count
        share = max(2, count // max(1, len(self.weights)))
        for number, (weight, state) in enumerate(zip(self.weights, self.states[1:], strict=True)):
            at = (number * share + np.arange(share)) % count
            extra = np.array([self._day(state, secured, day) for day in self.days[at]]) - intact[at]
            mean, variance = mean + weight * extra.mean(axis=0), variance + weight**2 * extra[:, 0].var(ddof=1) / share
        available = case.step_hours * self.days.sum(axis=1).mean()
        demand = case.step_hours * sum(sum(case.demand(carrier)) for carrier in CARRIERS)
        figures = {
            "expected_cost": secured.parts["schedule"] + secured.parts["reserves"] + mean[0],
            "cost_margin": student(count) * np.sqrt(variance),
            "renewable_use": mean[1] / available if available else 1,
            "load_served": 1 - mean[2] / demand if demand else 1,
            "unserved": mean[2],
            "reserves": case.step_hours * secured.z[self.first.up].sum()
            + case.step_hours * secured.z[self.first.down].sum(),
        }
        return {key: float(value) for key, value in figures.items()}

    def _day(self, state: Redispatch, secured: Secured, available: Vector) -> list[float]:
        """The extra cost, and the MWh of renewables used and of demand not served."""
        case, z, cap = self.first.game.case, secured.z.copy(), self.first.ends["upper"]
        z[cap] = np.minimum(z[cap], available)
        found, hours = state.cost(z), case.step_hours
        above = hours * case.assumed(Balancing).spill_price * (available - z[cap]).sum()
        return [
            found.values.sum() + above,
            *(hours * found.y[at].sum() for at in (state.stage.wind, state.stage.shortage)),
        ]
