"""How a whole schedule follows when wind errs and some units answer. It is read off the program's equations."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from agents.charges import DRAWN
from agents.commitment import is_switching
from market.game.flows import transfer_columns
from market.game.game import Game
from market.programs.program import Indices, Mask, Matrix, joined, placed
from market.realtime.orders import check_cycles
from network import Case, CaseError, Generator, Line, Trade
from network.pipes import SIDES
from network.uncertainty import Policy
from network.units import Battery, Renewable, Store, Unit
from network.wind_errors import WindErrors

ACCOUNTS = ("curve", "export", *DRAWN)
"""Variables that only count a cost. They hold for the nominal schedule."""
_NEVER = (*ACCOUNTS, "level", "charge", "discharge")


@dataclass(frozen=True)
class Answers:
    """What may answer errors."""

    variable: Callable[[Unit, str], bool]
    """Whether a variable of a unit may."""
    pipes: bool = True
    """Whether temperatures may follow. Otherwise each node of the pipes puts in the heat that is scheduled."""
    lossy_batteries: bool = False
    """Their level is not linear in their answer, so it then needs a limit of another kind."""


ANSWERS: dict[Policy, Answers] = {
    "causal": Answers(lambda unit, name: True),
    "published": Answers(lambda unit, name: not isinstance(unit, Renewable)),
    "heat-fixed": Answers(lambda unit, name: "power" in unit.carriers and name != "heat"),
    "generators-only": Answers(lambda unit, name: isinstance(unit, Generator | Trade)),
}


@dataclass(frozen=True)
class Response:
    """If the `controls` move by a and the errors are e, all variables move by `to_controls` a + `to_errors` e.

    That keeps every equation provided that `conditions` times this change is 0. A plant's variable is its real
    output, which moves with its own error unless it answers that.
    """

    controls: Indices
    to_controls: Matrix
    to_errors: Matrix
    conditions: Matrix
    wind: Indices
    """The plants' columns, in the order of the errors."""
    temperatures: Indices
    sources: list[str]
    """Whose errors each signal adds up: an area's, or those of one plant that stands apart."""
    areas: list[str]
    """For each source, a bus in the part of the grid that lines hold it together with."""
    sums: Matrix
    """Adds the errors up to a signal for each source and period."""


def plant_areas(case: Case) -> list[str]:
    """A bus for each plant's area. Buses that a planned outage parts in any period are in different areas in all."""
    slack_buses = case.synchronous_areas()
    slacks = {bus: tuple(of[bus] for of in slack_buses) for bus in case.places("power")}
    first_bus = {key: bus for bus, key in reversed(slacks.items())}
    return [first_bus[slacks[case.place_of(plant, "power")]] for plant in case.every(Renewable)]


def response(game: Game, errors: WindErrors, answers: Answers, apart: Mask | None = None) -> Response:
    """`game` must not be cyclic in its pipes, since no error reaches back before the first period.

    The errors that are `apart` are signals of their own, so that their plant can hold its output against them.
    """
    case, program = game.case, game.program
    controls, dependents, temperatures = _parts(game, answers)
    controls = controls[program.lower[controls] < program.upper[controls]]
    equations = np.flatnonzero(program.row_lower == program.row_upper)
    matrix = _without_cycles(game)[equations]
    wind = joined(game.delivered[plant.name]["power"] for plant in errors.plants)

    # Flows settle all of an island's balances but one, and that one is left for the units to keep.
    slack_buses = case.synchronous_areas()
    slack = [game.balances["power", bus].rows[t] for t, of in enumerate(slack_buses) for bus in set(of.values())]
    settling = (np.diff(matrix[:, dependents].indptr) > 0) & ~np.isin(equations, slack)
    causes = matrix[settling][:, np.concatenate([controls, wind])]
    effects = placed(dependents, len(program.cost)) @ _solved(matrix[settling][:, dependents], -causes)

    sources, areas, sums = _signals(case, np.zeros(len(wind), dtype=bool) if apart is None else apart)
    return Response(
        controls=controls,
        to_controls=(placed(controls, len(program.cost)) + effects[:, : len(controls)]).tocsr(),
        to_errors=(placed(wind, len(program.cost)) + effects[:, len(controls) :]).tocsr(),
        conditions=matrix[~settling],
        wind=wind,
        temperatures=temperatures,
        sources=sources,
        areas=areas,
        sums=sums,
    )


def _without_cycles(game: Game) -> Matrix:
    """The game's matrix, in which a cyclic store's last level no longer moves its first."""
    check_cycles(game.case)
    entries = game.program.matrix.tocoo()
    later = game.column_periods[entries.col] > game.row_periods[entries.row]
    kept = ~(later & np.isin(entries.col, game.unit_columns("level")))
    return sparse.csr_array((entries.data[kept], (entries.row[kept], entries.col[kept])), entries.shape)


def _signals(case: Case, apart: Mask) -> tuple[list[str], list[str], Matrix]:
    periods, of_plant = case.horizon.periods, plant_areas(case)
    pooled = list(dict.fromkeys(of_plant))
    sources, areas, source = list(pooled), list(pooled), []
    for plant, area, own in zip(case.every(Renewable), of_plant, apart.reshape(-1, periods), strict=True):
        source.append(np.where(own, len(sources), pooled.index(area)))
        if own.any():
            sources.append(plant.name)
            areas.append(area)
    return sources, areas, placed((periods * np.array(source) + np.arange(periods)).ravel(), periods * len(sources))


def _parts(game: Game, answers: Answers) -> tuple[Indices, Indices, Indices]:
    """The columns that a policy sets, those that follow from them, and the temperatures among the latter."""
    controls, dependents, heat_moves = [], [], False
    for unit in game.case.units:
        variables = game.delivered[unit.name]
        lossy = isinstance(unit, Store) and "charge" in variables
        if lossy and not (answers.lossy_batteries and isinstance(unit, Battery)):
            continue
        free = (name for name in variables if name not in _NEVER and not is_switching(name))
        moving = [name for name in free if answers.variable(unit, name)]
        controls += [variables[name] for name in moving]
        if moving:
            dependents += [variables[name] for name in ("level", "discharge") if name in variables]
        heat_moves |= "heat" in moving
    lines = {line.name for line in game.case.every(Line)}
    for name in game.networks["power"].get("flow", {}):
        (dependents if name in lines else controls).append(transfer_columns(game, "power", name))
    if heat_moves:
        controls.append(transfer_columns(game, "heat"))
    heat = game.networks["heat"] if heat_moves else {}
    temperatures = [at for side in SIDES for at in heat.get(side, {}).values()] if answers.pipes else []
    return joined(controls), joined(dependents + temperatures), joined(temperatures)


def _solved(square: Matrix, sides: Matrix) -> Matrix:
    from scipy.sparse.linalg import splu

    if not square.shape[1]:
        return sparse.csr_array((0, sides.shape[1]))
    try:
        factors = splu(square.tocsc())
    except RuntimeError:
        cause = 'pipes without any delay or loss leave their temperatures open; choose "heat-fixed"'
        raise CaseError(cause, field="policy") from None
    parts = (factors.solve(sides[:, at : at + 256].toarray()) for at in range(0, sides.shape[1], 256))
    return sparse.hstack([sparse.csr_array(np.where(np.abs(part) > 1e-11, part, 0)) for part in parts], format="csr")
