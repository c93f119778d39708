"""Limits on input, set well above real use, so that a wrong file is refused quickly."""

MOST_FILE_BYTES = 512 * 2**20
MOST_NESTING = 32
MOST_ROWS = 5_000_000
MOST_COLUMNS = 20_000
MOST_CELLS = 50_000_000
MOST_UNPACKED_BYTES = 512 * 2**20
MOST_MODEL_PAIRS = 2_000_000
MOST_SWEEP_POINTS = 10_000
