"""The sizes past which input is refused. ``docs/limits.md`` states them for users."""

MIN_ROWS = 5
MAX_ROWS = 100_000_000
MAX_COLUMNS = 10_000
#: Columns analysed jointly, by ``estimate`` and ``ev_test``.
MAX_DIMENSION = 100
MAX_RESAMPLES = 10_000_000
#: A joint model keeps about 50 numbers for each resample.
MAX_MODEL_RESAMPLES = 100_000
MAX_WORKERS = 1024

#: Files: bytes on disk or from a pipe, characters in a line, rows, and cells in all.
MAX_FILE_BYTES = 2**30
MAX_LINE_LENGTH = 2**20
MAX_FILE_ROWS = 20_000_000
MAX_FILE_CELLS = 200_000_000
#: Workbooks: bytes once unpacked, and the rows of a sheet, which is the format's own limit.
MAX_WORKBOOK_BYTES = 2**29
MAX_SHEET_ROWS = 2**20
