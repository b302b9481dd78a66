"""The graded monoid of the products that are modular forms of one level, and its formulas."""

from typing import Any

import numpy as np

from sage_gamma1 import _arguments
from sage_gamma1._inherited import Unlisted
from sage_gamma1._registry import Recipe, recipe
from sage_gamma1._sage import QQ, Factorization, Integer, Monoids
from sage_gamma1.arithmetic.vectors import Vector
from sage_gamma1.counting import choice
from sage_gamma1.counting.interface import FindsFormulas
from sage_gamma1.counting.normaliz.algorithm import Normaliz
from sage_gamma1.counting.problem import Grading
from sage_gamma1.curve.modular_curve import Curve
from sage_gamma1.expressions.product import (
    GeneralizedEtaProduct,
    candidate,
    from_monomial,
    require_modular_form,
)
from sage_gamma1.forms.base import ProductSet
from sage_gamma1.forms.member_set import MemberSet
from sage_gamma1.quasipolynomials.ring import Quasipolynomial
from sage_gamma1.runtime.caches import Store
from sage_gamma1.runtime.jobs import Resources
from sage_gamma1.runtime.marks import cheap
from sage_gamma1.runtime.plans import (
    Plan,
    plan_of,
    planned,
)
from sage_gamma1.series.monomial import ONE
from sage_gamma1.units import structure

_formulas = Store[Quasipolynomial](64)
_generators = Store[list[tuple[int, Vector]]](64)


class GradedProducts(Unlisted, ProductSet):
    """The methods of :class:`~.parents.ProductMonoid` that concern all weights at once."""

    def __init__(self, curve: Curve) -> None:
        super().__init__(curve, Monoids().Commutative().Infinite())

    def __reduce__(self) -> Recipe:
        return recipe("ProductForms", self._curve.level)

    def _repr_(self) -> str:
        return f"Graded monoid of products that are modular forms on Gamma1({self._curve.level})"

    def _latex_(self) -> str:
        return rf"\bigcup_{{k \ge 0}} L_{{{self._curve.level}}}(k)"

    def _member(self, value: Any) -> GeneralizedEtaProduct:
        return require_modular_form(candidate(value, self._curve.level, None))

    def _grading(self, task: str, algorithm: str | None = None) -> Grading:
        choice.require_reach(task, self._curve.orbit_count(), algorithm)
        return Grading(self._curve.problem(), task, {"level": self._curve.level})

    def _formula(self, algorithm: str | None, resources: Resources) -> Plan[Quasipolynomial]:
        choice.require_known(FindsFormulas, algorithm)

        def planner() -> Plan[Quasipolynomial]:
            grading = self._grading(f"finding the formula for level {self._curve.level}", algorithm)
            return choice.formula(grading, algorithm, resources)

        if algorithm is None and not resources.need_job():
            return _formulas.plan(self._curve, planner)
        return _formulas.keeping(self._curve, planner())

    @planned
    def _an_element_(self) -> Plan[GeneralizedEtaProduct | None]:
        return MemberSet(self._curve, 1).some_product()

    @cheap
    def one(self) -> GeneralizedEtaProduct:
        """
        Return the only member of weight 0.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ProductForms(7).one()
            1
        """
        return from_monomial(ONE, self._curve.level)

    @planned
    def counting_function(
        self, algorithm: str | None = None, *, threads: Any = None, executor: Any = None,
        checkpoint: Any = None,
    ) -> Plan[Quasipolynomial]:  # fmt: skip
        r"""
        Return `|L_N(k)|` as a :class:`Quasipolynomial` in `k`. It holds for all `k \ge 0`.

        INPUT:

        - ``algorithm`` -- by default, whichever of the first two has the lower estimated cost:

          - ``'interpolation'`` -- Theorem 4.4, on counts from the recursion
          - ``'residues'`` -- a sum over characters, and a Fourier transform
          - ``'normaliz'`` -- needs PyNormaliz

        - ``threads``, ``executor``, ``checkpoint`` -- as for
          :meth:`~sage_gamma1.forms.members.EnumeratedProducts.cardinality`

        ALGORITHM:

        Let `M` be a period, and `B` a bound on the counts below weight `(m+1)M`. Each coefficient
        times `m!\,M^m` is an integer of size below `2^{m+1} B\, m!\, M^m`. The residues are summed
        modulo primes whose product exceeds twice that.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ProductForms(6).counting_function()
            1/6*k^3 + k^2 + 11/6*k + 1
            sage: ProductForms(19).counting_function()
            Quasipolynomial in k of degree 9 and period 4383, with a periodic part of degree 3
        """
        return self._formula(algorithm, _arguments.resources(threads, executor, checkpoint))

    @planned
    def generating_function(self, factored: bool = False) -> Plan[Any]:
        r"""
        Return `F_N(q) = \sum_k |L_N(k)| q^k`; see :meth:`Quasipolynomial.generating_function`.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ProductForms(5).generating_function()
            -1/(q^4 - 2*q^3 + 2*q - 1)
            sage: ProductForms(16).generating_function(factored=True)[1:]
            [(q - 1, -9), (q^4 + q^3 + q^2 + q + 1, -1)]
        """
        return self._formula(None, Resources()).followed_by(
            lambda formula: plan_of(formula.generating_function)(factored)
        )

    @planned
    def polynomial_part(
        self, *, threads: Any = None, executor: Any = None, checkpoint: Any = None
    ) -> Plan[Any]:
        """
        Return `T_N`, the mean of the constituents, without the whole formula.

        Only the characters that are trivial on the class of weight 1 contribute, and no table
        of the length of the period is built. The keywords are those of :meth:`counting_function`.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ProductForms(11).polynomial_part()
            25/24*k^5 + 125/24*k^4 + 75/8*k^3 + 175/24*k^2 + 137/60*k + 1/5
            sage: ProductForms(23).polynomial_part().degree()
            11
        """
        resources = _arguments.resources(threads, executor, checkpoint)
        grading = self._grading(f"finding T_{self._curve.level}")
        plan = choice.polynomial_part(grading, int(self.period_bound()), resources)
        return plan.then(Quasipolynomial.polynomial_part)

    @planned
    def leading_coefficient(self) -> Plan[Any]:
        r"""
        Return the coefficient of `k^m` in `|L_N(k)|`, by Theorem 4.2.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ProductForms(13).leading_coefficient()
            117649/82080
        """
        return structure.order(self._curve).then(
            lambda _: QQ(self._curve.problem().leading_coefficient())
        )

    @planned
    def period_bound(self) -> Plan[Integer]:
        """
        Return the period of Theorem 4.3. The minimal period divides it.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: M = ProductForms(24)
            sage: M.period_bound(), M.counting_function().period()
            (120, 15)
        """
        return structure.invariants(self._curve).then(
            lambda orders: Integer(self._curve.problem().period_bound(max(orders, default=1)))
        )

    def _hilbert_basis(self, threads: Any = None) -> Plan[list[tuple[int, Vector]]]:
        resources = _arguments.resources(threads, None, None)
        task = f"finding the monoid generators of level {self._curve.level}"
        return _generators.plan(
            self._curve, lambda: Normaliz().hilbert_basis(self._grading(task), resources)
        )

    @planned
    def monoid_generators(self, *, threads: Any = None) -> Plan[tuple[GeneralizedEtaProduct, ...]]:
        """
        Return the members that are no product of two others, by weight. This needs PyNormaliz.

        Every member is a product of them.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: [(f.weight(), f.exponents()) for f in ProductForms(5).monoid_generators()]
            [(1, (2, -3)), (1, (-3, 2)), (2, (5, 5))]
        """
        return self._hilbert_basis(threads).then(
            lambda found: tuple(MemberSet(self._curve, k).product(v) for k, v in found)
        )

    @planned
    def factor(self, member: Any) -> Plan[Any]:
        """
        Return one of the factorisations of a member into :meth:`monoid_generators`.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: F = ProductForms(5).factor(eta_quotient({1: 4, 5: 4}))
            sage: [(f.exponents(), n) for f, n in F]
            [((2, -3), 1), ((-3, 2), 1), ((5, 5), 1)]
        """
        orders = [int(v) for v in self(member).divisor().vector()]

        def factorisation(generators: list[tuple[int, Vector]]) -> Any:
            left, factors = np.array(orders, dtype=object), []
            for weight, generator in generators:
                if times := min(v // w for v, w in zip(left, generator, strict=True) if w):
                    left -= times * np.array(generator, dtype=object)
                    factors.append((MemberSet(self._curve, weight).product(generator), times))
            return Factorization(factors, sort=False, simplify=False)

        return self._hilbert_basis().then(factorisation)
