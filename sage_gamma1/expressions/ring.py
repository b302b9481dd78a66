"""The parent of all products and of their sums."""

from fractions import Fraction
from typing import Any

from sage_gamma1 import _arguments
from sage_gamma1._inherited import RingInOneVariable, has_variable
from sage_gamma1._registry import Recipe, recipe
from sage_gamma1._sage import (
    QQ,
    Algebras,
    EtaGroup_class,
    EtaGroupElement,
    Parent,
    UniqueRepresentation,
)
from sage_gamma1.expressions import foreign, sage_series
from sage_gamma1.expressions.eta_group import FromEtaGroup, eta_product_terms
from sage_gamma1.expressions.terms import (
    Formal,
    Term,
    Terms,
    is_product,
)
from sage_gamma1.runtime.marks import cheap
from sage_gamma1.runtime.plans import Plan, done, plain, planned
from sage_gamma1.series.monomial import ONE, Monomial, period_cost


class ProductRing(UniqueRepresentation, RingInOneVariable, Parent):
    """
    Formal rational combinations of products, of all levels. Its units are the products.

    EXAMPLES::

        sage: from sage_gamma1 import *
        sage: q_power(1).parent()
        Ring of formal sums of generalized eta products over Rational Field
    """

    _variable = "q"

    def __init__(self, sums: type[Formal], products: type[Formal]) -> None:
        self.Element = sums
        Parent.__init__(self, base=QQ, category=Algebras(QQ).Commutative())
        self._product_class = self.__make_element_class__(products)

    def __reduce__(self) -> Recipe:
        return recipe("product ring")

    def _repr_(self) -> str:
        return "Ring of formal sums of generalized eta products over Rational Field"

    def _latex_(self) -> str:
        return r"\mathbf{Q}[\text{generalized eta products}]"

    def _coerce_map_from_(self, other: Any) -> Any:
        # Sage asks this before it first converts a product into the other parent.
        foreign.introduce(other)
        if isinstance(other, EtaGroup_class):
            return FromEtaGroup(other, self)
        return QQ.has_coerce_map_from(other)

    def _get_action_(self, other: Any, operation: Any, self_on_left: bool) -> Any:
        if operation in sage_series.OPERATORS and has_variable(other, "q"):
            return sage_series.Arithmetic(self, other, self_on_left, operation)
        return None

    @planned
    def _element_constructor_(self, value: Any) -> Plan[Any]:
        if converting := foreign.conversion(value):
            return converting.then(lambda found: element(self, *found))
        if isinstance(value, EtaGroupElement):
            level = int(value.level())
            return plain(period_cost(level), lambda: element(self, eta_product_terms(value), level))
        if (terms := sage_series.exact_terms(value)) is not None:
            return done(element(self, terms, 1))
        try:
            constant = _arguments.rational(value, "a constant")
        except TypeError:
            raise TypeError(
                "expected a product, a sum of products or an exact rational number, "
                f"not {_arguments.described(value)}"
            ) from None
        return done(element(self, {Term(ONE): constant}, 1))

    @cheap
    def _an_element_(self) -> Any:
        return product_element(self, Monomial.from_eta({1: 2, 11: 2}), 11, Fraction(1)) + 3


def element(ring: ProductRing, terms: Terms, level: int) -> Any:
    """Return the element with these terms. A single product gets the class for products."""
    if not all(terms.values()):
        terms = {term: c for term, c in terms.items() if c}
    return (ring._product_class if is_product(terms) else ring.element_class)(ring, terms, level)


def product_element(ring: ProductRing, monomial: Monomial, level: int, scalar: Fraction) -> Any:
    """Return a single product, for a scalar that is not zero."""
    return ring._product_class(ring, {Term(monomial): scalar}, level)
