"""The sets of few rows whose span holds a given vector, modulo a prime, by hashing."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from math import comb

import numpy as np

from sage_gamma1.arithmetic.echelon import PRIME
from sage_gamma1.arithmetic.vectors import Array, Vector

_CALL = 60  # what a search for pairs costs by itself, in rows


def _modulo(rows: Array, vector: Array) -> Array:
    """Return coordinates modulo a vector whose first entry is not 0."""
    return (rows[..., 1:] * vector[0] - rows[..., :1] * vector[1:]) % PRIME


def _pairs(rows: Array, goal: Array) -> Iterator[Vector]:
    """Two rows give the goal if they are parallel modulo it, but are not parallel."""
    lines: dict[Vector, list[tuple[int, int]]] = defaultdict(list)
    table = np.hstack([_modulo(rows, goal), rows[:, :1]]).tolist()
    for place, (first, x, y, height) in enumerate(table):
        if first:
            scale = pow(first, -1, PRIME)
            lines[x * scale % PRIME, y * scale % PRIME].append((place, height * scale % PRIME))
    for line in lines.values():
        yield from ((i, j) for (i, u), (j, v) in combinations(line, 2) if u != v)


def _supports(rows: Array, goal: Array, size: int, leading: int) -> Iterator[Vector]:
    if size == 2:
        yield from _pairs(rows, goal)
        return
    for i, row in enumerate(rows[:leading]):
        if row[0]:
            rest = _supports(_modulo(rows[i + 1 :], row), _modulo(goal, row), size - 1, len(rows))
            yield from ((i, *(i + 1 + j for j in places)) for places in rest)


def work(count: int, size: int, leading: int) -> int:
    """Return about how many rows :func:`supports` handles."""
    if size == 2:
        return count
    calls = comb(count, size - 2) - comb(count - leading, size - 2)
    return calls * (_CALL + count // (size - 1))


def supports(rows: Array, goal: Array, size: int, leading: int) -> Iterator[Vector]:
    """
    Yield the places of ``size`` >= 2 rows that likely give the goal, where no fewer do.

    One of them must be among the ``leading`` first rows. Only a few random combinations of the
    columns are used, so a set may be wrong, or be missed, about once in as many times as the prime.
    """
    projection = np.random.default_rng(size).integers(PRIME, size=(len(goal), size + 2))
    return _supports(rows @ projection % PRIME, goal @ projection % PRIME, size, leading)
