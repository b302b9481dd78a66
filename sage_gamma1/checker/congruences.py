"""What a congruence needs beyond an identity: contents, completions and matching forms.

Proof: "Congruences" in doc/methods_proofs.rst.
"""

from __future__ import annotations

from collections.abc import Iterable
from math import lcm
from typing import NamedTuple

from .arithmetic import quotient, show, valuation
from .cusps import Group, show_matrix
from .expansions import leading_term
from .laws import HALF, e2_multiple, series_law
from .limits import Rejected, charge, remembered
from .scalars import PrimePower, Rational, Scalar, inverse, power
from .terms import (
    Derivative,
    Eisenstein,
    Lambert,
    Progression,
    Reciprocal,
    Series,
    Sum,
    Term,
    periodic_product,
)


def reciprocals_in(terms: Iterable[Term], found: dict[Reciprocal, None]) -> None:
    """Add to those found the reciprocals at any depth in the terms, the inner ones first."""
    for term in terms:
        charge(1 + len(term.factors), "listing the denominators")
        for (series, _, _), _ in term.factors:
            if isinstance(series, Progression):
                reciprocals_in([series.source], found)
            elif isinstance(series, Reciprocal) and series not in found:
                reciprocals_in(series.denominator, found)
                found[series] = None


@remembered
def series_content(series: Series) -> Scalar | None:
    if isinstance(series, Reciprocal):
        return inverse(leading_term(series)[1])
    if isinstance(series, Progression):
        return content(series.source)
    if isinstance(series, Derivative):
        return series_content(series.source)
    return None if isinstance(series, Lambert) and series.w < 0 else 1


def content(term: Term) -> Scalar | None:
    """Return a number over which the term is integral if its denominators are units, or None."""
    total: Scalar = 1
    for factor, k in term.factors:
        if (own := series_content(factor.series)) is None:
            return None
        total *= power(own, k)
    return total


def is_plainly_integral(a: Sum, modulus: PrimePower) -> bool:
    return all((c := content(t)) is not None and modulus.is_integral(c * x) for t, x in a.items())


def is_integral_as_written(a: Sum, modulus: PrimePower) -> bool:
    """Return whether a sum is plainly integral, and has no denominator that must be a unit."""
    found: dict[Reciprocal, None] = {}
    reciprocals_in(a, found)
    return not found and is_plainly_integral(a, modulus)


@remembered
def series_completion(series: Series) -> Scalar:
    if isinstance(series, Eisenstein):
        return e2_multiple(series).denominator
    if isinstance(series, Derivative):
        return power(24, series.order) * series_completion(series.source)
    return completion_denominator(series.source) if isinstance(series, Progression) else 1


def completion_denominator(term: Term) -> Scalar:
    """Return a denominator for the coefficients of the completion of a term, over its content."""
    total: Scalar = 1
    for (series, _, scale), k in term.factors:
        total *= power(series_completion(series) * power(scale, series_law(series).degree), k)
    return total


def check_completion(term: Sum, level: int, group: Group, modulus: PrimePower) -> None:
    """Confirm that a term with a law is congruent to its completion of this level."""
    p = modulus.prime
    if level != p ** valuation(level, p) or group.level % level:
        raise Rejected(f"{show(level)} is not a power of {show(p)} that divides the level")
    for t, scalar in term.items():
        change = level * scalar * inverse(completion_denominator(t)) * modulus.reciprocal
        if not is_plainly_integral({t: change}, modulus):
            raise Rejected(
                f"a completion of level {show(level)} may change the term modulo {modulus.name}"
            )


class Form(NamedTuple):
    """A product, times a form with the bound 0, this weight and these phases at the generators."""

    product: Term
    weight: Rational
    phases: tuple[Rational, ...]


def matching_form(kind: str, weight: Rational, p: int, precision: int, group: Group) -> Form:
    """Return the form of this kind and weight, after confirming that it is 1 modulo p^precision."""

    def has_power(n: Rational, exponent: int) -> bool:
        return n.denominator == 1 and (n == 0 or valuation(abs(n.numerator), p) >= exponent)

    trivial = (0,) * len(group.generators)
    k = quotient(2 * weight, p - 1)
    divisible = has_power(k, precision - 1)
    if kind == "eta" and divisible:
        return Form(Term(0, periodic_product([(1, (int(k) * p,)), (p, (-int(k),))])), 0, trivial)
    if kind == "level one" and weight >= 4 and weight % lcm(2, p - 1) == 0 and divisible:
        return Form(Term(), weight, trivial)
    if (
        kind == "weight one"
        and weight >= 0
        and weight.denominator == 1
        and (p, precision) != (2, 1)
    ):
        if not has_power(group.level, precision):
            raise Rejected(f"{show(p)}^{show(precision)} does not divide the level")
        level = p**precision
        for gamma in group.generators:
            if gamma[3] % level not in (1, level - 1):
                raise Rejected(f"the form has no multiplier at {show_matrix(gamma)}")
        signs = (0 if gamma[3] % level == 1 else weight * HALF for gamma in group.generators)
        return Form(Term(), weight, tuple(signs))
    raise Rejected(
        f'no "{kind}" form of weight {show(weight)} is 1 modulo {show(p)}^{show(precision)}'
    )
