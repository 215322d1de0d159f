"""How large an input may be. Each limit is far above a real plant, and is checked before the cost is paid."""

MAX_FILE_BYTES = 100_000_000
MAX_LOG_BYTES = 1_000_000_000
"""Of a log of past reports, which is read row by row."""
MAX_UNPACKED_BYTES = 500_000_000
"""Of a workbook, which is a zip archive."""
MAX_DEPTH = 50
MAX_VALUES = 10_000_000
"""Values of a YAML or JSON document; cells of a table or workbook."""
MAX_ALIASED_VALUES = 2_000_000
MAX_TEXT = 32_767
"""Characters of one value: what a spreadsheet's cell holds."""
MAX_ROWS = 2_000_000
MAX_COLUMNS = 2_000
MAX_TABLES = 200
