r"""
The expansion of a product at a cusp, from the transformation laws of Klein forms and of eta.

For a matrix (a b; c d), put g = gcd(c, N) and factor (Na Nb; c d) as A (g h; 0 N/g), with A in
SL_2(Z). The product is eta(N tau)^S_1 times powers of the K_(j/N,0)(N tau), and A acts on those by
the known laws. What is left is a product in tau' = (g tau + h) / (N/g), so in x = q^(g/N).

Proof: "Expansions" in doc/methods_proofs.rst, after [KL1981]_.
"""

from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from math import floor, gcd, lcm, log2
from typing import Any

import numpy as np

from sage_gamma1.arithmetic.vectors import Array, Vector
from sage_gamma1.curve import orders
from sage_gamma1.products import expansion
from sage_gamma1.products.monomial import Monomial
from sage_gamma1.products.multipliers import Entries, eta_multiplier
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.limits import Estimate, as_float
from sage_gamma1.runtime.plans import Plan
from sage_gamma1.runtime.progress import Progress
from sage_gamma1.sagemath import QQ, ZZ, internals, xgcd

TASK = "expanding at a cusp"


def _cost(exponents: Vector, length: int, width: int) -> Estimate:
    """Return the cost of the coefficients of a product at a cusp of this width."""
    n, period = as_float(max(length, 1)), len(exponents)
    scalar = as_float(max(map(abs, exponents))) * period / 32  # words of the leading coefficient
    seconds = rates.CUSP_FACTOR * period**2 * (period + n) * (1 + scalar / 1000)
    if width == 1:
        plain_seconds, memory = expansion.cost(exponents, length)
        seconds += plain_seconds + rates.CUSP_COEFFICIENT * n / 10
        return Estimate(TASK, seconds, memory + rates.CUSP_WORD_BYTES * n)
    words = n * period * (1 + expansion.coefficient_bits(exponents, max(length, 1)) / 32) + scalar
    seconds += rates.CUSP_COEFFICIENT * n + rates.CUSP_WORD * words * log2(n + 1)
    return Estimate(TASK, seconds, rates.CUSP_WORD_BYTES * words)


def exponential(sums: Array) -> list[Any]:
    """
    Solve n f_n = sum of s_k f_(n-k) with f_0 = 1 in Z[zeta], where row k has s_k in powers of zeta.

    A series is packed into one polynomial, with room for the product of two coefficients. Each half
    of a range then acts on the next by one multiplication.
    """
    (length, order), ring = sums.shape, ZZ["x"]
    cyclotomic = ring.cyclotomic_polynomial(order)
    room = order + cyclotomic.degree() - 1
    packed, found = ring(np.pad(sums, ((0, 0), (0, room - order))).ravel().tolist()), list[Any]()

    def solve(size: int, total: Any) -> Any:
        """Find the next coefficients, given what the earlier ones add to their sums."""
        if size == 1:
            found.append(total % cyclotomic // len(found) if found else ring.one())
            progress.reach(len(found) / length)
            return found[-1]
        half = size // 2 * room
        low = solve(size // 2, total.truncate(half))
        rest = (total + low.multiplication_trunc(packed, size * room)) >> half
        return low + (solve(size - size // 2, rest) << half)

    with Progress("expanding at a cusp") as progress:
        solve(length, ring.zero())
    return found


@dataclass
class Slashed:
    """
    The function e(phase) width^-weight q^order prod (1 - e(z) x^n)^r, with x = q^(1/width).

    Each of the ``progressions`` maps (n, z) to r. It stands for the factors at n + i g, with
    z + i ``twist``, for all i >= 0. The phases z are in units of 1/``level``.
    With ``times_eta`` there are also the factors 1 - q^n of eta, which ``weight`` leaves out.
    """

    level: int
    width: int
    weight: Fraction
    order: Fraction
    phase: Fraction
    twist: int
    progressions: Counter[tuple[int, int]]
    times_eta: bool = False

    def field(self) -> Any:
        """Return a cyclotomic field that holds the coefficients."""
        from sage.rings.number_field.number_field import CyclotomicField

        root = 4 * self.width if self.weight.denominator == 2 else 1
        order = self.phase.denominator
        return CyclotomicField(lcm(self.level, root, order // 2 if order % 4 == 2 else order))

    def _root(self, field: Any, phase: Fraction) -> Any:
        n = internals.cyclotomic_order(field)
        if (phase * n).denominator != 1:
            return -self._root(field, phase + Fraction(1, 2))
        return field.gen() ** (int(phase * n) % n)

    def leading_coefficient(self) -> Any:
        """Return the first coefficient."""
        field = self.field()
        value = self._root(field, self.phase) / QQ(self.width) ** floor(self.weight)
        if self.weight.denominator == 2:  # a quadratic Gauss sum gives the square root
            n = 4 * self.width
            gauss = sum(self._root(field, Fraction(j * j, n)) for j in range(n))
            value *= 2 * (1 + self._root(field, Fraction(1, 4))) / gauss
        for (n, z), r in self.progressions.items():
            if n == 0:
                value *= (1 - self._root(field, Fraction(z, self.level))) ** r
        return value

    def _logarithmic_derivative(self, length: int) -> Array:
        """Return x f'/f: a row for each power of x, and a column for each root of unity."""
        level, g = self.level, self.level // self.width
        factors = [(n, g, z, self.twist % level, r) for (n, z), r in self.progressions.items() if r]
        factors += [(self.width, self.width, 0, 0, 1)] * self.times_eta
        small = sum(abs(factor[-1]) for factor in factors) * length * length < 2**62
        sums = np.zeros((length, level), dtype=np.int64 if small else object)
        for first, spacing, z, twist, r in factors:
            ns = np.arange(first or spacing, length, spacing)
            multiples = (length - 1) // ns
            n = np.repeat(ns, multiples)
            k = np.arange(1, len(n) + 1) - np.repeat(np.cumsum(multiples) - multiples, multiples)
            phase = (z + (n - first) // spacing * twist) % level
            np.add.at(sums, (n * k, k * phase % level), n.astype(sums.dtype) * -r)
        return sums

    def over_leading(self, length: int) -> list[Any]:
        """Return the coefficients over the first, as polynomials in e(1/level)."""
        if length <= 1:
            return [ZZ["x"].one()] * length
        return exponential(self._logarithmic_derivative(length))

    def coefficients(self, length: int) -> list[Any]:
        """Return the coefficients of q^order times 1, x, x^2, ..."""
        if not length:
            return []
        field, leading = self.field(), self.leading_coefficient()
        if self.width == 1:  # the product is one of the usual kind, with its exponents permuted
            table = [int(self.times_eta)] * self.level
            for (n, _), r in self.progressions.items():
                table[n % self.level] += r
            return [leading * c for c in expansion.expand(tuple(table), length).padded_list(length)]
        spacing = internals.cyclotomic_order(field) // self.level
        found = self.over_leading(length)
        return [leading * field(expansion.inflated(c, spacing)) for c in found]


def slash(monomial: Monomial, matrix: Entries) -> Slashed:
    """Return (c tau + d)^-k f((a tau + b) / (c tau + d)), for a product f with shift 0."""
    level, e, (a, b, c, d) = monomial.period, monomial.exponents, matrix
    if level % 2 == 0 and e[level // 2] % 2:  # the Klein form at N/2 gives only squares
        rest = slash(Monomial.make(x - 1 for x in e), matrix)
        phase = (rest.phase + eta_multiplier(*matrix)) % 1
        return replace(rest, order=rest.order + Fraction(1, 24), phase=phase, times_eta=True)
    g = gcd(c, level)
    width = level // g
    _, bottom, top = map(int, xgcd(a * width, -c // g))  # A = (a width, top; c/g, bottom)
    h = bottom * level * b - top * d
    order = orders.order_in_q(monomial.exponents, a, c)
    # q' = e(h / width) q^(g / width), so q^order comes from q'^(order width / g).
    phase = sum(e) * eta_multiplier(a * width, top, c // g, bottom) + order * h / g
    progressions = Counter({(g, h * g % level): e[0]})
    for j in range(1, level // 2 + 1):
        r = e[j] // 2 if 2 * j == level else e[j]
        whole, n = divmod(j * a, g)
        second = Fraction(j * top, level)
        phase += r * (whole * (1 - second) + second * (Fraction(n, g) - 1)) / 2
        progressions[n, (j * top + h * n) % level] += r
        progressions[g - n, (h * (g - n) - j * top) % level] += r
    return Slashed(level, width, monomial.weight, order, phase % 1, h * g, progressions)


def planned_slash(monomial: Monomial, matrix: Entries, length: int) -> Plan[Slashed]:
    """Plan :func:`slash`, at the cost of this many of its coefficients."""
    width = monomial.period // gcd(matrix[2], monomial.period)
    return Plan(_cost(monomial.exponents, length, width), lambda: slash(monomial, matrix))
