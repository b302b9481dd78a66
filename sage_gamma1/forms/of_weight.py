"""The set `L_N(k)`, with its geometry, symmetry, span and congruences."""

from functools import cached_property
from typing import Any

import numpy as np

from sage_gamma1 import _arguments
from sage_gamma1._messages import shown
from sage_gamma1._sage import QQ, ZZ, Integer, vector
from sage_gamma1.curve import unit_lattice
from sage_gamma1.expressions.product import GeneralizedEtaProduct
from sage_gamma1.forms import congruences, eta_members
from sage_gamma1.forms.members import EnumeratedProducts
from sage_gamma1.forms.spans import Span
from sage_gamma1.runtime.jobs import Resources
from sage_gamma1.runtime.limits import Estimate, as_float
from sage_gamma1.runtime.plans import admit
from sage_gamma1.units.group import ModularUnits

_Products = list[GeneralizedEtaProduct]


class ProductFormsOfWeight(EnumeratedProducts):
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

    @cached_property
    def _span(self) -> Span:
        return Span(self)

    def _origin(self) -> Any:
        return self._weight * vector(ZZ, unit_lattice.weight_one_exponents(self._level))

    def polytope(self, backend: str | None = None) -> Any:
        """
        Return the simplex whose integral points correspond to the members.

        A point `n` stands for the exponents `k a^{(1)} + Bn`, where `B` is
        :meth:`ModularUnits.reduced_basis_matrix`. The maps are :meth:`polytope_point` and
        :meth:`from_polytope_point`.

        INPUT:

        - ``backend`` -- for Sage's ``Polyhedron``; ``'normaliz'`` has Ehrhart quasipolynomials

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: P = ProductForms(7, 2).polytope(); P
            A 3-dimensional polyhedron in QQ^3 defined as the convex hull of 4 vertices
            sage: len(P.integral_points())
            18
        """
        from sage.geometry.polyhedron.constructor import Polyhedron

        m = as_float(self._level // 2)
        admit(
            Estimate(f"building the polytope of {self._name}", 1e-8 * m * m * m * m, 50 * m * m * m)
        )
        basis = np.array(ModularUnits(self._level).reduced_basis_matrix().rows(), dtype=np.int64)
        slopes = unit_lattice.order_columns(self._level, basis).tolist()
        rows = [[v, *slope] for v, slope in zip(self._target.vector, slopes, strict=True)]
        return Polyhedron(ieqs=rows, base_ring=QQ, backend=backend)

    def polytope_point(self, member: Any) -> Any:
        """
        Return the integral point of :meth:`polytope` that stands for a member.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: L = ProductForms(11, 2)
            sage: L.polytope().interior_contains(L.polytope_point([2, 2, 2, 2, 2]))
            True
        """
        offset = vector(ZZ, self(member).exponents()) - self._origin()
        return ModularUnits(self._level).reduced_basis_matrix().solve_right(offset).change_ring(ZZ)

    def from_polytope_point(self, point: Any) -> GeneralizedEtaProduct:
        """
        Return the member for which an integral point of :meth:`polytope` stands.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: L = ProductForms(7, 2)
            sage: set(map(L.from_polytope_point, L.polytope().integral_points())) == set(L)
            True
        """
        entries = _arguments.sequence(point, "a point of the polytope", self._level // 2)
        n = vector(ZZ, [_arguments.integer(entry, "a coordinate") for entry in entries])
        return self(self._origin() + ModularUnits(self._level).reduced_basis_matrix() * n)

    def diamond_orbits(self) -> list[_Products]:
        """
        Return the orbits of the members under the diamond operators, signs aside.

        Each orbit is in order, and so are their first members. In a subset, only the operators
        that preserve the least orders act.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: [[f.exponents() for f in orbit] for orbit in ProductForms(5, 2).diamond_orbits()]
            [[(4, -6), (-6, 4)], [(-1, -1)], [(5, 5)]]
        """
        found: dict[tuple[int, ...], _Products] = {}
        symmetries = np.array(self._target.symmetries())
        seconds = 3e-5 + 1e-7 * symmetries.size
        for batch in self._all_batches(True, None, Resources(), 900 + 10 * self._level, seconds):
            for row, product in zip(batch, self._products(batch), strict=True):
                found.setdefault(tuple(min(row[symmetries].tolist())), []).append(product)
        return [*found.values()]

    def eta_quotients(self) -> _Products:
        """
        Return the members that are ordinary eta quotients, in order, without listing the others.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: [f.eta_exponents() for f in ProductForms(23, 1).eta_quotients()]
            [{1: 1, 23: 1}]
        """
        rows = eta_members.order_rows(self._level, self._weight, self._floor, self._name)
        return [*self._products(rows)]

    def basis(self) -> _Products:
        r"""
        Return members that form a basis of the span of all members, by order at infinity.

        The search stops once it reaches the dimension of `M_k(\Gamma_1(N))`. If it never does,
        every member is tested.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: [f.q_expansion(4) for f in ProductForms(5, 1).basis()]
            [1 + 3*q + 4*q^2 + 2*q^3 + O(q^4), q - 2*q^2 + 4*q^3 + O(q^4)]
        """
        return [*self._span.basis]

    def q_expansion_basis(self, prec: Any = 6) -> list[Any]:
        """
        Return the expansions of :meth:`basis`, sooner than one at a time.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: len(ProductForms(23, 4).q_expansion_basis(100))
            77
        """
        return self._span.expansions(_arguments.integer(prec, "the precision", 0))

    def spans_ambient_space(self) -> bool:
        r"""
        Return whether the members span `M_k(\Gamma_1(N))`. Either answer is proved.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: L = ProductForms(13, 2)
            sage: L.spans_ambient_space(), L.cuspidal_subset().spans_ambient_space()
            (True, False)
        """
        return len(self._span.basis) == self._span.dimension_bound()

    def express(self, form: Any) -> list[tuple[Any, GeneralizedEtaProduct]]:
        """
        Write a modular form as a combination of :meth:`basis`. Sturm's bound proves the result.

        INPUT:

        - ``form`` -- a Sage modular form or newform of this weight, whose level divides `N`; or a
          sum of members

        OUTPUT: pairs of a nonzero coefficient, in the coefficient field of the form, and a member

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: f, = Newforms(Gamma1(13), 2, names='a')
            sage: pairs = ProductForms(13, 2).cuspidal_subset().express(f)
            sage: len(pairs), sum(c * g.q_expansion(50) for c, g in pairs) == f.q_expansion(50)
            (2, True)
        """
        return self._span.express(form)

    def ramanujan_congruences(
        self, modulus: Any = None, step: Any = None, residue: Any = 0
    ) -> _Products:
        r"""
        Return the members with `a(pn + r) \equiv 0` for all `n`. Sturm's bound proves each.

        INPUT:

        - ``modulus`` -- by default the level, if that is prime
        - ``step`` -- `p`; by default the modulus
        - ``residue`` -- `r`, in `0, \dots, p - 1`

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: f, = ProductForms(5, 2).ramanujan_congruences()
            sage: f.notation('eta'), [f.coefficient(5*n) for n in range(4)]
            ('eta(tau)^-1*eta(5*tau)^5', [0, 5, 5, 10])
        """
        if modulus is None and not Integer(self._level).is_prime():
            raise ValueError(f"the level {self._level} is not prime, so a modulus is required")
        modulus = _arguments.integer(self._level if modulus is None else modulus, "the modulus", 2)
        step = _arguments.integer(modulus if step is None else step, "the step", 1)
        residue = _arguments.integer(residue, "the residue", 0)
        if residue >= step:
            raise ValueError(
                f"the residue must be below the step {shown(step)}, not {shown(residue)}"
            )
        return congruences.congruent_members(self, modulus, step, residue)

    def plot(self, cusps: Any = None, interactive: bool = False, **options: Any) -> Any:
        """
        Plot the polytope with its integral points or, from level 8 on, a projection of it.

        Cusp forms are orange.

        INPUT:

        - ``cusps`` -- two or three cusps; if given, project onto the orders there. From level 8 on
          the default is `0` and infinity.
        - ``interactive`` -- whether three dimensions give Sage's 3D graphics. Otherwise they are
          drawn in the plane, with each corner marked by the cusp that holds all the zeros there.
        - ``options`` -- for Sage's ``point``

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ProductForms(5, 6).plot()
            Graphics object consisting of ... graphics primitives
            sage: print(ProductForms(7, 3).plot(interactive=True))
            Graphics3d Object
        """
        from sage_gamma1.plotting import plot_members

        return plot_members(self, cusps, interactive, options)
