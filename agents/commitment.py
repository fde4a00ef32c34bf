"""The algebra that all committed units share: starts and stops, minimum times, ramps and cost curves.

Symbols: p power in MW, u commitment, v start-up, w shut-down.
"""

import math
from collections.abc import Sequence

import pyomo.core as pyo

from agents.block import SKIP, Expression, Rule, UnitBlock
from network.units import Committed
from network.units.heat_plants import HeatPlant
from network.units.switched import ColdStart, Switched, whole_periods


def commitment(unit: Committed, block: UnitBlock, p: pyo.Var, load: Rule | None = None) -> list[Expression]:
    """Returns the factor on the unit's operating region: u, or less where it must run below its least power.

    The cost curve is a function of `load`, by default the power.
    """
    horizon, most = block.horizon, unit.power_range[1]
    runs, share = unit.can_run(horizon), horizon.spread(unit.availability)
    u = _on(unit, block, runs)
    if min(share) < 1:
        block.constraint("availability", lambda t: p[t] <= share[t] * most * u[t] if share[t] < 1 else SKIP)
    _switching(unit, block, u, runs)
    _ramps(unit, block, p, u, runs)
    scaled = _running(unit, block, u)
    _cost_curve(unit, block, scaled, load or p.__getitem__)
    return scaled


def is_switching(variable: str) -> bool:
    """Whether a unit's variable is settled with its commitment."""
    return variable in ("on", "start", "stop") or variable.startswith("cold_start_")


def heat_commitment(unit: HeatPlant, block: UnitBlock, q: pyo.Var) -> None:
    """heat_min u <= q <= availability heat_max u."""
    runs, most = unit.can_run(block.horizon), unit.heat_limits(block.horizon)[1]
    u = _on(unit, block, runs)
    _switching(unit, block, u, runs)
    scaled = _running(unit, block, u)
    block.constraint("heat_min", lambda t: q[t] >= unit.heat_min * scaled[t] if unit.heat_min else SKIP)
    block.constraint("heat_max", lambda t: q[t] <= most[t] * u[t])


def _on(unit: Switched, block: UnitBlock, runs: Sequence[bool]) -> pyo.Var:
    # The ramps imply this bound, but through a chain that multiplies rounding errors in every period.
    possible = [float(able and not unit.stays_off(block.horizon.step_hours)) for able in runs]
    return block.variable("on", possible if unit.must_run else 0, possible, binary=True)


def _running(unit: Switched, block: UnitBlock, u: pyo.Var) -> list[Expression]:
    if unit.no_load_cost:
        block.cost_per_hour("no_load", lambda t: unit.no_load_cost * u[t])
    return [scale * u[t] for t, scale in enumerate(unit.scales(block.horizon))]


def _switching(unit: Switched, block: UnitBlock, u: pyo.Var, runs: Sequence[bool]) -> None:
    """v[t] >= u[t] - u[t-1] and w[t] >= u[t-1] - u[t]. Recent v sum to at most u[t], and recent w to 1 - u[t]."""
    hours = block.horizon.step_hours
    past, changes = unit.past_on(hours), unit.past_changes(hours)

    def was_out(k: int) -> bool:
        # Before the case, only an outage can have stopped a unit within its min_up.
        return not runs[k] if k >= 0 else past[k] == 0

    def switch(name: str, part: str, sign: int, cost: float, time: str) -> None:
        span = 0 if unit.must_run else whole_periods(getattr(unit, time), hours)
        earlier = {k: sign * rise for k, rise in changes.items() if sign * rise > 0 and k > -span}
        binds = span > 1 or bool(earlier)
        if not cost and not binds:
            return
        change = block.variable(name, 0, 1, with_power=block.decides("on"))
        block.constraint(part, lambda t: change[t] >= sign * (u[t] - (u[t - 1] if t else float(unit.starts_on))))
        if cost:
            block.costs[part] = cost * block.total(lambda t: change[t])

        def lasts(t: int) -> Expression:
            recent = []
            for k in range(t, max(t - span, -len(past)), -1):
                # An outage ends the duty to stay on.
                if sign > 0 and was_out(k):
                    break
                if k >= 0:
                    recent.append(change[k])
                if k in earlier:
                    recent.append(earlier[k])
            return pyo.quicksum(recent) <= (u[t] if sign > 0 else 1 - u[t]) if recent else SKIP

        if binds and block.decides("on"):
            block.constraint(time, lasts)

    switch("start", "startup", 1, unit.startup_cost, "min_up")
    switch("stop", "shutdown", -1, unit.shutdown_cost, "min_down")
    for number, step in enumerate(unit.cold_starts(hours), 1):
        _cold_start(unit, block, u, f"cold_start_{number}", step)


def _cold_start(unit: Switched, block: UnitBlock, u: pyo.Var, name: str, step: ColdStart) -> None:
    """c[t] >= u[t] - (u[t-1] + ... + u[t-periods]), which is 1 for a start after so many periods off."""
    cold, warmth = (
        block.variable(name, 0, 1, with_power=block.decides("on")),
        unit.warmth(step, block.horizon.step_hours),
    )

    def was_off(t: int) -> Expression:
        earlier = warmth[t] if t < step.periods else 0
        return cold[t] >= u[t] - pyo.quicksum(u[k] for k in range(max(0, t - step.periods), t)) - earlier

    block.constraint(f"{name}_after", was_off)
    block.costs["startup"] = block.costs.get("startup", 0) + step.dearer * block.total(cold.__getitem__)


def _ramps(unit: Committed, block: UnitBlock, p: pyo.Var, u: pyo.Var, runs: Sequence[bool]) -> None:
    """With one ramp r:  -r h u[t-1] <= p[t] - p[t-1] <= r h u[t]. Ramps give way to the availability."""
    hours, most = block.horizon.step_hours, unit.power_range[1]
    first = 1 if unit.initial_power is None else 0
    ceiling = [share * most for share in block.horizon.spread(unit.availability)]
    floor = [scale * unit.power_range[0] for scale in unit.scales(block.horizon)]

    def was_on(t: int) -> Expression:
        return u[t - 1] if t else float(unit.starts_on)

    def rise(t: int) -> Expression:
        return p[t] - (p[t - 1] if t else unit.initial_power)

    def reach(limits: tuple[float, float], high: Expression, low: Expression) -> Expression:
        """`high` and `low` are the commitment in the periods with the higher and the lower power."""
        running, switching = (limit if limit < math.inf else max(most, unit.initial_power or 0) for limit in limits)
        if running == switching:
            return running * high
        return min(running, switching) * high + abs(running - switching) * (low if running > switching else 1 - low)

    def ramp_up(t: int) -> Expression:
        returning = unit.must_run and t and not runs[t - 1]
        if t < first or returning:
            return SKIP
        regained = max(0.0, floor[t] - floor[t - 1]) if t and runs[t] else 0.0
        return rise(t) <= reach(unit.rises(hours), u[t], was_on(t)) + regained

    def ramp_down(t: int) -> Expression:
        if t < first or not runs[t]:
            return SKIP
        lost = max(0.0, (ceiling[t - 1] if t else min(most, unit.initial_power or 0)) - ceiling[t])
        return -rise(t) <= reach(unit.falls(hours), was_on(t), u[t]) + lost

    if min(unit.rises(hours)) < math.inf:
        block.constraint("ramp_up", ramp_up)
    if min(unit.falls(hours)) < math.inf:
        block.constraint("ramp_down", ramp_down)


def _cost_curve(unit: Committed, block: UnitBlock, u: Sequence[Expression], load: Rule) -> None:
    """z >= slope load + intercept u for each line, which is 0 for a unit that is off."""
    if not (lines := unit.cost_lines()):
        return
    corners = [
        slope * x + intercept * on for slope, intercept in lines for x in (0, unit.load_range[1]) for on in (0, 1)
    ]
    z = block.variable("curve", min(corners) - 1, max(corners) + 1, with_power=True)

    def above(slope: float, intercept: float) -> Rule:
        return lambda t: z[t] >= slope * load(t) + intercept * u[t]

    for number, line in enumerate(lines, 1):
        block.constraint(f"cost_curve_{number}", above(*line))
    block.production_cost(lambda t: z[t])
