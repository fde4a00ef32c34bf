"""Reserves in a compiled game: with the units that hold them, and in their costs."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from agents.model import MarketModel
from market.game.game import Balance, Game
from market.programs.compiler import Columns
from market.programs.program import joined


def with_reserves(game: Game, model: MarketModel, columns: Columns, balances: dict[str, Balance]) -> Game:
    blocks = {name: block for agent in model.agents for name, block in agent.reserves.items()}
    own = {
        name: {key: columns.of(variable.values()) for key, variable in block.variables.items()}
        for name, block in blocks.items()
    }
    markets = [market.cost for agent in model.agents for market in agent.reserve_markets.values()]
    money, constants = columns.linear([*(block.cost for block in blocks.values()), *markets])
    return replace(
        game,
        reserve_balances=balances,
        reserves=own,
        decides={name: np.sort(joined([at, *own.get(name, {}).values()])) for name, at in game.decides.items()},
        cost_parts=[*game.cost_parts, *((name, "reserve") for name in blocks)],
        part_matrix=sparse.vstack([game.part_matrix, money[: len(blocks)]], format="csr"),
        part_constants=np.append(game.part_constants, constants[: len(blocks)]),
        system_cost=game.system_cost + money.sum(axis=0),
    )
