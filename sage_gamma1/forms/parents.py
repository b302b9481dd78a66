"""The constructor :class:`ProductForms`, and its two kinds of result."""

from typing import TYPE_CHECKING, Any

from sage_gamma1 import _arguments
from sage_gamma1._registry import reads
from sage_gamma1.curve.modular_curve import as_curve
from sage_gamma1.forms.base import ProductSet
from sage_gamma1.forms.member_set import MemberSet
from sage_gamma1.forms.monoid import GradedProducts
from sage_gamma1.forms.of_weight import MemberGeometry
from sage_gamma1.runtime.marks import cheap


class ProductForms(ProductSet):
    r"""
    The products `f_a` that are holomorphic modular forms on `\Gamma_1(N)`.

    With a weight this is the finite set `L_N(k)`, a
    :class:`~sage_gamma1.forms.parents.ProductFormsOfWeight`. With none it is the graded monoid of
    all weights, a :class:`~sage_gamma1.forms.parents.ProductMonoid`.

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

    if TYPE_CHECKING:

        def __init__(self, level: Any, weight: Any = None) -> None: ...

    @staticmethod
    @cheap
    def __classcall_private__(cls: type, level: Any, weight: Any = None) -> Any:
        curve = as_curve(level, 5)
        if weight is None:
            return ProductMonoid(curve)
        return ProductFormsOfWeight(MemberSet(curve, _arguments.integer(weight, "the weight", 0)))


class ProductFormsOfWeight(MemberGeometry, ProductForms):
    """
    The finite set `L_N(k)`, as ``ProductForms(N, k)`` returns it, or a subset of it.

    Iteration yields products. Calling and ``in`` take a product or an exponent vector.

    EXAMPLES::

        sage: from sage_gamma1 import *
        sage: L = ProductForms(5, 1)
        sage: [f.q_expansion(4) for f in L]
        [q - 2*q^2 + 4*q^3 + O(q^4), 1 + 3*q + 4*q^2 + 2*q^3 + O(q^4)]
        sage: L([7, -8])
        Traceback (most recent call last):
        ...
        ValueError: not a modular form on Gamma1(5): it has a pole of order 1 at the cusp 2/5
    """

    def _sibling(self, members: MemberSet) -> "ProductFormsOfWeight":
        return ProductFormsOfWeight(members)


class ProductMonoid(GradedProducts, ProductForms):
    """
    The union of the `L_N(k)` over all weights, as ``ProductForms(N)`` returns it.

    EXAMPLES::

        sage: from sage_gamma1 import *
        sage: M = ProductForms(7); M
        Graded monoid of products that are modular forms on Gamma1(7)
        sage: eta_quotient({1: 3, 7: 3}) in M
        True
    """

    @cheap
    def graded_component(self, weight: Any) -> Any:
        """
        Return `L_N(k)`.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ProductForms(11).graded_component(2) is ProductForms(11, 2)
            True
        """
        return ProductForms(self._curve, _arguments.integer(weight, "the weight", 0))


reads("ProductForms")(ProductForms)
reads("subset")(lambda level, weight, least: ProductForms(level, weight).subset(least))
