"""Demand, which does not respond to prices."""

from typing import Annotated, ClassVar

from network.entry import Carrier, Located
from network.errors import CaseError
from network.schema import Fraction, NonNegativeSeries, Positive, Rows, Text, about


class Load(Located):
    carrier: ClassVar[Carrier]

    demand: Annotated[NonNegativeSeries, about("Mean demand in each period.", "MW", series=True)]


class PowerLoad(Load):
    """Demand for electricity."""

    table = "power_load"
    carrier = "power"
    carriers = ("power",)


class HeatLoad(Load):
    """Demand for heat."""

    table = "heat_load"
    carrier = "heat"
    carriers = ("heat",)
    sample_keys = ("tank", "confidence", "peak_demand")

    tank: Annotated[
        Text | None, about("A tank at its node that covers the errors of `demand`.", absent="demand is certain")
    ] = None
    confidence: Annotated[Fraction, about("With which the tank covers them, each way and in each period.")] = 0.95
    peak_demand: Annotated[Positive | None, about("What `demand_table` is in shares of.", "MW", absent="none")] = None
    demand_table: Annotated[
        Rows | None,
        about("The real demand's distribution: rows [from, to, alpha, beta, gamma].", absent="the published table"),
    ] = None
    demand_samples: Annotated[
        Rows | None,
        about("Real days that had this forecast, to fit it to.", "MW", absent="use the table", samples=True),
    ] = None

    def _check(self) -> None:
        super()._check()
        for key in ("confidence", "peak_demand", "demand_table", "demand_samples"):
            if self.tank is None and self.given().get(key) is not None:
                raise CaseError("needs a tank to cover the errors", field=key)
        if not 0.5 <= self.confidence < 1:
            raise CaseError(f"must be from 0.5 to below 1, but is {self.confidence:g}", field="confidence")
        if self.demand_samples is not None and self.demand_table is not None:
            raise CaseError("cannot go with demand_samples; give one of them", field="demand_table")
        if self.tank is not None and self.demand_samples is None and self.peak_demand is None:
            raise CaseError("is missing; give it, or demand_samples", field="peak_demand")
        for number, row in enumerate(self.demand_table or (), 1):
            if len(row) != 5 or row[0] > row[1] or min(row[2:4]) <= 0:
                cause = f"row {number} must be [from, to, alpha, beta, gamma], with alpha and beta above 0"
                raise CaseError(cause, field="demand_table")
