"""How a whole schedule follows when wind errs and some units answer. It is read off the program's equations."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from market.game.game import Game
from market.programs.program import Indices, Matrix, joined, placed
from network import CaseError, Generator, Line, Trade
from network.pipes import SIDES
from network.uncertainty import Policy
from network.units import Renewable, Store, Unit
from network.wind_errors import WindErrors

Answers = Callable[[Unit, str], bool]
"""Whether a variable of a unit may answer errors."""
_NEVER = ("on", "start", "stop", "curve", "export", "level")

ANSWERS: dict[Policy, Answers] = {
    "causal": lambda unit, name: True,
    "published": lambda unit, name: not isinstance(unit, Renewable),
    "heat-fixed": lambda unit, name: "power" in unit.carriers and name != "heat",
    "generators-only": lambda unit, name: isinstance(unit, Generator | Trade),
}


@dataclass(frozen=True)
class Response:
    """If the `controls` move by a and the errors are e, all variables move by `to_controls` a + `to_errors` e.

    That keeps every equation provided that `conditions` times this change, plus `injections` e, is 0.
    """

    controls: Indices
    to_controls: Matrix
    to_errors: Matrix
    conditions: Matrix
    injections: Matrix
    temperatures: Indices
    areas: list[str]
    """A bus in each part of the grid that has errors and that lines hold together."""
    sums: Matrix
    """Adds the errors up to a total for each area and period."""


def response(game: Game, errors: WindErrors, answers: Answers) -> Response:
    """`game` must not be cyclic in its pipes, since no error reaches back before the first period."""
    case, program = game.case, game.program
    controls, dependents, temperatures = _parts(game, answers)
    controls = controls[program.lower[controls] < program.upper[controls]]
    equations = np.flatnonzero(program.row_lower == program.row_upper)
    matrix = program.matrix[equations]
    wind = joined(game.delivered[plant.name]["power"] for plant in errors.plants)

    # Flows settle all of an island's balances but one, and that one is left for the units to keep.
    slack_buses = case.synchronous_areas()
    slack = [game.balances["power", bus].rows[t] for t, of in enumerate(slack_buses) for bus in set(of.values())]
    settling = (np.diff(matrix[:, dependents].indptr) > 0) & ~np.isin(equations, slack)
    causes = matrix[settling][:, np.concatenate([controls, wind])]
    effects = placed(dependents, len(program.cost)) @ _solved(matrix[settling][:, dependents], -causes)

    # Buses that a planned outage parts in any period are in different areas in all.
    slacks = {bus: tuple(of[bus] for of in slack_buses) for bus in case.places("power")}
    first_bus = {key: bus for bus, key in reversed(slacks.items())}
    plant_areas = [first_bus[slacks[case.place_of(plant, "power")]] for plant in errors.plants]
    areas = list(dict.fromkeys(plant_areas))
    membership = sparse.csr_array(np.array([[float(own == area) for own in plant_areas] for area in areas]))
    return Response(
        controls=controls,
        to_controls=(placed(controls, len(program.cost)) + effects[:, : len(controls)]).tocsr(),
        to_errors=effects[:, len(controls) :].tocsr(),
        conditions=matrix[~settling],
        injections=matrix[~settling][:, wind],
        temperatures=temperatures,
        areas=areas,
        sums=sparse.kron(membership, sparse.eye_array(case.horizon.periods), format="csr"),
    )


def _parts(game: Game, answers: Answers) -> tuple[Indices, Indices, Indices]:
    """The columns that a policy sets, those that follow from them, and the temperatures among the latter."""
    controls, dependents, heat_moves = [], [], False
    for unit in game.case.units:
        variables = game.delivered[unit.name]
        # A store with losses could only answer both ways by charging and discharging at once.
        if isinstance(unit, Store) and "charge" in variables:
            continue
        moving = [name for name in variables if name not in _NEVER and answers(unit, name)]
        controls += [variables[name] for name in moving]
        dependents += [variables["level"]] if moving and "level" in variables else []
        heat_moves |= "heat" in moving
    lines = {line.name for line in game.case.every(Line)}
    for name, flow in game.networks["power"].get("flow", {}).items():
        (dependents if name in lines else controls).append(flow)
    heat = game.networks["heat"] if heat_moves else {}
    temperatures = [at for side in SIDES for at in heat.get(side, {}).values()]
    return joined([*controls, *heat.get("flow", {}).values()]), joined(dependents + temperatures), joined(temperatures)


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
