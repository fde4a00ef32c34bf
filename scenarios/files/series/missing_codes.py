"""Numbers such as -999 that stand for a missing value."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainValidator

from network.schema import about, number

_NINES = [float("9" * digits + "." + "9" * decimals) for digits in range(3, 9) for decimals in range(4)]
_SURE = [*(-nines for nines in _NINES), -32767.0, -32768.0]
# These may be meant: a price of -99.9, or a limit of 9999 for none. A plain 999 is too often a value to ask about.
_POSSIBLE = [*_NINES[1:], -99.0, -99.9, -99.99, 32767.0, 65535.0]


def _listed(value: Any) -> tuple[float, ...]:
    return tuple(map(number, value if isinstance(value, list | tuple) else [value]))


MissingKey = Annotated[
    Annotated[tuple[float, ...], PlainValidator(_listed)] | None,
    about(
        "The numbers that stand for a missing value, such as `[-99]`; `[]` for none.",
        absent="-999 and the like, if far below the other values",
    ),
]


@dataclass(frozen=True)
class Codes:
    """For each value, whether it stands for a missing one, and whether it only may."""

    sure: NDArray[np.bool_]
    possible: NDArray[np.bool_]


def missing_codes(values: NDArray[np.float64], stated: Sequence[float] | None) -> Codes:
    """Unless they are stated, codes are known by lying at least twice as far out as any real value."""
    if stated is not None:
        return Codes(np.isin(values, stated), np.zeros(values.shape, dtype=bool))
    usual, unusual = np.isin(values, _SURE), np.isin(values, _POSSIBLE)
    real = values[~usual & ~unusual & ~np.isnan(values)]
    lowest, highest = real.min(initial=0), real.max(initial=0)
    far = (values / 2 < lowest) | (values / 2 > highest)
    if (real == real.round()).all():
        unusual &= values != -99  # Among whole numbers it does not stand out.
    return Codes(usual & far, (usual & ~far & (values < lowest)) | (unusual & far & bool(len(real))))


def about_possible_code(place: str, value: float) -> str:
    return f"{place} was read as a value, but may stand for a missing one; set missing = [{value:.12g}] or []"
