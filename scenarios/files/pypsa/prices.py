"""What the stored prices say of the stored results: at an optimum, no plant could earn more than it does."""

import numpy as np

from scenarios.files.pypsa.attributes import RAMPS, UNSUPPORTED, efficiency_at, stem
from scenarios.files.pypsa.model import Array, Component, Model

_TOLERANCE = 1e-4
"""Relative to prices and to the objective: wide enough for a barrier solver without crossover."""


def off_their_optimum(model: Model) -> list[Component]:
    """The generators and links that would run otherwise at the stored prices."""
    found = []
    for plant, margin in _margins(model).items():
        if (dispatch := model.result(plant)) is None:
            continue
        size, rent = plant.values("p_nom_opt")[0], _rent(plant, margin)
        if _is_more((size * rent if rent else 0.0) - float(margin @ dispatch), model):
            found.append(plant)
    return found


def worth_extending(model: Model) -> list[Component]:
    """The generators and links of which one more MW would earn more than it costs."""
    found = []
    for plant, margin in _margins(model).items():
        if not plant.flag("p_nom_extendable") or not np.isnan(plant.values("p_nom_set")).all():
            continue
        if any(plant.values(name).any() for name in ("overnight_cost", "fom_cost", "p_nom_mod")):
            continue
        has_room = plant.values("p_nom_opt")[0] < plant.values("p_nom_max")[0] * (1 - _TOLERANCE)
        if has_room and _rent(plant, margin) > plant.values("capital_cost")[0] * (1 + 10 * _TOLERANCE) + _TOLERANCE:
            found.append(plant)
    return found


def _is_more(gain: float, model: Model) -> bool:
    return bool(gain > _TOLERANCE * max(1.0, abs(model.objective or 0.0)))


def _rent(plant: Component, margin: Array) -> float:
    """The most that a MW of capacity can earn."""
    shares = np.where(margin > 0, plant.values("p_max_pu"), plant.values("p_min_pu"))
    return float(margin[margin != 0] @ shares[margin != 0])


def _margins(model: Model) -> dict[Component, Array]:
    """What a MW of dispatch earns in each snapshot, for the plants of which prices alone tell that."""
    plants = [plant for plant in model.every("generators", "links") if plant.flag("active")]
    # Whole commitments leave no prices, and a constraint that binds adds a price of its own.
    if "buses" not in model.results or any(plant.flag("committable") for plant in plants):
        return {}
    if any(rule.values("mu").any() for rule in model.every("global_constraints")):
        return {}
    prices = {bus.name: model.result(bus) for bus in model.every("buses")}
    margins = {}
    for plant in filter(_follows_prices, plants):
        terms = [-plant.values("marginal_cost")]
        for port, bus in plant.ports.items():
            price = prices.get(bus)
            terms.append(np.full(plant.periods, np.nan) if price is None else _times(price, plant, port))
        if np.isfinite(terms).all():
            margin = np.sum(terms, axis=0)
            is_noise = np.abs(margin) <= _TOLERANCE * (1 + np.abs(terms).sum(axis=0))
            margins[plant] = np.where(is_noise, 0, margin) * model.weights.get("objective", 1.0)
    return margins


def _times(price: Array, plant: Component, port: str) -> Array:
    if port == "bus0":
        return -price
    rate = "sign" if plant.table == "generators" else efficiency_at(port)
    return np.multiply(price, plant.values(rate), out=np.zeros(plant.periods), where=price != 0)


def _follows_prices(plant: Component) -> bool:
    if plant.values("marginal_cost_quadratic").any():
        return False
    unsupported = UNSUPPORTED[plant.table]
    for name in (*plant.static, *plant.series):
        if (usual := unsupported.get(stem(plant.table, name))) is not None and (plant.values(name) != usual).any():
            return False
    return all(np.isnan(plant.values(name)).all() for name in (*RAMPS[:2], "p_set"))
