"""Formulas that many sheets need."""

from xlsxwriter.utility import xl_col_to_name


def agree(*pairs: tuple[str, str]) -> str:
    """Compare each pair of figures. An error in either shows as that error."""
    tests = [f"ABS({ours}-{plain})<=check_tolerance*ABS({plain})" for ours, plain in pairs]
    return f'=IF({tests[0] if len(tests) == 1 else "AND(" + ",".join(tests) + ")"},"OK","CHECK")'


def first_of(*cases: tuple[str, str], otherwise: str) -> str:
    """Nested IFs, from (condition, result) pairs. Excel 2016 has no IFS."""
    opened = "".join(f"IF({condition},{result.removeprefix('=')}," for condition, result in cases)
    return f"={opened}{otherwise.removeprefix('=')}{')' * len(cases)}"


def verdict(*cases: tuple[str, str], otherwise: str = "OK") -> str:
    """The message of the first condition that holds. A message that starts with "=" is itself a formula."""

    def quoted(message: str) -> str:
        return message if message.startswith("=") else f'"{message}"'

    return first_of(
        *((condition, quoted(message)) for condition, message in cases), otherwise=quoted(otherwise)
    )


def unless_blank(cell: str, formula: str) -> str:
    """Keep an unused record blank."""
    return first_of((f'{cell}=""', '""'), otherwise=formula)


def if_number(cell: str, formula: str) -> str:
    """Passes on a blank, a word or an error."""
    return f"=IF(ISNUMBER({cell}),{formula.removeprefix('=')},{cell})"


def padded(wanted: str, table: str, rows: int, columns: int = 1) -> str:
    """For an array formula that is larger than its table, where Excel would fill the rest with #N/A.

    This blanks the table's own errors too, so another cell must look for those.
    """
    across = f"*COLUMN($A$1:${xl_col_to_name(columns - 1)}$1)" if columns > 1 else ""
    return f'IF({wanted},IFERROR(IF(ROW($A$1:$A${rows}){across},{table}),""),"")'


def when_ready(status: str, formula: str) -> str:
    """Blank for an unused record, and an error for one that has something to fix."""
    return first_of((f'{status}=""', '""'), (must_fix(status), "NA()"), otherwise=formula)


def first_row(message: str, cells: str) -> str:
    """The sheet's number for the first row of a column that holds this message."""
    return f'ROW(INDEX({cells},MATCH("{message}",{cells},0)))'


def last_row(cells: str) -> str:
    """The sheet's number for the last row of a column that is not blank, or for its first row."""
    return f'=MAX(SUMPRODUCT(MAX(({cells}<>"")*ROW({cells}))),ROW(INDEX({cells},1)))'


def must_fix(cell: str) -> str:
    return f'LEFT({cell},3)="Fix"'


def is_none_of(cell: str, *choices: str) -> str:
    listed = ",".join(f'"{choice}"' for choice in choices)
    return f"ISNA(MATCH({cell},{{{listed}}},0))"


def not_numbers(cells: str) -> str:
    """True if one of the cells holds text or an error, which SUM, MIN and MAX would pass over."""
    return f"COUNTA({cells})>COUNT({cells})"
