"""All agents' problems stacked into one set of arrays, in which every variable and row has an owner."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from agents.model import POWER_FORECAST
from market.game.additions import Additions
from market.programs.compiler import Label
from market.programs.program import Indices, Matrix, Program, Vector, joined, only
from network import Case
from network.entry import Carrier
from network.schema import Values

Place = tuple[Carrier, str]


@dataclass(frozen=True)
class Share:
    """The variables and rows that belong to one agent."""

    columns: Indices
    rows: Indices


@dataclass(frozen=True)
class Balance:
    rows: Indices
    shortage: Indices
    surplus: Indices


@dataclass(frozen=True)
class Point:
    """Schedules `x`, and a multiplier for each row. Those of the balances are the prices."""

    x: Vector
    duals: Vector


@dataclass(frozen=True)
class Game:
    """An equilibrium is an x that is feasible in `program`, with duals y that are complementary to it and
    whose reduced costs c - D'y are too.

    `program` holds every row with all its entries (A) and each variable's cost to its owner (c), with commitment
    relaxed. D, the `dual_matrix`, has the entries that a variable's owner answers to: those in its own rows,
    and what the balances' prices pay a price taker.
    """

    case: Case
    program: Program
    dual_matrix: Matrix
    agents: dict[str, Share]
    balances: dict[Place, Balance]
    commitment: Indices
    decides: dict[str, Indices]
    """Every column of each unit, whoever owns it."""
    delivered: dict[str, dict[str, Indices]]
    """The columns of each unit's real schedule, by variable."""
    networks: dict[Carrier, dict[str, dict[str, Indices]]]
    """The columns of each network, by quantity and then by branch or node."""
    cost_parts: list[tuple[str, str]]
    """The unit and the part of its real cost that each row of `part_matrix` and `part_constants` gives."""
    part_matrix: Matrix
    part_constants: Vector
    system_cost: Vector
    constraints: list[Label]
    variables: list[Label]
    stated_prices: dict[str, Matrix]
    """By its key in the case, each price known in advance that an agent answers: what a price of 1 at each place,
    and in each period there, adds to each variable's cost."""
    operators: dict[Carrier, str]
    """Who clears each carrier."""
    turns: tuple[str, ...] = ()
    """One or two agents, if they can move in this order. Otherwise an equilibrium must be searched for."""
    additions: Additions = field(default_factory=Additions)
    price_error: tuple[float, ...] | None = None
    notes: tuple[str, ...] = ()
    """Warnings from what was decided before the markets, for every outcome of this game."""
    reserve_balances: dict[str, Balance] = field(default_factory=dict)
    """By direction, if the case has a reserve requirement."""
    reserves: dict[str, dict[str, Indices]] = field(default_factory=dict)
    """The columns of each unit's reserve, by variable."""

    @cached_property
    def links(self) -> Matrix:
        """B = A - D: how one agent's choices move another's limits, unpriced."""
        links = self.program.matrix - self.dual_matrix
        links.eliminate_zeros()
        return links

    @cached_property
    def balance_rows(self) -> Indices:
        return np.concatenate([balance.rows for balance in (*self.balances.values(), *self.reserve_balances.values())])

    @cached_property
    def column_periods(self) -> Indices:
        return np.array([label.period for label in self.variables], dtype=np.intp)

    @cached_property
    def row_periods(self) -> Indices:
        return np.array([label.period for label in self.constraints], dtype=np.intp)

    @cached_property
    def linking_rows(self) -> Indices:
        return np.flatnonzero(np.diff(self.links.indptr))

    @cached_property
    def own_rows(self) -> Indices:
        """All but the balances."""
        return np.delete(np.arange(len(self.constraints)), self.balance_rows)

    @property
    def self_schedulers(self) -> tuple[str, ...]:
        """The units that are agents."""
        return tuple(name for name in self.delivered if name in self.agents and name not in self.operators.values())

    @property
    def price_takers(self) -> tuple[str, ...]:
        """The agents that clear nothing, with the self-schedulers first."""
        others = (name for name in self.agents if name not in self.operators.values())
        return tuple(dict.fromkeys([*self.self_schedulers, *others]))

    @property
    def constrained(self) -> set[str]:
        """The agents to whom the design has given constraints of their own."""
        return {agent for _, agent in self.additions.constraints}

    @property
    def has_one_agent(self) -> bool:
        return len(self.agents) == 1

    @property
    def has_one_cost(self) -> bool:
        """Whether all of its outcomes cost the same."""
        return self.has_one_agent and self.minimises_real_cost(*self.agents)

    def minimises_real_cost(self, agent: str) -> bool:
        columns = self.agents[agent].columns
        if any(np.any(matrix.tocsr()[columns].data) for matrix in self.stated_prices.values()):
            return False
        return bool(np.allclose(self.program.cost[columns], self.system_cost[columns], rtol=1e-12, atol=0))

    def network_columns(self, carrier: Carrier) -> Indices:
        return joined(columns for quantity in self.networks[carrier].values() for columns in quantity.values())

    def slack_columns(self, carrier: Carrier | None = None) -> Indices:
        """Shortage and surplus, of one carrier or of both."""
        balances = (balance for (of, _), balance in self.balances.items() if carrier in (None, of))
        return joined(at for balance in balances for at in (balance.shortage, balance.surplus))

    def reserve_slack(self) -> Indices:
        return joined(at for balance in self.reserve_balances.values() for at in (balance.shortage, balance.surplus))

    def unit_columns(self, *names: str) -> Indices:
        """Every unit's real variables of these names."""
        return joined(own[name] for own in self.delivered.values() for name in names if name in own)

    def total_cost(self, x: Vector) -> float:
        return float(self.system_cost @ x + self.part_constants.sum())

    def imbalance(self, x: Vector) -> float:
        """Shortage and surplus, MW summed over periods."""
        return float(x[self.slack_columns()].sum())

    def money_scale(self, x: Vector) -> float:
        """What tolerances on money are a share of."""
        return max(abs(self.total_cost(x)), 1.0)

    def reduced_costs(self, duals: Vector) -> Vector:
        return np.asarray(self.program.cost - self.dual_matrix.T @ duals)

    def cost_at_prices(self, rows: Indices, duals: Vector) -> Vector:
        """Each variable's cost, less what the prices of the balance rows in `rows` pay for it."""
        return self.reduced_costs(only(duals, rows))

    def problem(self, agent: str, point: Point) -> Program:
        """An agent's own LP, given the others' schedules and prices."""
        share = self.agents[agent]
        others = only(point.duals, self.balance_rows)
        others[share.rows] = 0
        cost = self.reduced_costs(others)
        return self.program.with_cost(cost).part(share.rows, share.columns, point.x)

    def at_prices(self, point: Point) -> Program:
        """Every unit's and network's own problem at the prices, within what its operator takes as given."""
        program, rows = self.program, self.own_rows
        given = (self.links @ point.x)[rows]
        return replace(
            program,
            cost=self.cost_at_prices(self.balance_rows, point.duals),
            matrix=self.dual_matrix[rows],
            row_lower=program.row_lower[rows] - given,
            row_upper=program.row_upper[rows] - given,
        )

    def switches(self, agent: str) -> Indices:
        """Where the commitment variables stand in an agent's own problem."""
        return np.flatnonzero(np.isin(self.agents[agent].columns, self.commitment))

    def origin(self) -> Point:
        """No output and no prices."""
        return Point(np.zeros(len(self.variables)), np.zeros(len(self.constraints)))

    def expecting(self, forecast: Any) -> "Game":
        """A game as compiled, once its agents expect these power prices: one series, or one for each bus."""
        own = isinstance(forecast, dict) and forecast == self.case.forecasts()
        case = self.case if own else self.case.with_forecast(forecast)
        expected = [case.horizon.spread(prices) for prices in case.forecasts().values() if prices is not None]
        return replace(self._stating(POWER_FORECAST, expected), case=case)

    def with_heat_prices(self, key: str, by_node: Mapping[str, Values]) -> "Game":
        """A game as compiled, once the heat prices that are forecast or posted under this `key` are known."""
        return self._stating(key, [self.case.horizon.spread(by_node[node]) for node in self.case.places("heat")])

    def _stating(self, key: str, by_place: Sequence[Sequence[float]]) -> "Game":
        prices = np.concatenate(by_place)
        program = self.program.with_cost(self.program.cost + self.stated_prices[key] @ prices)
        return replace(self, program=program, additions=self.additions.knowing(key, prices))

    def misinformed(self, error: Sequence[float]) -> "Game":
        """The game in which price takers see 1 + `error` times the power price of each period."""
        by_row, misled = np.zeros(len(self.constraints)), np.zeros(len(self.variables))
        for (carrier, _), balance in self.balances.items():
            by_row[balance.rows] = error if carrier == "power" else 0.0
        for name in self.price_takers:
            misled[self.agents[name].columns] = 1
        change = sparse.diags_array(by_row) @ self.dual_matrix @ sparse.diags_array(misled)
        return replace(self, dual_matrix=self.dual_matrix + change, price_error=tuple(error))

    def fixing(self, columns: Indices, values: Vector) -> "Game":
        return replace(self, program=self.program.fixing(columns, values))

    def committed(self, x: Vector) -> "Game":
        """The game with commitment fixed at its value in `x`."""
        return self.fixing(self.commitment, x[self.commitment])
