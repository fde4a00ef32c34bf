"""Files with one price curve in each row: a set of forecasts, or a history with a row for each day."""

import warnings
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray

from network import CaseError, MarketWarning
from network.limits import MAX_MAGNITUDE
from network.schema import Number, Record, Text, about, number
from scenarios.files.series.curve_layout import curve_rows
from scenarios.files.series.margins import about_sum, adds_up
from scenarios.files.series.missing_codes import MissingKey, about_possible_code, missing_codes
from scenarios.files.series.numerals import Numerals, is_number
from scenarios.files.series.table import Row
from scenarios.files.series.values import is_unsettled
from scenarios.files.text import located


class CurveFile(Record):
    """A CSV file or workbook of curves. Titles, a header, and columns of labels at the left are optional."""

    file: Annotated[Text, about("The file.")]
    scale: Annotated[Number, about("Multiplies every value.")] = 1.0
    decimal: Annotated[Literal[".", ","] | None, about("The decimal mark.", absent="as the numbers show")] = None
    missing: MissingKey = None

    def read(self, periods: int, folder: Path = Path()) -> list[list[float]]:
        try:
            rows, labels, separator = curve_rows(located(self.file, folder), periods)
            curves = self._numbers([cell for row in rows for cell in row.cells[labels:]], rows, separator)
        except CaseError as error:
            raise error.within(file=self.file) from None
        if adds_up(curves):
            if not any(rows[-1].cells[:labels]) and any(rows[-2].cells[:labels]):
                curves = curves[:-1]
            elif len(curves) > 3:  # Three round curves may add up by chance.
                self._warn(about_sum(rows[-1].line, "curve"))
        return list(curves.tolist())

    def _numbers(self, cells: list[str], rows: list[Row], separator: str) -> NDArray[np.float64]:
        numerals, periods = Numerals(cells), len(cells) // len(rows)

        def place(at: np.intp) -> str:
            return f'line {rows[at // periods].line}, period {at % periods + 1}: "{cells[at]}"'

        if len(currencies := numerals.currencies()) > 1:
            raise CaseError(f"mixes {' and '.join(currencies)}; convert to one currency")
        mark = self.decimal or numerals.mark()
        values = numerals.read(mark or ".")
        if not mark and (unsettled := numerals.patterns.where(lambda cell: is_unsettled(cell, separator))).any():
            raise CaseError(f'{place(unsettled.argmax())} may be decimals or thousands; set decimal to "." or ","')
        with np.errstate(over="ignore", invalid="ignore"):
            scaled = self.scale * values
        if (wrong := ~(abs(scaled) <= MAX_MAGNITUDE)).any():
            at = wrong.argmax()
            try:
                number(cells[at] if np.isnan(values[at]) else float(scaled[at]))
            except ValueError as error:
                raise CaseError(f"{place(at)} {error if is_number(cells[at]) else 'is not a number'}") from None
        codes = missing_codes(values, self.missing)
        if codes.sure.any():
            raise CaseError(f"{place(codes.sure.argmax())} stands for a missing value; fill it, or set missing = []")
        if codes.possible.any():
            self._warn(about_possible_code(place(codes.possible.argmax()), values[codes.possible][0]))
        return scaled.reshape(len(rows), periods)

    def _warn(self, cause: str) -> None:
        warnings.warn(f"{self.file}: {cause}", MarketWarning, stacklevel=3)
