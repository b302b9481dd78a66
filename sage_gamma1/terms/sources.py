"""Where the coefficients of a term come from, once its progressions are undone."""

from fractions import Fraction
from math import gcd
from typing import NamedTuple

from sage_gamma1.products.monomial import ONE, Monomial, stride_of
from sage_gamma1.terms.atoms.progression import Progression
from sage_gamma1.terms.term import Factor, Term


class Source(NamedTuple):
    """
    A term whose coefficient of q^(start + scale j) is sign turn^j a(first + step j), for all
    integers j, and whose others are 0. Here a(n) is the coefficient of q^n in the ``base``.

    That has no root of q, and its monomial has no power of q. If it is a product, it is in no q^d.
    """

    base: Term
    start: Fraction
    scale: Fraction
    first: int = 0
    step: int = 1
    sign: int = 1
    turn: int = 1

    def place(self, exponent: Fraction) -> tuple[int, int] | None:
        """Return the sign and the n for the coefficient of a power of q, unless there are none."""
        j, rest = divmod(exponent - self.start, self.scale)
        return None if rest else (self.sign * self.turn ** (j % 2), self.first + self.step * j)


def _sieved(source: Source, step: int, residue: Fraction) -> Source | None:
    """Keep the j for which start + scale j is step n + residue."""
    scale, gap = int(source.scale), int(residue - source.start)
    if gap % (g := gcd(scale, step)):
        return None
    period = step // g
    j = gap // g * pow(scale // g, -1, period) % period
    return Source(
        source.base,
        Fraction(scale * j - gap, step),
        Fraction(scale // g),
        source.first + source.step * j,
        source.step * period,
        source.sign * source.turn ** (j % 2),
        source.turn ** (period % 2),
    )


def _substituted(source: Source, factor: Factor) -> Source:
    return source._replace(
        start=source.start * factor.scale,
        scale=source.scale * factor.scale,
        sign=source.sign * factor.sign ** (int(source.start) % 2),
        turn=source.turn * factor.sign ** (int(source.scale) % 2),
    )


def source_of(term: Term) -> Source | None:
    """Return the source of a term, or ``None`` if it is seen to be 0."""
    found: Source | None
    match term:
        case Term(Monomial(_, exponents), ()):
            stride = stride_of(exponents) or 1
            base = Term(Monomial(Fraction(0), exponents[::stride]))
            found = Source(base, Fraction(0), Fraction(stride))
        case Term(Monomial(_, (0,)), (Factor(Progression() as atom) as factor,)):
            found = source_of(atom.source)
            found = found and _sieved(found, atom.step, atom.residue)
            found = found and _substituted(found, factor)
        case Term(Monomial(_, (0,)), (factor,)):
            alone = Source(Term(ONE, (Factor(factor.atom),)), Fraction(0), Fraction(1))
            found = _substituted(alone, factor)
        case _:
            base = Term(term.monomial._replace(t=Fraction(0)), term.atoms)
            found = Source(base, Fraction(0), Fraction(1))
    return found and found._replace(
        start=(found.start + term.monomial.t) / term.root, scale=found.scale / term.root
    )
