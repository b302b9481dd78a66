"""
Few sparse factors for a product. Each is one of Ramanujan's f(s q^j, t q^(N-j)), for signs s and t.

A product comes as powers of those with both signs negative. Some quotients of these are sparse
again, so that one pass divides by phi(-q) where three would multiply by f[2]/f[1]^2.
"""

from math import isqrt, sqrt
from typing import NamedTuple

import numpy as np

from sage_gamma1.arithmetic.vectors import Array
from sage_gamma1.products.thetas import Theta
from sage_gamma1.runtime.caches import kept


class Factor(NamedTuple):
    """The series f(s q^j, t q^(level - j)), for 0 < j <= level/2."""

    j: int
    level: int
    s: int = -1
    t: int = -1

    def scaled(self, top: int, bottom: int = 1) -> "Factor":
        """Substitute q^(top/bottom) for q."""
        return self._replace(j=self.j * top // bottom, level=self.level * top // bottom)

    def terms(self, length: int) -> Array:
        """Return the exponents below the length in order, some twice, and under them the signs."""
        reach = isqrt(2 * length // self.level) + 2
        n = np.arange(-reach, reach + 1)
        first, second = n * (n + 1) // 2, n * (n - 1) // 2
        exponents = self.j * first + (self.level - self.j) * second
        found = np.array([exponents, self.s ** (first % 2) * self.t ** (second % 2)])
        return found[:, exponents.argsort()[: np.count_nonzero(exponents < length)]]


Powers = dict[Factor, int]
#: Sparse series, with the power of each (q^d; q^d) in them.
QUOTIENTS = {
    Factor(1, 2): {1: 2, 2: -1},
    Factor(1, 2, 1, 1): {1: -2, 2: 5, 4: -2},
    Factor(1, 3, 1, -1): {1: -1, 2: 3, 4: -1},
    Factor(1, 3, 1, 1): {1: -1, 2: 1, 3: 2, 6: -1},
    Factor(1, 4): {1: 1, 2: -1, 4: 1},
    Factor(1, 4, 1, 1): {1: -1, 2: 2},
    Factor(1, 6): {1: 1, 2: -1, 3: -1, 6: 2},
    Factor(1, 6, 1, 1): {1: -1, 2: 2, 3: 1, 4: -1, 6: -1, 12: 1},
}
_MOST_PASSES = 10**4  # past which no choice makes them quick


def plain(powers: dict[Theta, int]) -> Powers:
    """Return the theta series as they are."""
    return {Factor(*theta): r for theta, r in powers.items()}


def _best_move(powers: Powers) -> Powers | None:
    """Return the change of powers that saves the most terms, if any does."""
    best, least = None, -1e-9
    for d in (x.j for x in powers if x == (x.j, 3 * x.j, -1, -1) and powers[x]):
        for factor, etas in QUOTIENTS.items():
            move = {Factor(d * e, 3 * d * e): -r for e, r in etas.items()} | {factor.scaled(d): 1}
            for u in {powers.get(x, 0) // -r + i for x, r in move.items() for i in (0, 1)}:
                pairs = ((x, powers.get(x, 0), u * r) for x, r in move.items())
                change = sum((abs(old + r) - abs(old)) / sqrt(x.level) for x, old, r in pairs)
                if change < least:
                    best, least = {x: u * r for x, r in move.items()}, change
    return best


@kept(256)
def _fewest(pairs: tuple[tuple[Theta, int], ...]) -> Powers:
    powers = plain(dict(pairs))
    while move := _best_move(powers):
        powers |= {x: powers.get(x, 0) + r for x, r in move.items()}
    return {x: r for x, r in powers.items() if r}


def fewest(powers: dict[Theta, int]) -> Powers:
    """Return powers with the same product, and with few terms in all."""
    is_long = sum(map(abs, powers.values())) > _MOST_PASSES
    return plain(powers) if is_long else _fewest(tuple(powers.items()))
