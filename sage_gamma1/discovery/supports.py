"""
Write a series as a sum of theta series in one or two variables, exactly or modulo a number.

Proof: "Supports" in doc/methods_discovery.rst.
"""

import contextlib
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from math import gcd, lcm, prod
from typing import Any, NamedTuple

from sage_gamma1.arithmetic.echelon import PRIME
from sage_gamma1.discovery.congruent import rows
from sage_gamma1.discovery.congruent.shortest import congruent_sum
from sage_gamma1.discovery.congruent.steps import divisibility
from sage_gamma1.discovery.congruent.sums import reduced, residue
from sage_gamma1.products import unary
from sage_gamma1.products.monomial import ONE, Monomial
from sage_gamma1.proofs.moduli import Modulus
from sage_gamma1.proofs.proof import Outcome
from sage_gamma1.proofs.supports import Piece, Values
from sage_gamma1.runtime.messages import shown
from sage_gamma1.runtime.progress import tracked
from sage_gamma1.sagemath import ZZ, Zmod, arguments, divisors, prime_divisors
from sage_gamma1.terms import algebra, q_series
from sage_gamma1.terms.atoms.lambert import BORWEIN
from sage_gamma1.terms.atoms.theta import Theta
from sage_gamma1.terms.printing import in_brief
from sage_gamma1.terms.term import Factor, Term, Terms, alone, power_of_q

_HIGHEST = 720  # the level of the theta series that are tried
_SPARE = 100  # coefficients past twice that level
_ZERO = Fraction(0)


class _Series(NamedTuple):
    """A term whose exponents, less its shift, are values of a x^2 + b x y + c y^2."""

    term: Term
    form: tuple[Fraction, Fraction, Fraction]

    def values(self) -> Values:
        return Values.of(self.term.law().shift, *self.form)


def _cubic(level: int) -> Iterator[_Series]:
    """Yield the Borweins' three theta series at the powers of q that a level allows."""
    b, c = (Term(Monomial.from_eta(x)) for x in ({1: 3, 3: -1}, {3: 3, 1: -1}))
    for d in (int(d) for d in divisors(level) if level % (3 * d) == 0):
        for term, size in ((alone(BORWEIN), Fraction(d)), (b, Fraction(d)), (c, Fraction(d, 3))):
            yield _Series(term.rescaled(d), (size, size, size))


def _as_it_stands(term: Term) -> _Series | None:
    """Return a term that is a power of q times the theta series of a form of rank 1 or 2."""
    match term:
        case Term(Monomial(_, (0,)), (Factor(Theta(gram), d, _),), 1) if len(gram) <= 2:
            a, b, c = (gram[0][0], 2 * gram[0][1], gram[1][1]) if gram[1:] else (gram[0][0], 0, 0)
            return _Series(term, (Fraction(a * d, 2), Fraction(b * d, 2), Fraction(c * d, 2)))
    return None


def _candidates(level: int, values: list[int], modulus: int) -> Iterator[_Series]:
    """Yield the theta series that agree with one that starts with 1."""
    base, length = Zmod(modulus if modulus > 2 else 4), len(values)  # Sage is slow modulo 2

    def key(found: Any) -> tuple[int, ...]:
        return tuple(int(c) % modulus for c in found.padded_list(length))

    each, known = [(ONE, Fraction(1)), *unary.thetas(level)], defaultdict[Any, list[Any]](list)
    series = base["q"](values)
    for x, c in tracked(each, len(each), "trying theta series"):
        own = q_series.expand(Term(x), length, base)
        known[key(own)].append((x, c))
        rest = series.multiplication_trunc(own.inverse_series_trunc(length), length)
        for other, size in known.get(key(rest), ()):
            form = (c, _ZERO, _ZERO) if other == ONE else (min(c, size), _ZERO, max(c, size))
            yield _Series(Term(x.times(other)), form)
    yield from (
        x for x in _cubic(level) if key(q_series.expand(x.term, length, base)) == key(series)
    )


def _level(terms: Terms, modulus: int) -> int:
    """Return the level of the series to try. Modulo p, that of the terms hides powers of p."""
    own = lcm(*(term.law().level() for term in terms))
    radical = prod(map(int, prime_divisors(modulus or 1)))
    larger = (own * n for n in (lcm(radical, 2 if radical % 2 else 16), 4, 2, 1))
    return next((n for n in larger if n <= _HIGHEST), 1)


def _one_series(terms: Terms, modulus: int) -> tuple[Terms, list[Piece]] | None:
    """Return a multiple of one theta series that is proved to be congruent to a sum."""
    if len(terms) == 1 and (own := _as_it_stands(*terms)):
        return terms, [(own.values(),)]
    level, first = _level(terms, modulus), q_series.lowest(terms)
    row = rows.row(terms, limit := first + 2 * level + _SPARE, modulus)
    row = {x: c for x, c in row.items() if not modulus or residue(c, modulus) != 0}
    if not row:
        return ({}, []) if divisibility(terms, Modulus(modulus)).proof else None
    x, scalar = min(row), arguments.rational(row[min(row)], "a coefficient")
    size = modulus // gcd(modulus, scalar.numerator) if modulus else PRIME
    values = [residue(row.get(x + n, 0) / row[x], size) for n in range(int(limit - x))]
    ways = defaultdict[Term, list[Values]](list)
    for found in _candidates(level, [c or 0 for c in values], size):
        term = found.term.times(power_of_q(x - found.term.start()))
        ways[term].append(found._replace(term=term).values())
    for term, forms in sorted(ways.items(), key=lambda way: min(map(_size, way[1]))):
        if divisibility(algebra.difference(terms, {term: scalar}), Modulus(modulus)).proof:
            return {term: scalar}, [_one_for_each_field(forms)]
    return None


def _size(values: Values) -> int:
    return -values.discriminant()


def _one_for_each_field(forms: list[Values]) -> Piece:
    """Return the smallest form of each quadratic field, or one in one variable if there is one."""
    fields = {ZZ(_size(x)).squarefree_part(): x for x in sorted(forms, key=_size, reverse=True)}
    return (fields[0],) if 0 in fields else tuple(sorted(fields.values(), key=_size))


def _by_terms(terms: Terms, modulus: int) -> tuple[Terms, list[Piece]] | None:
    sums, pieces = [], []
    for term, c in terms.items():
        if (found := _one_series({term: c}, modulus)) is None:
            return None
        sums.append(found[0])
        pieces += found[1]
    return algebra.added(*sums), pieces


def _guesses(terms: Terms, modulus: int) -> Iterator[tuple[Terms, list[Piece]] | None]:
    """Take one term as it is, then a sum of products, then each term, and last the whole."""
    own = algebra.resolved(reduced(terms, modulus) if modulus else terms)
    if len(own) == 1 and not any(x.inner() for x in algebra.atoms_in(own)):
        yield _by_terms(own, modulus)
    with contextlib.suppress(ValueError):
        yield _by_terms(congruent_sum(terms, modulus, None, False), modulus)
    yield _by_terms(own, modulus)
    yield _one_series(own, modulus)


def theta_sum(terms: Terms, modulus: int) -> tuple[Terms, tuple[Piece, ...], Outcome]:
    """Return a sum of theta series, their exponents, and the proof that it is congruent."""
    for found, pieces in filter(None, _guesses(terms, modulus)):
        if (outcome := divisibility(algebra.difference(terms, found), Modulus(modulus))).proof:
            return found, tuple(dict.fromkeys(pieces)), outcome
    raise ValueError(
        f"found no sum of theta series in one or two variables for {in_brief(terms)}"
        f"{f' modulo {shown(modulus)}' * bool(modulus)}. That does not show that there is none."
    )
