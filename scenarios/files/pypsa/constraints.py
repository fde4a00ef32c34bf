"""Global constraints. A case has none, so each must be slack in the dispatch that the network holds."""

import math

import numpy as np

from scenarios.files.pypsa.attributes import ON_CAPACITIES
from scenarios.files.pypsa.ignoring import option
from scenarios.files.pypsa.model import Component, Model, Refused
from scenarios.files.pypsa.remarks import Remarks, some
from scenarios.files.pypsa.results import exceeds

_ON_CO2 = ("primary_energy", "co2_atmosphere")
_STORES = {
    "stores": ("e_cyclic", "e_initial"),
    "storage_units": ("cyclic_state_of_charge", "state_of_charge_initial"),
}


def leave_out_constraint(constraint: Component, solved: bool, altered: bool, model: Model, remarks: Remarks) -> None:
    """`altered` says that the user ignores something that bears on the dispatch."""
    kind, sense, limit = constraint.text("type"), constraint.text("sense"), constraint.number("constant")
    if (sense, limit) in (("<=", math.inf), (">=", -math.inf)):
        remarks.leave_out("global constraints without a limit", constraint.label)
        return
    if solved and kind.startswith(ON_CAPACITIES):
        remarks.lose("limits on investment, against which the fixed capacities are not checked", constraint.label)
        return
    without = f"{option(constraint.name)} does without it"
    again = f"solve the network again before the export, or {without}"
    # A solve with whole commitments gives no shadow prices, and there even a slack limit may have changed the optimum.
    if not solved or any(unit.flag("committable") for unit in model.every("generators", "links")):
        raise Refused(f"may bind, and the network holds no shadow price that tells; {without}")
    if model.edited:
        raise Refused(f"may bind, as the stored results do not fit {some(model.edited)}; {again}")
    used, price = _used(constraint, model), abs(constraint.number("mu"))
    unit = "t" if kind in _ON_CO2 else "MWh"
    state = "" if used is None else f"the stored dispatch has {used:,.6g} {unit} against its {limit:,.6g} {unit}"
    above, below = (False, False) if used is None else (exceeds(used, limit), exceeds(limit, used))
    if (above and sense != ">=") or (below and sense != "<="):
        raise Refused(f"is not met, as {state}; {again}")
    if price > 1e-7 and (above or below):
        raise Refused(f"was changed after the solve, as it has a shadow price and {state}; {again}")
    if price > 1e-7:
        instead = "; for a cap on CO2, add that to co2_price" if kind in _ON_CO2 else ""
        raise Refused(f"binds, at a shadow price of {price:.6g}; {without}{instead}")
    if not above and not below:
        raise Refused(f"may bind, as {state or 'the network holds no dispatch that shows it to be slack'}; {without}")
    if altered:
        raise Refused(f"may bind, as what is ignored changes the dispatch; {without}")
    remarks.caveats.append(
        f"{constraint.label} is left out, as {state}. Nothing enforces it: "
        "other designs may break it, and so may the integrated one if the network was changed after the solve"
    )


def _used(constraint: Component, model: Model) -> float | None:
    """Its left side in the stored dispatch, if that can be told."""
    kind, attribute = constraint.text("type"), constraint.text("carrier_attribute")
    if kind == "operational_limit":
        rates = {attribute: 1.0}
    elif kind in _ON_CO2 and attribute == "co2_emissions":
        rates = {carrier.name: carrier.number(attribute) for carrier in model.every("carriers")}
    else:
        return None
    total = 0.0
    for asset in model.every("stores") if kind == "co2_atmosphere" else model.every("generators", *_STORES):
        carrier = asset.text("carrier")
        if asset.table == "stores" and (kind == "co2_atmosphere" or not carrier):
            bus = model.find("buses", asset.text("bus"))
            carrier = bus.text("carrier") if bus else ""
        if not (rate := rates.get(carrier)) or (asset.table in _STORES and asset.flag(_STORES[asset.table][0])):
            continue
        if (result := model.result(asset)) is None:
            return None
        if kind == "co2_atmosphere":
            total += result[-1]
        elif asset.table in _STORES:
            total += rate * (asset.number(_STORES[asset.table][1]) - result[-1])
        else:
            efficiency = asset.values("efficiency") if kind == "primary_energy" else np.ones(asset.periods)
            if not efficiency.all():
                return None
            total += rate * float((result / efficiency) @ model.weights.get("generators", np.ones(asset.periods)))
    return float(total) if math.isfinite(total) else None
