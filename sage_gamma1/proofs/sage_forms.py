"""Sage's modular forms and eta products: equality with sums of products, and conversion."""

from fractions import Fraction
from functools import cache
from typing import Any

from sage_gamma1 import _arguments
from sage_gamma1._messages import shown
from sage_gamma1._sage import (
    QQ,
    ZZ,
    EtaGroup_class,
    EtaGroupElement,
    Map,
    ModularForm_abstract,
    ModularFormsSpace,
    divisors,
)
from sage_gamma1._threads import require_main_thread
from sage_gamma1.expressions import ambient, summation
from sage_gamma1.expressions.summation import Terms
from sage_gamma1.proofs import valence
from sage_gamma1.runtime.limits import enforce
from sage_gamma1.series.monomial import Monomial, Term

_GLANCE = 8  # coefficients that are compared before a bound is worked out


def _agree(terms: Terms, form: Any, prec: int) -> bool:
    """Return whether a sum and a form have the same coefficients below q^prec."""
    enforce(
        summation.cost(terms, prec, f"comparing with a modular form to precision {shown(prec)}")
    )
    theirs = {n: c for n, c in enumerate(form.q_expansion(prec).list()) if c}
    return summation.coefficients(terms, prec) == theirs


def equal(terms: Terms, form: Any) -> bool:
    """Return whether a sum is the same function as a Sage form. Either answer is proved."""
    require_main_thread()
    ring = form.base_ring()
    if ring.characteristic() or not ring.is_exact() or not _agree(terms, form, _GLANCE):
        return False
    level, weight = int(form.level()), int(form.weight())
    ours = valence.kinds(terms)
    main = ours.pop((Fraction(weight), Fraction(0), Fraction(0)), None)
    for part in map(valence.Part, ours.values()):
        enforce(summation.cost(part.terms, part.last + 1, "comparing with a modular form"))
        if summation.coefficients(part.terms, part.last + 1):
            return False
    last = valence.Part(main, level).last if main else ambient.sturm_bound(level, weight)
    return _agree(main or {}, form, max(int(last) + 1, _GLANCE))


def form_as_terms(form: Any) -> Terms:
    """
    Return the product that a Sage form is, or no term for zero.

    A product that transforms on Gamma1(N) has a period that divides N. So N coefficients after
    the first leave one candidate.
    """
    level = int(form.level())
    if not form.base_ring().characteristic() and form.base_ring().is_exact():
        if equal({}, form):
            return {}
        start = int(form.valuation())
        entries = form.q_expansion(start + level + 1).padded_list(start + level + 1)[start:]
        if all(entry in QQ for entry in entries):
            values = summation.exponents_of_coefficients([QQ(entry) for entry in entries])
            table = [values[-1], *values[:-1]]
            if all(e in ZZ and e == table[-n] for n, e in enumerate(table)):
                monomial = Monomial.make(map(int, table), Fraction(start))
                terms = {Term(monomial): _arguments.rational(QQ(entries[0]), "a coefficient")}
                if not monomial.shift and equal(terms, form):
                    return terms
    raise ValueError(
        f"the form {shown(form)} is not a rational multiple of a product: "
        "ProductForms(N, k).express writes it as a sum"
    )


def eta_product_as_monomial(value: Any) -> Monomial:
    """Return the monomial of one of Sage's ``EtaProduct`` objects."""
    return Monomial.from_eta({int(d): int(value.r(d)) for d in divisors(value.level())})


class _KnowsProducts:
    """Sage's forms are unequal to every foreign object, and ``in`` asks the converted form."""

    parent: Any
    element: Any

    def __eq__(self, other: Any) -> bool:
        if isinstance(other, ModularForm_abstract):
            return super().__eq__(other)
        return hasattr(other, "_modular_form_") and other == self

    def __reduce__(self) -> tuple[Any, ...]:
        return self.parent(), (self.element(),)


@cache
def _element_class(base: type) -> type:
    return type(base)(base.__name__, (_KnowsProducts, base), {"__module__": base.__module__})


def in_space(terms: Terms, space: Any) -> Any:
    """Return the element of one of Sage's spaces that a sum is, or ``None``."""
    require_main_thread()
    prec = int(space.sturm_bound()) + _GLANCE
    enforce(summation.cost(terms, prec, f"expanding to precision {shown(prec)}"))
    found = summation.coefficients(terms, prec)
    if any(x < 0 or x.denominator != 1 for x in found):
        return None
    try:
        form = space(space.base_ring()[["q"]]({int(x): c for x, c in found.items()}).O(prec))
    except (ValueError, TypeError, ArithmeticError):
        return None
    return (
        _element_class(space.element_class)(space, form.element()) if equal(terms, form) else None
    )


def accept_products(space: Any) -> None:
    """Have a space convert an object by its method ``_modular_form_``, as ``QQ`` uses its own."""
    if isinstance(space, ModularFormsSpace) and space._convert_method_name is None:
        space._convert_method_name = "_modular_form_"


class FromEtaGroup(Map):
    """The coercion from Sage's ``EtaGroup``. Its section is the conversion back."""

    def _call_(self, value: EtaGroupElement) -> Any:
        return self.codomain()._product(eta_product_as_monomial(value), int(value.level()))

    def section(self) -> Map:
        """
        Return the conversion of products into the group.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: EtaGroup(5)(eta_quotient({1: -6, 5: 6}))
            Eta product of level 5 : (eta_1)^-6 (eta_5)^6
        """
        return _ToEtaGroup(self.codomain(), self.domain())


class _ToEtaGroup(Map):
    def _call_(self, value: Any) -> EtaGroupElement:
        group: EtaGroup_class = self.codomain()
        if not value.is_unit():
            raise ValueError(f"{shown(value)} is not a single product")
        return value.at_level(group.level()).eta_product()
