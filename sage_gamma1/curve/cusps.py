r"""
The Galois orbits of the cusps of `X_1(N)`.

The model of the curve is the one in which infinity is rational, as in Sage's
``Cusp.galois_action``. The orbit of `a/c` is determined by `g = \gcd(c, N)` and by `\pm a` modulo
`g`. Orbits are ordered by `g` and then by the least such `a`, except that infinity comes last.
"""

from collections.abc import Iterator
from typing import Any

from sage_gamma1 import _arguments
from sage_gamma1._inherited import Listed, NotExported, explaining, item
from sage_gamma1._messages import shown
from sage_gamma1._registry import Recipe, reads, recipe
from sage_gamma1._sage import (
    QQ,
    Cusp,
    Element,
    FiniteEnumeratedSets,
    Gamma1,
    Infinity,
    Integer,
    Parent,
    UniqueRepresentation,
    cached_method,
    latex,
    richcmp,
)
from sage_gamma1._typeset import Typeset
from sage_gamma1.curve import orders
from sage_gamma1.runtime.limits import Estimate, as_float, enforce


def as_cusp(value: Any, level: int) -> tuple[int, int]:
    """
    Return the numerator and denominator of a cusp, a rational, infinity or an orbit.

    An orbit must be of a multiple of the level. Any other may hold cusps of several orbits here.
    """
    if isinstance(value, CuspOrbit):
        if value._level % level:
            raise ValueError(
                f"{value} is an orbit of level {shown(value._level)}, not {shown(level)}"
            )
        value = value.representative()
    if isinstance(value, Cusp):
        return int(value.numerator()), int(value.denominator())
    if isinstance(value, Element) and type(value).__module__ == type(Infinity).__module__:
        return as_cusp(Cusp(value), level)
    try:
        return _arguments.rational(value, "a cusp").as_integer_ratio()
    except TypeError:
        raise TypeError(
            f"a cusp must be a Cusp, a rational number or Infinity, not {shown(value)}"
        ) from None


def orbit_label(cusp: Any, level: int) -> orders.Label:
    """Return the label of the orbit of anything that :func:`as_cusp` takes."""
    return orders.label(level, *as_cusp(cusp, level))


@explaining("base_extend")
class CuspOrbit(Typeset, NotExported, Element):
    """
    A Galois orbit of cusps. It prints as its representative in brackets.

    EXAMPLES::

        sage: from sage_gamma1 import *
        sage: CuspOrbits(12)(7/8)
        [1/4]
    """

    def __init__(self, parent: "CuspOrbits", label: orders.Label) -> None:
        super().__init__(parent)
        self._level, self._label = parent._level, label

    def __reduce__(self) -> Recipe:
        return recipe("cusp orbit", self._level, *as_cusp(self, self._level))

    def __hash__(self) -> int:
        # Sage compares any element with the integer 0 by converting that, here to the orbit [0].
        return 0 if self._label == (1, 1) else hash((self._level, self._label))

    def _key(self) -> tuple[bool, orders.Label]:
        return self._label == (self._level, 1), self._label

    def _richcmp_(self, other: "CuspOrbit", op: int) -> bool:
        return richcmp(self._key(), other._key(), op)

    def _repr_(self) -> str:
        return f"[{self.representative()}]"

    def _latex_(self) -> str:
        return rf"\left[{latex(self.representative())}\right]"

    def representative(self) -> Cusp:
        """
        Return the cusp `a/g` of this orbit, or `0` or infinity.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: CuspOrbits(11)(1/3).representative()
            0
        """
        return Cusp(*orders.representative(self._level, self._label))

    def cusps(self) -> tuple[Cusp, ...]:
        """
        Return the members of ``Gamma1(N).cusps()`` in this orbit.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: CuspOrbits(7)(0).cusps()
            (0, 1/3, 1/2)
        """
        return tuple(self.parent()._cusps_by_label()[self._label])

    def g(self) -> Integer:
        r"""
        Return `g = \gcd(c, N)`, for any cusp `a/c` in this orbit.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: [orbit.g() for orbit in CuspOrbits(12)]
            [1, 2, 3, 4, 6, 12, 12]
        """
        return Integer(self._label[0])

    def width(self) -> Integer:
        """
        Return the width of the cusps: `N/g`, except that the irregular cusp of level 4 has width 1.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: [orbit.width() for orbit in CuspOrbits(12)]
            [12, 6, 4, 3, 2, 1, 1]
        """
        return Integer(orders.width(self._level, self._label[0]))

    def size(self) -> Integer:
        r"""
        Return the number `\mu` of cusps in this orbit.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: CuspOrbits(11)(0).size()
            5
        """
        return Integer(orders.orbit_size(self._level, self._label[0]))


class CuspOrbits(UniqueRepresentation, Typeset, Listed, Parent):
    r"""
    The `\lfloor N/2 \rfloor + 1` Galois orbits of cusps of `X_1(N)`, infinity last.

    Call it on a ``Cusp``, a rational or ``Infinity`` to get the orbit.

    INPUT:

    - ``level`` -- a positive integer `N`, or ``Gamma1(N)``

    EXAMPLES::

        sage: from sage_gamma1 import *
        sage: orbits = CuspOrbits(11); orbits.list()
        [[0], [2/11], [3/11], [4/11], [5/11], [Infinity]]
        sage: orbits(10/11)
        [Infinity]
    """

    Element = CuspOrbit

    @staticmethod
    def __classcall_private__(cls: type, level: Any) -> "CuspOrbits":
        return UniqueRepresentation.__classcall__(cls, _arguments.level(level))

    def __init__(self, level: int) -> None:
        self._level = level
        Parent.__init__(self, category=FiniteEnumeratedSets())

    def __reduce__(self) -> Recipe:
        return recipe("CuspOrbits", self._level)

    def _repr_(self) -> str:
        return f"Galois orbits of cusps of X_1({self._level})"

    def _latex_(self) -> str:
        return rf"\operatorname{{Cusps}}(X_1({self._level}))/\operatorname{{Gal}}"

    def __call__(self, cusp: Any) -> CuspOrbit:
        return self.element_class(self, orbit_label(cusp, self._level))

    _element_constructor_ = __call__

    def __contains__(self, value: Any) -> bool:
        return isinstance(value, CuspOrbit) and value.parent() is self

    def __iter__(self) -> Iterator[CuspOrbit]:
        return (self.element_class(self, label) for label in orders.labels(self._level))

    def __getitem__(self, index: Any) -> Any:
        labels = orders.labels(self._level)
        return item(index, len(labels), lambda r: self.element_class(self, labels[r]), "orbits")

    def rank(self, cusp: Any) -> Integer:
        """
        Return the place of an orbit, or of the orbit of a cusp, from 0.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: CuspOrbits(11).rank(Infinity)
            5
        """
        return Integer(orders.labels(self._level).index(orbit_label(cusp, self._level)))

    @cached_method
    def _cusps_by_label(self) -> dict[orders.Label, list[Cusp]]:
        size = as_float(self._level)
        enforce(Estimate(f"listing the cusps of level {self._level}", 1e-5 * size**2, 1e3 * size))
        found: dict[orders.Label, list[Cusp]] = {}
        for cusp in Gamma1(self._level).cusps():
            found.setdefault(orbit_label(cusp, self._level), []).append(cusp)
        return found

    def level(self) -> Integer:
        """
        Return `N`.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: CuspOrbits(Gamma1(13)).level()
            13
        """
        return Integer(self._level)

    def cardinality(self) -> Integer:
        """
        Return the number of orbits.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: CuspOrbits(16).cardinality()
            9
        """
        return Integer(self._level // 2 + 1)

    def sizes(self) -> tuple[Integer, ...]:
        r"""
        Return the sizes `\mu_0, \dots, \mu_m` of the orbits.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: CuspOrbits(16).sizes()
            (4, 2, 2, 1, 1, 1, 1, 1, 1)
        """
        return tuple(map(Integer, orders.orbit_sizes(self._level)))

    def divisor(self, data: Any) -> Any:
        """
        Return a Galois-stable divisor on the cusps.

        INPUT:

        - ``data`` -- the coefficients of all orbits in order, or a dictionary of coefficients.
          A key that is an orbit stands for the sum of its cusps, and a cusp for itself alone.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: orbits = CuspOrbits(11)
            sage: D = orbits.divisor({orbits(0): 1, Infinity: -5}); D
            [0] - 5*[Infinity]
            sage: D == orbits.divisor([1, 0, 0, 0, 0, -5])
            True
        """
        from sage_gamma1.curve.divisors import CuspidalDivisors

        return CuspidalDivisors(self._level)(data)

    def _test_galois_action(self, **options: Any) -> None:
        """Check the orbits, their sizes and their widths against Sage's cusps."""
        tester, group = self._tester(**options), Gamma1(self._level)
        units = [t for t in range(1, self._level + 1) if Integer(t).gcd(self._level) == 1]
        for orbit in self:
            cusp = orbit.representative()
            images = {group.reduce_cusp(cusp.galois_action(t, self._level)) for t in units}
            tester.assertEqual(images, {group.reduce_cusp(c) for c in orbit.cusps()})
            tester.assertEqual(len(images), orbit.size())
            tester.assertEqual(group.cusp_width(cusp), orbit.width())


reads("CuspOrbits")(CuspOrbits)
reads("cusp orbit")(lambda level, a, c: CuspOrbits(level)(Cusp(a, c)))
reads("divisor")(lambda level, texts: CuspOrbits(level).divisor([*map(QQ, texts)]))
reads("divisors")(lambda level: CuspOrbits(level).divisor({}).parent())
