"""The bounds on the size of a grid, and on the work spent on one price."""

from phxl.engine.errors import NoAnswer

ACCURACY = 1e-6
LARGEST_GRID = 2**22
_MOST_NODES = 10 * LARGEST_GRID


class GridTooLarge(NoAnswer):
    def __init__(self) -> None:
        super().__init__(
            f"the annual total cannot be found to a relative error of {ACCURACY:g} on a grid of"
            f" {LARGEST_GRID:,} points: set a lower limit or annual limit, raise r, round the outcomes of a"
            " table, or lower the number of claims"
        )


class Budget:
    """Counts nodes, not seconds, so that the same question always gets the same answer."""

    def __init__(self) -> None:
        self._left = float(_MOST_NODES)

    def spend(self, nodes: float, times: float = 1.0) -> None:
        if not (nodes <= LARGEST_GRID and nodes * times <= self._left):
            raise GridTooLarge
        self._left -= nodes * times
