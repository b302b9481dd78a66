"""
Formulas in one integer k, such as 7^(floor(k/2) + 1), and their values along k = first + period j.

A formula is a number, the text "k", or a tuple of an operation and its operands. Along a long
enough period its floors disappear, and it becomes a sum of terms c B^j.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from math import ceil, floor
from typing import Any, TypeAlias

from sage_gamma1.arithmetic.periodic import shortest
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.budget import enforce
from sage_gamma1.runtime.limits import Estimate, as_float
from sage_gamma1.runtime.messages import shown
from sage_gamma1.sagemath import QQ

#: The operations are "+", "*", "^", "floor" and "ceil".
Formula: TypeAlias = Fraction | str | tuple[Any, ...]
K = "k"
#: The scalar of each j^n B^j, by B and n.
_Sum = dict[tuple[Fraction, int], Fraction]
_CONSTANT, _LINEAR = (Fraction(1), 0), (Fraction(1), 1)
_MOST_TERMS = 64  # in a power of a sum


class NoClosedFormError(ValueError):
    """A formula has no value, or is no sum of powers along this period."""


def _collected(pairs: Iterable[tuple[tuple[Fraction, int], Fraction]]) -> _Sum:
    found: _Sum = {}
    for key, c in pairs:
        found[key] = found.get(key, 0) + c
    return {key: c for key, c in found.items() if c}


def _times(left: _Sum, right: _Sum) -> _Sum:
    pairs = ((x, y) for x in left.items() for y in right.items())
    return _collected(((a * b, m + n), c * d) for ((a, m), c), ((b, n), d) in pairs)


def _line(value: _Sum) -> tuple[Fraction, int]:
    """Return the a and the integer b of a + b j."""
    slope = value.get(_LINEAR, Fraction(0))
    if value.keys() - {_CONSTANT, _LINEAR} or slope.denominator > 1:
        raise NoClosedFormError("an exponent or a floor is not linear in k")
    return value.get(_CONSTANT, Fraction(0)), int(slope)


def _raised(base: Fraction, n: int) -> Fraction:
    if not base and n < 0:
        raise NoClosedFormError("it divides by 0")
    bits = as_float(n * ((base.numerator * base.denominator).bit_length() - 1))
    task = f"raising {shown(base)} to the power {shown(n)}"
    enforce(Estimate(task, rates.BINOMIAL * (bits / 1000) * (bits / 1000), abs(bits)))
    return base**n


def _power(base: _Sum, exponent: _Sum) -> _Sum:
    start, slope = _line(exponent)
    if start.denominator > 1:
        raise NoClosedFormError(f"it has the exponent {shown(start)}")
    n = int(start)
    ((ratio, degree), c), *others = base.items() or [(_CONSTANT, Fraction(0))]
    if slope and not others and c and (ratio, degree) == _CONSTANT:
        return {(_raised(c, slope), 0): _raised(c, n)}
    if not (slope or others or degree):
        return _collected([((_raised(ratio, n), 0), _raised(c, n))])
    if slope or n < 0 or n > _MOST_TERMS or len(base) ** n > _MOST_TERMS:
        raise NoClosedFormError("it is not a short sum of powers")
    return reduce(_times, [base] * n, {_CONSTANT: Fraction(1)})


def _expanded(formula: Formula, first: int, period: int) -> _Sum:
    if isinstance(formula, Fraction):
        return _collected([(_CONSTANT, formula)])
    if isinstance(formula, str):
        return _collected([(_CONSTANT, Fraction(first)), (_LINEAR, Fraction(period))])
    operation, operands = formula[0], [_expanded(x, first, period) for x in formula[1:]]
    if operation == "+":
        return _collected(pair for operand in operands for pair in operand.items())
    if operation == "*":
        return reduce(_times, operands)
    if operation == "^":
        return _power(*operands)
    start, slope = _line(*operands)
    rounded = floor(start) if operation == "floor" else ceil(start)
    return _collected([(_CONSTANT, Fraction(rounded)), (_LINEAR, Fraction(slope))])


def powers(formula: Formula, first: int, period: int) -> dict[Fraction, Fraction]:
    """Return the scalar c of each B, where the formula is the sum of the c B^j."""
    found = _expanded(formula, first, period)
    if any(degree for _, degree in found):
        raise NoClosedFormError("k stands outside an exponent")
    return {ratio: c for (ratio, _), c in found.items()}


def value(formula: Formula, k: int) -> Fraction:
    """Return the value at one k."""
    return sum(powers(formula, k, 0).values(), Fraction(0))


def multiple(scalar: Fraction | int, prime: int, period: int, first: int) -> Formula:
    """Return a multiple of prime^(period k + first), with all powers of the prime in one place."""
    own = int(QQ(scalar).valuation(prime)) if scalar else 0
    exponent = "+", ("*", Fraction(period), K), Fraction(first + own)
    return "*", scalar / Fraction(prime) ** own, ("^", Fraction(prime), exponent)


def quasilinear(first: int, values: Sequence[int], gain: int) -> Formula:
    """Return the formula with these values from one k on, that gains so much in each period."""
    rises = shortest(tuple(b - a for a, b in pairwise([*values, values[0] + gain])))
    period, least = len(rises), min(rises)
    parts: list[Formula] = [("*", Fraction(least), K)]
    for i, rise in enumerate(rises, first + 1):  # this floor rises at k = i
        line = "*", Fraction(1, period), ("+", K, Fraction(-i % period))
        parts += [("*", Fraction(rise - least), ("floor", line))] * (rise > least)
    return "+", *parts, values[0] - value(("+", *parts), first)
