"""A PyPSA `Network` in memory, read through its data frames alone. It is never changed."""

import math
from typing import Any

import numpy as np

from network import CaseError
from network.schema import tidy_name
from scenarios.files.pypsa.attributes import KINDS, RESULTS, Value, default, matters
from scenarios.files.pypsa.model import INVESTMENT_PERIODS, PIECEWISE, SCENARIOS, Array, Component, Model


def read_network(network: Any) -> Model:
    if not all(hasattr(network, name) for name in ("buses", "snapshots", "snapshot_weightings")):
        raise CaseError(f"give a folder or a PyPSA Network, not a {type(network).__name__}")
    if getattr(network, "has_scenarios", False):
        raise CaseError(SCENARIOS)
    if getattr(network.snapshots, "nlevels", 1) > 1:
        raise CaseError(INVESTMENT_PERIODS)
    snapshots, weights = [str(snapshot) for snapshot in network.snapshots], network.snapshot_weightings
    if not snapshots:
        raise CaseError("has no snapshots")
    # The property warns of a network that is not solved.
    objective = vars(network).get("_objective", vars(network).get("objective"))
    return Model(
        name=tidy_name(str(getattr(network, "name", ""))) or "network",
        snapshots=snapshots,
        weights={
            use: np.array(weights[use], dtype=float) for use in ("objective", "stores", "generators") if use in weights
        },
        tables={table: _components(network, table, len(snapshots)) for table in KINDS},
        version=str(getattr(network, "pypsa_version", "")),
        objective=float(objective) if objective is not None and math.isfinite(objective) else None,
        results={table: found for table in RESULTS if (found := _results(network, table))},
    )


def _frames(network: Any, table: str) -> tuple[Any, Any]:
    """The static frame or None, and the series by attribute."""
    static = getattr(network, table, None)
    if static is None or hasattr(static, "columns"):
        return static, getattr(network, f"{table}_t", {})
    # With PyPSA's new API the attribute holds both kinds of frame.
    return static.static, static.dynamic


def _results(network: Any, table: str) -> dict[str, Array]:
    if (frame := _frames(network, table)[1].get(RESULTS[table])) is None:
        return {}
    frame = frame.reindex(network.snapshots)
    return {tidy_name(str(label)): np.array(frame[label], dtype=float) for label in frame.columns}


def _components(network: Any, table: str, periods: int) -> dict[str, Component]:
    static, dynamic = _frames(network, table)
    if static is None:
        return {}
    curves = getattr(getattr(getattr(network, "c", None), table, None), "piecewise", {})
    for attribute, frame in curves.items():
        if not frame.empty:
            raise CaseError(PIECEWISE, entry=table, field=attribute)

    components: dict[str, Component] = {}
    wanted = [column for column in static.columns if matters(table, str(column))]
    for label, cells in zip(static.index, static[wanted].to_numpy(dtype=object, na_value=None), strict=True):
        component = Component(table, tidy_name(str(label)), periods)
        if components.setdefault(component.name, component) is not component:
            raise CaseError("its name stands twice, but for spaces", entry=component.label)
        for attribute, cell in zip(map(str, wanted), cells, strict=True):
            if cell is not None and cell != "":
                component.static[attribute] = _value(component, attribute, cell)
    for attribute, frame in dynamic.items():
        for label in frame.columns if matters(table, attribute) else ():
            if owner := components.get(tidy_name(str(label))):
                owner.series[attribute] = _series(owner, attribute, frame[label].reindex(network.snapshots))
    return components


def _value(component: Component, attribute: str, cell: Any) -> Value:
    like = default(component.table, attribute)
    if not isinstance(like, bool | float):
        return tidy_name(str(cell))
    if isinstance(cell, str):
        wanted = "True or False" if isinstance(like, bool) else "a number"
        raise CaseError(f'must be {wanted}, not the text "{cell[:40]}"', entry=component.label, field=attribute)
    return bool(cell) if isinstance(like, bool) else float(cell)


def _series(component: Component, attribute: str, column: Any) -> Array:
    try:
        values = np.array(column, dtype=float)
    except (TypeError, ValueError):
        raise CaseError("must be a series of numbers", entry=component.label, field=attribute) from None
    usual = default(component.table, attribute)
    if isinstance(usual, float) and not math.isnan(usual) and np.isnan(values).any():
        cause = f"has no value in the snapshot {column.index[np.isnan(values).argmax()]}"
        raise CaseError(cause, entry=component.label, field=attribute)
    return values
