"""
Lambert series: the sum of the f(d) g(e) d^w q^(de) over d, e >= 1, for periodic f and g.

Let k = w + 1. If f(-d) g(-e) = (-1)^k f(d) g(e), the series is a combination of Eisenstein series
of weight k, less its constant term. The level is the product of the periods.

Proof: "Multipliers" in doc/methods_proofs.rst.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import product
from math import isqrt, log2
from typing import Any

import numpy as np

from sage_gamma1.arithmetic.numbers import divisor_sum
from sage_gamma1.arithmetic.periodic import shortest
from sage_gamma1.arithmetic.vectors import Vector
from sage_gamma1.products.multipliers import permuted
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.limits import as_float
from sage_gamma1.runtime.registry import Recipe, reads, recipe
from sage_gamma1.sagemath import QQ, ZZ, arguments, pari
from sage_gamma1.terms import algebra
from sage_gamma1.terms.atoms.basic import BasicSeries
from sage_gamma1.terms.laws import Holomorphic, NotModularError
from sage_gamma1.terms.printing import in_brief
from sage_gamma1.terms.scalars import primitive
from sage_gamma1.terms.slashes import eisenstein, jets
from sage_gamma1.terms.term import UNIT, Point, Terms, Writer, alone

_MOST_PIECES = 64  # into which the part that is not modular is split


def _zeta(table: Vector, k: int) -> Fraction:
    """Return the value at 1 - k of the sum of the f(n) n^-s."""
    period, bernoulli = len(table), QQ["x"](pari.bernpol(k))
    total = sum(c * bernoulli(QQ((a or period, period))) for a, c in enumerate(table) if c)
    return arguments.rational(-total * QQ(period) ** (k - 1) / k, "a constant term")


def _sign(table: Vector, d: int) -> int:
    image = permuted(table, d)
    return 1 if image == table else -1 if image == tuple(-c for c in table) else 0


@reads("lambert")
@dataclass(frozen=True)
class Lambert(BasicSeries):
    """
    The series for the primitive tables f = ``first`` and g = ``second``.

    If it is ``complete``, it is modular and has its constant term. It is then multiplied by the
    number that makes that term a least positive integer, so that E2, E4 and E6 are among them.
    """

    w: int
    first: Vector
    second: Vector
    complete: bool = False

    def __reduce__(self) -> Recipe:
        return recipe("lambert", self.w, self.first, self.second, self.complete)

    def sort_key(self) -> tuple[Any, ...]:
        return "lambert", self.w, self.first, self.second, self.complete

    def start(self) -> int:
        return int(not self.complete)

    def typed_level(self) -> int:
        return len(self.first) * len(self.second)

    def ring(self) -> Any:
        return ZZ if self.w >= 0 else QQ

    @cached_property
    def _completion(self) -> tuple[int, int]:
        """Return a and b, such that this is a + b times the Lambert series."""
        if not self.complete:
            return 0, 1
        constant = self.second[0] * _zeta(self.first, self.w + 1) / 2
        if self.w == 0:
            constant += self.first[0] * _zeta(self.second, 1) / 2
        return abs(constant.numerator), constant.denominator * (-1 if constant < 0 else 1)

    def growth(self) -> tuple[int, int]:
        size = max(map(abs, self.first)) * max(map(abs, self.second)) * abs(self._completion[1])
        return size, max(self.w, 0) + 1

    def expansion_cost(self, length: int, modulus: int | None) -> tuple[float, float]:
        n = as_float(length)
        words = n * (1 + as_float(abs(self.w)) * (n if self.w < 0 else log2(n + 2)) / 64)
        return rates.LAMBERT_WORD * words * log2(n + 2), rates.SERIES_WORD_BYTES * words

    def expand(self, length: int, base: Any) -> Any:
        stop, (size, power) = length + self.start(), self.growth()
        small = self.w >= 0 and size.bit_length() + power * stop.bit_length() < 62
        kind = np.int64 if small else object
        places = np.arange(stop, dtype=kind)
        powers = (
            places**self.w if self.w >= 0 else [0, *(Fraction(n) ** self.w for n in places[1:])]
        )
        f = np.resize(np.array(self.first, dtype=kind), stop) * np.array(powers, dtype=kind)
        g = np.resize(np.array(self.second, dtype=kind), stop) * self._completion[1]
        sums = np.zeros(stop, dtype=kind)
        for d in range(1, isqrt(stop - 1) + 1):
            others = slice(d, (stop - 1) // d + 1)
            sums[d * d :: d] += g[others] * f[d] + f[others] * g[d]
            sums[d * d] -= f[d] * g[d]
        values = [self._completion[0], *sums[1:].tolist()]
        values = values if self.w >= 0 else [*map(QQ, values)]
        return base["q"](self.ring()["q"](values[self.start() :]))

    def coefficient(self, n: int) -> Any:
        """Return the coefficient of a positive power of q."""
        return self._completion[1] * divisor_sum(n, self.w, self.first, self.second)

    def e2_share(self) -> Fraction:
        """Return the c for which this, less c E2, is modular."""
        mean = Fraction(sum(self.second), len(self.second))
        return -self._completion[1] * self.first[0] * mean / 24 if self.w == 1 else Fraction(0)

    def law(self) -> Holomorphic:
        if not self.complete:
            need = (
                "w at least 0"
                if self.w < 0
                else "inner(-d) outer(-e) = (-1)^(w+1) inner(d) outer(e)"
            )
            raise NotModularError(
                f"{in_brief({alone(self): Fraction(1)})} is not an Eisenstein series, "
                f"which needs {need}"
            )
        share = self.e2_share()
        return Holomorphic(
            Fraction(self.w + 1),
            self.typed_level(),
            lambda d: _sign(self.first, d) * _sign(self.second, d),
            "eisenstein",
            int(share != 0),
            share.denominator,
        )

    def resolved(self) -> Terms | None:
        if self.complete or self.w < 0:
            return None
        pieces = []
        for (a, f), (b, g) in product(_halves(self.first), _halves(self.second)):
            if a * b == (-1) ** (self.w + 1):
                ((term, c),) = lambert(self.w, f, g).items()
                pieces.append(algebra.scaled(_completed(term.atoms[0].atom), c))
            else:
                pieces += (lambert(self.w, x, y) for x, y in _basis(f, g))
        return algebra.added(*pieces)

    def value(self, point: Point) -> Any:
        return self.jet(point, 0)[0] if self == E2 else super().value(point)  # E2 stays over QQ

    def jet(self, point: Point, order: int) -> jets.Jet:
        f, g, scale = self.first, self.second, self._completion[1]
        return eisenstein.of_table(
            point, self.w + 1, (len(f), len(g)), lambda x: scale * f[x[0]] * g[x[1]], order
        )

    def write(self, writer: Writer, argument: str) -> str:
        after = f"({argument})" if argument else ""
        if self in _NAMES:
            return (
                _NAMES[self] + (after or "(q)")
                if writer.tex
                else _NAMES[self].replace("_", "") + after
            )
        if self.complete:
            constant, factor = map(Fraction, self._completion)
            series = {alone(replace(self, complete=False)): factor}
            text = writer.total(algebra.added(series, {UNIT: constant}))
            return (rf"\left({text}\right)" if writer.tex else f"({text})") + after
        if not writer.tex:
            tables = [self.first] if self.second == (1,) else [self.first, self.second]
            lists = ", ".join(str([*map(ZZ, table)]) for table in tables)
            return f"lambert_series({self.w}, {lists}){after}"
        words = [
            rf"[{', '.join(str(ZZ(c)) for c in table)}]_{name}"
            for name, table in (("d", self.first), ("e", self.second))
            if table != (1,)
        ]
        words += [{0: "", 1: "d"}.get(self.w, f"d^{{{self.w}}}")]
        words += [f"({argument})^{{de}}" if argument else "q^{de}"]
        return rf"\left(\sum_{{d,e \ge 1}} {' '.join(filter(None, words))}\right)"


E2, E4, E6 = (Lambert(w, (1,), (1,), True) for w in (1, 3, 5))
BORWEIN = Lambert(0, (0, 1, -1), (1,), True)
_NAMES = {E2: "E_2", E4: "E_4", E6: "E_6", BORWEIN: "a"}


def _halves(table: Vector) -> Iterator[tuple[int, list[Fraction]]]:
    """Yield the even and the odd part of a table, with their signs, unless they are zero."""
    for sign in (1, -1):
        if any(half := [Fraction(c + sign * table[-n], 2) for n, c in enumerate(table)]):
            yield sign, half


def _basis(f: list[Fraction], g: list[Fraction]) -> list[tuple[list[Fraction], list[Fraction]]]:
    """Split a pair of tables by classes up to sign, so that such parts of several series cancel."""

    def classes(table: list[Fraction]) -> list[int]:
        return [a for a in range(len(table) // 2 + 1) if table[a]]

    def only(table: list[Fraction], a: int) -> list[Fraction]:
        return [c * (a in (n, len(table) - n)) for n, c in enumerate(table)]

    if len(classes(f)) * len(classes(g)) > _MOST_PIECES:
        return [(f, g)]
    return [(only(f, a), only(g, b)) for a, b in product(classes(f), classes(g))]


def _completed(series: Any) -> Terms:
    whole = replace(series, complete=True)
    constant, factor = whole._completion
    return algebra.collected(
        [(alone(whole), Fraction(1, factor)), (UNIT, Fraction(-constant, factor))]
    )


def lambert(w: int, inner: Sequence[Fraction | int], outer: Sequence[Fraction | int]) -> Terms:
    """Return the series for rational tables."""
    if not (any(inner) and any(outer)):
        return {}
    (a, f), (b, g) = primitive(inner), primitive(outer)
    tables = [shortest(f), shortest(g)]
    if w == 0:  # then the two play the same part
        tables.sort(key=lambda table: (-len(table), table))
    return {alone(Lambert(w, tables[0], tables[1])): a * b}
