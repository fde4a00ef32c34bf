"""The keys of a table whose entries are the rows of a file."""

from typing import Annotated, Any, Literal

from network import CaseError
from network.schema import Flag, Number, PlaceName, Record, Text, about
from scenarios.files.series.missing_codes import MissingKey


class RowKeys(Record):
    """`rows` in a table makes one entry of each row of a file. See [Unit tables](unit-tables.md) for the rules."""

    file: Annotated[Text, about("The file, relative to the case file.")]
    sheet: Annotated[PlaceName | None, about("The name of a workbook's sheet.", absent="the one with the columns")] = (
        None
    )
    columns: Annotated[
        dict[str, Any] | None,
        about('The header for each key, as in `{ power_max = "Pmax" }`.', absent="the headers are keys"),
    ] = None
    where: Annotated[
        dict[str, Any] | None,
        about('Keeps the rows with these cells, as in `{ Type = ["gas", "oil"] }`.', absent="all rows"),
    ] = None
    overrides: Annotated[
        dict[str, Any] | None,
        about("Keys of single entries, as in `{ CHP1 = { must_run = true } }`.", absent="none"),
    ] = None
    decimal: Annotated[Literal[".", ","] | None, about("The decimal mark.", absent="as the other numbers show")] = None
    missing: MissingKey = None

    def _check(self) -> None:
        for name, keys in (self.overrides or {}).items():
            if not isinstance(keys, dict):
                raise CaseError(
                    'must be keys by name, as in { "Unit 1" = { must_run = true } }', field=f"overrides.{name}"
                )


class ColumnKeys(Record):
    """In `rows.columns`, these keys may stand in place of a header."""

    column: Annotated[PlaceName, about('The header. Join header rows as in `"Power / max"`.')]
    scale: Annotated[Number, about("Multiplies every number.")] = 1.0
    invert: Annotated[Flag, about("Divides `scale` by the number instead, as for a heat rate.")] = False
    values: Annotated[
        dict[str, Any] | None,
        about('What each cell stands for, as in `{ "Fossil Gas" = "gas" }`.', absent="the cell itself"),
    ] = None

    @property
    def converts(self) -> bool:
        return self.invert or "scale" in self.model_fields_set

    def _check(self) -> None:
        if self.values is not None and self.converts:
            raise CaseError("cannot go with scale or invert; give the final values", field="values")


def column_keys(stated: Any, field: str) -> ColumnKeys:
    """From a header alone, or from a table of keys."""
    if isinstance(stated, list):
        raise CaseError('must be one header; to join cells, write a key such as name = "{From}-{To}"', field=field)
    try:
        return ColumnKeys(**stated) if isinstance(stated, dict) else ColumnKeys(column=stated)
    except CaseError as error:
        raise CaseError(error.cause, field=f"{field}.{error.field}" if isinstance(stated, dict) else field) from None
