"""The parent of all products and of their sums."""

from fractions import Fraction
from typing import Any

from sage_gamma1 import _arguments
from sage_gamma1._inherited import RingInOneVariable, has_variable
from sage_gamma1._registry import Recipe, reads, recipe
from sage_gamma1._sage import (
    QQ,
    Algebras,
    EtaGroup_class,
    ModularForm_abstract,
    Parent,
    UniqueRepresentation,
)
from sage_gamma1.expressions import sage_series
from sage_gamma1.expressions.summation import Terms
from sage_gamma1.proofs import sage_forms
from sage_gamma1.series.monomial import ONE, Monomial, Sieve, Term


class ProductRing(UniqueRepresentation, RingInOneVariable, Parent):
    """
    Formal rational combinations of products, of all levels. Its units are the products.

    EXAMPLES::

        sage: from sage_gamma1 import *
        sage: q_power(1).parent()
        Ring of formal sums of generalized eta products over Rational Field
    """

    _variable = "q"

    def __init__(self) -> None:
        from sage_gamma1.expressions.product import GeneralizedEtaProduct
        from sage_gamma1.expressions.sums import ProductSum

        self.Element = ProductSum
        Parent.__init__(self, base=QQ, category=Algebras(QQ).Commutative())
        self._product_class = self.__make_element_class__(GeneralizedEtaProduct)

    def __reduce__(self) -> Recipe:
        return recipe("product ring")

    def _repr_(self) -> str:
        return "Ring of formal sums of generalized eta products over Rational Field"

    def _latex_(self) -> str:
        return r"\mathbf{Q}[\text{generalized eta products}]"

    def _sum(self, terms: Terms, level: int) -> Any:
        """Return the element with these terms. A single product gets the class for products."""
        terms = {term: c for term, c in terms.items() if c}
        single = len(terms) == 1 and next(iter(terms)).sieve is None
        return (self._product_class if single else self.element_class)(self, terms, level)

    def _product(self, monomial: Monomial, level: int, scalar: Fraction = Fraction(1)) -> Any:
        return self._product_class(self, {Term(monomial): scalar}, level)

    def _restore(self, level: int, saved: Any) -> Any:
        """Rebuild a sum from the data in its pickle."""

        def monomial(t: tuple[int, int], exponents: tuple[int, ...]) -> Monomial:
            return Monomial.make(exponents, Fraction(*t))

        def sieve(source: Any, step: int, residue: tuple[int, int], scale: int) -> Sieve:
            return Sieve(monomial(*source), step, Fraction(*residue), scale)

        terms = {Term(monomial(*m), s and sieve(*s)): Fraction(*c) for c, m, s in saved}
        return self._sum(terms, level)

    def _coerce_map_from_(self, other: Any) -> Any:
        # Sage asks this before it first converts a product into the other parent.
        sage_forms.accept_products(other)
        if isinstance(other, EtaGroup_class):
            return sage_forms.FromEtaGroup(other, self)
        return QQ.has_coerce_map_from(other)

    def _get_action_(self, other: Any, operation: Any, self_on_left: bool) -> Any:
        if operation in sage_series.OPERATORS and has_variable(other, "q"):
            return sage_series.Arithmetic(self, other, self_on_left, operation)
        return None

    def _element_constructor_(self, value: Any) -> Any:
        if isinstance(value, ModularForm_abstract):
            return self._sum(sage_forms.form_as_terms(value), int(value.level()))
        if (terms := sage_series.exact_terms(value)) is not None:
            return self._sum(terms, 1)
        try:
            return self._sum({Term(ONE): _arguments.rational(value, "a constant")}, 1)
        except TypeError:
            raise TypeError(
                "expected a product, a sum of products or an exact rational number, "
                f"not {_arguments.described(value)}"
            ) from None

    def _an_element_(self) -> Any:
        return self._product(Monomial.from_eta({1: 2, 11: 2}), 11) + 3


reads("product ring")(ProductRing)
reads("sum")(lambda *data: ProductRing()._restore(*data))
