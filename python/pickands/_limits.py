"""The sizes past which input is refused. ``docs/limits.md`` states them for users."""

MIN_ROWS = 5
MAX_ROWS = 100_000_000
MAX_COLUMNS = 10_000
#: Columns analysed jointly, by ``estimate`` and ``ev_test``.
MAX_DIMENSION = 100
MAX_RESAMPLES = 10_000_000
MAX_WORKERS = 1024
