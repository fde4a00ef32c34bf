"""The frozen, validated record that all case data is made of, and the types of its fields."""

import math
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from functools import cache
from numbers import Integral, Real
from typing import Annotated, Any, Self, cast

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, ValidationError

from network.errors import CaseError, suggest
from network.limits import MAX_MAGNITUDE, MAX_PERIODS

Values = float | tuple[float, ...]


class Timed(tuple[float, ...]):
    """Values with the times at which they begin. A case cuts them to its own periods."""

    times: list[datetime]


def number(value: Any) -> float:
    """`value` as a finite float of a size that the solver can work with."""
    if isinstance(value, str):
        raise ValueError(f'must be a number, not the text "{value[:40]}"')
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError(f"must be a number, not {str(value)[:40]}")
    if value != value:
        raise ValueError("must be a finite number, not NaN")
    if value in (math.inf, -math.inf):
        raise ValueError("must be a finite number, not infinity")
    if value < -MAX_MAGNITUDE or not value <= MAX_MAGNITUDE:
        raise ValueError(f"is past the limit of {MAX_MAGNITUDE:,.0f} on the size of a number")
    return float(value)


def check_whole(option: str, value: object, least: int = 1) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise CaseError(f"must be a whole number from {least}, not {value!r}", field=option)


def _non_negative(value: Any) -> float:
    if (checked := number(value)) < 0:
        raise ValueError(f"must not be negative, but is {checked:g}")
    return checked


def _positive(value: Any) -> float:
    if (checked := number(value)) <= 0:
        raise ValueError(f"must be positive, but is {checked:g}")
    return checked


def _fraction(value: Any) -> float:
    if not 0 <= (checked := number(value)) <= 1:
        raise ValueError(f"must be a share from 0 to 1, but is {checked:g}")
    return checked


def _pairs(meaning: str, value: Any) -> tuple[tuple[float, float], ...]:
    value = value.tolist() if hasattr(value, "tolist") else value
    if not isinstance(value, list | tuple) or not 0 < len(value) <= 200:
        raise ValueError(f"must be a list of 1 to 200 pairs {meaning}")
    for place, pair in enumerate(value, 1):
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            raise ValueError(f"item {place} must be a pair of numbers; give a list of pairs {meaning}")
    return tuple((number(first), number(second)) for first, second in value)


def _pairs_of(meaning: str) -> PlainValidator:
    return PlainValidator(lambda value: _pairs(meaning, value))


def rows_of(value: Any) -> Any:
    """A table of finite numbers as an array. Further axes are laid end to end in each row."""
    import numpy as np

    try:
        table = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise ValueError("must be a file, or a table of numbers with rows of one length") from None
    if table.ndim < 2 or not table.size:
        raise ValueError(f"must be a table with rows of numbers, but has shape {table.shape}")
    table = table.reshape(len(table), -1)
    if not (fine := np.abs(table) <= MAX_MAGNITUDE).all():
        raise ValueError(f"row {np.argwhere(~fine)[0, 0] + 1} has a missing value, or one past the limit on size")
    return table


def _whole(value: Any) -> int:
    if not (checked := _non_negative(value)).is_integer():
        raise ValueError(f"must be a whole number, but is {checked:g}")
    return int(checked)


def _series(check: Callable[[Any], float], value: Any) -> Values:
    if isinstance(value, str):
        raise ValueError(f'must be a number, a list or {{ file = "...", column = "..." }}, not the text "{value[:40]}"')
    if hasattr(value, "columns"):
        if len(value.columns) != 1:
            raise ValueError(f"is a table of {len(value.columns)} columns; choose one")
        value = value[value.columns[0]]
    times = _times(value)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple | range):
        return check(value)
    if not value:
        raise ValueError("is an empty list; give one value for each period")
    if len(value) > MAX_PERIODS:
        raise ValueError(f"has {len(value):,} values; the limit is {MAX_PERIODS:,} periods")
    checked = value if _all_pass(check, value) else _each_checked(check, value, times)
    if not times:
        return tuple(checked)
    timed = Timed(checked)
    timed.times = times
    return timed


def checked_series(value: Any) -> Values:
    return _series(number, value)


def _all_pass(check: Callable[[Any], float], values: Sequence[Any]) -> bool:
    """Every check of a series allows an interval, so the least and the greatest of finite floats speak for all."""
    if set(map(type, values)) != {float} or not math.isfinite(sum(values)):
        return False
    try:
        check(min(values))
        check(max(values))
    except ValueError:
        return False
    return True


def _each_checked(check: Callable[[Any], float], values: Sequence[Any], times: list[datetime]) -> list[float]:
    checked = []
    for period, item in enumerate(values, 1):
        try:
            checked.append(check(item))
        except ValueError as error:
            raise ValueError(f"{times[period - 1] if times else f'period {period}'} {error}") from None
    return checked


def time_index(value: Any) -> Any:
    """A pandas series' index, if that holds times or periods."""
    index: Any = getattr(value, "index", None)
    index = index.to_timestamp() if hasattr(index, "to_timestamp") else index
    return index if hasattr(index, "to_pydatetime") else None


def _times(value: Any) -> list[datetime]:
    if isinstance(value, Timed):
        return value.times
    if (index := time_index(value)) is None:
        return []
    if index.hasnans:
        raise ValueError("has a missing time in its index")
    return list(index.to_pydatetime())


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError(f"must be text in quotes, not {str(value)[:40]}")
    if not value.strip():
        raise ValueError("must not be empty")
    if any(unicodedata.category(letter) == "Cc" for letter in value):
        raise ValueError("must not contain line breaks or other control characters; write paths with /, not \\")
    return tidy_name(value)


def _place_name(value: Any) -> str:
    return _text(str(value) if isinstance(value, Integral) and not isinstance(value, bool) else value)


def tidy_name(name: str) -> str:
    """One spelling for names that look the same on screen."""
    return unicodedata.normalize("NFC", " ".join(name.split()))


def _flag(value: Any) -> bool:
    if isinstance(value, str) or hasattr(value, "__len__") or value not in (True, False):
        raise ValueError(f"must be true or false without quotes, not {value!r}")
    return bool(value)


def _share(value: Any) -> float:
    if isinstance(value, Real) and 0 < cast(float, value) < 1:
        return float(value)
    return _flag(value)


def _count(value: Any) -> int:
    if isinstance(value, Real) and cast(float, value) > MAX_PERIODS:
        raise ValueError(f"is past the limit of {MAX_PERIODS:,} periods")
    return _whole(_positive(value))


Number = Annotated[float, PlainValidator(number)]
NonNegative = Annotated[float, PlainValidator(_non_negative)]
Positive = Annotated[float, PlainValidator(_positive)]
Fraction = Annotated[float, PlainValidator(_fraction)]
Efficiency = Annotated[float, PlainValidator(lambda value: _fraction(_positive(value)))]
_PairList = tuple[tuple[float, float], ...]
Corners = Annotated[_PairList, _pairs_of("[heat, power], such as [[0, 20], [0, 100], [80, 70]]")]
CostPoints = Annotated[_PairList, _pairs_of("[load, cost], such as [[0, 0], [50, 1500]]")]
StartCosts = Annotated[_PairList, _pairs_of("[hours off, cost], such as [[8, 500]]")]
Tariff = Annotated[_PairList, _pairs_of("[hour, price], such as [[0, 10], [17, 35]]")]
PlaceName = Annotated[str, PlainValidator(_place_name)]
Count = Annotated[int, PlainValidator(_count)]
Whole = Annotated[int, PlainValidator(_whole)]
Rows = Annotated[
    tuple[tuple[float, ...], ...], PlainValidator(lambda value: tuple(map(tuple, rows_of(value).tolist())))
]
Text = Annotated[str, PlainValidator(_text)]
Flag = Annotated[bool, PlainValidator(_flag)]
Share = Annotated[float, PlainValidator(_share)]
Series = Annotated[Values, PlainValidator(checked_series)]
NonNegativeSeries = Annotated[Values, PlainValidator(lambda value: _series(_non_negative, value))]
PositiveSeries = Annotated[Values, PlainValidator(lambda value: _series(_positive, value))]
ShareSeries = Annotated[Values, PlainValidator(lambda value: _series(_fraction, value))]


def check_order(record: "Record", lower: str, upper: str) -> None:
    """Raise if the field `lower` is above the field `upper`."""
    least, most = getattr(record, lower), getattr(record, upper)
    if least is not None and most is not None and least > most:
        raise CaseError(f"{least:g} is above {upper} ({most:g})", field=lower)


def about(description: str, unit: str = "", *, absent: str = "", series: bool = False, samples: bool = False) -> Any:
    """A field's documentation: its meaning, its unit, and what leaving it out means.

    `series` marks one that may vary in time, and `samples` one with a row for each past day. Both may come from a file.
    """
    notes: Any = {"unit": unit, "absent": absent, "series": series, "samples": samples}
    return Field(description=description, json_schema_extra=notes)


class Record(BaseModel):
    """Frozen data that is checked when it is made. Every fault is raised as one `CaseError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def __init__(self, /, **data: Any) -> None:
        try:
            super().__init__(**data)
            self._check()
        except ValidationError as error:
            raise self._explain(error).within(entry=self.entry_for(data)) from None
        except CaseError as error:
            raise error.within(entry=self.entry_for(data)) from None

    def _check(self) -> None:
        """Check the fields against each other."""

    @classmethod
    def entry_for(cls, data: Mapping[str, Any]) -> str:
        """How messages name a record made from `data`."""
        return ""

    @classmethod
    def usable_keys(cls) -> list[str]:
        """The keys that a user may give, the required ones first."""
        return sorted(cls.model_fields, key=lambda key: not cls.model_fields[key].is_required())

    @classmethod
    def hint_for(cls, key: str) -> str:
        """What to write in place of an unknown key."""
        return suggest(key, cls.usable_keys())

    @classmethod
    def _explain(cls, error: ValidationError) -> CaseError:
        # A misspelt key also leaves the right one missing; the spelling is the cause.
        fault = min(error.errors(), key=lambda item: item["type"] != "extra_forbidden")
        field = str(fault["loc"][0]) if fault["loc"] else ""
        if fault["type"] == "extra_forbidden":
            return CaseError(f"unknown key; {cls.hint_for(field)}", field=field)
        if fault["type"] == "missing":
            return CaseError("is required but missing", field=field)
        return CaseError(fault["msg"].removeprefix("Value error, "), field=field)

    @classmethod
    def notes_on(cls, field: str) -> Mapping[str, Any]:
        """What `about` recorded for a field."""
        extra = cls.model_fields[field].json_schema_extra
        return extra if isinstance(extra, dict) else {}

    @classmethod
    @cache
    def series_fields(cls) -> list[str]:
        return [field for field in cls.model_fields if cls.notes_on(field).get("series")]

    @classmethod
    def sample_fields(cls) -> list[str]:
        return [field for field in cls.model_fields if cls.notes_on(field).get("samples")]

    def series(self) -> Iterator[tuple[str, Values]]:
        """The fields that vary in time, with their values."""
        for field in self.series_fields():
            if (values := getattr(self, field)) is not None:
                yield field, values

    def given(self) -> dict[str, Any]:
        """The fields that were set, as opposed to left at their defaults."""
        return {field: value for field, value in self if field in self.model_fields_set}

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed, checked like the original."""
        return type(self)(**{**self.given(), **changes})
