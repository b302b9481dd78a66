"""The value of a formula at k = first + period * j, for all integers j >= 0 at once.

Definitions: "A family" in doc/certificate_format.rst.
"""

from __future__ import annotations

from collections.abc import Iterable
from math import ceil, floor
from typing import cast

from .arithmetic import by_squaring, from_digits, quotient
from .limits import ALGEBRA_SHARE, Rejected, Unchecked, charge, cost
from .scalars import Rational, power, size
from .syntax import Node, quote

Shape = tuple[Rational, int]  # the base b, which is not 0, and the degree n of b^j j^n
Formula = dict[Shape, Rational]  # a sum of those, by its coefficients that are not 0
ONE, J = (1, 0), (1, 1)
TASK = "working out a formula"


def gather(pairs: Iterable[tuple[Shape, Rational]]) -> Formula:
    total: Formula = {}
    for (b, n), c in pairs:
        before = total.get((b, n), 0)
        charge(10 * cost(size(b) + size(n) + size(c) + size(before)), TASK)
        total[b, n] = before + c
    return {(quotient(b), n): quotient(c) for (b, n), c in total.items() if c}


def multiplied(x: Formula, y: Formula) -> Formula:
    charge(20 * len(x) * len(y), TASK, ALGEBRA_SHARE)
    return gather(((a * b, m + n), c * d) for (a, m), c in x.items() for (b, n), d in y.items())


def raised(x: Rational, n: int) -> Rational:
    return cast(Rational, power(x, n))


def geometric(x: Formula, name: str) -> tuple[Rational, Rational]:
    """Return the c and b for which the formula is c b^j. Neither is 0."""
    if len(x) == 1:
        (((b, n), c),) = x.items()
        if n == 0:
            return c, b
    raise Rejected(f"{name} is 0, or is no geometric sequence with this period")


def exponential(base: Formula, exponent: Formula) -> Formula:
    if exponent.keys() - {ONE, J}:
        raise Rejected("an exponent is not linear with this period")
    first, slope = exponent.get(ONE, 0), exponent.get(J, 0)
    if first.denominator > 1 or slope.denominator > 1:
        raise Unchecked("an exponent in a formula is not an integer")
    if first > 0 and not slope:
        return by_squaring(base, int(first), multiplied)
    c, b = geometric(base, "the base of a power")
    if slope and b != 1:
        raise Rejected("both the base and the exponent of a power vary with this period")
    return {(raised(b, int(first)) * raised(c, int(slope)), 0): raised(c, int(first))}


def rounded(x: Formula, upward: bool) -> Formula:
    """Return the floor or the ceiling of a formula whose values differ by integers."""
    for (b, n), c in x.items():
        if b.denominator > 1 or (c if n else c * (b - 1)).denominator > 1:
            raise Rejected("a floor or a ceiling does not disappear with this period")
    first = at_zero(x)
    return gather([*x.items(), (ONE, (ceil(first) if upward else floor(first)) - first)])


def at_zero(x: Formula) -> Rational:
    return gather((ONE, c) for (_, n), c in x.items() if n == 0).get(ONE, 0)


def value(node: Node, first: int, period: int) -> Formula:
    """Return a formula in j. With the period 0 it is a number."""
    kind = node.kind
    if kind == "integer":
        return gather([(ONE, from_digits(node.text))])
    if node == Node("name", (), "k"):
        return gather([(ONE, first), (J, period)])
    rounding = kind in ("floor", "ceil") and len(node.children) == 1
    if not rounding and kind not in ("sum", "minus", "product", "over", "power"):
        raise Unchecked(f"{quote(node.text)} is outside the notation of a formula")
    x, *others = (value(child, first, period) for child in node.children)
    if rounding:
        return rounded(x, kind == "ceil")
    if kind == "sum":
        return gather(pair for y in (x, *others) for pair in y.items())
    if kind == "minus":
        return multiplied(x, {ONE: -1})
    if kind == "over":
        return exponential(x, {ONE: -1})
    for y in others:
        x = multiplied(x, y) if kind == "product" else exponential(x, y)
    return x
