r"""
The modular units on `X_1(N)` with Galois-stable divisors.

By a theorem of Streng they are, up to constants, the products of weight 0 whose exponents lie in

.. MATH::

    \Pi_N = \{a \in \ZZ^m : \textstyle\sum a_j \equiv 0 \bmod 12,\
    \sum j^2 a_j \equiv 0 \bmod \gcd(2, N) N\}, \qquad m = \lfloor N/2 \rfloor.
"""

from typing import Any

import sage_gamma1
from sage_gamma1 import _arguments
from sage_gamma1._inherited import Unlisted
from sage_gamma1._registry import Recipe, reads, recipe
from sage_gamma1._sage import (
    QQ,
    ZZ,
    Groups,
    Integer,
    Parent,
    UniqueRepresentation,
    cached_method,
    matrix,
    pari,
)
from sage_gamma1._threads import require_main_thread
from sage_gamma1._typeset import Typeset
from sage_gamma1.arithmetic.lattices import unimodular
from sage_gamma1.curve import orders, unit_lattice


def immutable(value: Any) -> Any:
    """Return a Sage matrix after making it immutable, so that a cache may hand it out."""
    value.set_immutable()
    return value


class ModularUnits(UniqueRepresentation, Typeset, Unlisted, Parent):
    r"""
    The group of modular units of level `N` with leading coefficient 1, and its lattice `\Pi_N`.

    Calling and ``in`` take a product or an exponent vector.

    INPUT:

    - ``level`` -- an integer `N \ge 5`, or ``Gamma1(N)``

    EXAMPLES::

        sage: from sage_gamma1 import *
        sage: U = ModularUnits(5); U
        Group of modular units on X_1(5)
        sage: U([5, -5]).q_expansion(5)
        q - 5*q^2 + 15*q^3 - 30*q^4 + O(q^5)
        sage: [1, -1] in U
        False
    """

    @staticmethod
    def __classcall_private__(cls: type, level: Any) -> "ModularUnits":
        return UniqueRepresentation.__classcall__(cls, _arguments.level(level, 5))

    def __init__(self, level: int) -> None:
        self._level = level
        # Products lie above this package, and are reached through the public names alone.
        facade = sage_gamma1.q_power(0).parent()
        Parent.__init__(self, facade=facade, category=Groups().Commutative().Infinite())

    def __reduce__(self) -> Recipe:
        return recipe("ModularUnits", self._level)

    def _repr_(self) -> str:
        return f"Group of modular units on X_1({self._level})"

    def _latex_(self) -> str:
        return rf"\mathcal{{U}}_{{\mathbf{{Q}}}}(X_1({self._level}))"

    def __call__(self, value: Any) -> Any:
        unit = sage_gamma1.GeneralizedEtaProduct._candidate(value, self._level, 0)
        if reasons := unit.is_weakly_holomorphic(explain=True)[1]:
            raise ValueError(f"not a modular unit on Gamma1({self._level}): {'; '.join(reasons)}")
        return unit

    _element_constructor_ = __call__

    def __contains__(self, value: Any) -> bool:
        return _arguments.is_accepted(value, self)

    def _an_element_(self) -> Any:
        return self.gens()[0]

    def level(self) -> Integer:
        """
        Return `N`.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ModularUnits(Gamma1(7)).level()
            7
        """
        return Integer(self._level)

    def rank(self) -> Integer:
        """
        Return the rank `m` of this free abelian group.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ModularUnits(11).rank()
            5
        """
        return Integer(self._level // 2)

    def one(self) -> Any:
        """
        Return the constant unit.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ModularUnits(11).one()
            1
        """
        return self(1)

    def gens(self) -> tuple[Any, ...]:
        """
        Return the units whose exponents are the columns of :meth:`basis_matrix`.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ModularUnits(5).gens()
            (q*(q, q^4; q^5)^16*(q^2, q^3; q^5)^-4, q^-1*(q, q^4; q^5)^-5*(q^2, q^3; q^5)^5)
        """
        return tuple(map(self, self.basis_matrix().columns()))

    @cached_method
    def basis_matrix(self) -> Any:
        r"""
        Return `B_N`, whose columns are the basis of `\Pi_N` in Lemma 2.3.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ModularUnits(7).basis_matrix()
            [16  1  5]
            [-4 -3 -8]
            [ 0  2  3]
        """
        return immutable(matrix(ZZ, unit_lattice.explicit_basis(self._level).tolist()))

    @cached_method
    def reduced_basis_matrix(self) -> Any:
        r"""
        Return a matrix whose columns are an LLL-reduced basis of `\Pi_N`.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: U = ModularUnits(11); B = U.reduced_basis_matrix()
            sage: B.column_module() == U.lattice(), B.height() < U.basis_matrix().height()
            (True, True)
        """
        basis = matrix(ZZ, unit_lattice.short_basis(self._level).tolist())
        return immutable(basis * unimodular(pari(basis).qflll()).sage())

    def lattice(self) -> Any:
        r"""
        Return `\Pi_N`, as a submodule of `\ZZ^m`.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ModularUnits(11).lattice().index_in(ZZ^5)
            132
        """
        require_main_thread()
        return self.basis_matrix().column_module()

    @cached_method
    def order_matrix(self) -> Any:
        """
        Return `A_N`: the orders of the generalized eta functions, one column for each.

        The rows follow :class:`CuspOrbits`, with infinity left out.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ModularUnits(5).order_matrix()
            [  1/12   1/12]
            [-11/60   1/60]
        """
        unit_lattice.enforce_matrix(self._level)
        scaled = orders.scaled_order_matrix(self._level)[:-1].tolist()
        return immutable(matrix(QQ, scaled) / (12 * self._level))

    @cached_method
    def class_matrix(self) -> Any:
        """
        Return `V_N = A_N B_N`: the orders of :meth:`gens`, one column for each.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ModularUnits(5).class_matrix()
            [ 1  0]
            [-3  1]
        """
        return immutable((self.order_matrix() * self.basis_matrix()).change_ring(ZZ))


reads("ModularUnits")(ModularUnits)
