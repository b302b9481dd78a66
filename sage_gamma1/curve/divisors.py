"""Galois-stable divisors on the cusps of `X_1(N)`, with rational coefficients."""

from collections import defaultdict
from collections.abc import Mapping, Sized
from typing import Any, SupportsIndex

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
from sage_gamma1.curve.cusps import CuspOrbit, as_cusp, orbit_place
from sage_gamma1.curve.modular_curve import Curve
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.limits import Estimate
from sage_gamma1.runtime.marks import cheap
from sage_gamma1.runtime.plans import (
    Plan,
    plain,
    planned,
    repeated,
)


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
        return recipe("divisor", self.parent()._curve.level, tuple(map(str, self._coefficients)))

    def __hash__(self) -> int:
        return hash(self._coefficients) if self else 0

    @cheap
    def __bool__(self) -> bool:
        return any(self._coefficients)

    @cheap
    def __getitem__(self, cusp: Any) -> Rational:
        return self._coefficients[orbit_place(cusp, self.parent()._curve)]

    __iter__ = None  # indices are cusps, so Python's default would never end

    @cheap
    def _richcmp_(self, other: "CuspidalDivisor", op: int) -> bool:
        pairs = [*zip(self._coefficients, other._coefficients, strict=True)]
        below, above = any(a < b for a, b in pairs), any(a > b for a, b in pairs)
        return op == op_NE if below and above else rich_to_bool(op, above - below)

    @cheap
    def _add_(self, other: "CuspidalDivisor") -> "CuspidalDivisor":
        return self.parent()(self.vector() + other.vector())

    @cheap
    def _lmul_(self, scalar: Any) -> "CuspidalDivisor":
        return self.parent()(scalar * self.vector())

    def _repr_(self) -> str:
        return repr_lincomb(self.items(), strip_one=True)

    def _latex_(self) -> str:
        return repr_lincomb(self.items(), strip_one=True, is_latex=True)

    @cheap
    def items(self) -> list[tuple[CuspOrbit, Rational]]:
        """
        Return the orbits in the support, with their coefficients.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: eta_quotient({1: -6, 5: 6}).divisor().items()
            [([0], -1), ([2/5], 1), ([Infinity], 1)]
        """
        pairs = zip(self.parent()._orbits, self._coefficients, strict=True)
        return [pair for pair in pairs if pair[1]]

    @cheap
    def vector(self) -> Any:
        """
        Return the coefficients of all orbits, in order.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: eta_quotient({1: -6, 5: 6}).divisor().vector()
            (-1, 1, 1)
        """
        return vector(QQ, self._coefficients)

    @cheap
    def degree(self) -> Rational:
        """
        Return the degree, in which each orbit counts with its size.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: eta_quotient({1: 2, 11: 2}).divisor().degree()
            10
        """
        return self.vector() * vector(QQ, self.parent()._curve.sizes())


@explaining("tensor_square")
class CuspidalDivisors(UniqueRepresentation, Unlisted, Parent):
    """The parent of the divisors of one level."""

    Element = CuspidalDivisor

    def __init__(self, curve: Curve, orbits: Parent) -> None:
        self._curve, self._orbits = curve, orbits
        Parent.__init__(self, base=QQ, category=Modules(QQ))

    def __reduce__(self) -> Recipe:
        return recipe("divisors", self._curve.level)

    def _repr_(self) -> str:
        return f"Galois-stable cuspidal divisors on X_1({self._curve.level})"

    def _latex_(self) -> str:
        level = self._curve.level
        return rf"\operatorname{{Div}}^c_{{\mathbf{{Q}}}}(X_1({level})) \otimes \mathbf{{Q}}"

    @planned
    def _an_element_(self) -> Plan[CuspidalDivisor]:
        return plain(self._cost(), lambda: self._read(range(1, self._curve.orbit_count() + 1)))

    @planned
    def _element_constructor_(self, data: Any) -> Plan[CuspidalDivisor]:
        return plain(self._cost(), lambda: self._read(data))

    def _cost(self) -> Estimate:
        each = Estimate(
            f"storing a divisor of level {shown(self._curve.level)}", rates.ORDER, rates.ORBIT_BYTES
        )
        return repeated(each, self._curve.orbit_count())

    def _read(self, data: Any) -> CuspidalDivisor:
        if isinstance(data, CuspidalDivisor):
            raise ValueError(
                f"{data} is a divisor of level {data.parent()._curve.level}, "
                f"not {self._curve.level}"
            )
        if isinstance(data, Mapping):
            data = self._from_mapping(data)
        elif isinstance(data, SupportsIndex) and not isinstance(data, Sized) and data == 0:
            data = self._from_mapping({})
        entries = _arguments.sequence(
            data, f"a divisor of level {self._curve.level}", self._curve.orbit_count()
        )
        return self.element_class(self, (_arguments.rational(x, "a coefficient") for x in entries))

    def _from_mapping(self, data: Mapping[Any, Any]) -> list[Any]:
        orbits = self._orbits
        whole = dict.fromkeys(orbits, 0)
        single: dict[CuspOrbit, dict[Cusp, Any]] = defaultdict(lambda: defaultdict(int))
        for key, value in data.items():
            coefficient: Any = _arguments.rational(value, "a coefficient")
            if key in orbits:
                whole[key] += coefficient
            elif isinstance(key, CuspOrbit):
                raise ValueError(
                    f"{key} is an orbit of level {key.parent().level()}, not {self._curve.level}"
                )
            else:
                cusp = Gamma1(self._curve.level).reduce_cusp(Cusp(*as_cusp(key, self._curve.level)))
                single[orbits(cusp)][cusp] += coefficient
        for orbit, cusps in single.items():
            values = set(cusps.values()) | ({0} if len(cusps) < orbit.size() else set())
            if len(values) > 1:
                raise ValueError(
                    f"the divisor {shown(data)} is not Galois-stable: it differs on the "
                    f"{orbit.size()} cusps of the orbit {orbit}, whose sum has the key "
                    f"CuspOrbits({self._curve.level})({orbit.representative()})"
                )
            whole[orbit] += values.pop()
        return list(whole.values())
