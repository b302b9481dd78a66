"""Long integers: their cost, and sums over their divisors."""

from collections import defaultdict
from math import exp, log, sqrt
from typing import Any

from sage_gamma1.arithmetic.vectors import Vector
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.limits import FREE, Estimate, as_float
from sage_gamma1.sagemath import Integer


def number_cost(task: str, bits: float, count: float = 1) -> Estimate:
    """Return the cost of some products, each of this many bits."""
    if bits * count < 10**5:
        return FREE
    size = as_float(bits)
    return Estimate(task, count * rates.BIG_PRODUCT_BIT * size * (1 + size / 1e6) ** 0.6, size / 2)


def factoring_cost(task: str, n: int) -> Estimate:
    """Return the cost of factoring by the quadratic sieve, once small primes are taken out."""
    if n >> 128:
        n = max(int(part) for part, _ in Integer(n).factor(limit=2**16))
    if not n >> 128:
        return FREE
    return Estimate(task, rates.SIEVE * exp(min(sqrt(log(n) * log(log(n))), 700)), 0)


def divisor_sum(n: int, w: int, inner: Vector, outer: Vector) -> Any:
    """Return the sum of the inner(d) outer(n/d) d^w over the divisors of n, for two periods."""
    sums = {(1 % len(inner), 1 % len(outer)): Integer(1)}
    for p, e in Integer(n).factor():
        earlier, sums = sums, defaultdict(Integer)
        for i in range(e + 1):
            x, y, power = int(p**i), int(p ** (e - i)), p ** (i * w)
            for (a, b), total in earlier.items():
                sums[a * x % len(inner), b * y % len(outer)] += total * power
    return sum(inner[a] * outer[b] * total for (a, b), total in sums.items())
