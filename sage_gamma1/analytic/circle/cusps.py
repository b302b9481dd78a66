"""
What the circle method needs of a product at each cusp: its poles, and a bound on all the rest.

A matrix with the bottom row (c, d) is one of Gamma0(N) that keeps the exponents, times one of a few
others. So the product is slashed only by those few.

Proof: "The circle method" in doc/methods_coefficients.rst.
"""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil, gcd, inf, isqrt, log2
from typing import Any

import numpy as np

from sage_gamma1.arithmetic.numbers import number_cost
from sage_gamma1.arithmetic.vectors import Array, Vector
from sage_gamma1.curve.orders import coprime_lift
from sage_gamma1.products import expansion, slash
from sage_gamma1.products.klein.laws import Constant
from sage_gamma1.products.monomial import Monomial
from sage_gamma1.products.multipliers import Entries, is_invariant
from sage_gamma1.products.thetas import theta_powers
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.caches import kept
from sage_gamma1.runtime.limits import Estimate
from sage_gamma1.runtime.progress import tracked
from sage_gamma1.sagemath import QQ, divisors, euler_phi
from sage_gamma1.sagemath.balls import complexes, reals

TASK = "finding the poles at the cusps"


def size_of(constant: Constant, field: Any) -> Any:
    """Return the absolute value of a constant, in a field of real balls."""
    size = field(QQ(constant.square)).sqrt()
    for z, r in constant.sines:
        size *= (2 * (field.pi() * QQ(z)).sin()) ** int(r)
    return size


@dataclass(frozen=True, eq=False)
class Cusp:
    """
    The slash of a product by a ``matrix``, which begins with ``leading`` times q^``order``.

    The ``poles`` map each mu > 0 to the coefficient of q^-mu over the leading one, as a polynomial
    in e(1/N). A ``share`` of all fractions belongs to this cusp.
    """

    matrix: Entries
    order: Fraction
    leading: Constant
    poles: dict[Fraction, Any]
    share: float


def _cusp(product: Monomial, matrix: Entries, share: float) -> Cusp:
    found = slash.slash(product, matrix)
    series = found.over_leading(max(0, ceil(-found.order * found.width)))
    poles = {-found.order - Fraction(n, found.width): c for n, c in enumerate(series) if c}
    sines, phase = defaultdict[Fraction, int](int), found.phase
    for (n, z), r in found.progressions.items():
        if n == 0 and r:  # 1 - e(y) is 2 sin(pi y) e(y/2 - 1/4)
            y = Fraction(z, found.level)
            sines[min(y, 1 - y)] += r
            phase += r * (y / 2 - Fraction(1, 4))
    square = Fraction(found.width) ** -int(2 * found.weight)
    left = tuple(sorted((y, Fraction(r)) for y, r in sines.items() if r))
    return Cusp(matrix, found.order, Constant(phase % 1, square, left), poles, share)


def _majorant(exponents: Vector, cusp: Cusp) -> Any:
    """Bound the sum of the sizes of all terms of a slash at the point i."""
    (a, _, c, _), field = cusp.matrix, reals()
    logarithm = -2 * field.pi() * QQ(cusp.order)
    for (j, level), r in theta_powers(exponents).items():
        level, is_eta = (j, True) if level == 3 * j else (level, False)
        g = gcd(c, level)
        gap, first = Fraction(g * g, level), Fraction(j * a % g, g)
        for start in [Fraction(1)] if is_eta else [Fraction(1), first or Fraction(1), 1 - first]:
            y = (-2 * field.pi() * QQ(gap * start)).exp()
            logarithm += abs(r) * (field.pi() * y / QQ(12 * gap) - (1 - y).log())
    return size_of(cusp.leading, field) * logarithm.exp()


class Cusps:
    """
    The cusps of a product that is a form of ``weight`` k, and starts with q^``start``.

    For c modulo the period N and d modulo gcd(c, N), ``places[c][d]`` is the place of a cusp or -1.
    The bottom row (c, ``lifts[c][d]``) is a multiple of that of its matrix, modulo N.
    """

    def __init__(self, exponents: Vector) -> None:
        product, level = Monomial.make(exponents), len(exponents)
        self.exponents, self.weight, self.start = exponents, product.weight, product.t
        self.places: list[Array] = [np.full(gcd(c, level), -1) for c in range(level)]
        self.lifts, self.cusps = [np.zeros_like(row) for row in self.places], list[Cusp]()
        units = [u for u in range(level) if gcd(u, level) == 1 and is_invariant(exponents, u)]
        rows = sum(int(euler_phi(g) * euler_phi(level // g)) * level // g for g in divisors(level))
        for c in tracked(range(1, level + 1), level, TASK):
            g = gcd(c, level)
            for residue in (d for d in range(g) if gcd(d, g) == 1):
                if self.places[c % level][residue] < 0:
                    d = coprime_lift(residue, g, c)
                    keys = {(u * c % level, u * d % g): u * d % level for u in units}
                    for (x, y), lift in keys.items():
                        self.places[x][y], self.lifts[x][y] = len(self.cusps), lift
                    matrix = (a := pow(d, -1, c)), (a * d - 1) // c, c, d
                    self.cusps.append(_cusp(product, matrix, len(keys) * level / g / int(rows)))

    @cached_property
    def deepest(self) -> Fraction:
        """Return the greatest order of a pole, or 0."""
        return max(Fraction(0), *(-cusp.order for cusp in self.cusps))

    @cached_property
    def poles_by_denominator(self) -> list[set[Fraction]]:
        """Return the orders of the poles at the fractions with each denominator modulo N."""
        cusps = ({*row.tolist()} - {-1} for row in self.places)
        return [{mu for i in places for mu in self.cusps[i].poles} for places in cusps]

    def next_rate(self, below: Fraction | None) -> Fraction:
        """Return the greatest mu/c^2 under a number, or of all. It is 0 if there is no pole."""
        level, found = len(self.exponents), Fraction(0)
        for residue, poles in enumerate(self.poles_by_denominator):
            for mu in poles:
                least = 1 if below is None else isqrt(mu // below) + 1
                found = max(found, mu / (least + (residue - least) % level) ** 2)
        return found

    @cached_property
    def majorant(self) -> Any:
        """Return the M of the methods page."""
        return reals()(max(_majorant(self.exponents, cusp).upper() for cusp in self.cusps))

    @cached_property
    def strength(self) -> Any:
        """Return the B of the methods page."""
        field, power = reals(), QQ((1 - self.weight) / 2)

        def total(cusp: Cusp) -> Any:
            sizes = (
                abs(value_of(c, len(self.exponents), 64)) * field(QQ(mu)) ** power
                for mu, c in cusp.poles.items()
            )
            return size_of(cusp.leading, field) * sum(sizes)

        return field(max(total(cusp).upper() for cusp in self.cusps))


def value_of(polynomial: Any, order: int, bits: int) -> Any:
    """Return the value of a polynomial at e(1/order). Horner's rule widens a complex ball."""
    field = complexes(bits + 2 * isqrt(polynomial.degree() + 1))
    return polynomial(field(QQ((2, order))).exppii())


def cost(exponents: Vector) -> Estimate:
    """Return the cost of :func:`cusps_of`."""
    level = len(exponents)
    if level > 10**5:
        return Estimate(TASK, inf, 0)
    is_eta = Monomial.make(exponents).eta_powers() is not None
    count = sum(
        int(euler_phi(gcd(g, level // g)) if is_eta else euler_phi(g) * euler_phi(level // g))
        for g in map(int, divisors(level))
    )
    terms = 1 + expansion.worst_pole(exponents) * level
    length = ceil(min(terms, 1e30))
    words = terms * level * (1 + expansion.coefficient_bits(exponents, length) / 32)
    each = rates.SLASH * (1 + level / 30) + rates.CUSP_COEFFICIENT * terms
    each += rates.CUSP_WORD * words * log2(terms + 1)
    constants = number_cost(TASK, abs(exponents[0]) * level.bit_length(), count)
    return Estimate(TASK, count * each, count * rates.CUSP_WORD_BYTES * words / 10) + constants


@kept(64, lambda found: 1000 * len(found.cusps) * len(found.exponents))
def cusps_of(exponents: Vector) -> Cusps:
    """Return the cusps of the product with these exponents."""
    return Cusps(exponents)
