r"""
The rational cuspidal divisor class group of `X_1(N)`.

It is the group of Galois-stable cuspidal divisors of degree 0, modulo the divisors of units. In the
basis `C_r - \mu_r C_\infty` it is the cokernel of the class matrix `V_N`.
"""

from collections.abc import Iterator
from functools import cached_property
from math import gcd, lcm, prod
from typing import Any

from sage_gamma1 import _arguments
from sage_gamma1._inherited import Listed, NotExported, explaining, item
from sage_gamma1._messages import shown
from sage_gamma1._registry import Recipe, reads, recipe
from sage_gamma1._sage import (
    ZZ,
    CommutativeAdditiveGroups,
    FiniteEnumeratedSets,
    Integer,
    ModuleElement,
    Parent,
    UniqueRepresentation,
    cached_method,
    richcmp,
    vector,
)
from sage_gamma1._threads import require_main_thread
from sage_gamma1._typeset import Typeset
from sage_gamma1.arithmetic import smith
from sage_gamma1.arithmetic.lattices import Quotient
from sage_gamma1.arithmetic.vectors import Matrix, Vector, dot
from sage_gamma1.curve import orders, unit_lattice
from sage_gamma1.curve.cusps import CuspOrbits
from sage_gamma1.runtime.limits import Estimate, as_float, enforce
from sage_gamma1.runtime.plans import admit, preparing
from sage_gamma1.runtime.progress import announced
from sage_gamma1.units.group import ModularUnits, immutable


@explaining("base_extend")
class DivisorClass(NotExported, ModuleElement):
    """
    A divisor class. It prints as its coordinates in the generators of the group.

    EXAMPLES::

        sage: from sage_gamma1 import *
        sage: x = CuspidalClassGroup(11)({2/11: 1, Infinity: -1})
        sage: x == 0, 5*x == 0
        (False, True)
    """

    def __init__(self, parent: "CuspidalClassGroup", coordinates: Any) -> None:
        super().__init__(parent)
        pairs = zip(coordinates, parent._orders, strict=True)
        self._coordinates: Vector = tuple(int(x) % order for x, order in pairs)

    def __reduce__(self) -> Recipe:
        coefficients = tuple(map(int, self.divisor().vector()))
        return recipe("divisor class", self.parent()._level, coefficients)

    def __hash__(self) -> int:
        return hash(self._coordinates) if self else 0

    def __bool__(self) -> bool:
        return any(self._coordinates)

    def _richcmp_(self, other: "DivisorClass", op: int) -> bool:
        return richcmp(self._coordinates, other._coordinates, op)

    def _add_(self, other: "DivisorClass") -> "DivisorClass":
        pairs = zip(self._coordinates, other._coordinates, strict=True)
        return type(self)(self.parent(), map(sum, pairs))

    def _neg_(self) -> "DivisorClass":
        return type(self)(self.parent(), (-x for x in self._coordinates))

    def _repr_(self) -> str:
        return f"({', '.join(map(str, self.vector()))})"

    _latex_ = _repr_

    def vector(self) -> Any:
        """
        Return the coordinates in the generators of the group.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: x, y = CuspidalClassGroup(16).gens()
            sage: (x - y).vector()
            (1, 9)
        """
        return vector(ZZ, self._coordinates)

    def order(self) -> Integer:
        """
        Return the order of this class.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: CuspidalClassGroup(13)({2/13: 1, Infinity: -1}).order()
            19
        """
        pairs = zip(self._coordinates, self.parent()._orders, strict=True)
        return Integer(lcm(*(order // gcd(x, order) for x, order in pairs)))

    additive_order = order

    def divisor(self) -> Any:
        """
        Return a divisor in this class.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: G = CuspidalClassGroup(16); x = G.gen(1)
            sage: G(x.divisor()) == x
            True
        """
        group = self.parent()
        level, exponent = group._level, max(group._orders, default=1)
        finite = tuple(
            dot(self._coordinates, tuple(lift[r] for lift in group._lifts)) % exponent
            for r in range(level // 2)
        )
        return CuspOrbits(level).divisor([*finite, -dot(finite, orders.orbit_sizes(level)[:-1])])


class CuspidalClassGroup(UniqueRepresentation, Typeset, Listed, Parent):
    r"""
    The rational cuspidal divisor class group of `X_1(N)`, a finite additive abelian group.

    Call it on a divisor of degree 0, in any form that :meth:`CuspOrbits.divisor` takes, to get
    its class.

    INPUT:

    - ``level`` -- an integer `N \ge 5`, or ``Gamma1(N)``

    EXAMPLES::

        sage: from sage_gamma1 import *
        sage: G = CuspidalClassGroup(11); G
        Rational cuspidal class group of X_1(11)
        sage: G([0, 1, 0, 0, 0, -1]).order()
        5
    """

    Element = DivisorClass

    @staticmethod
    def __classcall_private__(cls: type, level: Any) -> "CuspidalClassGroup":
        return UniqueRepresentation.__classcall__(cls, _arguments.level(level, 5))

    def __init__(self, level: int) -> None:
        self._level = level
        Parent.__init__(self, category=CommutativeAdditiveGroups() & FiniteEnumeratedSets())

    def __reduce__(self) -> Recipe:
        return recipe("CuspidalClassGroup", self._level)

    def _repr_(self) -> str:
        return f"Rational cuspidal class group of X_1({self._level})"

    def _latex_(self) -> str:
        return rf"\operatorname{{Cl}}^c_{{\mathbf{{Q}}}}(X_1({self._level}))"

    def _transformation_cost(self) -> Estimate:
        m = as_float(self._level // 2)
        cube = m * m * m
        task = f"finding generators of the class group of level {self._level}"
        return Estimate(task, 1e-9 * cube * m * m * (1 + m / 100), 10 * cube)

    @cached_property
    def _quotient(self) -> Quotient:
        enforce(cost := self._transformation_cost())
        with announced(cost.task, cost.seconds):
            return unit_lattice.counting_problem(self._level).classes

    @cached_property
    def _orders(self) -> Vector:
        return self._quotient.orders[::-1]

    @cached_property
    def _lifts(self) -> Matrix:
        return self._quotient.lifts()[::-1]

    def _coefficients(self, data: Any) -> Vector:
        if isinstance(data, DivisorClass):
            data = data.divisor()
        divisor = CuspOrbits(self._level).divisor(data)
        if divisor.degree():
            raise ValueError(
                f"the divisor must have degree 0, but {divisor} has "
                f"degree {shown(divisor.degree())}"
            )
        return tuple(
            _arguments.integer(x, "a coefficient of the divisor") for x in divisor.vector()
        )

    def _element_constructor_(self, divisor: Any) -> DivisorClass:
        coefficients = self._coefficients(divisor)
        return self.element_class(self, self._quotient(coefficients)[::-1])

    def _class_at(self, place: int) -> DivisorClass:
        orders = self._orders
        return self.element_class(self, (place // prod(orders[:i]) for i in range(len(orders))))

    def __iter__(self) -> Iterator[DivisorClass]:
        return map(self._class_at, range(prod(self._orders)))

    def __getitem__(self, index: Any) -> Any:
        return item(index, prod(self._orders), self._class_at, "classes")

    def unrank(self, place: Any) -> DivisorClass:
        """
        Return the class at a place, from 0. The first coordinate changes fastest.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: CuspidalClassGroup(16).unrank(5)
            (1, 2)
        """
        place = _arguments.integer(place, "the rank", 0)
        if place >= prod(self._orders):
            raise ValueError(f"the rank must be below {shown(self.order())}, not {shown(place)}")
        return self._class_at(place)

    def rank(self, divisor: Any) -> Integer:
        """
        Return the place of a class, or of the class of a divisor, from 0.

        For the number of generators, see :meth:`ngens`.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: G = CuspidalClassGroup(16); G.rank(G.unrank(5))
            5
        """
        digits = enumerate(self(divisor)._coordinates)
        return Integer(sum(digit * prod(self._orders[:i]) for i, digit in digits))

    def _tuple_from_iterator(self) -> tuple[DivisorClass, ...]:
        """Hold Sage's ``list`` and ``tuple`` to the limits."""
        with preparing():
            order = int(self.order())
        size = as_float(order)
        admit(Estimate(f"listing the {shown(order)} classes", 1e-5 * size, 400 * size))
        return tuple(self)

    def _an_element_(self) -> DivisorClass:
        return sum(self.gens(), self.zero())

    def level(self) -> Integer:
        """
        Return `N`.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: CuspidalClassGroup(Gamma1(16)).level()
            16
        """
        return Integer(self._level)

    @cached_method
    def invariants(self) -> tuple[Integer, ...]:
        """
        Return the invariant factors above 1, each dividing the next.

        ALGORITHM: the determinant, a few linear solutions, and elimination at small primes.
        No transformation matrix is computed.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: CuspidalClassGroup(16).invariants(), CuspidalClassGroup(29).invariants()
            ((2, 10), (4, 4, 64427244))
        """
        admit(cost := unit_lattice.class_group_cost(self._level))
        problem = unit_lattice.counting_problem(self._level)
        rows = [relation[:-1] for relation in problem.relations]
        with announced(f"finding the invariants at level {self._level}", cost.seconds / 2):
            return tuple(map(Integer, smith.invariant_factors(rows, problem.order)))

    def order(self) -> Integer:
        """
        Return the number of classes.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: CuspidalClassGroup(19).order()
            4383
        """
        admit(unit_lattice.class_group_cost(self._level))
        return Integer(unit_lattice.counting_problem(self._level).order)

    cardinality = order

    def exponent(self) -> Integer:
        """
        Return the least positive integer that kills every class.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: CuspidalClassGroup(16).exponent()
            10
        """
        return max(self.invariants(), default=Integer(1))

    def gens(self) -> tuple[DivisorClass, ...]:
        """
        Return independent generators, whose orders are the invariants.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: [x.order() for x in CuspidalClassGroup(16).gens()]
            [2, 10]
        """
        places = range(len(self._orders))
        return tuple(self.element_class(self, (i == j for j in places)) for i in places)

    def ngens(self) -> Integer:
        """
        Return the number of :meth:`gens`.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: CuspidalClassGroup(16).ngens()
            2
        """
        return Integer(len(self.invariants()))

    def gen(self, i: Any = 0) -> DivisorClass:
        """
        Return one of :meth:`gens`.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: CuspidalClassGroup(16).gen(1)
            (0, 1)
        """
        gens = self.gens()
        return item(i, len(gens), gens.__getitem__, f"generators at level {self._level}")

    def random_element(self) -> DivisorClass:
        """
        Return a uniformly random class.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: 19*CuspidalClassGroup(13).random_element()
            (0)
        """
        return self.element_class(self, map(ZZ.random_element, self._orders))

    def abelian_group(self) -> Any:
        """
        Return the abstract group, for Sage's subgroups and quotients.

        The ``vector()`` of a class converts into it.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: CuspidalClassGroup(16).abelian_group()
            Additive abelian group isomorphic to Z/2 + Z/10
        """
        from sage.groups.additive_abelian.additive_abelian_group import AdditiveAbelianGroup

        require_main_thread()
        return AdditiveAbelianGroup(self.invariants())

    def class_matrix(self) -> Any:
        """
        Return `V_N`, whose cokernel is this group.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: CuspidalClassGroup(11).class_matrix().det().abs()
            5
        """
        return ModularUnits(self._level).class_matrix()

    @cached_method
    def smith_form(self) -> tuple[Any, Any, Any]:
        """
        Return ``(D, P, Q)`` with `P V_N Q = D`, in the order of Sage's ``smith_form``.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: G = CuspidalClassGroup(11); D, P, Q = G.smith_form()
            sage: D.diagonal(), P * G.class_matrix() * Q == D
            ([1, 1, 1, 1, 5], True)
        """
        admit(cost := self._transformation_cost())
        with announced(cost.task, cost.seconds):
            return tuple(map(immutable, self.class_matrix().smith_form()))

    def _exponents(self, divisor: Any) -> Any:
        coefficients = vector(ZZ, self._coefficients(divisor)[:-1])
        enforce(unit_lattice.class_group_cost(self._level))
        return ModularUnits(self._level).order_matrix().solve_right(coefficients)

    def is_principal(self, divisor: Any) -> bool:
        """
        Return whether a divisor of degree 0 is the divisor of a unit.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: G = CuspidalClassGroup(11)
            sage: [G.is_principal({2/11: n, Infinity: -n}) for n in [1, 5]]
            [False, True]
        """
        return self._exponents(divisor) in ModularUnits(self._level)

    def unit(self, divisor: Any) -> Any:
        """
        Return the unit with this divisor and leading coefficient 1.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: CuspidalClassGroup(5).unit({Infinity: 1, 2/5: -1})
            q*(q, q^4; q^5)^5*(q^2, q^3; q^5)^-5
        """
        exponents, units = self._exponents(divisor), ModularUnits(self._level)
        if exponents not in units:
            divisor = CuspOrbits(self._level).divisor(divisor)
            raise ValueError(f"the divisor {divisor} is not principal on X_1({self._level})")
        return units(exponents)

    def _test_units_are_trivial(self, **options: Any) -> None:
        """Check that the generating units have class 0, and both routes to the invariants."""
        tester = self._tester(**options)
        tester.assertEqual(self.invariants(), self._orders)
        for unit in ModularUnits(self._level).gens():
            tester.assertEqual(self(unit.divisor()), self.zero())
            tester.assertEqual(self.unit(unit.divisor()), unit)


reads("CuspidalClassGroup")(CuspidalClassGroup)
reads("divisor class")(lambda level, divisor: CuspidalClassGroup(level)(divisor))
