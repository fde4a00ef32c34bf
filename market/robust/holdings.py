"""Reserves as a cost and a cap on factors: a unit that takes the share Y of an error holds K sd Y each way."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from market.programs.program import Indices, Vector
from market.realtime.orders import working_levels
from market.robust.chance import ChanceProgram
from market.robust.response import Answers
from network import Chance
from network.uncertainty import safety_factor
from network.units import Battery, Flexible, Renewable

HOLDERS = Answers(
    lambda unit, name: isinstance(unit, Flexible | Renewable) or "power" not in unit.carriers,
    pipes=False,
    lossy_batteries=True,
)
"""Heat may shift between units, so that one whose heat goes with its power can hold reserve too."""
_TIDINESS = 1e-7


def with_reserve_prices(problem: ChanceProgram, chance: Chance) -> tuple[ChanceProgram, Vector]:
    """The problem in which reserves are paid for, capped, and backed by energy. Also each factor's price."""
    policy, case, held = problem.policy, problem.game.case, _held(problem, chance)
    prices, (above, below) = np.zeros(len(policy)), (size.copy() for size in problem.factor_range)
    signals = (policy.members > 0).reshape(-1, policy.periods).sum(axis=0)[policy.period_of[policy.column]]
    for unit in case.every(Flexible):
        at = _factors_of(problem, unit)
        prices[at] = 2 * unit.reserve_cost * case.step_hours * held[at]
        below[at] = min(unit.reserve_limits) / signals[at] / np.maximum(held[at], 1e-9)
    # Curtailment is no reserve for others. A plant only holds its output against an error that stands apart.
    apart = policy.signal >= len(set(policy.response.areas)) * policy.periods
    below[np.isin(policy.column, policy.response.wind) & ~(policy.is_own & apart)] = 0
    return _backed(replace(problem, factor_cost=prices + _TIDINESS, factor_range=(above, below)), held), prices


def reserves_of(problem: ChanceProgram, chance: Chance, factors: Vector) -> dict[str, Vector]:
    """MW each way, by unit and period."""
    policy = problem.policy
    amounts, periods = _held(problem, chance) * np.abs(factors), policy.period_of[policy.column]
    own = {unit.name: _factors_of(problem, unit) for unit in problem.game.case.every(Flexible)}
    return {name: np.bincount(periods[at], amounts[at], policy.periods).astype(float) for name, at in own.items()}


def _held(problem: ChanceProgram, chance: Chance) -> Vector:
    """The reserve that a factor of 1 needs."""
    std = np.linalg.norm(problem.policy.response.sums @ problem.errors.root, axis=1)
    return np.asarray(safety_factor(chance.risk, chance.epsilon) * std[problem.policy.signal])


def _factors_of(problem: ChanceProgram, unit: Flexible) -> Indices:
    return np.flatnonzero(np.isin(problem.policy.column, problem.game.delivered[unit.name]["power"]))


def _backed(problem: ChanceProgram, held: Vector) -> ChanceProgram:
    """A battery's level leaves room for all of its reserve so far to have been called, either way."""
    policy, limits, case = problem.policy, problem.limits, problem.game.case
    backing, lower = sparse.lil_array((len(limits.lower), len(policy))), limits.lower.copy()
    for battery in case.every(Battery):
        at, levels = _factors_of(problem, battery), problem.game.delivered[battery.name]["level"]
        energy = case.step_hours * held[at] / battery.discharge_efficiency
        for place in np.flatnonzero(np.isin(limits.columns, levels)):
            t, row = policy.period_of[limits.columns[place]], len(limits.rows) + place
            ago = t - policy.period_of[policy.column[at]]
            # Factors of power are at most 0.
            backing[row, at] = -energy * np.where(ago >= 0, battery.kept(case.step_hours) ** np.abs(ago), 0)
            lower[row] = working_levels(case, battery)[0][t]
    return replace(problem, limits=replace(limits, lower=lower), backing=backing.tocsr())
