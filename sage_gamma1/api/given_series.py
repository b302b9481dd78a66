"""The series that users bring: Sage's, PARI's, or lists of coefficients."""

from fractions import Fraction
from typing import Any

from sage_gamma1.api.expressions import sage_forms
from sage_gamma1.api.expressions.conversion import as_sum
from sage_gamma1.api.expressions.expression import ProductSum
from sage_gamma1.api.expressions.formal import terms_of
from sage_gamma1.api.expressions.sage_series import is_truncated
from sage_gamma1.discovery.truncated.series import Truncated
from sage_gamma1.runtime.messages import shown
from sage_gamma1.sagemath import (
    QQ,
    ZZ,
    EtaGroupElement,
    GradedModularFormElement,
    Infinity,
    IntegerMod_abstract,
    LaurentPolynomial_univariate,
    LaurentSeries,
    LazyModuleElement,
    MPolynomial,
    Polynomial,
    PowerSeries,
    PuiseuxSeries,
    arguments,
)
from sage_gamma1.terms import fields, q_series, scalars

_SERIES = (PowerSeries, LaurentSeries, PuiseuxSeries)
_EXACT = (Polynomial, MPolynomial, LaurentPolynomial_univariate, LazyModuleElement)


def is_form(value: object) -> bool:
    """Return whether a value is a function that can give any number of coefficients."""
    return isinstance(value, ProductSum | EtaGroupElement) or sage_forms.is_form(value)


def _puiseux_coefficients(series: Any) -> tuple[Fraction, list[Any]]:
    terms = dict(zip(series.exponents(), series.coefficients(), strict=True))
    start = min(terms, default=QQ(0))
    for exponent in terms:
        if exponent - start not in ZZ:
            raise ValueError(
                f"not a product: the exponents {start} and {exponent} differ by a fraction"
            )
    known = range((series.prec() - start).ceil())
    return arguments.rational(start, "an exponent"), [terms.get(start + n, 0) for n in known]


def known_coefficients(series: Any, modulus: int = 0) -> tuple[Fraction, list[Any]]:
    """Return the first exponent, and the coefficients from there to the precision."""
    if arguments.pari_type(series) == "t_POL":
        return Fraction(0), list(series.Vecrev())
    if arguments.pari_type(series) == "t_SER":
        start = int(series.valuation(series.variable()))
        return Fraction(start), list(series.Vec())
    if is_form(series) or isinstance(series, GradedModularFormElement):
        raise TypeError(f"{shown(series)} is no series: give its q_expansion(prec)")
    if not isinstance(series, _SERIES + _EXACT):
        return Fraction(0), arguments.sequence(series, "a series or its list of coefficients")
    if isinstance(series, _EXACT) or series.prec() is Infinity:
        raise ValueError(
            f"{shown(series)} has no precision: add an O(q^n), or give a list of coefficients"
        )
    ring = series.base_ring()
    is_reduced = (
        modulus and isinstance(ring.one(), IntegerMod_abstract) and ring.order() % modulus == 0
    )
    if not (is_reduced or scalars.field_of(ring)) or series.parent().ngens() > 1:
        raise TypeError(
            "expected a series in one variable with rational coefficients, or algebraic ones, "
            f"not {arguments.described(series)}"
        )
    if isinstance(series, PuiseuxSeries):
        return _puiseux_coefficients(series)
    start = int(series.valuation()) if series else 0
    return Fraction(start), [series[n] for n in range(start, series.prec())]


def is_series(value: Any) -> bool:
    """Return whether a value is known only to a precision."""
    return (
        is_truncated(value) or arguments.pari_type(value) == "t_SER" or arguments.is_listlike(value)
    )


def lifted(c: Any, modulus: int) -> Any:
    """Return an integer for a residue that is known modulo the modulus, and else the value."""
    is_reduced = modulus and isinstance(c, IntegerMod_abstract) and c.modulus() % modulus == 0
    return c.lift() if is_reduced else c


def _given(value: Any, modulus: int) -> Truncated:
    if isinstance(value, PuiseuxSeries):
        exponents = (arguments.rational(x, "an exponent") for x in value.exponents())
        pairs = [*zip(exponents, value.coefficients(), strict=True)]
        prec = arguments.rational(value.prec(), "the precision")
    else:
        start, entries = known_coefficients(value, modulus)
        pairs, prec = [(start + n, c) for n, c in enumerate(entries)], start + len(entries)
    found = {
        x: scalars.in_sage(scalars.scalar(lifted(c, modulus), "a coefficient")) for x, c in pairs
    }
    return Truncated({x: c for x, c in found.items() if c}, prec)


def truncated(values: list[Any], modulus: int = 0) -> tuple[list[Truncated], Any]:
    """Return some series over one field, and that field. Expressions among them are expanded."""
    given = {i: _given(value, modulus) for i, value in enumerate(values) if is_series(value)}
    reach = max(max(one.prec, one.prec - one.valuation()) for one in given.values())
    sums = {i: terms_of(as_sum(value)) for i, value in enumerate(values) if i not in given}
    for i, terms in sums.items():
        given[i] = Truncated.of(terms, reach + max(q_series.lowest(terms), Fraction(0)))
    parents = (scalars.field_of(c.parent()) for one in given.values() for c in one.values.values())
    field = fields.holding(dict.fromkeys(parents))
    if modulus and field is not QQ:
        raise ValueError(f"cannot reduce modulo {shown(modulus)} in {field}")
    found = (given[i] for i in range(len(values)))
    return [
        Truncated({x: fields.moved(c, field) for x, c in one.values.items()}, one.prec)
        for one in found
    ], field
