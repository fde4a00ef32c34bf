"""Makes a network one of fixed capacities and known attributes, or refuses it."""

import math
from collections.abc import Collection

import numpy as np

from network import CaseError
from network.errors import suggest
from scenarios.files.pypsa.attributes import CAPACITIES, CAPITAL_COSTS, KINDS, UNSUPPORTED, default, stem
from scenarios.files.pypsa.model import Component, Model, Refused
from scenarios.files.pypsa.remarks import Remarks

_PLACED = (*CAPACITIES, "loads")
_ON_CAPACITIES = ("transmission_volume_expansion", "transmission_expansion_cost", "tech_capacity_expansion")


def screen(model: Model, ignore: Collection[str], remarks: Remarks) -> None:
    """Changes `model`: what is inactive or ignored goes, and each capacity becomes the one to dispatch."""
    _drop_ignored(model, ignore, remarks)
    for component in model.every(*KINDS):
        if default(component.table, "active") and not component.flag("active"):
            remarks.leave_out("what is not active", component.label)
            del model.tables[component.table][component.name]
    for component in model.every(*KINDS):
        if model.is_older_than(1, 0) and component.table != "loads":
            # Until then it was a set point for the power flow, and 0 by default.
            component.static.pop("p_set", None)
        if model.is_older_than(1, 1) and _is_committable(component):
            _drop_lone_switching_ramps(component)
        _check_attributes(component, remarks)
    for process in model.every("processes"):
        remarks.refuse(process, "processes are not imported; write it as a link")
    for shunt in model.every("shunt_impedances"):
        remarks.leave_out("shunts, as in PyPSA's optimisation", shunt.label)
    for component in model.every(*_PLACED):
        with remarks.about(component):
            _check_buses(component, model)
    solved = model.objective is not None or any(
        asset.number(f"{CAPACITIES[asset.table]}_opt") for asset in model.every(*CAPACITIES)
    )
    for asset in model.every(*CAPACITIES):
        with remarks.about(asset):
            _fix_capacity(asset, solved, model, remarks)
    for constraint in model.every("global_constraints"):
        with remarks.about(constraint):
            _check_constraint(constraint, solved, model)
            remarks.leave_out("global constraints that do not bind this dispatch", constraint.label)
    remarks.raise_refusals()


def is_free(asset: Component, model: Model) -> bool:
    """Whether it can be extended at no cost and with no further effect, so that only its maximum limits it."""
    capacity = CAPACITIES[asset.table]
    if not asset.flag(f"{capacity}_extendable") or any(map(asset.number, (*CAPITAL_COSTS, f"{capacity}_mod"))):
        return False
    if any(rule.text("type").startswith(_ON_CAPACITIES) for rule in model.every("global_constraints")):
        return False
    if asset.table in ("lines", "transformers"):
        return True
    least = asset.values("e_min_pu" if asset.table == "stores" else "p_min_pu")
    most = asset.values("e_max_pu" if asset.table == "stores" else "p_max_pu")
    return bool((least <= 0).all() and (most >= 0).all()) and not _is_committable(asset)


def _drop_ignored(model: Model, ignore: Collection[str], remarks: Remarks) -> None:
    constraints = model.tables["global_constraints"]
    # All are looked up before any is dropped, as two words may name the same thing.
    found = {word: _holders(model, word) for word in ignore if word not in constraints}
    for word in ignore:
        if word not in found:
            remarks.leave_out("as asked", constraints.pop(word).label)
            continue
        remarks.leave_out("as asked", f"the attribute {word}")
        attribute, holders = found[word]
        for component in holders:
            component.static.pop(attribute, None)
            component.series.pop(attribute, None)


def _holders(model: Model, word: str) -> tuple[str, list[Component]]:
    """The attribute in ATTRIBUTE or NAME.ATTRIBUTE, and the components that have it. NAME may be their carrier."""
    components = model.every(*KINDS)
    owner, _, attribute = word.rpartition(".")
    named = [one for one in components if owner in (one.name, one.static.get("carrier"))]
    if owner and named:
        components, attribute = named, attribute.casefold()
    else:
        attribute = word.casefold()
    if holders := [one for one in components if attribute in one.static or attribute in one.series]:
        return attribute, holders
    known = [*{name: None for one in components for name in (*one.static, *one.series)}]
    hint = suggest(attribute, [*known, *model.tables["global_constraints"]])
    raise CaseError(f'no attribute or global constraint "{word}" is in use; {hint}', field="ignore")


def _drop_lone_switching_ramps(unit: Component) -> None:
    """Before PyPSA 1.1 they counted only beside a limit for running."""
    for running, switching in (("up", "start_up"), ("down", "shut_down")):
        if np.isnan(unit.values(f"ramp_limit_{running}")).all():
            unit.static.pop(f"ramp_limit_{switching}", None)


def _check_attributes(component: Component, remarks: Remarks) -> None:
    for attribute in {**component.static, **component.series}:
        usual = default(component.table, attribute)
        if usual is None:
            if attribute in component.static or not np.isnan(component.series[attribute]).all():
                cure = f"if it has no bearing on the dispatch, give --ignore {attribute}"
                remarks.refuse(component, f"the attribute {attribute} is unknown; {cure}")
        elif attribute in component.series and not isinstance(usual, float):
            remarks.refuse(component, f"{attribute} cannot be a series")
        elif stem(component.table, attribute) in UNSUPPORTED.get(component.table, {}):
            values = component.values(attribute)
            if not np.array_equal(values, np.full_like(values, usual), equal_nan=True):
                remarks.refuse(component, f"a case has nothing like {attribute}; --ignore {attribute} does without it")


def _check_buses(component: Component, model: Model) -> None:
    for port in ("bus0", "bus1") if component.table in ("links", "lines", "transformers") else ("bus",):
        if port not in component.ports:
            raise Refused(f"{port} is missing")
    for bus in component.ports.values():
        if model.find("buses", bus) is None:
            raise Refused(f'there is no bus "{bus}"; {suggest(bus, model.tables["buses"])}')


def _fix_capacity(asset: Component, solved: bool, model: Model, remarks: Remarks) -> None:
    capacity = CAPACITIES[asset.table]
    if _is_committable(asset) and asset.number("p_nom_mod"):
        raise Refused("commits modules of p_nom_mod one by one; write a component for each")
    if asset.table == "transformers":
        # Its impedance stays on the rating that it had.
        asset.static["base"] = asset.capacity
    if not asset.flag(f"{capacity}_extendable"):
        fixed = asset.capacity
    elif solved:
        fixed = max(0.0, asset.number(f"{capacity}_opt"))
        remarks.leave_out("investment and its cost, as capacities are fixed at their optimum", asset.label)
    elif not math.isnan(fixed := asset.number(f"{capacity}_set")):
        remarks.leave_out(f"investment and its cost, as capacities are fixed at {capacity}_set", asset.label)
    elif is_free(asset, model):
        fixed = asset.number(f"{capacity}_max")
    else:
        raise Refused(
            "the capacity is extendable, and the network holds no optimum; solve it before the export, "
            f"or give --ignore NAME.{capacity}_extendable to take {capacity} as it is"
        )
    if fixed < 0:
        raise Refused(f"{capacity} is negative")
    asset.static[capacity] = fixed


def _is_committable(asset: Component) -> bool:
    return asset.table in ("generators", "links") and asset.flag("committable")


def _check_constraint(constraint: Component, solved: bool, model: Model) -> None:
    if constraint.text("sense") == "<=" and constraint.number("constant") == math.inf:
        return
    if solved and constraint.text("type").startswith(_ON_CAPACITIES):
        return
    cure = "--ignore with its name does without it"
    # A solve with whole commitments gives no shadow prices.
    if not solved or any(map(_is_committable, model.every("generators", "links"))):
        raise Refused(f"may bind, and the network holds no shadow price that tells; {cure}")
    if abs(price := constraint.number("mu")) > 1e-7:
        is_cap = constraint.text("type") in ("primary_energy", "co2_atmosphere")
        instead = "; for a cap on CO2, add that to co2_price" if is_cap else ""
        raise Refused(f"binds, at a shadow price of {abs(price):.6g}; {cure}{instead}")
