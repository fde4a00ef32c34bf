"""What a result was made from."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from network import Case
from scenarios.files.cases.case_data import case_to_data


@cache
def versions() -> dict[str, str | None]:
    def of(package: str) -> str | None:
        try:
            return version(package)
        except PackageNotFoundError:  # Run from a checkout that was never installed.
            return None

    return {package: of(package) for package in ("heatwatt", "highspy", "pyomo", "numpy", "scipy")}


def digest(*parts: Any) -> str:
    """The SHA-256 of plain data and cases."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=_stand_in).encode()).hexdigest()


def _stand_in(part: Any) -> Any:
    return _case_digest(part) if isinstance(part, Case) else vars(part)


@lru_cache(maxsize=8)
def _case_digest(case: Case) -> str:
    return digest(case_to_data(case))


@dataclass(frozen=True)
class Provenance:
    """`input_hash` covers the case's values, those read from files included, and every option that moves a result."""

    input_hash: str | None = None
    seed: int | None = None
    versions: dict[str, str | None] = field(default_factory=lambda: dict(versions()))
