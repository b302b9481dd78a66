"""The graded monoid of the products that are modular forms of one level, and its formulas."""

from typing import Any

import numpy as np

from sage_gamma1 import _arguments
from sage_gamma1._inherited import Unlisted
from sage_gamma1._messages import one_of
from sage_gamma1._registry import Recipe, recipe
from sage_gamma1._sage import QQ, Factorization, Integer, Monoids
from sage_gamma1.arithmetic.vectors import Vector
from sage_gamma1.counting import choice
from sage_gamma1.counting.normaliz import process
from sage_gamma1.counting.problem import Problem
from sage_gamma1.curve import unit_lattice
from sage_gamma1.expressions.product import GeneralizedEtaProduct
from sage_gamma1.forms.base import ProductForms
from sage_gamma1.quasipolynomials.ring import Quasipolynomial
from sage_gamma1.runtime.limits import Estimate
from sage_gamma1.runtime.plans import admit, preparing
from sage_gamma1.runtime.progress import announced
from sage_gamma1.units.class_group import CuspidalClassGroup


class ProductMonoid(Unlisted, ProductForms):
    """
    The union of the `L_N(k)` over all weights, as ``ProductForms(N)`` returns it.

    EXAMPLES::

        sage: from sage_gamma1 import *
        sage: M = ProductForms(7); M
        Graded monoid of products that are modular forms on Gamma1(7)
        sage: eta_quotient({1: 3, 7: 3}) in M
        True
    """

    def __init__(self, level: int) -> None:
        self._formula: Quasipolynomial | None = None
        self._generators: list[tuple[int, Vector]] | None = None
        super().__init__(level, Monoids().Commutative().Infinite())

    def __reduce__(self) -> Recipe:
        return recipe("ProductForms", self._level)

    def _repr_(self) -> str:
        return f"Graded monoid of products that are modular forms on Gamma1({self._level})"

    def _latex_(self) -> str:
        return rf"\bigcup_{{k \ge 0}} L_{{{self._level}}}(k)"

    def _element_constructor_(self, value: Any) -> GeneralizedEtaProduct:
        product = GeneralizedEtaProduct._candidate(value, self._level, None)
        product._require_modular_form()
        return product

    def _an_element_(self) -> GeneralizedEtaProduct:
        return self.graded_component(1).first()

    @property
    def _problem(self) -> Problem:
        return unit_lattice.counting_problem(self._level)

    def one(self) -> GeneralizedEtaProduct:
        """
        Return the only member of weight 0.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ProductForms(7).one()
            1
        """
        return self(1)

    def graded_component(self, weight: Any) -> Any:
        """
        Return `L_N(k)`.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ProductForms(11).graded_component(2) is ProductForms(11, 2)
            True
        """
        return ProductForms(self._level, _arguments.integer(weight, "the weight", 0))

    def counting_function(
        self, algorithm: str | None = None, *, threads: Any = None, executor: Any = None,
        checkpoint: Any = None,
    ) -> Quasipolynomial:  # fmt: skip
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
        resources = _arguments.resources(threads, executor, checkpoint)
        if algorithm is not None:
            one_of(algorithm, "the algorithm", choice.FORMULA_ALGORITHMS)
        elif self._formula is not None and not resources.need_job():
            return self._formula
        task, identity = f"finding the formula for level {self._level}", {"level": self._level}
        self._formula = choice.counting_function(
            self._problem, task, identity, algorithm, resources
        )
        return self._formula

    def generating_function(self, factored: bool = False) -> Any:
        r"""
        Return `F_N(q) = \sum_k |L_N(k)| q^k`; see :meth:`Quasipolynomial.generating_function`.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ProductForms(5).generating_function()
            -1/(q^4 - 2*q^3 + 2*q - 1)
            sage: ProductForms(16).generating_function(factored=True)[1:]
            [(q - 1, -9), (q^4 + q^3 + q^2 + q + 1, -1)]
        """
        return self.counting_function().generating_function(factored)

    def polynomial_part(
        self, *, threads: Any = None, executor: Any = None, checkpoint: Any = None
    ) -> Any:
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
        with preparing():
            period = int(self.period_bound())
        task, identity = f"finding T_{self._level}", {"level": self._level}
        return choice.polynomial_part(self._problem, period, task, identity, resources)

    def leading_coefficient(self) -> Any:
        r"""
        Return the coefficient of `k^m` in `|L_N(k)|`, by Theorem 4.2.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ProductForms(13).leading_coefficient()
            117649/82080
        """
        return QQ(self._problem.leading_coefficient())

    def period_bound(self) -> Integer:
        """
        Return the period of Theorem 4.3. The minimal period divides it.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: M = ProductForms(24)
            sage: M.period_bound(), M.counting_function().period()
            (120, 15)
        """
        exponent = int(CuspidalClassGroup(self._level).exponent())
        return Integer(self._problem.period_bound(exponent))

    def _hilbert_basis(self, threads: Any = None) -> list[tuple[int, Vector]]:
        workers = _arguments.resources(threads, None, None).workers()
        if self._generators is None:
            task = f"finding the monoid generators of level {self._level}"
            admit(cost := Estimate(task, *process.formula_cost(self._problem), "normaliz"))
            with announced(task, cost.seconds):
                self._generators = process.hilbert_basis(self._problem, task, workers)
        return self._generators

    def monoid_generators(self, *, threads: Any = None) -> tuple[GeneralizedEtaProduct, ...]:
        """
        Return the members that are no product of two others, by weight. This needs PyNormaliz.

        Every member is a product of them.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: [(f.weight(), f.exponents()) for f in ProductForms(5).monoid_generators()]
            [(1, (2, -3)), (1, (-3, 2)), (2, (5, 5))]
        """
        return tuple(
            self.graded_component(k)._from_orders(v) for k, v in self._hilbert_basis(threads)
        )

    def factor(self, member: Any) -> Any:
        """
        Return one of the factorisations of a member into :meth:`monoid_generators`.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: F = ProductForms(5).factor(eta_quotient({1: 4, 5: 4}))
            sage: [(f.exponents(), n) for f, n in F]
            [((2, -3), 1), ((-3, 2), 1), ((5, 5), 1)]
        """
        left = np.array([int(v) for v in self(member).divisor().vector()], dtype=object)
        factors = []
        for weight, generator in self._hilbert_basis():
            if times := min(v // w for v, w in zip(left, generator, strict=True) if w):
                left -= times * np.array(generator, dtype=object)
                factors.append((self.graded_component(weight)._from_orders(generator), times))
        return Factorization(factors, sort=False, simplify=False)
