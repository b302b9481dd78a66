"""
Independent rows modulo a prime, found as they come.

Residues are doubles, centred at 0, so that products of matrices go to BLAS. Every sum stays below
2^53, and so is exact.
"""

import numpy as np

from sage_gamma1.arithmetic.vectors import Array
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.limits import Estimate, as_float

PRIME = 8388593  # the largest below 2^23, so that 2^17 products add up within a word
_CHUNK = 256  # products of two centred residues that add up within 2^52


def _centred(values: Array, prime: int) -> Array:
    return values - prime * np.rint(values / prime)


class Echelon:
    """A reduced echelon form modulo a prime up to :data:`PRIME`, with its rows in any order."""

    def __init__(self, length: int, prime: int = PRIME) -> None:
        self._rows, self._prime = np.zeros((0, length)), prime
        #: The first place at which each row is not 0.
        self.pivots: list[int] = []

    def _remainders(self, rows: Array) -> Array:
        """Take from rows the multiples of this form that leave 0 at its pivots."""
        for first in range(0, len(self.pivots), _CHUNK):
            part = slice(first, first + _CHUNK)
            rows = _centred(rows - rows[:, self.pivots[part]] @ self._rows[part], self._prime)
        return rows

    def _absorbed(self, rows: Array) -> list[int]:
        rows = self._remainders(rows)
        if not len(live := np.flatnonzero(rows.any(axis=1))):
            return []
        new = Echelon(rows.shape[1], self._prime)
        if len(live) == 1:
            row, places = rows[live], [0]
            new.pivots = [int(np.flatnonzero(row)[0])]
            inverse = pow(int(row[0, new.pivots[0]]), -1, self._prime)
            new._rows = _centred(row * inverse, self._prime)
        else:
            half = len(live) // 2
            places = new._absorbed(rows[live[:half]])
            places += [half + i for i in new._absorbed(rows[live[half:]])]
        self._rows = np.vstack([new._remainders(self._rows), new._rows])
        self.pivots += new.pivots
        return live[places].tolist()

    def absorb(self, rows: Array) -> list[int]:
        """Add rows of integers, and return the places of those that raise the rank in turn."""
        return self._absorbed(_centred(rows.astype(float), self._prime))

    def remainders(self, rows: Array) -> Array:
        """Return rows of integers modulo the span."""
        found = self._remainders(_centred(rows.astype(float), self._prime))
        return found.astype(np.int64) % self._prime

    def first_dependence(self) -> list[int] | None:
        """Return the relation among the fewest first columns. It ends with 1."""
        free = min({*range(self._rows.shape[1] + 1)} - {*self.pivots})
        if free == self._rows.shape[1]:
            return None
        column = self._rows[np.argsort(self.pivots)[:free], free].astype(np.int64)
        return [*(-column % self._prime).tolist(), 1]


def absorbing_cost(task: str, rows: int, length: int) -> Estimate:
    """Return the cost of absorbing a matrix."""
    entries, rank = as_float(rows * length), as_float(min(rows, length))
    seconds = rates.RESIDUE_ROW * rank + entries * (rates.RESIDUE_ENTRY + rates.RESIDUE_STEP * rank)
    return Estimate(task, seconds, rates.RESIDUE_ENTRY_BYTES * entries)
