"""Lines and transformers. Impedance matters only within a mesh, so each mesh is looked at by itself."""

import math
from collections import defaultdict

import networkx as nx

from network.limits import MAX_MAGNITUDE
from scenarios.files.pypsa.draft import Draft, Keys
from scenarios.files.pypsa.model import Component, Model, Refused
from scenarios.files.pypsa.results import stale_lines

_BASE_MVA = 100
_TYPE_CURE = "call n.calculate_dependent_values() before the export"


def add_grid(draft: Draft) -> None:
    branches = []
    for branch in draft.model.every("lines", "transformers"):
        with draft.remarks.about(branch):
            roles = {draft.roles[bus] for bus in branch.ports.values()}
            if roles not in ({"power"}, {"heat"}):
                raise Refused("joins buses that are not both power or both heat")
            if branch.text("bus0") == branch.text("bus1"):
                raise Refused("has both ends at one bus")
            if branch.table == "transformers" and branch.text("type"):
                _apply_type(branch, draft.model)
            branches.append(branch)
    reactances: dict[Component, float] = {}
    stale = set(stale_lines(draft.model))
    for mesh in _meshes(branches):
        reactances |= _reactances(draft, mesh, stale)
    for branch in branches:
        if branch in reactances:
            with draft.remarks.about(branch):
                _add(draft, branch, reactances[branch])


def _add(draft: Draft, branch: Component, reactance: float) -> None:
    """Without a reactance, the flow is free."""
    carrier = draft.roles[branch.text("bus0")]
    end = "bus" if carrier == "power" else "node"
    keys: Keys = {f"from_{end}": branch.text("bus0"), f"to_{end}": branch.text("bus1")}
    if (limit := branch.times_capacity("s_max_pu")).min() < MAX_MAGNITUDE:
        keys["limit"] = draft.finite(branch, limit)
    if reactance and carrier == "power":
        draft.add("line", branch, keys | {"reactance": reactance})
    else:
        draft.add(f"{carrier}_link", branch, keys)


def _meshes(branches: list[Component]) -> list[list[Component]]:
    """Two branches are in one mesh if a loop runs through both. A branch in no loop stands alone."""
    between = defaultdict(list)
    for branch in branches:
        between[frozenset(branch.ports.values())].append(branch)
    graph: nx.Graph[str] = nx.Graph([(branch.text("bus0"), branch.text("bus1")) for branch in branches])
    return [
        [branch for ends in edges for branch in between[frozenset(ends)]]
        for edges in nx.biconnected_component_edges(graph)
    ]


def _reactances(draft: Draft, mesh: list[Component], stale: set[Component]) -> dict[Component, float]:
    found: dict[Component, float | None] = {}
    for branch in mesh:
        with draft.remarks.about(branch):
            found[branch] = _reactance(branch, draft.model)
    if len(mesh) == 1:
        return {branch: value if value and math.isfinite(value) else 0.0 for branch, value in found.items()}
    one_type = {(branch.text("type"), _bus0(branch, draft.model).values("v_nom")[0]) for branch in mesh}
    # PyPSA exports no standard type, but only the impedance that it last worked out from one.
    stored = [
        one for one in mesh if one.text("type") and not draft.model.find(f"{one.table[:-1]}_types", one.text("type"))
    ]
    if len(one_type) > 1 or mesh[0].table == "transformers":
        for branch in stored:
            if branch in stale:
                cause = "its x does not fit its length and num_parallel as that of other lines of its type does"
                draft.remarks.refuse(branch, f"{cause}; {_TYPE_CURE}")
            what = f"any change to a typed branch since its impedance was worked out; after one, {_TYPE_CURE}"
            draft.remarks.lose(what, branch.label)
    elif None in found.values() or stale.intersection(stored):
        what = "the ohms of standard line types, which cancel out in a mesh of one type"
        draft.remarks.leave_out(what, f'"{mesh[0].text("type")}"')
        found = {branch: branch.number("length") / branch.number("num_parallel") / 1000 for branch in found}
    reactances = {}
    for branch, value in found.items():
        with draft.remarks.about(branch):
            if value is None:
                raise Refused(f'its type "{branch.text("type")}" is not in the folder; {_TYPE_CURE}')
            if not math.isfinite(value) or (value == 0 and any(found.values())):
                raise Refused("lies in a loop, and has an impedance of 0 or infinity")
            if value and draft.roles[branch.text("bus0")] == "heat":
                raise Refused("lies in a loop of heat buses, where a case has no law of flow; write it as a link")
            shifts = ("phase_shift", "phase_shift_min", "phase_shift_max") if branch.table == "transformers" else ()
            if any(branch.values(shift).any() for shift in shifts):
                raise Refused("shifts the phase within a loop, which a line cannot")
            reactances[branch] = value
    return reactances


def _bus0(branch: Component, model: Model) -> Component:
    return model.tables["buses"][branch.text("bus0")]


def _reactance(branch: Component, model: Model) -> float | None:
    """Per unit of 100 MVA, or None if it follows from a standard type, which PyPSA does not export."""
    bus = _bus0(branch, model)
    # In a grid of any other carrier PyPSA divides the flow by resistance.
    part = "x" if bus.text("carrier") == "AC" else "r"
    if branch.number("num_parallel") <= 0 and branch.text("type"):
        raise Refused("num_parallel must be above 0; to take it out, set active to False")
    if branch.table == "transformers":
        base = float(branch.static["base"])
        return _BASE_MVA * branch.number(part) * branch.number("tap_ratio") / base if base else math.inf
    ohms = branch.number(part)
    if kind := model.find("line_types", branch.text("type")):
        ohms = kind.number(f"{part}_per_length") * branch.number("length") / branch.number("num_parallel")
    elif branch.text("type") and not branch.number("x_pu_eff"):
        return None
    if (volts := bus.number("v_nom")) <= 0:
        raise Refused(f"{bus.label} needs a v_nom above 0")
    return _BASE_MVA * ohms / volts**2


def _apply_type(transformer: Component, model: Model) -> None:
    """The type overrules the transformer's own rating and impedance."""
    kind = model.find("transformer_types", transformer.text("type"))
    if kind is None:
        if not transformer.number("x_pu_eff"):
            raise Refused(f'its type "{transformer.text("type")}" is not in the folder; {_TYPE_CURE}')
        return
    parallel = transformer.number("num_parallel")
    if parallel <= 0 or kind.number("vsc") < kind.number("vscr"):
        raise Refused("its type and num_parallel give no impedance")
    resistance, impedance = kind.number("vscr") / 100, kind.number("vsc") / 100
    steps = transformer.number("tap_position") - kind.number("tap_neutral")
    transformer.static |= {
        "r": resistance / parallel,
        "x": math.sqrt(impedance**2 - resistance**2) / parallel,
        "base": kind.number("s_nom"),
        "phase_shift": kind.number("phase_shift"),
        "tap_ratio": 1 + steps * kind.number("tap_step") / 100,
    }
    if not transformer.flag("s_nom_extendable"):
        transformer.static["s_nom"] = kind.number("s_nom")
