"""From the agents' Pyomo blocks to a `Game`."""

import numpy as np
from pyomo.repn import generate_standard_repn
from scipy import sparse

from agents.markets import MarketModel
from market.game.game import Balance, Game, Place, Share
from market.programs.compiler import Columns, constraints_of, labels, variables_of
from market.programs.program import Indices, Matrix, Vector


def compile_game(model: MarketModel) -> Game:
    """The model as arrays. A heat operator in it expects a price of 0 until `expecting` says otherwise."""
    owned = [variables_of(agent.pyomo) for agent in model.agents]
    columns = Columns(variable for variables in owned for variable in variables)
    column_owner = np.repeat(np.arange(len(owned)), [len(variables) for variables in owned])
    stated = [constraints_of(agent.pyomo) for agent in model.agents]
    constraints = [constraint for rows in stated for constraint in rows]
    row_owner = np.repeat(np.arange(len(stated)), [len(rows) for rows in stated])
    program = columns.program(constraints, np.zeros(len(columns)))

    # A row with none of its owner's variables only repeats one that another agent has settled.
    entries = program.matrix.tocoo()
    own = row_owner[entries.row] == column_owner[entries.col]
    kept = np.unique(entries.row[own])
    own_entries = sparse.csr_array((entries.data[own], (entries.row[own], entries.col[own])), entries.shape)
    program = program.part(kept, np.arange(len(columns)), program.cost)
    constraints, row_owner = [constraints[row] for row in kept], row_owner[kept]

    row_of = {id(constraint): row for row, constraint in enumerate(constraints)}
    markets = {place: block for agent in model.agents for place, block in agent.balances.items()}
    balances = {
        place: Balance(
            np.array([row_of[id(row)] for row in markets[place].balance.values()]),
            columns.of(markets[place].shortage.values()),
            columns.of(markets[place].surplus.values()),
        )
        for place in model.prices
    }
    cost, payments, forecast_matrix = _objectives(model, columns, column_owner, balances, len(kept))

    delivered = model.delivered()
    parts = {(name, part): money for name, block in delivered.items() for part, money in block.costs.items()}
    money, constants = columns.linear([*parts.values(), *(market.cost for market in markets.values())])
    return Game(
        case=model.case,
        program=program.with_cost(cost),
        dual_matrix=own_entries[kept] + payments,
        agents={
            agent.name: Share(np.flatnonzero(column_owner == owner), np.flatnonzero(row_owner == owner))
            for owner, agent in enumerate(model.agents)
        },
        balances=balances,
        commitment=columns.binaries(),
        decides={
            name: columns.of(
                variable
                for agent in model.agents
                if name in agent.units
                for variable in variables_of(agent.units[name].pyomo)
            )
            for name in delivered
        },
        delivered={
            name: {key: columns.of(variable.values()) for key, variable in block.variables.items()}
            for name, block in delivered.items()
        },
        networks={
            carrier: {
                quantity: {name: columns.of(variable.values()) for name, variable in variables.items()}
                for quantity, variables in network.variables.items()
            }
            for agent in model.agents
            for carrier, network in agent.networks.items()
        },
        cost_parts=list(parts),
        part_matrix=money[: len(parts)],
        part_constants=constants[: len(parts)],
        system_cost=money.sum(axis=0),
        constraints=labels(constraints),
        variables=labels(columns.variables),
        forecast_matrix=forecast_matrix,
    )


def _objectives(
    model: MarketModel, columns: Columns, owner: Indices, balances: dict[Place, Balance], rows: int
) -> tuple[Vector, Matrix, Matrix]:
    """Each variable's cost to its owner, and its products with prices (by balance row) and with the forecast."""
    price_row = {
        id(price): row
        for place, prices in model.prices.items()
        for price, row in zip(prices.values(), balances[place].rows, strict=True)
    }
    expected = [price for prices in model.forecast.values() for price in prices.values()]
    price_row |= {id(price): row for row, price in enumerate(expected, rows)}
    cost = np.zeros(len(columns))
    paid_rows, paid_columns, amounts = [], [], []
    for index, agent in enumerate(model.agents):
        terms = generate_standard_repn(agent.pyomo.objective.expr, quadratic=True)
        if terms.nonlinear_expr is not None:
            raise TypeError(f"the objective of {agent.name} is not linear in its own variables")
        at = columns.of(terms.linear_vars)
        cost[at] += np.where(owner[at] == index, terms.linear_coefs, 0.0)
        for pair, coefficient in zip(terms.quadratic_vars, terms.quadratic_coefs, strict=True):
            price, variable = pair if id(pair[0]) in price_row else pair[::-1]
            paid_rows.append(price_row[id(price)])
            paid_columns.append(columns.position[id(variable)])
            amounts.append(-coefficient)
    shape = rows + len(expected), len(columns)
    paid = sparse.csr_array((amounts, (paid_rows, paid_columns)), shape, dtype=float)
    return cost, paid[:rows], -paid[rows:].T
