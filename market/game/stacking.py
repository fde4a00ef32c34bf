"""From the agents' Pyomo blocks to a `Game`."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np
from pyomo.repn import generate_standard_repn
from scipy import sparse

from agents.agent_block import AgentBlock
from agents.model import MarketModel
from market.game.additions import Additions
from market.game.game import Balance, Game, Share
from market.game.library import CompiledUnit
from market.game.price_rows import PriceRows
from market.game.reserves import with_reserves
from market.game.turns import turns_in
from market.programs.compiler import Columns, Label, bounds_of, constraints_of, labels, telling_rows, variables_of
from market.programs.program import Indices, Matrix, Program, Vector, joined


class _Rows(NamedTuple):
    """Some of an agent's constraints, and where their columns stand in the game."""

    matrix: Matrix
    lower: Vector
    upper: Vector
    columns: Indices
    labels: list[Label]
    owner: int


def compile_game(model: MarketModel) -> Game:
    """A model of compiled units as arrays. Its forecasts and posted prices are 0 until they are set."""
    stack = _Stack(model)
    program, columns = stack.program(), stack.columns
    markets = {place: block for agent in model.agents for place, block in agent.balances.items()}
    balances = {place: stack.balance(markets[place]) for place in model.prices}
    reserves = {way: stack.balance(block) for agent in model.agents for way, block in agent.reserve_markets.items()}
    priced = [(prices, balances[place]) for place, prices in model.prices.items()]
    priced += [(prices, reserves[way]) for way, prices in model.reserve_prices.items()]
    price_rows = PriceRows(model, priced, len(stack.row_owner))
    cost, payments, stated_prices = _objectives(model, stack, price_rows)
    delivered = cast(dict[str, CompiledUnit], model.delivered())
    part_matrix = stack.costs(list(delivered.values()))
    imbalance = columns.linear([market.cost for market in markets.values()])[0]
    game = Game(
        case=model.case,
        program=program.with_cost(cost),
        dual_matrix=stack.own_entries(program.matrix) + payments,
        agents={
            agent.name: Share(np.flatnonzero(stack.column_owner == owner), np.flatnonzero(stack.row_owner == owner))
            for owner, agent in enumerate(model.agents)
        },
        balances=balances,
        commitment=joined(stack.placed(block)[block.binaries] for agent in model.agents for block in _units(agent)),
        decides={name: np.sort(stack.placed(block)) for name, block in delivered.items()},
        delivered={
            name: {key: stack.placed(block)[at] for key, at in block.columns_of.items()}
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
        cost_parts=[(name, part) for name, block in delivered.items() for part in block.parts],
        part_matrix=part_matrix,
        part_constants=np.concatenate([[], *(block.part_constants for block in delivered.values())]),
        system_cost=part_matrix.sum(axis=0) + imbalance.sum(axis=0),
        constraints=[label for rows in stack.rows for label in rows.labels],
        variables=stack.column_labels,
        stated_prices=stated_prices,
        operators={carrier: agent.name for carrier, agent in model.operators.items()},
        additions=_additions(model, stack, price_rows),
        notes=tuple(model.notes),
    )
    game = with_reserves(game, model, columns, reserves) if reserves else game
    return replace(game, turns=turns_in(game))


def _units(agent: AgentBlock) -> list[CompiledUnit]:
    return cast(list[CompiledUnit], list(agent.units.values()))


class _Stack:
    """AgentBlock after agent: its units' arrays, and then its networks and balances, which are compiled here."""

    def __init__(self, model: MarketModel) -> None:
        self._periods = model.case.horizon.periods
        self._placed: dict[int, Indices] = {}
        self._number_columns(model.agents)
        self._number_rows(model.agents)

    def placed(self, block: CompiledUnit) -> Indices:
        """Where a unit's columns stand in the game."""
        return self._placed[id(block)]

    def balance(self, market: Any) -> Balance:
        rows = np.array([self.row_of[id(row)] for row in market.balance.values()])
        return Balance(rows, self.columns.of(market.shortage.values()), self.columns.of(market.surplus.values()))

    def program(self) -> Program:
        return Program(
            np.zeros(len(self.columns)),
            self._stacked([(rows.matrix, rows.columns) for rows in self.rows]),
            np.concatenate([rows.lower for rows in self.rows]),
            np.concatenate([rows.upper for rows in self.rows]),
            *np.hstack(self._bounds),
        )

    def costs(self, blocks: Sequence[CompiledUnit]) -> Matrix:
        """A row for each part of each unit's cost."""
        return self._stacked([(block.part_matrix, self.placed(block)) for block in blocks])

    def own_entries(self, matrix: Matrix) -> Matrix:
        """Those whose row and column have the same owner."""
        own = matrix.copy()
        own.data *= np.repeat(self.row_owner, np.diff(own.indptr)) == self.column_owner[own.indices]
        own.eliminate_zeros()
        return own

    def _number_columns(self, agents: Sequence[AgentBlock]) -> None:
        variables: list[Any] = []
        self.column_labels: list[Label] = []
        self._bounds: list[Vector] = []
        ends = [0]
        for agent in agents:
            for block in _units(agent):
                own = len(variables) + np.arange(len(block.own))
                self._placed[id(block)] = own if block.given is None else joined([own, self.placed(block.given)])
                variables += block.own
                self._bounds.append(np.array([block.program.lower, block.program.upper])[:, : len(own)])
                self.column_labels += block.column_labels
            variables += (rest := variables_of(agent.pyomo))
            self.column_labels += labels(rest, self._periods)
            self._bounds.append(np.array(bounds_of(rest)))
            ends.append(len(variables))
        self.columns = Columns(variables)
        self.column_owner = np.repeat(np.arange(len(agents)), np.diff(ends))

    def _number_rows(self, agents: Sequence[AgentBlock]) -> None:
        self.rows: list[_Rows] = []
        self.row_of: dict[int, int] = {}
        for owner, agent in enumerate(agents):
            for unit in _units(agent):
                arrays = unit.program.matrix, unit.program.row_lower, unit.program.row_upper
                self.rows.append(_Rows(*arrays, self.placed(unit), unit.row_labels, owner))
            constraints = constraints_of(agent.pyomo)
            matrix, lower, upper = self.columns.rows(constraints)
            kept = telling_rows(matrix, lower, upper)
            constraints = [constraints[row] for row in kept]
            first = sum(len(rows.labels) for rows in self.rows)
            self.row_of |= {id(constraint): row for row, constraint in enumerate(constraints, first)}
            names = labels(constraints, self._periods)
            self.rows.append(_Rows(matrix[kept], lower[kept], upper[kept], np.arange(len(self.columns)), names, owner))
        self.row_owner = np.repeat([rows.owner for rows in self.rows], [len(rows.labels) for rows in self.rows])

    def _stacked(self, parts: Sequence[tuple[Matrix, Indices]]) -> Matrix:
        """Matrices below each other, each with the places of its columns."""
        width = len(self.columns)
        values = np.concatenate([[], *(matrix.data for matrix, _ in parts)])
        indices = joined(at[matrix.indices] for matrix, at in parts)
        counts = joined(np.diff(matrix.indptr) for matrix, _ in parts)
        stacked = sparse.csr_array((values, indices, np.append(0, np.cumsum(counts))), (len(counts), width))
        stacked.sort_indices()
        return stacked


def _additions(model: MarketModel, stack: _Stack, price_rows: PriceRows) -> Additions:
    reports: dict[tuple[str, str], tuple[Matrix, Vector]] = {}
    rows = defaultdict(list)
    for agent in model.agents:
        reports |= {(name, agent.name): stack.columns.linear(figures) for name, figures in agent.reports.items()}
        for row in constraints_of(agent.own.pyomo):
            if id(row) in stack.row_of:
                rows[row.parent_component().local_name, agent.name].append(stack.row_of[id(row)])
    planned, real = [], []
    for name, deciders in model.deciders.items() if reports or rows else ():
        *plans, last = (cast(CompiledUnit, agent.units[name]) for agent in deciders)
        planned += [stack.placed(plan)[at] for plan in plans for at in plan.columns_of.values()]
        real += [stack.placed(last)[last.columns_of[key]] for plan in plans for key in plan.columns_of]
    return Additions(
        {paid: price_rows.tariff(prices) for paid, prices in model.posted.items()},
        reports,
        {key: np.array(at) for key, at in rows.items()},
        (joined(planned), joined(real)),
    )


def _objectives(model: MarketModel, stack: _Stack, price_rows: PriceRows) -> tuple[Vector, Matrix, dict[str, Matrix]]:
    """Each variable's cost to its owner, and its products with prices (by balance row) and with stated ones."""
    columns, price_row = stack.columns, price_rows.of
    cost = np.zeros(len(columns))
    paid_rows, paid_columns, amounts = [], [], []
    for index, agent in enumerate(model.agents):
        terms = generate_standard_repn(agent.pyomo.objective.expr, quadratic=True)
        weights = dict(zip(map(id, terms.linear_vars), terms.linear_coefs, strict=True))
        units = _units(agent)
        by_part = np.repeat([weights.pop(id(unit.cost_symbol), 0.0) for unit in units], [len(u.parts) for u in units])
        linear = by_part @ stack.costs(units)
        # A price times a fixed variable is a constant to the agent.
        weights = {variable: weight for variable, weight in weights.items() if variable not in price_row}
        linear[[columns.position[variable] for variable in weights]] += list(weights.values())
        cost += np.where(stack.column_owner == index, linear, 0.0)
        for pair, coefficient in zip(terms.quadratic_vars, terms.quadratic_coefs, strict=True):
            price, variable = pair if id(pair[0]) in price_row else pair[::-1]
            if stack.column_owner[column := columns.position[id(variable)]] == index:
                paid_rows.append(price_row[id(price)])
                paid_columns.append(column)
                amounts.append(-coefficient)
    paid = sparse.csr_array((amounts, (paid_rows, paid_columns)), (price_rows.size, len(columns)), dtype=float)
    real, stated = price_rows.split(paid)
    return cost, real, {key: -matrix.T for key, matrix in stated.items()}
