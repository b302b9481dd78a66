"""The weights of the terms of a sum, and the powers of q that they lack."""

from collections.abc import Callable
from fractions import Fraction

from sage_gamma1.runtime.messages import shown
from sage_gamma1.terms import algebra, laws
from sage_gamma1.terms.printing import in_brief
from sage_gamma1.terms.term import Terms


def _grade(terms: Terms, grade: Callable[[laws.Law, int], Fraction]) -> set[Fraction]:
    """Return the weights or the shifts that the terms of a fraction can have."""
    top, bottom = (
        {grade(term.law(), term.root) for term in algebra.resolved(part)}
        for part in algebra.fraction(terms)
    )
    return {x - y for x in top for y in bottom}


def weights(terms: Terms) -> set[Fraction]:
    """Return the weights in a sum. For a fraction, take each above less each below."""
    return _grade(terms, lambda law, root: law.weight)


def weight(terms: Terms) -> Fraction:
    """Return the one weight of a sum."""
    if len(found := sorted(weights(terms))) != 1:
        why = f"its terms have the weights {', '.join(map(shown, found))}" if found else "it is 0"
        raise ValueError(f"{in_brief(terms)} has no one weight: {why}")
    return found[0]


def fractional_part(terms: Terms) -> Fraction:
    """Return what the exponents of a sum are modulo 1."""
    first, *others = {term.start() % 1 for term in terms} or {Fraction(0)}
    if others or any(term.root > 1 for term in terms):
        raise ValueError(
            f"the exponents of {in_brief(terms)} must differ by integers: put a power of q for q"
        )
    return first


def require_no_shift(terms: Terms, subject: str) -> None:
    """Refuse a sum unless each term has the power of q with which it transforms."""
    if shifts := _grade(terms, lambda law, root: law.shift / root) - {0}:
        raise ValueError(
            f"{in_brief(terms)} has no {subject}, because a term lacks a factor "
            f"q^({shown(-min(shifts))})"
        )


def transforms_by_terms(terms: Terms, level: int) -> bool:
    """Return whether each term is seen to transform on Gamma1(level), with no multiplier."""
    for term in terms:
        law = term.law()
        if term.root > 1 or law.shift or law.weight.denominator > 1 or term.start().denominator > 1:
            return False
        if law.multiplier(laws.lower(level)) != 0:
            return False
    return True
