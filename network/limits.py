"""Size limits. Input past them is refused before any model is built."""

from network.errors import CaseError

MAX_PERIODS = 50_000
MAX_ENTRIES = 2_000
MAX_UNIT_PERIODS = 100_000
MAX_MAGNITUDE = 1e9
MAX_CASE_BYTES = 10_000_000
MAX_SERIES_BYTES = 100_000_000


def check_entry_count(count: int) -> None:
    if count > MAX_ENTRIES:
        raise CaseError(f"the case has {count:,} units and loads; the limit is {MAX_ENTRIES:,}")
