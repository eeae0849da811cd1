"""What one question about a total is asked of."""

from dataclasses import dataclass

from phxl.engine.annual.budget import Budget
from phxl.engine.annual.claims import Claims, Spread
from phxl.engine.annual.lattice import Lattice
from phxl.engine.annual.pgf import Frequency


@dataclass(frozen=True)
class Total:
    frequency: Frequency
    claims: Claims
    budget: Budget

    def lattice(self, spread: Spread) -> Lattice:
        return Lattice(self.frequency, spread.log_s, self.budget)
