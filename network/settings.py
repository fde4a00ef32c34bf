"""The keys at the top of a case file."""

from typing import Annotated

from network.errors import CaseError
from network.horizon import Moment, Timezone, start_in_utc
from network.schema import Count, NonNegative, Positive, Record, Series, Text, about


class Settings(Record):
    """The keys at the top of a case file."""

    name: Annotated[Text, about("Names the case in results.", absent="the file's name")] = "case"
    currency: Annotated[Text, about("Label for money; nothing is converted.")] = "EUR"
    step_hours: Annotated[Positive, about("Length of a period, at most 8,784.", "h")] = 1.0
    shortage_price: Annotated[
        Positive, about("Cost of unserved demand and of surplus. It bounds every price.", "money/MWh")
    ] = 3000.0
    price_forecast: Annotated[
        Series | None,
        about(
            "The power price that the heat operator expects.",
            "money/MWh",
            absent="the integrated market's prices",
            series=True,
        ),
    ] = None
    co2_price: Annotated[Series, about("Price of the CO2 from fuels.", "money/t", series=True)] = 0.0
    posted_heat_price: Annotated[
        Series | None,
        about(
            "What self-schedulers get for heat in the design `posted-price`.",
            "money/MWh",
            absent="the integrated market's prices",
            series=True,
        ),
    ] = None
    heat_price_forecast: Annotated[
        Series | None,
        about(
            "The heat price that the power operator expects in the design `power-first`.",
            "money/MWh",
            absent="the integrated market's prices",
            series=True,
        ),
    ] = None
    start: Annotated[
        Moment | None,
        about("When the first period begins, in `timezone`.", absent="where the series files begin"),
    ] = None
    periods: Annotated[Count | None, about("Number of periods.", absent="the series' length, else 1")] = None
    look_ahead: Annotated[NonNegative, about("In `roll`, how far each day's markets see beyond it.", "h")] = 0.0
    timezone: Annotated[
        Timezone, about('The clock of `start` and of results, as an IANA name or a fixed offset such as `"UTC+1"`.')
    ] = "UTC"

    def _check(self) -> None:
        if self.step_hours > 8784:
            raise CaseError(f"{self.step_hours:g} hours is longer than a year", field="step_hours")
        if self.start is not None:
            start_in_utc(self.start, self.timezone)
