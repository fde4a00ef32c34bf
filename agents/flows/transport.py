"""What one pipe delivers at a variable flow. Heat is written as flow times temperature, in kg/s times °C."""

import math
from dataclasses import dataclass

import pyomo.core as pyo

from agents.block import SKIP, Expression, Rule, UnitBlock
from agents.flows.products import Factor, FlowModel, factor, product
from network.pipes import Pipe, Side
from network.pipework import Pipework


@dataclass(frozen=True)
class Delivery:
    heat: Rule
    temperature: Factor | None = None
    left: Expression = 0
    """What is in the pipe after the last period, summed over the periods in which it entered."""


@dataclass(frozen=True)
class Run:
    """One side of a pipe."""

    model: FlowModel
    pipework: Pipework
    pipe: Pipe
    side: Side
    block: UnitBlock
    flow: Factor
    inlet: Factor
    entering: Rule
    """The flow times the inlet's temperature."""

    def delivery(self) -> Delivery:
        if self.model.steady:
            return self._at_once()
        return self._in_parcels() if self.model.around is None else self._near_given_flows()

    def _at_once(self) -> Delivery:
        """out = Ta + keep (in - Ta). The published relaxation takes `keep` at the middle of the flow's range."""
        block, side, flow, ambient = self.block, self.side, self.flow, self.pipework.ambient
        limits = self.pipework.limits(side, self.pipework.ends(side, self.pipe)[1])
        out = factor(self.model, block, f"{side}_outlet", *map(block.horizon.spread, limits))
        heat = product(self.model, block, f"{side}_delivered", flow, out)

        def keep(mass_flow: float) -> float:
            return math.exp(-self.pipe.conductance / (self.pipework.shared.heat_capacity * mass_flow))

        def cooled(t: int, mass_flow: float) -> Expression:
            return ambient[t] + keep(mass_flow) * (self.inlet.at(t) - ambient[t])

        def after_loss(t: int, mass_flow: float) -> Expression:
            return self.entering(t) - mass_flow * (1 - keep(mass_flow)) * (self.inlet.at(t) - ambient[t])

        if not self.model.tight:
            block.constraint(f"{side}_cooling", lambda t: out.at(t) == cooled(t, (flow.lower[t] + flow.upper[t]) / 2))
            return Delivery(heat, out)
        block.constraint(f"{side}_coolest", lambda t: out.at(t) >= cooled(t, flow.lower[t]))
        block.constraint(f"{side}_warmest", lambda t: out.at(t) <= cooled(t, flow.upper[t]))
        block.constraint(f"{side}_least_loss", lambda t: heat(t) <= after_loss(t, flow.lower[t]))
        block.constraint(f"{side}_most_loss", lambda t: heat(t) >= after_loss(t, flow.upper[t]))
        return Delivery(heat, out)

    def _in_parcels(self) -> Delivery:
        """Variable delays: what leaves is split by its age, in any way that the range of flows allows."""
        pipework, block, side, flow, periods = (
            self.pipework,
            self.block,
            self.side,
            self.flow,
            self.block.horizon.periods,
        )
        held = self._held(-1)
        volume, flows = sum(held.values()), [*flow.lower, *flow.upper, *(pipework.flow(self.pipe, k) for k in held)]
        ages = range(int(volume / max(flows)), math.ceil(volume / min(flows)) + 1)
        zeros, steps = [0.0] * periods, block.horizon.steps
        mass, heat = {}, {}
        for age in ages:
            most = [flow.upper[t] if t >= age else held.get(t - age, 0.0) for t in steps]
            mass[age] = factor(self.model, block, f"{side}_aged_{age}", zeros, most)
            heat[age] = product(self.model, block, f"{side}_heat_aged_{age}", mass[age], self._inlet_before(age))
        staying = [flow.upper[k] * (k + ages[-1] >= periods) for k in steps]
        rest = factor(self.model, block, f"{side}_staying", zeros, staying)
        rest_heat = product(self.model, block, f"{side}_heat_staying", rest, self.inlet)

        def gone(k: int, parts: dict[int, Rule]) -> Expression:
            return pyo.quicksum(parts[age](k + age) for age in ages if 0 <= k + age < periods)

        masses = {age: part.at for age, part in mass.items()}
        block.constraint(f"{side}_leaving", lambda t: sum(masses[age](t) for age in ages) == flow.at(t))
        block.constraint(f"{side}_entered", lambda k: gone(k, masses) + rest.at(k) == flow.at(k))
        block.constraint(f"{side}_heat_entered", lambda k: gone(k, heat) + rest_heat(k) == self.entering(k))
        for k, amount in held.items():
            sent, must_leave = gone(k, masses), k + ages[-1] < periods
            if not isinstance(sent, int):
                relation = sent == amount if must_leave else sent <= amount
                block.constraint(f"{side}_held_{-k}", lambda t, relation=relation: SKIP if t else relation)  # type: ignore[misc]

        # The share that is lost is concave in the age, so it lies between its chord and its tangent at 0.
        slopes = (1 - pipework.keep(self.pipe, ages[-1])) / ages[-1], -math.log(pipework.keep(self.pipe, 1))
        known = [*self.inlet.lower, *self.inlet.upper, *map(self._before, held)]
        lost = block.variable(f"{side}_lost", 0, max(flows) * max(map(abs, known)))

        def loss(t: int, slope: float, temperature: float) -> Expression:
            return slope * (temperature - pipework.ambient[t]) * sum(age * masses[age](t) for age in ages)

        block.constraint(f"{side}_least_loss", lambda t: lost[t] >= loss(t, slopes[0], min(known)))
        block.constraint(f"{side}_most_loss", lambda t: lost[t] <= loss(t, slopes[1], max(known)))
        old = sum((amount - gone(k, masses)) * self._before(k) for k, amount in held.items())
        return Delivery(lambda t: sum(heat[age](t) for age in ages) - lost[t], left=old + block.total(rest_heat))

    def _near_given_flows(self) -> Delivery:
        """The tangent of plug flow: more flow brings in new water and pushes out the oldest."""
        pipework, pipe = self.pipework, self.pipe

        def temperature(k: int) -> Expression:
            return self.inlet.at(k) if k >= 0 else self._before(k)

        def stored(t: int) -> Expression:
            held = self._held(t)
            oldest = pyo.value(temperature(min(held)))
            return pyo.quicksum(
                amount * temperature(k)
                + ((pyo.value(temperature(k)) - oldest) * (self.flow.at(k) - pipework.flow(pipe, k)) if k >= 0 else 0)
                for k, amount in held.items()
            )

        def heat(t: int) -> Expression:
            passage = pipework.passage(pipe, t)
            warmth = sum(share * temperature(k) for k, share in passage.shares.items()) - pipework.ambient[t]
            return stored(t - 1) + self.entering(t) - stored(t) - (1 - passage.keep) * pipework.flow(pipe, t) * warmth

        return Delivery(heat, left=stored(self.block.horizon.periods - 1))

    def _held(self, t: int) -> dict[int, float]:
        """The water in the pipe after a period at the case's own flows, in kg/s by its period of entry."""
        seconds = 3600 * self.block.horizon.step_hours
        return {k: mass / seconds for k, mass in self.pipework.contents(self.pipe, t).items()}

    def _before(self, k: int) -> float:
        return float(self.pipework.temperature({}, self.side, self.pipework.ends(self.side, self.pipe)[0], k))

    def _inlet_before(self, age: int) -> Factor:
        def shifted(values: Rule) -> Rule:
            return lambda t: values(t - age) if t >= age else self._before(t - age)

        lower, upper = (
            map(shifted(side.__getitem__), self.block.horizon.steps) for side in (self.inlet.lower, self.inlet.upper)
        )
        return Factor(shifted(self.inlet.at), list(lower), list(upper))
