"""The limits of a generator or a link as those of a plant: its range, commitment and ramps."""

import math

import numpy as np

from scenarios.files.pypsa.attributes import RAMPS
from scenarios.files.pypsa.draft import Draft, Keys
from scenarios.files.pypsa.model import Array, Component, Refused, constant, varies

SEGMENTS = 20
_TOLERANCE = 1e-9


def dispatch_range(component: Component) -> tuple[Array, Array]:
    """The least and the most of PyPSA's variable, which for a link is its input. Either may be infinite."""
    least, most = component.times_capacity("p_min_pu"), component.times_capacity("p_max_pu")
    fixed = component.values("p_set")
    is_set = ~np.isnan(fixed)
    if component.flag("committable"):
        if is_set.any():
            raise Refused("p_set cannot go with committable")
        return least, most
    if (empty := (least > most + _TOLERANCE) | (least == math.inf) | (most == -math.inf)).any():
        low, high = (component.values(share)[empty.argmax()] for share in ("p_min_pu", "p_max_pu"))
        raise Refused(f"a p_min_pu of {low:g} and a p_max_pu of {high:g} leave no dispatch in some snapshot")
    if ((fixed < least - _TOLERANCE) | (fixed > most + _TOLERANCE)).any():
        raise Refused("p_set lies outside its limits")
    return np.where(is_set, fixed, np.minimum(least, most)), np.where(is_set, fixed, most)


def output_range(draft: Draft, component: Component, rate: Array) -> tuple[Array, Array]:
    """The same for an output that is `rate` times that variable, MW. The rate has one sign, and is never 0."""
    least, most = dispatch_range(component)
    if component.table == "links":
        least, most = draft.finite(component, least), draft.finite(component, most)
    least, most = (least * rate, most * rate) if rate[0] > 0 else (most * rate, least * rate)
    return draft.finite(component, least), draft.finite(component, most)


def is_plain(component: Component) -> bool:
    """Whether each snapshot stands by itself, at a linear cost."""
    if component.flag("committable") or component.values("marginal_cost_quadratic").any():
        return False
    return not _ramps(component, 1.0, 1.0)


def add_plant(draft: Draft, component: Component, table: str, rate: Array, keys: Keys, power_rate: float = 0) -> None:
    """`rate` is the output that the table's limits refer to, and `power_rate` its power, for each unit of dispatch."""
    least, most = output_range(draft, component, rate)
    product = "power" if table == "generator" else "heat"
    if (least < 0).any():
        raise Refused("may run backwards, which a plant cannot; p_min_pu and p_max_pu need one sign")
    if not component.flag("committable") and not most.any():
        draft.remarks.leave_out("what has no capacity", component.label)
        return
    if varies(least):
        if not is_plain(component):
            raise _varying_minimum(component)
        # A unit has one minimum, but one that must run follows its availability below it.
        fixed = {f"{product}_min": least.max(), **_upper_limit(product, least), **_must_run(table)}
        draft.add(table, component, keys | fixed, "must run" if (most > least).any() else "")
        if (most > least).any():
            draft.add(table, component, keys | _upper_limit(product, most - least))
        return
    limits = _upper_limit(product, most, least[0])
    if least[0]:
        limits = {f"{product}_min": least[0], **limits}
    if component.flag("committable"):
        limits |= _commitment(draft, component, table, least[0], most)
    elif least[0]:
        limits |= _must_run(table)
    ramps = _ramps(component, power_rate, draft.step)
    if ramps and power_rate <= 0:
        raise Refused("has ramp limits, which only a source of power can have", ignore=RAMPS)
    if ramps and (before := _power_before(draft, component)) is not None:
        ramps["initial_power"] = before * power_rate
    if "ramp_down" in ramps:
        _check_no_derating(component, ramps.get("initial_power", 0) / power_rate)
    draft.add(table, component, keys | limits | ramps | _quadratic_cost(draft, component, power_rate))


def _varying_minimum(component: Component) -> Refused:
    clash = "which cannot go with commitment, ramps or quadratic costs"
    if not np.isnan(component.values("p_set")).all():
        return Refused(f"p_set makes its least output vary in time, {clash}", ignore=["p_set"])
    share = "p_max_pu" if (component.values("p_min_pu") < 0).any() else "p_min_pu"
    if varies(component.values(share)):
        return Refused(f"{share} makes its least output vary in time, {clash}")
    return Refused(
        f"its efficiency (COP) is a series, so its least heat varies in time, {clash}; "
        f"give one efficiency, or set {share} to 0"
    )


def _upper_limit(product: str, most: Array, least: float = 0.0) -> Keys:
    top = max(most.max(), least)
    keys: Keys = {f"{product}_max": top}
    if (most < top).any():
        keys["availability"] = np.maximum(most, 0) / top
    return keys


def _must_run(table: str) -> Keys:
    """A heat plant without commitment is always on."""
    return {"must_run": True} if table in ("generator", "back_pressure_chp") else {}


def _commitment(draft: Draft, component: Component, table: str, least: float, most: Array) -> Keys:
    step = draft.step
    up, down = component.number("min_up_time"), component.number("min_down_time")
    found = {
        "startup_cost": component.number("start_up_cost"),
        "shutdown_cost": component.number("shut_down_cost"),
        "no_load_cost": component.number("stand_by_cost"),
        "min_up": step * up if up > 1 else 0,
        "min_down": step * down if down > 1 else 0,
    }
    keys: Keys = {key: value for key, value in found.items() if value}
    if least and up > 1 and (most < least - _TOLERANCE).any():
        raise Refused("has an outage and a min_up_time; in a case an outage ends that time, but in PyPSA it does not")
    if not least and most.any() and not most.all() and keys.keys() - {"no_load_cost"}:
        raise Refused("has p_max_pu of 0 and no p_min_pu; PyPSA lets it stay on then, but a case does not")
    on, snapshots = _state_before(draft, component)
    keys["initial_on"] = on
    if snapshots and snapshots < (up if on else down):
        keys["initial_hours"] = step * snapshots
    if size := max(least, most.max() / 10):
        once = found["startup_cost"] + found["shutdown_cost"] + found["no_load_cost"] * step * max(up, 1)
        draft.note_cost(once / step / size)
    return keys if _must_run(table) else {"committable": True, **keys}


def _state_before(draft: Draft, component: Component) -> tuple[bool, float]:
    """Whether it is on, and for how many snapshots it has been as it is; 0 is for ever."""
    up, down = component.number("up_time_before"), component.number("down_time_before")
    if up > 0 and down > 0 and draft.model.is_older_than(1, 4):
        raise Refused("has both up_time_before, which is 1 by default, and down_time_before; set one to 0")
    return (True, up) if up > 0 and down <= 0 else (False, down)


def _power_before(draft: Draft, component: Component) -> float | None:
    if draft.model.is_older_than(1, 1):
        return None
    if component.flag("committable") and not _state_before(draft, component)[0]:
        return 0.0
    before = component.number("p_init")
    return None if math.isnan(before) else before


def _ramps(component: Component, power_rate: float, step: float) -> Keys:
    """The limits that can bind, in MW/h. PyPSA's are shares of the capacity in a snapshot."""
    if not 0 < component.capacity < math.inf:
        return {}
    least, most = (limit / component.capacity for limit in dispatch_range(component))
    before = component.number("p_init") / component.capacity
    top = np.nanmax([most.max(), before])
    span = top - np.nanmin([least.min(), before])
    per_hour = component.capacity * power_rate / step
    keys: Keys = {}
    for way, change, key in (("up", "start_up", "startup_ramp"), ("down", "shut_down", "shutdown_ramp")):
        limits = component.values(f"ramp_limit_{way}")
        switching = component.number(f"ramp_limit_{change}") if component.flag("committable") else math.nan
        if np.isnan(limits).all() and math.isnan(switching):
            continue
        running = constant(np.where(np.isnan(limits), 1.0, limits), f"ramp_limit_{way}")
        if not component.flag("committable"):
            if running < span - _TOLERANCE:
                keys[f"ramp_{way}"] = running * per_hour
            continue
        switching = 1.0 if math.isnan(switching) else switching
        if switching - running > least.min() + _TOLERANCE:
            side = "before a stop" if way == "up" else "after a start"
            raise Refused(
                f"ramp_limit_{change}, which is 1 by default, exceeds ramp_limit_{way} plus p_min_pu; PyPSA then "
                f"forces a higher output {side}, which a case cannot, so lower it to that sum"
            )
        if running < span - _TOLERANCE or switching < top - _TOLERANCE:
            keys |= {f"ramp_{way}": running * per_hour, key: switching * per_hour}
    return keys


def _check_no_derating(component: Component, before: float) -> None:
    most = dispatch_range(component)[1]
    if (np.diff([min(before, most.max()), *most]) < -_TOLERANCE).any():
        raise Refused("has a limit on ramping down and a p_max_pu that falls; in a case the ramp would give way")


def _quadratic_cost(draft: Draft, component: Component, power_rate: float) -> Keys:
    if not (square := component.number("marginal_cost_quadratic")):
        return {}
    if not power_rate or component.capacity == math.inf:
        raise Refused("has a quadratic cost, which only a source of power with a finite capacity can have")
    least, most = dispatch_range(component)
    error = square * ((most.max() - least.min()) / SEGMENTS) ** 2 / 4
    what = f"the exact shape of quadratic costs, which become {SEGMENTS} chords"
    draft.remarks.lose(what, f"{component.label} (at most {error:,.3g} more an hour)")
    draft.note_cost(2 * square * np.abs([least, most]).max() / power_rate)
    return {"quadratic_cost": square / power_rate**2, "cost_segments": SEGMENTS}
