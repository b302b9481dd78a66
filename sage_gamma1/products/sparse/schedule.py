"""
The passes that expand a product modulo a number.

Modulo p^k, a series S has S(q)^(p^k) = S(q^p)^(p^(k-1)). That makes the powers small, and moves
factors to powers of q, where the series is shorter.

Proof: "Sparse passes" in doc/methods_coefficients.rst.
"""

from collections import Counter
from math import gcd, sqrt
from typing import NamedTuple

from sage_gamma1.arithmetic.roots_of_unity import primes_of
from sage_gamma1.products.sparse.factors import Factor, Powers
from sage_gamma1.products.thetas import Theta


class Stage(NamedTuple):
    """The ``powers`` of theta series in the variable q^``stride``, with the positive ones first."""

    stride: int
    powers: list[tuple[Factor, int]]


def by_frobenius(powers: dict[Theta, int], length: int, modulus: int) -> dict[Theta, int]:
    """Return small powers with the same product modulo a number. Modulo 2 none is negative."""
    if modulus > 2 * max(map(abs, powers.values()), default=0) or len(primes_of(modulus)) > 1:
        return powers
    (p,), left, found = primes_of(modulus), Counter(powers), dict[Theta, int]()
    while left and (theta := min(left))[0] < length:
        (j, level), r = theta, left.pop(theta)
        carry, rest = divmod(r, modulus)
        if modulus > 2 and 2 * rest + (r < 0) > modulus:
            carry, rest = carry + 1, rest - modulus
        if carry:
            left[p * j, p * level] += carry * (modulus // p)
        if rest and modulus == 2 and level == 3 * j and left[2 * j, 6 * j] % 2:
            left[2 * j, 6 * j] -= 1
            theta = j, 4 * j  # f[1]*f[2] is psi modulo 2
        found[theta] = found.get(theta, 0) + rest
    return {theta: r for theta, r in found.items() if r}


def stages(powers: Powers) -> list[Stage]:
    """Put the factors in an order in which each stride divides the one before, down to 1."""
    found, stride = list[Stage](), 1
    while powers:
        saved = Counter[int]()
        for x, r in powers.items():
            for p in primes_of(gcd(x.j, x.level)):
                saved[p] += round(1000 * min(abs(r), 10**6) * (1 - 1 / p) / sqrt(x.level))
        p = max(saved, key=saved.__getitem__, default=0)
        now = {x: r for x, r in powers.items() if not p or gcd(x.j, x.level) % p}
        if now or not found:
            found.append(Stage(stride, sorted(now.items(), key=lambda x: (x[1] < 0, x[0].level))))
        powers, stride = {x.scaled(1, p): r for x, r in powers.items() if x not in now}, stride * p
    return found[::-1] or [Stage(1, [])]
