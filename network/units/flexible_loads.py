"""Demand that bids a price."""

from typing import Annotated

from network.entry import CARRIERS, PLACE_KEYS, Carrier
from network.errors import CaseError
from network.horizon import Horizon
from network.schema import NonNegativeSeries, Series, about
from network.units.base import Unit


class FlexibleLoad(Unit):
    """Demand that is served only while the price with tax is at most its `value`. What goes unserved costs that."""

    table = "flexible_load"

    carrier: Annotated[Carrier, about('`"power"` or `"heat"`.')]
    demand: Annotated[NonNegativeSeries, about("The most that it draws.", "MW", series=True)]
    value: Annotated[Series, about("The highest price that it accepts.", "money/MWh", series=True)]

    @property
    def carriers(self) -> tuple[Carrier, ...]:  # type: ignore[override]
        return (self.carrier,)

    @classmethod
    def idle_keys(cls) -> list[str]:
        return []

    def supplies(self, carrier: Carrier) -> bool:
        return False

    def idle_cost(self, horizon: Horizon, periods: int) -> float:
        pairs = zip(horizon.spread(self.value)[:periods], horizon.spread(self.demand), strict=False)
        return horizon.step_hours * sum(value * demand for value, demand in pairs)

    def _check(self) -> None:
        (other,) = (carrier for carrier in CARRIERS if carrier != self.carrier)
        idle = [PLACE_KEYS[other], f"{other}_tax"]
        if other == "heat":
            idle.append("mass_flow")
        for key in idle:
            if getattr(self, key):
                raise CaseError(f"does not apply: its carrier is {self.carrier}", field=key)
