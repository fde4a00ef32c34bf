"""The `offering_curves` design: self-schedulers offer a price for each quantity of power, and the market chooses."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from market.designs.design import Design, register
from market.designs.self_scheduling import self_scheduling
from market.designs.solving import find_equilibrium
from market.game.certificate import check
from market.game.game import Game
from market.game.options import Options
from market.offering.design import HeatDuty, PriceHistory, believed_heat_prices
from market.programs.program import Indices, Program, Vector, joined, only
from network.errors import SolverError

_SHADE = 1e-4
"""A unit that set yesterday's heat price is indifferent at it, and more heat would lower it. So it prefers less."""


def clear_curves(game: Game, options: Options, history: PriceHistory) -> Game:
    """The game once each self-scheduler's curves have been cleared, and its power is fixed at the result.

    A curve is the unit's marginal cost of power, less what the heat that goes with it earned on past days. Its
    start-up cost and ramps go with the offer as conditions. Afterwards it answers the real heat price.
    """
    duty = HeatDuty(game, options)
    offered = _with_curves(duty, history)
    point = find_equilibrium(offered, options).point
    if objections := check(offered, point, binary=options.binary, time_limit=options.time_limit).objections():
        raise SolverError(f"the offer curves did not clear: {objections[0]}")
    # A whole commitment is part of what was accepted.
    names = ("power", "on") if options.binary else ("power",)
    own = [game.delivered[unit] for unit in game.self_schedulers]
    fixed = joined(variables[name] for variables in own for name in names if name in variables)
    x = np.clip(point.x, game.program.lower, game.program.upper)
    return replace(game, program=game.program.fixing(fixed, x[fixed]), notes=duty.notes)


def _with_curves(duty: HeatDuty, history: PriceHistory) -> Game:
    """Self-schedulers answer the real power price, but value their heat at past prices."""
    game = duty.game
    heat = joined(game.delivered[unit]["heat"] for unit in game.self_schedulers)
    rows = joined(balance.rows for (carrier, _), balance in game.balances.items() if carrier == "heat")
    on_rows, on_heat = only(np.ones(len(game.constraints)), rows), only(np.ones(len(game.variables)), heat)
    earnings = sparse.diags_array(on_rows) @ game.dual_matrix @ sparse.diags_array(on_heat)
    prices = believed_heat_prices(game, history)
    cost = game.program.cost - earnings.T @ (prices - _SHADE * np.maximum(np.abs(prices), 1))
    program = _with_room_for_heat(duty, heat, cost)
    return replace(game, program=program.with_cost(cost), dual_matrix=(game.dual_matrix - earnings).tocsr())


def _with_room_for_heat(duty: HeatDuty, heat: Indices, cost: Vector) -> Program:
    """The curves run only from the heat that no other unit can make to the most that the loads can take."""
    game, program = duty.game, duty.game.program
    push = only(np.full(len(cost), 0.1 * game.case.shortage_price * game.case.step_hours), heat)
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[heat] = duty.best(duty.part(program, cost + push))[heat]
    upper[heat] = duty.best(duty.part(replace(program, lower=lower), cost - push))[heat].clip(lower[heat])
    return replace(program, lower=lower, upper=upper)


CURVES = register(
    Design("offering_curves", self_scheduling), label="offering curves", place=5, standard=True, offer=clear_curves
)
