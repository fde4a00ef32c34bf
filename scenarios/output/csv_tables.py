"""The CSV tables of each study."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any

import pandas as pd

from market import Outcome
from market.results.tables import QUANTITIES, STORAGE, stored_heat
from network.entry import CARRIERS
from network.pipes import SIDES
from scenarios.studies.comparison import Comparison
from scenarios.studies.dispatch import RobustDispatch
from scenarios.studies.kinds import FINDINGS
from scenarios.studies.roll_result import Roll
from scenarios.studies.sweep_result import Sweep


def to_csv(table: pd.DataFrame) -> str:
    def as_text(cell: Any) -> Any:
        # A spreadsheet would run these as formulas.
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell

    flat = table.reset_index(drop=table.index.names == [None], allow_duplicates=True)
    # A unit may be called "period", so columns go by their place.
    names, flat.columns = flat.columns, pd.RangeIndex(flat.shape[1])
    words = flat.select_dtypes(exclude=["number", "bool", "datetimetz"])
    flat[words.columns] = words.map(as_text)
    # The mark makes Excel read it as UTF-8.
    return "\ufeff" + flat.set_axis([as_text(name) for name in names], axis=1).to_csv(index=False, lineterminator="\n")


def _marked(result: Comparison | Roll, table: pd.DataFrame) -> pd.DataFrame:
    """A table may be read on its own, so each says whether its rows are certified."""
    certified = result.summary["certified"].to_dict()
    return table.assign(certified=table.index.get_level_values("design").map(certified))


def _markets(result: Comparison) -> pd.DataFrame:
    markets = {
        (design, carrier): pd.DataFrame(
            {
                name: tables[carrier].rename_axis(columns="place").stack()
                for name, tables in (("price", o.prices), ("shortage", o.shortage), ("surplus", o.surplus))
            }
        )
        for design, o in result.designs.items()
        for carrier in CARRIERS
    }
    return pd.concat(markets, names=["design", "carrier"])


def _networks(outcome: Outcome) -> dict[str, pd.DataFrame]:
    flows = {f"{carrier}_flow": outcome.flows[carrier] for carrier in CARRIERS}
    if outcome.case.pipework:
        flows |= {
            str(name): values.to_frame("pipes")
            for name, values in stored_heat(outcome.case, outcome.temperatures).items()
        }
    return flows | {f"{side}_temperature": outcome.temperatures[side] for side in SIDES}


def _details(result: Comparison, tables: Callable[[Outcome], dict[str, pd.DataFrame]], kind: str) -> pd.DataFrame:
    rows = [
        (design, quantity, name, period, value)
        for design, outcome in result.designs.items()
        for quantity, table in tables(outcome).items()
        for name, column in table.items()
        for period, value in column.items()
    ]
    keys = ["design", "quantity", kind, str(result["integrated"].dispatch.power.index.name)]
    return pd.DataFrame(rows, columns=[*keys, "value"]).set_index(keys)


def _by_period(result: Roll, table: pd.DataFrame) -> pd.DataFrame:
    """A table whose first two levels are design and period, marked with its day and whether that is certified."""
    days = result.daily.loc[result.daily.index.repeat(result.daily["periods"])]
    marks = days.assign(at=days.groupby("design").cumcount()).set_index(["design", "at"])[["day", "certified"]]
    periods = table.index.get_level_values(1)
    found = marks.reindex(pd.MultiIndex.from_arrays([table.index.get_level_values(0), periods.factorize(sort=True)[0]]))
    return table.assign(day=found["day"].to_numpy(), certified=found["certified"].to_numpy())


def _roll_prices(result: Roll) -> pd.DataFrame:
    prices = result.prices
    return pd.DataFrame({"price": pd.concat(dict(prices.items()), names=prices.columns.names)}).reorder_levels(
        [0, 3, 1, 2]
    )


def _long(table: pd.DataFrame, name: str) -> pd.DataFrame:
    return pd.DataFrame({name: table.stack()})


TABLES: dict[type, dict[str, Callable[[Any], pd.DataFrame]]] = {
    Comparison: {
        "summary": lambda result: result.summary,
        "accounts": lambda result: _marked(result, result.accounts),
        "dispatch": lambda result: _marked(result, result.dispatch),
        "markets": lambda result: _marked(result, _markets(result)),
        "networks": lambda result: _marked(result, _details(result, _networks, "part")),
        "storage": lambda result: _marked(
            result, _details(result, lambda o: {q: o.storage[q] for q in STORAGE}, "unit")
        ),
        "trace": lambda result: pd.concat({d: o.trace.summary for d, o in result.designs.items()}, names=["design"]),
    },
    Sweep: {
        "summary": lambda result: result.summary,
        "runs": lambda result: result.runs,
        "profit": lambda result: _long(result.profit, "profit"),
        "gains": lambda result: result.gains,
    },
    Roll: {
        "summary": lambda result: result.summary,
        "daily": lambda result: result.daily,
        "profit": lambda result: _marked(result, _long(result.profit.T.rename_axis("design"), "profit")),
        "dispatch": lambda result: _by_period(result, result.dispatch),
        "markets": lambda result: _by_period(result, _roll_prices(result)),
    },
}
"""By the type of a result, the name of each of its tables and how to make it."""
TABLES |= {
    kind: {"summary": lambda result: result.summary.rename_axis("figure").to_frame()}
    | {name: attrgetter(name) for name in kind.table_keys()}
    for kind in FINDINGS
}
TABLES[RobustDispatch] |= {
    "dispatch": lambda result: pd.DataFrame({name: result.outcome.dispatch[name].stack() for name in QUANTITIES}),
    "prices": lambda result: pd.concat(
        {c: result.outcome.prices[c].rename_axis(columns="place").stack() for c in CARRIERS}, names=["carrier"]
    ).to_frame("price"),
}
