"""
The products that are theta series in one variable, such as f[1] and f[1]^3.

With its modular power of q, each is a sum over exponents c x^2, for integers x.

Proof: "Supports" in doc/methods_discovery.rst.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import gcd

from sage_gamma1.products.monomial import Monomial
from sage_gamma1.runtime.caches import kept

#: A symbol (s q^a; t q^N), as s, a, t and N.
_Symbol = tuple[int, int, int, int]
_ALWAYS = 12  # past this base, a symbol keeps it as its period
#: Those of Jacobi and Ramanujan in weight 3/2, with their c.
_CUBIC = [({1: 3}, 8), ({1: 5, 2: -2}, 24), ({1: 2, 2: -1, 4: 2}, 3)]


def _product(symbols: list[_Symbol], period: int) -> Monomial:
    """Multiply some symbols, by 1 + x = (1 - x^2)/(1 - x)."""
    table = [0] * (period + 1)
    for sign, first, turn, step in symbols:
        for i, n in enumerate(range(first, period + 1, step)):
            table[n] += (own := sign * turn**i)
            if own < 0 and 2 * n <= period:
                table[2 * n] += 1
    return Monomial.make([table[period], *table[1:period]])


@kept(64)
def _of_base(base: int) -> dict[Monomial, Fraction]:
    """Return the triple and quintuple products with a base +-q^N that are in no power of q."""
    found = {}
    for a, s, t in product(range(1, base // 2 + 1), (1, -1), (1, -1)):
        if gcd(a, base) == 1:
            triple = [(s, a, t, base), (s * t, base - a, t, base), (t, base, t, base)]
            found[_product(triple, 4 * base)] = Fraction(gcd(2 * base, base - 2 * a) ** 2, 8 * base)
            if 2 * a < base:
                more = [(t, base + n, 1, 2 * base) for n in (2 * a, -2 * a)]
                c = Fraction(gcd(6 * base, base - 6 * a, 12 * a) ** 2, 24 * base)
                found.setdefault(_product(triple + more, 4 * base), c)
    return found


def thetas(level: int) -> Iterator[tuple[Monomial, Fraction]]:
    """Yield the products whose periods divide a level, each with its c."""
    shapes = {}
    for powers, n in _CUBIC:
        cubic = Monomial.from_eta(powers)
        shapes.update(dict.fromkeys([cubic, cubic.negated()], Fraction(1, n)))
    for base in range(max(level, _ALWAYS), 1, -1):
        shapes.update(_of_base(base) if base <= _ALWAYS or level % base == 0 else {})
    for shape, c in reversed(shapes.items()):
        scales = range(1, level // shape.period + 1)
        yield from ((shape.rescaled(d), c * d) for d in scales if level % (d * shape.period) == 0)
