"""Galois-stable divisors on the cusps of `X_1(N)`, with rational coefficients."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from sage_gamma1 import _arguments
from sage_gamma1._inherited import TorsionFree, Unlisted, explaining
from sage_gamma1._messages import shown
from sage_gamma1._registry import Recipe, recipe
from sage_gamma1._sage import (
    QQ,
    Cusp,
    Gamma1,
    ModuleElement,
    Modules,
    Parent,
    Rational,
    UniqueRepresentation,
    op_NE,
    repr_lincomb,
    rich_to_bool,
    vector,
)
from sage_gamma1._typeset import Typeset
from sage_gamma1.curve import orders
from sage_gamma1.curve.cusps import CuspOrbit, CuspOrbits, as_cusp


@explaining("base_extend")
class CuspidalDivisor(Typeset, TorsionFree, ModuleElement):
    """
    A combination of cusp orbits. Index it by a cusp to get the coefficient there.

    ``D >= E`` compares every coefficient, so ``D >= 0`` says that `D` is effective.

    EXAMPLES::

        sage: from sage_gamma1 import *
        sage: D = GeneralizedEtaProduct(11, [-2, -1, 1, 1, 1]).divisor(); D
        [3/11] + [4/11] - 2*[Infinity]
        sage: D[Infinity]
        -2
    """

    def __init__(self, parent: "CuspidalDivisors", coefficients: Any) -> None:
        super().__init__(parent)
        self._coefficients = tuple(map(QQ, coefficients))

    def __reduce__(self) -> Recipe:
        return recipe("divisor", self.parent()._level, tuple(map(str, self._coefficients)))

    def __hash__(self) -> int:
        return hash(self._coefficients) if self else 0

    def __bool__(self) -> bool:
        return any(self._coefficients)

    def __getitem__(self, cusp: Any) -> Rational:
        return self._coefficients[CuspOrbits(self.parent()._level).rank(cusp)]

    __iter__ = None  # indices are cusps, so Python's default would never end

    def _richcmp_(self, other: "CuspidalDivisor", op: int) -> bool:
        pairs = [*zip(self._coefficients, other._coefficients, strict=True)]
        below, above = any(a < b for a, b in pairs), any(a > b for a, b in pairs)
        return op == op_NE if below and above else rich_to_bool(op, above - below)

    def _add_(self, other: "CuspidalDivisor") -> "CuspidalDivisor":
        return self.parent()(self.vector() + other.vector())

    def _lmul_(self, scalar: Any) -> "CuspidalDivisor":
        return self.parent()(scalar * self.vector())

    def _repr_(self) -> str:
        return repr_lincomb(self.items(), strip_one=True)

    def _latex_(self) -> str:
        return repr_lincomb(self.items(), strip_one=True, is_latex=True)

    def items(self) -> list[tuple[CuspOrbit, Rational]]:
        """
        Return the orbits in the support, with their coefficients.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: eta_quotient({1: -6, 5: 6}).divisor().items()
            [([0], -1), ([2/5], 1), ([Infinity], 1)]
        """
        pairs = zip(CuspOrbits(self.parent()._level), self._coefficients, strict=True)
        return [pair for pair in pairs if pair[1]]

    def vector(self) -> Any:
        """
        Return the coefficients of all orbits, in order.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: eta_quotient({1: -6, 5: 6}).divisor().vector()
            (-1, 1, 1)
        """
        return vector(QQ, self._coefficients)

    def degree(self) -> Rational:
        """
        Return the degree, in which each orbit counts with its size.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: eta_quotient({1: 2, 11: 2}).divisor().degree()
            10
        """
        return self.vector() * vector(QQ, orders.orbit_sizes(self.parent()._level))


@explaining("tensor_square")
class CuspidalDivisors(UniqueRepresentation, Unlisted, Parent):
    """The parent of the divisors of one level."""

    Element = CuspidalDivisor

    def __init__(self, level: int) -> None:
        self._level = level
        Parent.__init__(self, base=QQ, category=Modules(QQ))

    def __reduce__(self) -> Recipe:
        return recipe("divisors", self._level)

    def _repr_(self) -> str:
        return f"Galois-stable cuspidal divisors on X_1({self._level})"

    def _latex_(self) -> str:
        return rf"\operatorname{{Div}}^c_{{\mathbf{{Q}}}}(X_1({self._level})) \otimes \mathbf{{Q}}"

    def _an_element_(self) -> CuspidalDivisor:
        return self(range(1, self._level // 2 + 2))

    def _element_constructor_(self, data: Any) -> CuspidalDivisor:
        if isinstance(data, CuspidalDivisor):
            raise ValueError(
                f"{data} is a divisor of level {data.parent()._level}, not {self._level}"
            )
        if isinstance(data, Mapping):
            data = self._from_mapping(data)
        elif hasattr(data, "__index__") and not hasattr(data, "__len__") and data == 0:
            data = self._from_mapping({})
        entries = _arguments.sequence(
            data, f"a divisor of level {self._level}", self._level // 2 + 1
        )
        return self.element_class(self, (_arguments.rational(x, "a coefficient") for x in entries))

    def _from_mapping(self, data: Mapping[Any, Any]) -> list[Any]:
        orbits = CuspOrbits(self._level)
        whole = dict.fromkeys(orbits, 0)
        single: dict[CuspOrbit, dict[Cusp, Any]] = defaultdict(lambda: defaultdict(int))
        for key, value in data.items():
            coefficient: Any = _arguments.rational(value, "a coefficient")
            if key in orbits:
                whole[key] += coefficient
            elif isinstance(key, CuspOrbit):
                raise ValueError(f"{key} is an orbit of level {key._level}, not {self._level}")
            else:
                cusp = Gamma1(self._level).reduce_cusp(Cusp(*as_cusp(key, self._level)))
                single[orbits(cusp)][cusp] += coefficient
        for orbit, cusps in single.items():
            values = set(cusps.values()) | ({0} if len(cusps) < orbit.size() else set())
            if len(values) > 1:
                raise ValueError(
                    f"the divisor {shown(data)} is not Galois-stable: it differs on the "
                    f"{orbit.size()} cusps of the orbit {orbit}, whose sum has the key "
                    f"CuspOrbits({self._level})({orbit.representative()})"
                )
            whole[orbit] += values.pop()
        return list(whole.values())
