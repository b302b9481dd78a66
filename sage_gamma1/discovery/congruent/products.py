"""
Guess a product that is congruent to a series.

The series that start with 1 form a finite group modulo m and a power of q. The relations there
among some factors and the series are found as for a Hermite form, by the first coefficients.

Proof: "Sums modulo a number" in doc/methods_discovery.rst.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import gcd, lcm, prod
from typing import Any, NamedTuple

from sage_gamma1.arithmetic.lattices import nearest, reduced_rows
from sage_gamma1.products import expansion
from sage_gamma1.products.monomial import Monomial
from sage_gamma1.runtime.budget import enforce
from sage_gamma1.runtime.messages import shown
from sage_gamma1.runtime.progress import tracked
from sage_gamma1.sagemath import ZZ, Zmod, divisors, matrix, prime_divisors, vector, xgcd

_EACH, _SPARE = 24, 72  # coefficients for each unit of the level, and further ones
_MOST_FACTORS = 24  # of a level, unless they are those of an eta quotient
_HIGHEST, _HIGHEST_ETA = 120, 600  # the level for a series that has none, and for any


class _Element(NamedTuple):
    """A series, and its powers of the factors."""

    series: Any
    powers: Any


class _Group:
    """The group that some series generate, with one member for each first coefficient after 1."""

    def __init__(self, modulus: int, length: int) -> None:
        self._modulus, self._length = modulus, length
        self.steps: dict[int, _Element] = {}

    def _product(self, pairs: Sequence[tuple[_Element, int]]) -> _Element:
        series, length = pairs[0][0].series.parent().one(), self._length
        for x, n in pairs:
            base = x.series if n >= 0 else x.series.inverse_series_trunc(length)
            series = series.multiplication_trunc(base.power_trunc(abs(n), length), length)
        return _Element(series, sum(n * x.powers for x, n in pairs))

    def relation(self, new: _Element) -> Any:
        """Add a member, and return the relation that it brings."""
        while rest := new.series - 1:
            enforce()
            n = int(rest.valuation())
            old = self.steps.get(n) or _Element(rest.parent().one(), 0 * new.powers)
            c, d = int(rest[n]), int(old.series[n]) or self._modulus
            common, u, v = map(int, xgcd(c, d))
            if common < d:
                self.steps[n] = self._product([(new, u), (old, v)])
            new = self._product([(new, d // common), (old, -c // common)])
        return new.powers


def _factors(level: int, eta: bool) -> list[Monomial]:
    if eta:
        return [Monomial.from_eta({int(d): 1}) for d in divisors(level)]
    halves = ([int(n == j) for n in range(level // 2 + 1)] for j in range(level // 2 + 1))
    return [Monomial.from_half(level, half) for half in halves]


def length_for(level: int) -> int:
    """Return the number of coefficients that are compared at a level."""
    return _EACH * level + _SPARE


def _at_level(series: Any, length: int, level: int, eta: bool) -> tuple[Monomial, int] | None:
    """Return a product that agrees with a series, and how many coefficients confirm it."""
    base, factors = series.base_ring(), _factors(level, eta)
    used = min(length, length_for(level))
    group, units = _Group(int(base.characteristic()), used), matrix.identity(ZZ, len(factors) + 1)
    members = [*(expansion.expand(x.exponents, used, base) for x in factors), series.truncate(used)]
    *relations, last = (group.relation(_Element(*x)) for x in zip(members, units, strict=True))
    if abs(last[-1]) != 1:
        return None
    basis = reduced_rows([x[:-1] for x in relations], len(factors))
    powers = nearest(vector(-last[-1] * last[:-1]), basis)
    found = Monomial(Fraction(0), (0,))
    for factor, n in zip(factors, powers, strict=True):
        found = found.times(factor.power(int(n)))
    confirming = length - 1 - len(group.steps)
    agrees = 2 * confirming >= used and expansion.expand(found.exponents, length, base) == series
    return (found, confirming) if agrees else None


def _has_others(level: int) -> bool:
    """Return whether products that are no eta quotients are tried at a level."""
    return level // 2 < _MOST_FACTORS and level not in (1, 2, 3, 4, 6)


def levels(own: int, modulus: int) -> Iterator[tuple[int, bool]]:
    """Yield levels to try for a form of one, and whether for eta quotients. The lowest is first."""
    radical, least = prod(map(int, prime_divisors(modulus))), int(ZZ(own).prime_to_m_part(modulus))
    found = dict.fromkeys(
        [least, *(gcd(least * radical**n, lcm(own, radical)) for n in (1, 2)), own]
    )
    yield from ((n, True) for n in found if n <= _HIGHEST_ETA)
    yield from ((n, False) for n in found if _has_others(n))


def guessed(
    values: Sequence[int], modulus: int, level: int, eta: bool
) -> tuple[int, Monomial, int] | None:
    """
    Return a scalar, a product that starts at the right place, and how many coefficients confirm it.

    The modulus must not divide all the values.
    """
    content = gcd(modulus, *values)
    base, first = Zmod(modulus // content), next(n for n, c in enumerate(values) if c % modulus)
    series = base["q"]([c // content for c in values[first:]])
    if not series[0].is_unit():
        return None
    if not (found := _at_level(series * ~series[0], len(values) - first, level, eta)):
        return None
    return values[first] % modulus, found[0]._replace(t=Fraction(first)), found[1]


def of_series(values: Sequence[int], modulus: int, eta: bool) -> tuple[int, Monomial, int]:
    """Return what :func:`guessed` does, at the least level that the values can confirm."""
    highest = min(len(values) // 8, _HIGHEST)
    for level in tracked(range(1, highest + 1), highest, "looking for a congruent product"):
        for is_eta in [True] + [False] * (not eta and _has_others(level)):
            if found := guessed(values, modulus, level, is_eta):
                return found
    raise ValueError(
        f"either there is no {'eta quotient' if eta else 'product'} of level up to {highest} "
        f"modulo {shown(modulus)}, or {len(values)} coefficients are too few"
    )
