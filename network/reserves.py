"""The reserves that the power operator must buy."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal, get_args

from network.errors import CaseError
from network.horizon import Horizon
from network.schema import Flag, NonNegativeSeries, Positive, about
from network.uncertainty import Assumption, Chance, safety_factor

if TYPE_CHECKING:
    from network.wind_errors import WindErrors

Direction = Literal["up", "down"]
DIRECTIONS: tuple[Direction, ...] = get_args(Direction)
_SHORTAGE_SHARE = 0.1
"""At the shortage price of energy, it would pay to shed load for the sake of reserve."""


@dataclass(frozen=True)
class ReserveNeeds:
    """MW by period."""

    up: tuple[float, ...]
    down: tuple[float, ...]
    shortage_price: float

    def __getitem__(self, way: str) -> tuple[float, ...]:
        return {"up": self.up, "down": self.down}[way]


class ReserveRequirement(Assumption):
    """Reserves that the power operator buys in every market design, for the whole grid."""

    table = "reserve_requirement"

    up: Annotated[NonNegativeSeries, about("Upward reserve.", "MW", series=True)] = 0.0
    down: Annotated[NonNegativeSeries, about("Downward reserve.", "MW", series=True)] = 0.0
    cover_wind_errors: Annotated[
        Flag, about("Add what covers the total error of wind and sun each way, at the epsilon of `[chance]`.")
    ] = False
    shortage_price: Annotated[
        Positive | None, about("Cost of reserve that is lacking.", "money/MWh", absent="a tenth of the case's")
    ] = None

    @property
    def asks_for_any(self) -> bool:
        return self.cover_wind_errors or self.up != 0 or self.down != 0

    def needs(self, horizon: Horizon, energy_price: float, chance: Chance, errors: "WindErrors | None") -> ReserveNeeds:
        """`energy_price` is the case's shortage price."""
        price = _SHORTAGE_SHARE * energy_price if self.shortage_price is None else self.shortage_price
        if price >= energy_price:
            cause = f"must be below the case's shortage_price of {energy_price:g}, or load would be shed for reserve"
            raise CaseError(cause, entry=self.entry, field="shortage_price")
        stated = horizon.spread(self.up), horizon.spread(self.down)
        if not self.cover_wind_errors:
            return ReserveNeeds(*stated, price)
        if errors is None:
            cause = "needs wind errors; give a plant an error_std, or add some with --wind-error"
            raise CaseError(cause, entry=self.entry, field="cover_wind_errors")
        covering = errors.total_range(safety_factor(chance.risk, chance.epsilon))
        up, down = (tuple((more + own).tolist()) for own, more in zip(stated, covering, strict=True))
        return ReserveNeeds(up, down, price)
