"""What the set of one weight and the monoid of all weights share."""

from typing import Any

from sage_gamma1 import _arguments
from sage_gamma1._sage import Integer, Parent, UniqueRepresentation
from sage_gamma1._typeset import Typeset
from sage_gamma1.curve.modular_curve import Curve
from sage_gamma1.expressions.product import GeneralizedEtaProduct, product_ring
from sage_gamma1.runtime.limits import Estimate
from sage_gamma1.runtime.marks import cheap
from sage_gamma1.runtime.plans import Plan, plain, planned


class ProductSet(UniqueRepresentation, Typeset, Parent):
    """A facade for some products of one level."""

    def __init__(self, curve: Curve, category: Any) -> None:
        self._curve = curve
        Parent.__init__(self, facade=product_ring(), category=category)

    def _member(self, value: Any) -> GeneralizedEtaProduct:
        """Return a value as a member, or raise the error that says why it is none."""
        raise NotImplementedError

    def _membership_cost(self, value: Any) -> Estimate:
        period = (
            int(value.period()) if isinstance(value, GeneralizedEtaProduct) else self._curve.level
        )
        return self._curve.orders_cost(period)

    @planned
    def __call__(self, value: Any) -> Plan[GeneralizedEtaProduct]:
        return plain(self._membership_cost(value), lambda: self._member(value))

    _element_constructor_ = __call__

    @planned
    def __contains__(self, value: Any) -> Plan[bool]:
        return plain(
            self._membership_cost(value), lambda: _arguments.is_accepted(value, self._member)
        )

    @cheap
    def level(self) -> Integer:
        """
        Return `N`.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ProductForms(Gamma1(13), 2).level()
            13
        """
        return Integer(self._curve.level)
