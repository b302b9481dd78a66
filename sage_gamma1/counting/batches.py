"""Solutions as the rows of arrays."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator

import numpy as np

from sage_gamma1.arithmetic.vectors import Array, Vector
from sage_gamma1.counting.interface import Ranking

BATCH = 2**12  # rows at a time, which stay in the cache


def raised(rows: Array, least: Vector, units: Vector) -> Array:
    """Scale solutions and add least orders, in Python's integers where a word might not do."""
    if max(units) > 1:
        small = max(units) * (1 + int(rows.max(initial=0))) < 2**62
        rows = rows * np.array(units, dtype=np.int64 if small else object)
    if not any(least):
        return rows
    return rows + np.array(least, dtype=np.int64 if max(map(abs, least)) < 2**62 else object)


def rebatched(batches: Iterable[Array], rows: int) -> Iterator[Array]:
    """Yield the same rows in batches of the given size, of which only the last may be shorter."""
    held: list[Array] = []
    for batch in batches:
        held.append(batch)
        if sum(map(len, held)) >= rows:
            joined = np.concatenate(held)
            full = len(joined) // rows * rows
            yield from np.split(joined[:full], full // rows)
            held = [joined[full:]]
    if sum(map(len, held)):
        yield np.concatenate(held)


def stacked(batches: Iterable[Array], width: int, known_rows: int) -> Array:
    """Join batches. If the number of rows is known, and so not 0, nothing is copied twice."""
    out, filled = np.empty((0, width), dtype=np.int64), 0
    for batch in batches:
        if batch.dtype == object:
            out = out.astype(object, copy=False)
        if filled + len(batch) > len(out):
            larger = np.empty((known_rows or 2 * (filled + len(batch)), width), out.dtype)
            larger[:filled], out = out[:filled], larger
        out[filled : filled + len(batch)] = batch
        filled += len(batch)
    return out if filled == len(out) else out[:filled].copy()


class SortedRows(Ranking):
    """Ranks in a sorted list of all solutions."""

    def __init__(self, rows: Array) -> None:
        self._rows = rows

    def size(self) -> int:
        return len(self._rows)

    def place(self, solution: Vector) -> int:
        return bisect_left(range(self.size()), solution, key=self.solution)

    def solution(self, place: int) -> Vector:
        return tuple(self._rows[place].tolist())

    def memory(self) -> float:
        return self._rows.nbytes
