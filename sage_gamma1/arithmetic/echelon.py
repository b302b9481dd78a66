"""Independent rows modulo a prime, found as they come."""

from collections.abc import Iterator

import numpy as np

from sage_gamma1.arithmetic.vectors import Array

PRIME = 8388593  # the largest below 2^23, so that 2^17 products add up within a word


class Echelon:
    """A reduced echelon form modulo the prime, which grows by the rows that are new to it."""

    def __init__(self, length: int) -> None:
        self._rows = np.zeros((0, length), dtype=np.int64)
        self._pivots: list[int] = []

    def absorb(self, rows: Array) -> Iterator[int]:
        """Yield the places of the rows that raise the rank."""
        rows = (rows - rows[:, self._pivots] @ self._rows) % PRIME
        for i in range(len(rows)):
            if not rows[i].any():
                continue
            pivot = int(np.flatnonzero(rows[i])[0])
            row = rows[i] * pow(int(rows[i, pivot]), -1, PRIME) % PRIME
            rows[i + 1 :] = (rows[i + 1 :] - np.outer(rows[i + 1 :, pivot], row)) % PRIME
            self._rows = np.vstack(
                [(self._rows - np.outer(self._rows[:, pivot], row)) % PRIME, row]
            )
            self._pivots.append(pivot)
            yield i
