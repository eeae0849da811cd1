"""The sizes that the workbook is laid out for. They are the shapes of its defined names, so they stay."""

CLAIMS = 5_000
RUN_ROWS = 20_000
RUN_COLUMNS = 20
YEARS = 30
BANDS = 20
LAYERS = 10
