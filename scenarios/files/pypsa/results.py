"""Signs that a network was changed after its solve, so that its results are those of another one."""

from collections import defaultdict

import numpy as np

from scenarios.files.pypsa.attributes import CAPACITIES
from scenarios.files.pypsa.model import Array, Component, Model
from scenarios.files.pypsa.prices import off_their_optimum, worth_extending

TOLERANCE = 1e-5
"""Relative, and in MW: wide enough for a solver's rounding."""


def is_solved(model: Model) -> bool:
    return model.objective is not None or any(optimum(asset) for asset in model.every(*CAPACITIES))


def optimum(asset: Component) -> float:
    return float(asset.values(f"{CAPACITIES[asset.table]}_opt")[0])


def exceeds(value: Array | float, limit: Array | float) -> bool:
    return bool(np.any((value > limit) & ~np.isclose(value, limit, rtol=TOLERANCE, atol=TOLERANCE)))


def edited(model: Model) -> list[Component]:
    """The components that do not fit the results. Not every change leaves such a trace."""
    if not is_solved(model):
        return []
    found = [asset for asset in model.every(*CAPACITIES) if asset.flag("active") and _is_resized(asset)]
    found += [unit for unit in model.every("generators", "links") if not _fits_its_dispatch(unit, model)]
    for load in model.every("loads"):
        served, demand = model.result(load), load.values("p_set")
        if served is not None and load.flag("active") and (exceeds(served, demand) or exceeds(demand, served)):
            found.append(load)
    return list(dict.fromkeys([*found, *stale_lines(model), *off_their_optimum(model), *worth_extending(model)]))


def stale_lines(model: Model) -> list[Component]:
    """The lines of each type whose stored ohms are not all in one proportion to their lengths."""
    by_type = defaultdict(list)
    for line in model.every("lines"):
        if line.text("type") and line.values("x_pu_eff").any() and line.values("length").all():
            by_type[line.text("type")].append(line)
    stale = []
    for lines in by_type.values():
        per_km = np.array([line.values("x") * line.values("num_parallel") / line.values("length") for line in lines])
        if not np.allclose(per_km, per_km[0], rtol=TOLERANCE, atol=0):
            stale += lines
    return stale


def _is_resized(asset: Component) -> bool:
    """A solve copies each fixed capacity to its optimum, and keeps the others within their bounds."""
    capacity = CAPACITIES[asset.table]
    least = most = asset.values(capacity)
    if asset.flag(f"{capacity}_extendable"):
        least, most = asset.values(f"{capacity}_min"), asset.values(f"{capacity}_max")
        if not np.isnan(fixed := asset.values(f"{capacity}_set")).any():
            least = most = fixed
    return exceeds(least, optimum(asset)) or exceeds(optimum(asset), most)


def _fits_its_dispatch(plant: Component, model: Model) -> bool:
    if (dispatch := model.result(plant)) is None:
        return True
    if not plant.flag("active"):
        return not exceeds(np.abs(np.nan_to_num(dispatch)), 0)
    shares = np.array([plant.values("p_min_pu"), plant.values("p_max_pu")])
    least, most = np.multiply(shares, optimum(plant), out=np.zeros(shares.shape), where=shares != 0)
    if plant.flag("committable"):
        least, most = np.minimum(least, 0), np.maximum(most, 0)
    return not exceeds(least, dispatch) and not exceeds(dispatch, most)
