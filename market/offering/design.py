"""The `offering` design: self-schedulers fix their power from past prices, and the markets clear around that."""

from dataclasses import dataclass, replace

import numpy as np

from market.designs.design import Design, register
from market.designs.self_scheduling import self_scheduling
from market.game.game import Game
from market.game.options import Options
from market.offering.producer import sales_of
from market.offering.risk import Stance, selling
from market.programs.program import NONE, Program, Vector, joined, only, scatter
from market.programs.solver import Deadline, solve_mixed
from network.operators import POWER_OPERATOR


@dataclass(frozen=True)
class PriceHistory:
    """What offers are made from."""

    stance: Stance
    past: list[tuple[str, str, list[tuple[float, ...]]]]
    """A carrier, a place, and its prices on each day."""


CUT_SHORT = "the time limit ended the search for an offer, so a better one may exist; raise --time-limit"


class HeatDuty:
    """The heat side of a game alone. An offer must leave it room to meet all heat demand."""

    def __init__(self, game: Game, options: Options) -> None:
        self.game, self.options = game, options
        self.notes: tuple[str, ...] = ()
        heat_side = [share for name, share in game.agents.items() if name != POWER_OPERATOR]
        self.rows = joined(share.rows for share in heat_side)
        self.columns = joined(share.columns for share in heat_side)

    def part(self, program: Program, cost: Vector) -> Program:
        return program.with_cost(cost).part(self.rows, self.columns, np.zeros(len(cost)))

    def best(self, program: Program) -> Vector:
        """The optimum of a program that begins with the heat side's columns, in the game's."""
        game, options = self.game, self.options
        switches = np.flatnonzero(np.isin(self.columns, game.commitment)) if options.binary else NONE
        found = solve_mixed(program, switches, Deadline(options.time_limit), insist=True)
        if not found.optimal:
            self.notes = (CUT_SHORT,)
        chosen = found.x[: len(self.columns)]
        return np.clip(scatter(len(game.variables), self.columns, chosen), game.program.lower, game.program.upper)


def believed_heat_prices(game: Game, history: PriceHistory) -> Vector:
    """Multipliers that hold the mean past heat prices, and nothing else."""
    duals = game.origin().duals
    for carrier, place, days in history.past:
        if carrier == "heat":
            duals[game.balances["heat", place].rows] = np.mean(days, axis=0)
    return duals


def fix_offers(game: Game, options: Options, history: PriceHistory) -> Game:
    """The game once each self-scheduler has fixed its power from past days' prices, by carrier and place.

    It values heat at the mean past price, and keeps enough room for all heat demand to be met. In the markets it
    still answers the real heat price, with what freedom it has left.
    """
    past = {place: np.array(days) for carrier, place, days in history.past if carrier == "power"}
    case, program, duty = game.case, game.program, HeatDuty(game, options)
    believed, slack = game.reduced_costs(believed_heat_prices(game, history)), game.slack_columns("heat")
    for name in game.self_schedulers:
        cost = only(believed, game.agents[name].columns) + only(program.cost, slack)
        sales, prices = sales_of(game, [name]).tocsr()[:, duty.columns], past[case.place_of(case.unit(name), "power")]
        x = duty.best(selling(duty.part(program, cost), sales, prices, history.stance))
        program = program.fixing(power := game.delivered[name]["power"], x[power])
    return replace(game, program=program, notes=duty.notes)


OFFERING = register(Design("offering", self_scheduling), place=4, standard=True, offer=fix_offers)
