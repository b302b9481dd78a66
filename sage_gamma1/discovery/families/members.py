"""
The members of a module, with their degrees and their series.

The *degree* of a series is the order of its poles, in powers of t, at the cusps where t has its
own. The members of a module up to some degree form a vector space of finite dimension.
"""

from collections.abc import Callable
from fractions import Fraction
from math import ceil
from typing import Any

from sage_gamma1.proofs.families.records import Equation
from sage_gamma1.proofs.families.towers import times_power
from sage_gamma1.runtime.budget import enforce
from sage_gamma1.terms import algebra, groups, laws, q_series
from sage_gamma1.terms.atoms.progression import progression
from sage_gamma1.terms.term import Terms

TASK = "finding a module that U keeps"
#: Gives coefficients from one power of q on, of some length, over QQ or a finite field.
_Expansion = Callable[[int, int, Any], Any]


def series(terms: Terms, first: int, length: int, base: Any) -> Any:
    """Return some coefficients of a sum. Modulo a prime they are those of a multiple of it."""
    if modulus := int(base.characteristic()):
        terms = algebra.scaled(terms, Fraction(q_series.denominator(terms) or 1))
    enforce(q_series.cost(terms, first + length, TASK, modulus))
    found = q_series.strands(terms, first + length, base).items()
    return sum((x << int(start) - first for start, x in found), base["q"].zero())


def pole_of_t(equation: Equation, prime: int) -> Fraction:
    """Return the order of t at the cusp 0, in powers of q."""
    return -q_series.lowest(equation.t) / prime


def _degree(terms: Terms, prime: int, equation: Equation | None) -> int:
    """Return a bound on the degree of a sum, from the laws of its terms."""
    if not (terms and equation):
        return 0
    found = [term.law() for term in terms]
    curve, law = groups.common_group(found, prime).curve, laws.Plus(found)
    cusps = (x for x in map(curve.representative, curve.labels()) if x[1] % prime)
    return ceil(min(law.least_order(*x) for x in cusps) / pole_of_t(equation, prime))


class Member:
    """A sum with integer exponents from ``first`` on, and a bound on its degree."""

    def __init__(self, terms: Terms, degree: int, expand: _Expansion | None = None) -> None:
        self.terms, self.degree, self.first = terms, degree, int(q_series.lowest(terms))
        self._expand = expand or (lambda *arguments: series(terms, *arguments))
        self._known: dict[Any, tuple[int, Any]] = {}

    @staticmethod
    def of(terms: Terms, prime: int, equation: Equation | None) -> "Member":
        """Return a sum with the degree that its laws show."""
        return Member(terms, _degree(terms, prime, equation))

    def series(self, first: int, length: int, base: Any) -> Any:
        """Return some coefficients. They are kept, since all its images need them."""
        needed = first + length - self.first
        if self._known.get(base, (0,))[0] < needed:
            self._known[base] = needed, self._expand(self.first, needed, base)
        found = self._known[base][1].truncate(needed) if needed > 0 else base["q"].zero()
        return found.shift(self.first - first)

    def image(
        self, prime: int, residue: int, equation: Equation | None, n: int, a: int
    ) -> "Member":
        """Return t^a U(g t^n), where this is g. It is expanded from the series of g."""
        source = times_power(self.terms, equation, n)
        terms = algebra.resolved(progression(source, prime, Fraction(residue)))
        terms, moved = times_power(terms, equation, a), times_power(algebra.ONE_SUM, equation, n)
        raised = times_power(algebra.ONE_SUM, equation, a)
        below, above = (int(q_series.lowest(x)) for x in (moved, raised))

        def expand(first: int, length: int, base: Any) -> Any:
            lowest = min(self.first + below, prime * (first - above) + residue)
            start = prime * (first - above) + residue - lowest
            size = start + prime * length
            found = self.series(lowest - below, size, base)
            found = found.multiplication_trunc(series(moved, below, size, base), size)
            taken = base["q"]([found[start + prime * i] for i in range(length)])
            return taken.multiplication_trunc(series(raised, above, length, base), length)

        return Member(terms, _degree(terms, prime, equation), expand)
