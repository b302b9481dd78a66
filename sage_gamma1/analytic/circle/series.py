"""
One far coefficient of a product, from the series of Rademacher and Zuckerman.

The series gives a ball. In negative weight that can be made to hold one integer. Otherwise, or
where it is quicker, an expansion modulo a number larger than the ball picks the coefficient out.

Proof: "The error" in doc/methods_coefficients.rst.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache, partial
from math import ceil, inf, log2, pi, sqrt
from typing import Any

import numpy as np

from sage_gamma1.analytic.circle import bounds, farey
from sage_gamma1.analytic.circle.cusps import Cusp, Cusps, size_of, value_of
from sage_gamma1.arithmetic import moduli
from sage_gamma1.arithmetic.vectors import Array, Vector
from sage_gamma1.products import expansion
from sage_gamma1.products.thetas import theta_powers
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.limits import FREE, Estimate, as_float, current_limits
from sage_gamma1.runtime.messages import shown
from sage_gamma1.runtime.plans import Plan, cheapest, opaque
from sage_gamma1.sagemath import QQ, ZZ
from sage_gamma1.sagemath.balls import complexes, reals

_GUARD = 48  # bits below the units, at first
_DENSE = 40  # powers of a root of unity that Horner's rule passes in the time of one exponential
_LANES = (1, 8, 16, 32, 61)  # the bits of the moduli that are quickest for their size
_PRIME_BITS = 60
_LAST_DENOMINATOR = 10**9


def _sum_of_roots(phases: Array, unit: int, bits: int) -> Any:
    """Return the sum of the e(phase/unit)."""
    field, first, gaps = complexes(bits), int(phases[0]), (phases - phases[0]) % unit
    step = int(np.gcd.reduce(gaps, initial=unit))
    if unit // step > _DENSE * len(phases):
        return sum(field(QQ((2 * x, unit))).exppii() for x in phases.tolist())
    counts = ZZ["x"](np.bincount((gaps // step).astype(int)).tolist())
    return field(value_of(counts, unit // step, bits)) * field(QQ((2 * first, unit))).exppii()


def partial_sum(cusps: Cusps, n: int, rate: Fraction, guard: int = _GUARD) -> Any:
    """Return the sum of the terms with mu/c^2 above a rate, to about ``guard`` bits below 1."""
    m, k, level = n + cusps.start, cusps.weight, len(cusps.exponents)
    factor = cusps.strength * reals()(QQ(m)) ** QQ((k - 1) / 2)
    more = max(0, ceil(float(factor.log(2).upper()))) + n.bit_length() + guard

    def bits_for(mu: Fraction, c: int) -> int:
        return ceil(4 * pi * sqrt(mu * m) / c * 1.443) + more

    @cache
    def pole(cusp: Cusp, mu: Fraction, field: Any) -> tuple[Any, Any]:
        """Return c times the argument of the Bessel function, and c times its factor."""
        bits = field.precision()
        size = 2 * field.pi() * size_of(cusp.leading, field) * field(QQ(mu / m)) ** QQ((1 - k) / 2)
        turn = complexes(bits)(QQ(2 * cusp.leading.phase + k / 2)).exppii()
        value = turn * size * complexes(bits)(value_of(cusp.poles[mu], level, bits))
        return 4 * field.pi() * field(QQ(mu * m)).sqrt(), value

    totals = dict[Any, Any]()
    for arcs in farey.arcs(cusps, rate):
        c, field = arcs.c, reals(bits_for(arcs.mu, arcs.c))
        argument, value = pole(arcs.cusp, arcs.mu, field)
        phases = (arcs.phases - n % c * arcs.h * (arcs.unit // c)) % arcs.unit
        roots = (_sum_of_roots(phases, arcs.unit, field.precision()) * value).real()
        totals[field] = (
            totals.get(field, 0) + roots * bounds.bessel(k, argument / c) * arcs.copies() / c
        )
    return sum(map(top := reals(bits_for(cusps.deepest, 1)), totals.values()), top.zero())


def error_at(cusps: Cusps, n: int, rate: Fraction) -> Any:
    """Bound the distance from :func:`partial_sum` to the coefficient."""
    m = n + cusps.start
    return sum(size * x.at(m, reals()) for x, size in bounds.error(cusps, rate, m).items())


def _bits(cusps: Cusps, n: int, rate: Fraction) -> int:
    """Return the bits of a modulus, of which the error is under 0.49. The rest is for rounding."""
    return int((error_at(cusps, n, rate) * QQ((21, 10))).log(2).upper().ceil())


def _coefficient(cusps: Cusps, n: int, rate: Fraction, bits: int) -> Any:
    """Return the one integer in the ball that has the residues of the expansion."""
    words = _words(bits)
    residues = [int(expansion.array(cusps.exponents, n + 1, word)[n]) for word in words]
    residue = ZZ(moduli.combine(residues, words) if words else 0)
    modulus, guard, error = ZZ.prod(words), _GUARD, error_at(cusps, n, rate)
    while not (ball := partial_sum(cusps, n, rate, guard)).rad() < 0.01:
        guard *= 4
    multiple = (ball.add_error(ball.parent()(error)) - residue) / modulus
    if not (multiple.rad() < 0.5 and multiple.contains_exact(found := multiple.mid().round())):
        raise ArithmeticError("the circle method misses a coefficient: please report this fault")
    return residue + modulus * found


def _summing_cost(cusps: Cusps, m: float, rate: Fraction, task: str) -> Estimate:
    thetas, seconds = len(theta_powers(cusps.exponents)), 0.0
    for cusp in cusps.cusps:
        for mu in cusp.poles:
            last = sqrt(mu / rate)
            fractions, bits = 0.152 * cusp.share * last**2, 4 * pi * sqrt(mu * m) * 1.443
            first = bits / cusp.matrix[2]
            seconds += rates.FRACTION * fractions * (3 + thetas)
            seconds += rates.BESSEL * min(
                fractions, last * min(1, cusp.share * cusp.matrix[2] + 0.2)
            )
            seconds += (
                rates.BESSEL_BIT * as_float(first) * as_float(first) * (last > cusp.matrix[2])
            )
    return Estimate(task, seconds, 100 * sqrt(cusps.deepest * m) + 2e7)


def _words(bits: int) -> list[int]:
    """Return coprime moduli whose product is at least 2^bits."""
    if bits > _LANES[-1]:
        return moduli.primes_with_roots(2, 2**bits, [_PRIME_BITS])
    return [2 ** next(lane for lane in _LANES if lane >= bits)] if bits > 0 else []


def _residues_cost(exponents: Vector, n: int, bits: int, task: str) -> Estimate:
    if bits <= 0:
        return FREE
    count = -(-bits // (_PRIME_BITS - 1)) if bits > _LANES[-1] else 1
    seconds, memory = expansion.array_cost(exponents, n + 1, _words(min(bits, _LANES[-1]))[0])
    return Estimate(task, count * seconds, memory)


def _plans(cusps: Cusps, n: int, task: str) -> Iterator[Plan[Any]]:
    """Yield plans with more and more terms, until the terms alone cost the most."""
    last, least, m = 1, inf, as_float(n + cusps.start)
    while last < _LAST_DENOMINATOR:
        rate, last = cusps.deepest / last**2, last + 1 + last // 12
        if (summing := _summing_cost(cusps, m, rate, task)).seconds > least:
            return
        bits = _bits(cusps, n, rate)
        cost = summing + _residues_cost(cusps.exponents, n, bits, task)
        least = min(least, cost.seconds) if cost.memory <= current_limits().memory else least
        yield Plan(cost, partial(_coefficient, cusps, n, rate, bits))


def partition_number(n: int) -> Plan[Any]:
    """Plan p(n), for which FLINT has the series with Selberg's formula for its sums."""
    from sage.combinat.partition import number_of_partitions

    size = sqrt(as_float(n)) if n < 2**62 else inf
    task = f"finding p({shown(n)})"
    cost = Estimate(task, rates.PARTITION * size * log2(size + 2) ** 2, 100 * size)
    return opaque(cost, lambda: ZZ(number_of_partitions(n)))


def coefficient(cusps: Cusps, n: int) -> Plan[Any]:
    """Plan the coefficient of q^n in a product that starts with 1, and has a pole at some cusp."""
    task = f"summing the series for the coefficient of q^{shown(n)}"
    if not 1 <= n + cusps.start < 10**30:
        return Plan(Estimate(task, inf, inf), lambda: None)
    return cheapest(_plans(cusps, n, task))
