"""From a point of a game to a labelled, certified `Outcome`."""

import warnings
from collections.abc import Callable
from functools import cached_property

import numpy as np
import pandas as pd

from market.equilibrium.gap import Search
from market.game.certificate import check
from market.game.flows import with_least_flows
from market.game.game import Balance, Game, Point
from market.game.options import Options
from market.programs.activity import step
from market.programs.program import Vector
from market.results.outcome import Outcome
from market.results.plan_notes import plan_notes
from market.results.plant_notes import plant_notes
from market.results.reserves import held_reserves
from market.results.tables import QUANTITIES, ByCarrier, BySide, Dispatch, Prices, Storage, period_index
from market.results.trace import Round, Trace
from network import MarketWarning
from network.entry import CARRIERS, Carrier
from network.pipes import SIDES
from network.units import Store


def settle(game: Game, search: Search, design: str, options: Options, kept: int | None = None) -> Outcome:
    """The certificate covers the whole game. With `kept`, the tables and accounts hold only so many periods."""
    # Values that are a rounding error outside their bounds would show as -0.00.
    x = np.clip(with_least_flows(game, search.point.x), game.program.lower, game.program.upper) + 0.0
    point, labels = Point(x, search.point.duals), Labels(game, kept)
    rounds = tuple(
        Round(s.kind, s.gap, game.total_cost(s.point.x), labels.prices(s.point), labels.dispatch(s.point.x))
        for s in search.steps
    )
    with step("certificate"):
        gap = options.gap_for(len(game.commitment))
        certificate = check(
            game, point, binary=options.binary, time_limit=options.time_limit, gap=gap, bounds=search.bounds
        )
    return Outcome(
        case=game.case,
        design=design,
        commitment=options.commitment,
        dispatch=labels.dispatch(x),
        prices=labels.prices(point),
        shortage=ByCarrier(*labels.by_carrier(lambda balance: x[balance.shortage])),
        surplus=ByCarrier(*labels.by_carrier(lambda balance: x[balance.surplus])),
        unit_costs=labels.unit_costs(x),
        certificate=certificate,
        flows=ByCarrier(*(labels.network(x, carrier, "flow") for carrier in CARRIERS)),
        temperatures=labels.temperatures(x),
        storage=labels.storage(x),
        self_schedulers=game.self_schedulers,
        method=options.method if not game.turns else None,
        trace=Trace(rounds, search.cycle_length),
        notes=(*search.notes, *plan_notes(game, x), *_relaxed_choices(game, x, options), *plant_notes(game, x, kept)),
        price_error=game.price_error,
        reserves=held_reserves(game, point, labels.periods),
        period_costs=labels.period_costs(x),
        prices_used=tuple(game.stated_prices),
        posted_prices=labels.posted_prices(point),
        reported=labels.reported(x),
    )


def _relaxed_choices(game: Game, x: Vector, options: Options) -> list[str]:
    """A user's unit may have binary variables besides its commitment, and might not expect them to be relaxed."""
    if options.binary:
        return []
    fractional = game.commitment[np.abs(x[game.commitment] - x[game.commitment].round()) > 1e-6]
    labels = (game.variables[column] for column in fractional)
    names = dict.fromkeys(f"{label.name} of {label.owner}" for label in labels if label.name != "on")
    return [
        f'relaxed commitment leaves the binary variable {name} fractional; use commitment "binary"' for name in names
    ]


def announced(outcome: Outcome) -> Outcome:
    """Raise an outcome's warnings at the line that asked for it."""
    for message in outcome.warnings:
        warnings.warn(f"{outcome.design}: {message}", MarketWarning, stacklevel=4)
    return outcome


class Labels:
    """A game's points as tables."""

    def __init__(self, game: Game, kept: int | None = None) -> None:
        self.game, self.kept = game, kept
        self.periods = period_index(game.case)[:kept]
        self.units = pd.Index(list(game.delivered), name="unit")

    def dispatch(self, x: Vector) -> Dispatch:
        tables = []
        for quantity in QUANTITIES:
            values = np.full((len(self.periods), len(self.units)), float(quantity == "on"))
            for place, variables in enumerate(self.game.delivered.values()):
                if quantity in variables:
                    values[:, place] = x[variables[quantity][: self.kept]]
            tables.append(pd.DataFrame(values, self.periods, self.units))
        return Dispatch(*tables)

    def network(self, x: Vector, carrier: Carrier, quantity: str) -> pd.DataFrame:
        return self._table({name: x[at] for name, at in self.game.networks[carrier].get(quantity, {}).items()})

    def temperatures(self, x: Vector) -> BySide:
        return BySide(*(self.network(x, "heat", side) for side in SIDES))

    def storage(self, x: Vector) -> Storage:
        level, charge, discharge = {}, {}, {}
        for store in self.game.case.every(Store):
            at = self.game.delivered[store.name]
            output, level[store.name] = x[at[store.carriers[0]]], x[at["level"]]
            charge[store.name] = x[at["charge"]] if "charge" in at else np.maximum(-output, 0) + 0.0
            discharge[store.name] = x[at["discharge"]] if "charge" in at else np.maximum(output, 0)
        return Storage(*map(self._table, (level, charge, discharge)))

    def _table(self, columns: dict[str, Vector]) -> pd.DataFrame:
        kept = {name: values[: self.kept] for name, values in columns.items()}
        return pd.DataFrame(kept, self.periods) if kept else self._nothing

    @cached_property
    def _nothing(self) -> pd.DataFrame:
        return pd.DataFrame(index=self.periods)

    def prices(self, point: Point) -> Prices:
        return Prices(*self.by_carrier(lambda balance: point.duals[balance.rows] + 0.0))

    def posted_prices(self, point: Point) -> dict[str, pd.DataFrame]:
        posted: dict[str, dict[str, Vector]] = {}
        for unit in self.game.delivered:
            for carrier in CARRIERS:
                if tariff := self.game.additions.tariffs.get((carrier, unit)):
                    posted.setdefault(carrier, {})[unit] = tariff.at(point.duals)
        return {carrier: self._table(columns) for carrier, columns in posted.items()}

    def reported(self, x: Vector) -> dict[str, pd.DataFrame]:
        reported: dict[str, dict[str, Vector]] = {}
        for (name, agent), (matrix, constants) in self.game.additions.reports.items():
            reported.setdefault(name, {})[agent] = matrix @ x + constants
        return {name: self._table(columns) for name, columns in reported.items()}

    def by_carrier(self, read: Callable[[Balance], Vector]) -> list[pd.DataFrame]:
        balances = self.game.balances
        return [
            pd.DataFrame(np.array([read(balances[carrier, at]) for at in places]).T[: self.kept], self.periods, index)
            for carrier, (places, index) in self._places.items()
        ]

    @cached_property
    def _places(self) -> dict[Carrier, tuple[tuple[str, ...], "pd.Index"]]:
        return {carrier: (places := self.game.case.places(carrier), pd.Index(places)) for carrier in CARRIERS}

    def unit_costs(self, x: Vector) -> pd.DataFrame:
        game = self.game
        money = dict(zip(game.cost_parts, self._parts_by_period(x).sum(axis=1), strict=True))
        parts = dict.fromkeys(["production", "startup", *(part for _, part in money)])
        table = [[money.get((name, part), 0.0) for part in parts] for name in game.delivered]
        return pd.DataFrame(np.reshape(table, (-1, len(parts))), self.units, list(parts), dtype=float)

    def period_costs(self, x: Vector) -> pd.DataFrame:
        table = np.zeros((len(self.units), len(self.periods)))
        owners = pd.Index([name for name, _ in self.game.cost_parts])
        np.add.at(table, self.units.get_indexer(owners), self._parts_by_period(x))
        return pd.DataFrame(table.T, self.periods, self.units)

    def _parts_by_period(self, x: Vector) -> Vector:
        """A constant cost is spread evenly over the periods."""
        game, periods = self.game, self.game.case.horizon.periods
        entries = game.part_matrix.tocoo()
        table = np.repeat(game.part_constants[:, None] / periods, periods, axis=1)
        np.add.at(table, (entries.row, game.column_periods[entries.col]), entries.data * x[entries.col])
        return table[:, : self.kept]
