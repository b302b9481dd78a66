"""The constructor :class:`ProductForms`, and what its two kinds of result share."""

from typing import Any

from sage_gamma1 import _arguments
from sage_gamma1._sage import Integer, Parent, UniqueRepresentation
from sage_gamma1._typeset import Typeset
from sage_gamma1.expressions.ring import ProductRing


class ProductForms(UniqueRepresentation, Typeset, Parent):
    r"""
    The products `f_a` that are holomorphic modular forms on `\Gamma_1(N)`.

    With a weight this is the finite set `L_N(k)`, a
    :class:`~sage_gamma1.forms.of_weight.ProductFormsOfWeight`. With none it is the graded monoid of
    all weights, a :class:`~sage_gamma1.forms.monoid.ProductMonoid`.

    INPUT:

    - ``level`` -- an integer `N \ge 5`, or ``Gamma1(N)``
    - ``weight`` -- an integer `k \ge 0`

    EXAMPLES::

        sage: from sage_gamma1 import *
        sage: L = ProductForms(11, 2); L
        Products that are modular forms of weight 2 on Gamma1(11)
        sage: L.cardinality(), eta_quotient({1: 2, 11: 2}) in L
        (226, True)
        sage: ProductForms(11).counting_function()(2)
        226
    """

    @staticmethod
    def __classcall_private__(cls: type, level: Any, weight: Any = None) -> Any:
        from sage_gamma1.forms.monoid import ProductMonoid
        from sage_gamma1.forms.of_weight import ProductFormsOfWeight

        level = _arguments.level(level, 5)
        if weight is None:
            return ProductMonoid(level)
        return ProductFormsOfWeight(level, _arguments.integer(weight, "the weight", 0), None)

    def __init__(self, level: int, category: Any = None) -> None:
        self._level = level
        Parent.__init__(self, facade=ProductRing(), category=category)

    def __call__(self, value: Any) -> Any:
        return self._element_constructor_(value)

    def __contains__(self, value: Any) -> bool:
        return _arguments.is_accepted(value, self)

    def level(self) -> Integer:
        """
        Return `N`.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ProductForms(Gamma1(13), 2).level()
            13
        """
        return Integer(self._level)
