"""Size limits. Input past them is refused before any model is built."""

from network.errors import CaseError

MAX_PERIODS = 50_000
MAX_ENTRIES = 10_000
MAX_NETWORK_ENTRIES = 10_000
MAX_UNIT_PERIODS = 100_000
MAX_ERRORS = 5_000
MAX_MAGNITUDE = 1e9
MAX_CASE_BYTES = 10_000_000
MAX_SERIES_BYTES = 100_000_000
MAX_SERIES_ROWS = 5_000_000
MAX_SERIES_CELLS = 50_000_000
MAX_CURVE_LINES = 500_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_CELLS = 5_000_000


def check_entry_count(count: int, in_networks: int) -> None:
    if count > MAX_ENTRIES:
        raise CaseError(f"the case has {count:,} units and loads; the limit is {MAX_ENTRIES:,}")
    if in_networks > MAX_NETWORK_ENTRIES:
        raise CaseError(f"the case's networks have {in_networks:,} parts; the limit is {MAX_NETWORK_ENTRIES:,}")
