"""The `offering` design: self-schedulers fix their power from past prices, and the markets clear around that."""

from dataclasses import dataclass, replace

import numpy as np

from market.designs.design import register
from market.designs.self_scheduling import SELF_SCHEDULING
from market.game.game import Game
from market.game.options import Options
from market.offering.producer import sales_of
from market.offering.risk import Stance, selling
from market.programs.program import NONE, joined, only, scatter
from market.programs.solver import Deadline, solve_mixed
from network.operators import POWER_OPERATOR


@dataclass(frozen=True)
class PriceHistory:
    """What offers are made from."""

    stance: Stance
    past: list[tuple[str, str, list[tuple[float, ...]]]]
    """A carrier, a place, and its prices on each day."""


def fix_offers(game: Game, options: Options, history: PriceHistory) -> Game:
    """The game once each self-scheduler has fixed its power from past days' prices, by carrier and place.

    It values heat at the mean past price, and keeps enough room for all heat demand to be met. In the markets it
    still answers the real heat price, with what freedom it has left.
    """
    past = {(carrier, place): np.array(days) for carrier, place, days in history.past}
    case, program, believed = game.case, game.program, game.origin()
    for (carrier, place), prices in past.items():
        if carrier == "heat":
            believed.duals[game.balances["heat", place].rows] = prices.mean(axis=0)
    slack = game.slack_columns("heat")
    heat_side = [share for name, share in game.agents.items() if name != POWER_OPERATOR]
    rows, columns = joined(share.rows for share in heat_side), joined(share.columns for share in heat_side)
    switches = np.flatnonzero(np.isin(columns, game.commitment)) if options.binary else NONE
    for name in game.self_schedulers:
        cost = only(game.reduced_costs(believed.duals), game.agents[name].columns) + only(program.cost, slack)
        duty, sales = program.with_cost(cost).part(rows, columns, believed.x), sales_of(game, [name]).tocsr()
        offer = selling(duty, sales[:, columns], past["power", case.place_of(case.unit(name), "power")], history.stance)
        chosen = solve_mixed(offer, switches, Deadline(options.time_limit), insist=True).x[: len(columns)]
        x = np.clip(scatter(len(cost), columns, chosen), program.lower, program.upper)
        program = program.fixing(power := game.delivered[name]["power"], x[power])
    return replace(game, program=program)


OFFERING = register(replace(SELF_SCHEDULING, name="offering", label="offering", place=4, offer=fix_offers))
