"""The keys of a series that a case takes from a file."""

from typing import Annotated, Any, Literal

from network import CaseError
from network.horizon import Timezone
from network.schema import Count, Flag, Number, Record, Text, about
from scenarios.files.series.missing_codes import MissingKey

Gaps = Literal["interpolate", "hold"]
Doubled = Literal["first", "last", "mean"]


class SeriesKeys(Record):
    file: Annotated[Text, about("The file, relative to the case file.")]
    column: Annotated[Text, about('The header of the column of values. Join header rows as in `"DK1 / Price"`.')]
    scale: Annotated[Number, about("Multiplies every value.")] = 1.0
    where: Annotated[
        dict[str, Any] | None,
        about('Keeps the rows with these cells, as in `{ PriceArea = "DK1" }`.', absent="all rows"),
    ] = None
    time_column: Annotated[
        Text | None, about("The header of the column of times.", absent="the first that holds dates")
    ] = None
    timezone: Annotated[
        Timezone | None,
        about("The clock of times without an offset.", absent="as the header says, else the case's"),
    ] = None
    day_first: Annotated[Flag | None, about("Whether 01/02/2017 is 1 February.", absent="as the other dates show")] = (
        None
    )
    decimal: Annotated[Literal[".", ","] | None, about("The decimal mark.", absent="as the other numbers show")] = None
    sheet: Annotated[Text | None, about("The name of a workbook's sheet.", absent="the one with the column")] = None
    gaps: Annotated[
        Gaps | None, about('Fills missing rows and values: `"interpolate"` or `"hold"`.', absent="an error")
    ] = None
    missing: MissingKey = None
    doubled: Annotated[
        Doubled | None,
        about('Which of the rows with one time counts: `"first"`, `"last"` or `"mean"`.', absent="an error"),
    ] = None
    time_marks: Annotated[
        Literal["start", "end"] | None,
        about('Whether a time is the `"start"` or the `"end"` of its period.', absent="the start"),
    ] = None
    hour_column: Annotated[
        Text | None,
        about("The header of the column of hours or period numbers beside the dates.", absent="as the headers show"),
    ] = None
    first_hour: Annotated[
        Literal[0, 1] | None, about("The number of a day's first hour or period: 0 or 1.", absent="as the numbers show")
    ] = None
    period_minutes: Annotated[
        Count | None, about("The length of a numbered period.", "min", absent="as the numbers show")
    ] = None
    last_column: Annotated[
        Text | None,
        about("With a day in each row, the header of its last period; `column` is its first.", absent="one column"),
    ] = None

    def _check(self) -> None:
        if self.period_minutes and 1440 % self.period_minutes:
            raise CaseError(f"must divide a day evenly, but is {self.period_minutes}", field="period_minutes")
