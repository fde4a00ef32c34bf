"""Size limits. Input past them is refused before any model is built."""

MAX_PERIODS = 50_000
MAX_ENTRIES = 2_000
MAX_UNIT_PERIODS = 100_000
MAX_MAGNITUDE = 1e9
MAX_CASE_BYTES = 10_000_000
MAX_SERIES_BYTES = 100_000_000
