"""
Write an expression as a polynomial or a rational function in given ones, with proof.

Proof: "In terms of given functions" in doc/methods_discovery.rst.
"""

import contextlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, reduce
from itertools import chain, zip_longest
from math import lcm, prod
from typing import Any

import numpy as np

from sage_gamma1.arithmetic import nullspace
from sage_gamma1.arithmetic.boxes import boxes
from sage_gamma1.arithmetic.echelon import PRIME, Echelon, absorbing_cost
from sage_gamma1.arithmetic.vectors import Vector
from sage_gamma1.proofs.identities import is_zero, leading_term
from sage_gamma1.runtime.budget import enforce
from sage_gamma1.runtime.progress import Progress
from sage_gamma1.sagemath import QQ, ZZ, Zmod, arguments
from sage_gamma1.terms import algebra, q_series, scalars
from sage_gamma1.terms.laws import NotModularError
from sage_gamma1.terms.printing import in_brief
from sage_gamma1.terms.scalars import Scalar
from sage_gamma1.terms.term import Term, Terms

_TASK = "writing an expression in given functions"
_MOST = 400  # monomials in a relation
_SPARE, _DOUBLINGS = 24, 4  # coefficients past one for each monomial, and how often they double
_LAG = 3  # boxes by which the search for a quotient stays behind
#: The scalar of each monomial, by its exponents.
Laurent = dict[Vector, Fraction]


def _grades(term: Term) -> tuple[Fraction | None, ...]:
    """Return the weight and the shift of a term, if it has them."""
    with contextlib.suppress(NotModularError):
        return term.law().weight, term.law().shift
    return None, None


def _common_grades(terms: Terms) -> list[Fraction | None]:
    columns = zip(*map(_grades, algebra.resolved(terms)), strict=True)
    return [column[0] if len({*column}) == 1 else None for column in columns]


class _Functions:
    """Sums that are not 0, each with its exponents in one class modulo 1."""

    def __init__(self, sums: Sequence[Terms]) -> None:
        self._sums, self._starts, self._numbers = sums, [], [c for x in sums for c in x.values()]
        for terms in sums:
            if (first := leading_term(terms)) is None:
                raise ValueError(f"the function {in_brief(terms)} is 0")
            self._starts.append(first[0])
            self._numbers.append(scalars.scalar(first[1]))
        self._grades = [*zip(*map(_common_grades, sums), strict=True)]
        self._power = cache(self._raised)

    def prime(self, terms: Terms) -> int:
        """Return a prime modulo which a sum and the monomials have series."""
        parts = (x for c in (*self._numbers, *terms.values()) for x in scalars.parts(c))
        product_of_all, prime = prod(x.numerator * x.denominator for x in parts), PRIME
        while product_of_all % prime == 0:
            prime = int(ZZ(prime).previous_prime())
        return prime

    def parts(self, terms: Terms) -> dict[tuple[Any, ...], dict[Term, Scalar]]:
        """Split a sum by its class of exponents, and by the grades that all functions have."""
        found = defaultdict[tuple[Any, ...], dict[Term, Scalar]](dict)
        usable = [
            None not in (*row, *(_grades(term)[i] for term in terms))
            for i, row in enumerate(self._grades)
        ]
        for term, c in terms.items():
            grades = (x if used else None for x, used in zip(_grades(term), usable, strict=True))
            found[*grades, term.start() % 1][term] = c
        return found

    def boxes(self, grades: tuple[Any, ...]) -> Iterator[list[Vector]]:
        """Yield ever more monomials that have some grades."""
        pairs = zip([*self._grades, self._starts], grades, strict=True)
        *equations, congruence = ([*row, x] for row, x in pairs if x is not None)
        return boxes(equations, congruence)

    def _start(self, monomial: Vector) -> Fraction:
        return sum((n * x for n, x in zip(monomial, self._starts, strict=True)), Fraction(0))

    def _raised(self, i: int, n: int) -> Terms:
        if n < 2:
            return self._sums[i] if n else algebra.ONE_SUM
        return algebra.multiplied(self._power(i, n // 2), self._power(i, n - n // 2))

    def _value(self, polynomial: Laurent, lift: Vector) -> Terms:
        """Return a Laurent polynomial times a monomial that clears it."""
        found = []
        for monomial, c in polynomial.items():
            powers = (
                self._power(i, n + m) for i, (n, m) in enumerate(zip(monomial, lift, strict=True))
            )
            found.append(algebra.scaled(reduce(algebra.multiplied, powers), c))
        return algebra.added(*found)

    def holds(self, terms: Terms, top: Laurent, bottom: Laurent) -> bool:
        """Prove that a sum is a quotient, whose denominator is not 0."""
        lift = tuple(-min(0, *column) for column in zip(*top, *bottom, strict=True))
        below = self._value(bottom, lift)
        rest = algebra.difference(algebra.multiplied(terms, below), self._value(top, lift))
        return is_zero(rest) and (len(bottom) == 1 or not is_zero(below))

    def rows(
        self, terms: Terms, start: Fraction, top: list[Vector], bottom: list[Vector], spare: int,
        base: Any,
    ) -> list[list[Any]]:  # fmt: skip
        """Return the coefficients of the top monomials, and of a sum times the bottom ones."""
        starts = [*map(self._start, top), *(start + self._start(x) for x in bottom)]
        places = [int(x - min(starts)) for x in starts]
        length = (max(places) + len(places) + _SPARE) * spare
        enforce(absorbing_cost(_TASK, len(places), length))
        pairs = zip([*self._sums, terms], [*self._starts, start], strict=True)
        *series, own = (base["q"](q_series.coefficient_list(*x, length).run()) for x in pairs)

        @cache
        def power(i: int, n: int) -> Any:
            found = series[i] if n >= 0 else series[i].inverse_series_trunc(length)
            return found.power_trunc(abs(n), length)

        rows, factors = [], [own**0] * len(top) + [own] * len(bottom)
        for place, x, found in zip(places, top + bottom, factors, strict=True):
            for i, n in enumerate(x):
                found = found.multiplication_trunc(power(i, n), length - place)
            rows.append([0] * place + found.padded_list(length - place))
        return rows


def _quotient(
    functions: _Functions, terms: Terms, start: Fraction, top: list[Vector], bottom: list[Vector]
) -> tuple[Laurent, Laurent] | None:
    """Return the first relation among some monomials and a sum times others, if there is one."""
    prime = functions.prime(terms)
    for spare in (2**n for n in range(_DOUBLINGS)):
        rows = np.array(
            functions.rows(terms, start, top, bottom, spare, Zmod(prime)), dtype=np.int64
        )
        length, count = rows.shape[1], len(top)
        free = [count + n for n in Echelon(length, prime).absorb(rows[count:])]
        chosen = Echelon(length, prime).absorb(rows[[*range(count), *free]])
        last = next((n for n in range(len(free)) if count + n not in chosen), None)
        if last is None:
            return None
        used = [n for n in chosen if n < count] + free[: last + 1]
        across = Echelon(len(used), prime)
        across.absorb(rows[used].T)
        used = [n for n, c in zip(used, across.first_dependence() or (), strict=False) if c]
        above = [top[n] for n in used if n < count]
        below = [bottom[n - count] for n in used if n >= count]
        exact = functions.rows(terms, start, above, below, spare, QQ)
        enforce(nullspace.cost(_TASK, len(exact), len(exact[0])))
        for relation in nullspace.relations([dict(enumerate(row)) for row in exact])[:1]:
            values = [arguments.rational(c, "") for c in relation]
            found = (
                dict(zip(above, values, strict=False)),
                {x: -c for x, c in zip(below, values[len(above) :], strict=True)},
            )
            if functions.holds(terms, *found):
                return found
    return None


def _tries(
    functions: _Functions, grades: tuple[Any, ...], count: int
) -> Iterator[tuple[list[Vector], list[Vector]]]:
    """Yield the monomials above and below. Polynomials come first, and quotients lag behind."""
    one, neutral = [(0,) * count], functions.boxes(tuple(x and 0 for x in grades))
    quotients = chain([None] * _LAG, zip(functions.boxes(grades), neutral, strict=False))
    for box, later in zip_longest(functions.boxes(grades), quotients):
        plain = [x for x in box or () if min(x) >= 0]
        found = [(plain, one), (box if box != plain else [], one), later or ([], [])]
        if all(len(top or ()) + len(bottom) > _MOST for top, bottom in found):
            return
        yield from (x for x in found if x[0] and len(x[0]) + len(x[1]) <= _MOST)


def _of_part(
    functions: _Functions, terms: Terms, start: Fraction, grades: tuple[Any, ...], count: int
) -> tuple[Laurent, Laurent] | str:
    """Return a quotient, or else why none was found."""
    why = "since no monomial in them has its weight and its power of q"
    with Progress(_TASK) as progress:
        for top, bottom in _tries(functions, grades, count):
            progress.reach((len(top) / _MOST) ** 2)
            if found := _quotient(functions, terms, start, top, bottom):
                return found
            why = f"with up to {_MOST} monomials. That does not show that there is none"
    return why


def in_terms_of(terms: Terms, sums: Sequence[Terms]) -> list[tuple[Laurent, Laurent]]:
    """Return quotients of Laurent polynomials in some functions, whose sum is a given one."""
    gaps = (term.start() - q_series.lowest(x) for x in sums for term in x)
    root = lcm(*map(algebra.common_root, (terms, *sums)), *(x.denominator for x in gaps))
    functions, found = _Functions([algebra.rescaled(x, root) for x in sums]), []
    for grades, part in functions.parts(algebra.resolved(algebra.rescaled(terms, root))).items():
        if (first := leading_term(part)) is None:
            continue
        if isinstance(result := _of_part(functions, part, first[0], grades, len(sums)), str):
            name = in_brief(algebra.rescaled(part, Fraction(1, root)))
            raise ValueError(f"found no formula for {name} in these functions, {result}")
        found.append(result)
    return found
