r"""
Cusp orbits and orders at them, in plain integers.

The Galois orbit of a cusp a/c of X_1(N) is determined by g = gcd(c, N) and by a up to sign
modulo g, and is labelled (g, a) with 1 <= a <= max(1, g/2). Orbits are ordered by their labels,
except that infinity, (N, 1), comes last.
"""

from fractions import Fraction
from functools import lru_cache
from math import gcd

import numpy as np

from sage_gamma1._messages import shown
from sage_gamma1._sage import divisors, euler_phi
from sage_gamma1.arithmetic.vectors import Array, Matrix, Vector
from sage_gamma1.runtime.limits import Estimate, as_float, enforce

Label = tuple[int, int]


def label(level: int, numerator: int, denominator: int) -> Label:
    """Return the label of the orbit of a cusp in lowest terms."""
    g = gcd(denominator, level)
    return g, min(numerator % g, -numerator % g) or 1


@lru_cache(maxsize=64)
def labels(level: int) -> tuple[Label, ...]:
    """Return the labels of all orbits, in order."""
    size = as_float(level)
    enforce(Estimate(f"listing the cusp orbits of level {shown(level)}", 1e-6 * size, 300 * size))
    found = [
        (g, a)
        for g in map(int, divisors(level))
        for a in range(1, max(1, g // 2) + 1)
        if gcd(a, g) == 1 and (g, a) != (level, 1)
    ]
    return (*found, (level, 1))


@lru_cache(maxsize=1024)
def orbit_size(level: int, g: int) -> int:
    """Return the number of cusps in an orbit."""
    units = int(euler_phi(level // g))
    return max(1, units // 2) if g <= 2 else units


def orbit_sizes(level: int) -> Vector:
    """Return the sizes of all orbits."""
    return tuple(orbit_size(level, g) for g, _ in labels(level))


def width(level: int, g: int) -> int:
    """Return the width of a cusp on the curve. The irregular cusp of level 4 has width 1."""
    return 1 if (level, g) == (4, 2) else level // g


def representative(level: int, orbit: Label) -> tuple[int, int]:
    """Return the numerator and denominator of a cusp in the orbit."""
    g, a = orbit
    return (1, 0) if orbit == (level, 1) else (a % g, g)


def bernoulli(x: Array, g: int) -> Array:
    """Return 6 g^2 B_2(<x/g>), which is an integer."""
    x = x % g
    return 6 * x * (x - g) + g * g


def order_in_q(exponents: Vector, numerator: int, denominator: int) -> Fraction:
    """
    Return the order at a cusp, in powers of q, of the product with this period of exponents.

    The product is taken with the power of q that makes it transform.
    """
    return _order_in_q(exponents, label(len(exponents), numerator, denominator))


@lru_cache(maxsize=256)
def _folded(exponents: Vector, g: int) -> Array:
    small = len(exponents) * g * g * max(map(abs, exponents)) < 2**60
    return np.array(exponents, dtype=np.int64 if small else object).reshape(-1, g).sum(axis=0)


def _order_in_q(exponents: Vector, orbit: Label) -> Fraction:
    g, a = orbit
    folded = _folded(exponents, g)
    total = folded @ bernoulli(a * np.arange(g).astype(folded.dtype), g)
    return Fraction(int(total), 24 * len(exponents))


def orders(exponents: Vector, level: int) -> list[Fraction]:
    """Return the orders at all orbits, in local parameters, at a multiple of the period."""
    period = len(exponents)
    work = 1e-5 * as_float(level) + 1e-8 * period**2
    enforce(Estimate(f"finding the orders at the cusps of level {shown(level)}", work, 0))
    below = {orbit: _order_in_q(exponents, orbit) for orbit in labels(period)}
    return [width(level, g) * below[label(period, a, g)] for g, a in labels(level)]


def scaled_order_matrix(level: int) -> Array:
    """Return 12 N times the orders of the m generalized eta functions, a row for each orbit."""
    j = np.arange(1, level // 2 + 1)
    return np.array([bernoulli(j * a, g) * (level // g) for g, a in labels(level)])


def diamond_permutations(level: int) -> Matrix:
    """Return the permutations of the orbits by the diamond operators."""
    place = {orbit: r for r, orbit in enumerate(labels(level))}
    return tuple(
        tuple(place[label(level, a * d, g)] for g, a in labels(level))
        for d in range(1, level // 2 + 1)
        if gcd(d, level) == 1
    )


def weight_one_degree(level: int) -> Fraction:
    """Return R_N, the number of zeros of a form of weight 1."""
    total = sum(int(d * euler_phi(d) * euler_phi(level // d)) for d in divisors(level))
    return Fraction(total, 24 if level > 2 else 12)
