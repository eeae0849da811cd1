"""The Excel error that a cell shows, with its cause."""

VALUE = "#VALUE!"
NUM = "#NUM!"

# Excel's own number for each error, as VBA's CVErr takes it.
ERROR_NUMBERS = {
    "#NULL!": 2000,
    "#DIV/0!": 2007,
    VALUE: 2015,
    "#REF!": 2023,
    "#NAME?": 2029,
    NUM: 2036,
    "#N/A": 2042,
    "#GETTING_DATA": 2043,
    "#SPILL!": 2045,
    "#CONNECT!": 2046,
    "#BLOCKED!": 2047,
    "#UNKNOWN!": 2048,
    "#FIELD!": 2049,
    "#CALC!": 2050,
    "#BUSY!": 2051,
}

# COM hands an error cell over as this number plus Excel's own.
COM_ERROR_BASE = -2146828288


class CellError(Exception):
    """Worksheet functions return one; the readers beneath them raise it."""

    def __init__(self, code: str, message: str = "") -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"{self.code} {self.message}".rstrip()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CellError) and (self.code, self.message) == (other.code, other.message)

    def __hash__(self) -> int:
        return hash((self.code, self.message))
