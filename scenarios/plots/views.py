"""One shape for the schedules of an outcome, a comparison and a roll, so that a picture serves all three."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from market import Dispatch, Outcome, Prices
from market.results.tables import QUANTITIES, ByCarrier
from network import Case
from network.entry import CARRIERS, Carrier
from scenarios.studies.comparison import Comparison
from scenarios.studies.roll_result import Roll
from scenarios.wording.phrases import design_name

Scheduled = Outcome | Comparison | Roll


@dataclass(frozen=True, eq=False)
class View:
    """One design's results. Tables are NaN on the days of a roll that failed."""

    case: Case
    design: str
    dispatch: Dispatch
    prices: Prices
    profit: "pd.Series[float]"
    shortage: ByCarrier | None
    certified: bool

    @property
    def label(self) -> str:
        return design_label(self.design, self.certified)


def expect(result: Any, *kinds: type) -> None:
    if not isinstance(result, kinds):
        names = " or ".join(kind.__name__ for kind in kinds)
        raise TypeError(f"this picture is of a result of type {names}, not {type(result).__name__}")


def views(result: Scheduled) -> list[View]:
    expect(result, Outcome, Comparison, Roll)
    if isinstance(result, Roll):
        return _rolled(result)
    return [View(o.case, o.design, o.dispatch, o.prices, o.profit, o.shortage, o.certified) for o in outcomes(result)]


def outcomes(result: Outcome | Comparison) -> list[Outcome]:
    expect(result, Outcome, Comparison)
    return [result] if isinstance(result, Outcome) else list(result.designs.values())


def carriers_in(case: Case) -> list[Carrier]:
    """Those with a unit or with demand."""
    used = [c for c in CARRIERS if any(c in unit.carriers for unit in case.units) or any(case.demand(c))]
    return used or list(CARRIERS)


def design_label(design: str, certified: bool) -> str:
    return design_name(design) + ("" if certified else "\n(not certified)")


def caveat(result: Scheduled) -> str:
    if isinstance(result, Roll):
        lost = result.days - result.summary["certified_days"]
        faults = [f"{design_name(str(name))} on {days} of {result.days} days" for name, days in lost.items() if days]
        return not_certified(faults)
    return not_certified([design_name(outcome.design) for outcome in outcomes(result) if not outcome.certified])


def not_certified(names: Sequence[str]) -> str:
    return f"NOT CERTIFIED: {', '.join(names)}. Those figures are not an equilibrium." if names else ""


def _rolled(roll: Roll) -> list[View]:
    dispatch, prices, profit = roll.dispatch, roll.prices, roll.profit
    shape = len(roll.designs), len(prices), len(profit)
    schedules = [dispatch[quantity].to_numpy().reshape(shape) for quantity in QUANTITIES]
    return [
        View(
            roll.case,
            design,
            Dispatch(*(pd.DataFrame(table[at], prices.index, profit.index) for table in schedules)),
            Prices(*(pd.DataFrame(prices[design][carrier]) for carrier in CARRIERS)),
            profit[design],
            None,
            bool(roll.summary["certified"][design]),
        )
        for at, design in enumerate(roll.designs)
    ]
