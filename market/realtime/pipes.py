"""A heat schedule played through the pipes' simulator, as labelled tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from market.game.game import Game
from market.programs.program import Vector
from market.results.outcome import Outcome
from market.results.tables import BySide, column_of, period_index
from network import Case, CaseError
from network.grid import HeatLink
from network.pipes import SIDES
from network.simulation import check_heat, run_pipes

UNCONFIRMED = "NOT CERTIFIED: the pipe simulator finds other temperatures"
_KELVIN = 1e-3


@dataclass(frozen=True, eq=False)
class Simulation:
    """What the pipes make of a heat schedule."""

    temperatures: BySide
    """°C at each node."""
    balance: pd.DataFrame
    """For each period: `added`, the heat put in less that taken out, and `lost`, in MW; `stored` after it, in MWh."""
    breaches: pd.DataFrame
    """A row for each side, node and period that is more than 0.001 K outside its limits."""

    @property
    def within_limits(self) -> bool:
        return self.breaches.empty


def simulate_pipes(source: Case | Outcome, heat: Any = None, *, before: BySide | None = None) -> Simulation:
    """Replay an outcome, or a case with `heat`: a table or mapping of MW by heat unit and by heat link.

    Limits are not enforced but reported. A cyclic case needs the `temperatures` of the day `before`.
    """
    case = source.case if isinstance(source, Outcome) else source
    if (pipework := case.pipework) is None:
        raise CaseError("the case has no pipes to simulate")
    if isinstance(source, Outcome):
        before = before or source.temperatures
    if heat is None and not isinstance(source, Outcome):
        raise CaseError("is missing; give each heat unit's MW in each period", field="heat")
    if pipework.cyclic and before is None:
        raise CaseError("is needed, since the case has no initial temperatures", field="before")
    outputs = source.dispatch.heat if heat is None and isinstance(source, Outcome) else heat
    flows = source.flows.heat if isinstance(source, Outcome) else heat
    added = heat_added(
        case, partial(column_of, case, outputs, field="heat"), partial(column_of, case, flows, field="heat")
    )
    if heat is None and isinstance(source, Outcome):
        for node in added:
            added[node] += (source.shortage.heat[node] - source.surplus.heat[node]).to_numpy()
    check_heat(pipework, added)
    run = run_pipes(pipework, added, {side: before[side].to_dict("list") for side in SIDES} if before else {})  # type: ignore[misc]
    periods = period_index(case)
    breaches = [
        (side, node, periods[t], value, limit)
        for side in SIDES
        for node, values in run.temperatures[side].items()
        for t, value in enumerate(values.tolist())
        if abs(value - (limit := float(np.clip(value, *pipework.limits(side, node))))) > _KELVIN
        and not pipework.is_stagnant(node, t)
    ]
    return Simulation(
        BySide(*(pd.DataFrame(run.temperatures[side], periods) for side in SIDES)),
        pd.DataFrame(
            {"added": sum(added[node] for node in pipework.nodes), "lost": run.lost, "stored": run.stored}, periods
        ),
        pd.DataFrame(breaches, columns=["side", "node", "period", "temperature", "limit"]),
    )


def heat_added(
    case: Case, output: Callable[[str], Vector], flow: Callable[[str], Vector], back: Mapping[str, Vector] | None = None
) -> dict[str, Vector]:
    """What each node puts into the water, MW, given each unit's heat and each link's flow by period and any day.

    A link carries one way at a time, unless `back` says what it sends backwards.
    """
    parts = [(case.place_of(unit, "heat"), output(unit.name)) for unit in case.units if "heat" in unit.carriers]
    for link in case.every(HeatLink):
        net = flow(link.name)
        lost = link.loss * (back or {}).get(link.name, np.maximum(-net, 0))
        parts += [(link.from_node, -net - lost), (link.to_node, (1 - link.loss) * net - lost)]
    shape = (-1, 1) if parts and parts[0][1].ndim > 1 else (-1,)
    added = {node: -np.reshape(case.demand("heat", node), shape) for node in case.places("heat")}
    for node, heat in parts:
        added[node] = added[node] + heat
    return added


def simulated(game: Game, x: Vector, nominal: Vector) -> Vector:
    """`x`, which may have a column for each day, with the simulator's temperatures. A cyclic day follows `nominal`."""
    heat, x = game.networks["heat"], x.copy()
    assert game.case.pipework is not None
    back = {link: x[at] for link, at in heat.get("back", {}).items()}
    added = heat_added(
        game.case, lambda unit: x[game.delivered[unit]["heat"]], lambda link: x[heat["flow"][link]], back
    )
    for node in added:
        balance = game.balances["heat", node]
        added[node] = added[node] + x[balance.shortage] - x[balance.surplus]
    run = run_pipes(
        game.case.pipework, added, {side: {n: nominal[at] for n, at in heat[side].items()} for side in SIDES}
    )
    for side in SIDES:
        for node, columns in heat[side].items():
            x[columns] = run.temperatures[side][node]
    return x


def confirms(game: Game, x: Vector) -> bool:
    """Whether the simulator finds a schedule's temperatures."""
    return game.case.pipework is None or bool(np.abs(simulated(game, x, x) - x).max() < _KELVIN)
