"""
The fractions h/c of the circle method, with the exact phase of each term that they give.

A fraction and its negative give conjugate terms, so only one of the two is taken.

Proof: "The circle method" in doc/methods_coefficients.rst.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import gcd, isqrt
from typing import NamedTuple

import numpy as np

from sage_gamma1.analytic.circle.cusps import Cusp, Cusps
from sage_gamma1.arithmetic.dedekind import inverses
from sage_gamma1.arithmetic.vectors import Array
from sage_gamma1.products.multipliers import of_product_at_many
from sage_gamma1.runtime.progress import Progress

_BATCH = 2**16  # fractions whose phases are found together


class Arcs(NamedTuple):
    """
    The fractions h/``c`` at one ``cusp``, for its pole of order ``mu``.

    The term of q^n has the factor e(phase/``unit`` - nh/c), besides its coefficient at the cusp.
    """

    c: int
    cusp: Cusp
    mu: Fraction
    h: Array
    phases: Array
    unit: int

    def copies(self) -> int:
        """Return 2 if each fraction also stands for its negative, and otherwise 1."""
        return 1 + (self.c > 2)


def _rows(cusps: Cusps, c: int, reach: Array) -> Array:
    """Return c, the place of the cusp and d, for the fractions whose poles reach this far."""
    level, d = len(cusps.exponents), np.arange(c // 2 + 1)
    g, d = gcd(c, level), d[np.gcd(d, c) == 1]
    d = d[reach[cusps.places[c % level][d % g]] >= c]
    places, lifts = (table[c % level][d % g] for table in (cusps.places, cusps.lifts))
    d += c * ((lifts - d) // g * pow(c // g, -1, level // g) % (level // g))
    return np.array([np.full(len(d), c), places, d])[:, places.argsort(kind="stable")]


def _arcs(cusps: Cusps, rows: Array, rate: Fraction) -> Iterator[Arcs]:
    level, matrices = len(cusps.exponents), np.array([cusp.matrix for cusp in cusps.cusps])
    largest = int(rows[0].max()) * level
    is_small = largest * max(2 * level * int(abs(matrices).max()), 72 * largest) < 2**63
    (c, places, d), kind = rows, np.int64 if is_small else object
    c, d, (a0, b0, c0, d0) = c.astype(kind), d.astype(kind), matrices[places].T.astype(kind)
    h = inverses(d % c, c)
    b = (h * d - 1) // c
    entries = h * d0 - b * c0, b * a0 - h * b0, c * d0 - d * c0, d * a0 - c * b0
    multipliers = of_product_at_many(cusps.exponents, entries)
    ends = [*np.flatnonzero(np.diff(rows[:2]).any(axis=0)) + 1, len(c)]
    for part in map(slice, [0, *ends], ends):
        bottom, cusp = int(c[part.start]), cusps.cusps[places[part.start]]
        unit = 24 * level * bottom
        phases = multipliers[part] * bottom - int(24 * level * cusps.start) % unit * h[part]
        for mu in (mu for mu in cusp.poles if mu > rate * bottom**2):
            turned = (phases + int(24 * level * mu) % unit * d[part]) % unit
            yield Arcs(bottom, cusp, mu, h[part], turned, unit)


def arcs(cusps: Cusps, rate: Fraction) -> Iterator[Arcs]:
    """Yield the terms with mu/c^2 above a positive rate, in the order of the c."""
    depths = (max(-cusp.order, Fraction(0)) for cusp in cusps.cusps)
    reach = np.array([isqrt(mu // rate) for mu in depths])
    batch, size, last = list[Array](), 0, int(reach.max())
    with Progress("summing over fractions") as progress:
        for c in range(1, last + 1):
            batch.append(_rows(cusps, c, reach))
            if (size := size + batch[-1].shape[1]) >= _BATCH or (size and c == last):
                yield from _arcs(cusps, np.hstack(batch), rate)
                batch, size = [], 0
                progress.reach((c / last) ** 2)
