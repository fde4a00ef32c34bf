"""What a result was made from."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from market.game.library import fingerprints
from network import Case
from scenarios.files.cases.case_data import case_to_data


@cache
def versions() -> dict[str, str | None]:
    def of(package: str) -> str | None:
        try:
            return version(package)
        except PackageNotFoundError:  # Run from a checkout that was never installed.
            return None

    return {package: of(package) for package in ("heatwatt", "highspy", "pyomo", "numpy", "scipy", "clarabel")}


@cache
def source_digest() -> str:
    """Of the code that results come from. An install from a clone changes without a new version number."""
    root, code = Path(__file__).parents[2], hashlib.sha256()
    for folder in ("network", "agents", "market", "scenarios/work"):
        for path in sorted((root / folder).rglob("*.py")):
            code.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return code.hexdigest()


def digest(*parts: Any) -> str:
    """The SHA-256 of plain data and cases."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=_stand_in).encode()).hexdigest()


def _stand_in(part: Any) -> Any:
    if not isinstance(part, Case):
        return vars(part)
    # The tables name a unit's kind, but do not hold a user's class and algebra.
    own = fingerprints(part)
    return [_case_digest(part), own] if own else _case_digest(part)


@lru_cache(maxsize=8)
def _case_digest(case: Case) -> str:
    return digest(case_to_data(case))


@dataclass(frozen=True)
class Provenance:
    """`input_hash` covers the case's values, those read from files included, and every option that moves a result."""

    input_hash: str | None = None
    seed: int | None = None
    versions: dict[str, str | None] = field(default_factory=lambda: dict(versions()))
    design_code: dict[str, str] = field(default_factory=dict)
    """A hash of each of the user's own designs: its code, and the values that the code names."""
