"""Makes a network one of fixed capacities and known attributes, or refuses it."""

import math
from collections.abc import Collection

import numpy as np

from network.errors import suggest
from scenarios.files.pypsa.attributes import CAPACITIES, CAPITAL_COSTS, KINDS, ON_CAPACITIES, UNSUPPORTED, default, stem
from scenarios.files.pypsa.constraints import leave_out_constraint
from scenarios.files.pypsa.ignoring import drop_ignored, option
from scenarios.files.pypsa.model import Component, Model, Refused
from scenarios.files.pypsa.prices import worth_extending
from scenarios.files.pypsa.remarks import Remarks
from scenarios.files.pypsa.results import edited, exceeds, is_solved, optimum
from scenarios.files.series.missing_codes import missing_codes

_PLACED = (*CAPACITIES, "loads")


def screen(model: Model, ignore: Collection[str], remarks: Remarks, *, free_at_optimum: bool) -> None:
    """Changes `model`: what is inactive or ignored goes, and each capacity becomes the one to dispatch."""
    solved, model.edited = is_solved(model), [component.label for component in edited(model)]
    unbuilt = {plant for plant in worth_extending(model) if not exceeds(optimum(plant), 0)}
    altered = False
    for word, changed in drop_ignored(model, ignore).items():
        altered = altered or any(_bears_on_dispatch(component, word) for component in changed)
        remarks.lose(f"{word}, as asked", *(component.label for component in changed))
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
        _check_values(component, model, remarks)
    for process in model.every("processes"):
        remarks.refuse(process, "processes are not imported; write it as a link")
    for shunt in model.every("shunt_impedances"):
        remarks.leave_out("shunts, as in PyPSA's optimisation", shunt.label)
    for component in model.every(*_PLACED):
        with remarks.about(component):
            _check_buses(component, model)
    for asset in model.every(*CAPACITIES):
        with remarks.about(asset):
            _fix_capacity(asset, solved, free_at_optimum, model, remarks)
            if asset in unbuilt and asset.flag("p_nom_extendable") and not exceeds(asset.capacity, 0):
                cause = "has an optimum of 0, yet would pay at the stored prices; if it is new, solve again"
                raise Refused(cause, ignore=["p_nom_extendable"])
    for constraint in model.every("global_constraints"):
        with remarks.about(constraint):
            leave_out_constraint(constraint, solved, altered, model, remarks)
    remarks.raise_refusals()


def is_free(asset: Component, model: Model) -> bool:
    """Whether it can be extended at no cost and with no further effect, so that only its maximum limits it."""
    capacity = CAPACITIES[asset.table]
    if not asset.flag(f"{capacity}_extendable") or any(map(asset.number, (*CAPITAL_COSTS, f"{capacity}_mod"))):
        return False
    if any(rule.text("type").startswith(ON_CAPACITIES) for rule in model.every("global_constraints")):
        return False
    if asset.table in ("lines", "transformers"):
        return True
    least = asset.values("e_min_pu" if asset.table == "stores" else "p_min_pu")
    most = asset.values("e_max_pu" if asset.table == "stores" else "p_max_pu")
    return bool((least <= 0).all() and (most >= 0).all()) and not _is_committable(asset)


def _bears_on_dispatch(ignored: Component, word: str) -> bool:
    if ignored.table == "global_constraints":
        return bool(ignored.values("mu").any())
    return default(ignored.table, word.rpartition(".")[2].casefold()) is not None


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
                cure = f"if it has no bearing on the dispatch, give {option(attribute)}"
                remarks.refuse(component, f"the attribute {attribute} is unknown; {cure}")
        elif attribute in component.series and not isinstance(usual, float):
            remarks.refuse(component, f"{attribute} cannot be a series")
        elif stem(component.table, attribute) in UNSUPPORTED.get(component.table, {}):
            values = component.values(attribute)
            if not np.array_equal(values, np.full_like(values, usual), equal_nan=True):
                remarks.refuse(component, f"a case has nothing like {attribute}", ignore=[attribute])


def _check_values(component: Component, model: Model, remarks: Remarks) -> None:
    for attribute in {**component.static, **component.series}:
        if not isinstance(default(component.table, attribute), float):
            continue
        values = component.values(attribute)
        if attribute.startswith("efficiency") and np.isinf(values).any():
            remarks.refuse(component, f"{model.first(attribute, values, np.isinf(values))}, and must be finite")
        elif attribute in component.series and (codes := missing_codes(values, None).sure).any():
            remarks.caveats.append(
                f"{component.label}: {model.first(attribute, values, codes)}, which may stand for a missing value; "
                "it is taken as a number, as in PyPSA"
            )


def _check_buses(component: Component, model: Model) -> None:
    for port in ("bus0", "bus1") if component.table in ("links", "lines", "transformers") else ("bus",):
        if port not in component.ports:
            raise Refused(f"{port} is missing")
    for bus in component.ports.values():
        if model.find("buses", bus) is None:
            raise Refused(f'there is no bus "{bus}"; {suggest(bus, model.tables["buses"])}')


def _fix_capacity(asset: Component, solved: bool, free_at_optimum: bool, model: Model, remarks: Remarks) -> None:
    capacity = CAPACITIES[asset.table]
    if _is_committable(asset) and asset.number("p_nom_mod"):
        raise Refused("commits modules of p_nom_mod one by one; write a component for each")
    if asset.table == "transformers":
        # Its impedance stays on the rating that it had.
        asset.static["base"] = asset.capacity
    if not asset.flag(f"{capacity}_extendable"):
        fixed = asset.capacity
    elif not math.isnan(fixed := asset.number(f"{capacity}_set")):
        remarks.lose(f"investment and its cost, as capacities are fixed at {capacity}_set", asset.label)
    elif is_free(asset, model) and not (solved and free_at_optimum):
        # Its optimum is arbitrary, and as a limit would change prices and the other designs.
        fixed = asset.number(f"{capacity}_max")
        if solved:
            cure = "to keep it, as when your own constraints set it, call n.optimize.fix_optimal_capacities()"
            remarks.lose(f"the optimum of capacities that cost nothing, which get their maximum; {cure}", asset.label)
    elif solved:
        fixed = _stored_optimum(asset, remarks)
    else:
        cause = "the capacity is extendable, which needs a solve before the export"
        raise Refused(cause, ignore=[f"{capacity}_extendable"])
    if fixed < 0:
        raise Refused(f"{capacity} is negative")
    asset.static[capacity] = fixed


def _stored_optimum(asset: Component, remarks: Remarks) -> float:
    capacity, found = CAPACITIES[asset.table], max(0.0, optimum(asset))
    if exceeds(asset.number(f"{capacity}_min"), found) or exceeds(found, asset.number(f"{capacity}_max")):
        raise Refused(f"{capacity}_opt lies outside {capacity}_min and {capacity}_max; solve again before the export")
    remarks.lose("investment and its cost, as capacities are fixed at their last optimum", asset.label)
    if not found:
        remarks.lose("what has an optimum of 0; if it was added after the solve, solve again", asset.label)
    return found


def _is_committable(asset: Component) -> bool:
    return asset.table in ("generators", "links") and asset.flag("committable")
