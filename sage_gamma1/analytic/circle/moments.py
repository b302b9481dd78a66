"""
Terms of one rate that differ by a shift of n and cancel, as those of p(n) - p(n - 1) do.

The derivative of a shape is 2 pi times the shape of the next lower weight. So Taylor's formula
writes such terms in shapes of lower weights, whose waves are moments of the shifts.

Proof: "Differences" in doc/methods_coefficients.rst.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from math import ceil, factorial
from typing import Any, NamedTuple

from sage_gamma1.analytic.circle import waves
from sage_gamma1.analytic.circle.waves import Shape, Wave, Waves
from sage_gamma1.sagemath import QQ
from sage_gamma1.sagemath.balls import reals

_SPARE = 4  # times as many terms as cancel, so that the remainder is soon small


class Moment(NamedTuple):
    """A term of Taylor's formula for some ``terms``: pi^``order`` times waves and a shape."""

    shape: Shape
    order: int
    waves: list[Wave]
    terms: Mapping[Shape, Waves]


def _moment(terms: Mapping[Shape, Waves], order: int) -> Moment:
    first, found = min(terms), []
    for shape, own in terms.items():
        if scale := (2 * (shape.shift - first.shift)) ** order / factorial(order):
            found += [Wave(c._replace(square=c.square * scale**2), x) for c, x in own]
    return Moment(first._replace(weight=first.weight - order), order, found, terms)


def _orders(weight: Fraction, count: int) -> range:
    """Return the first orders whose remainder takes no derivative in weight 3/2."""
    return range(count if weight.denominator == 1 or weight < 1 else min(count, ceil(weight - 2)))


def first_moments(tier: Mapping[Shape, Waves], is_zero: Callable[[Waves], bool]) -> list[Moment]:
    """
    Return the first moment that is not zero, for each weight that has a term that is not.

    Where that moment is past the :func:`_orders`, return the one of order 0.
    """
    groups, found = defaultdict[Fraction, dict[Shape, Waves]](dict), []
    for shape, own in tier.items():
        if not is_zero(own):
            groups[shape.weight][shape] = own
    for k, terms in groups.items():
        moments = (_moment(terms, j) for j in _orders(k, len(terms)))
        found.append(next((x for x in moments if not is_zero(x.waves)), _moment(terms, 0)))
    return found


def leading(moments: list[Moment]) -> list[Moment]:
    """Return those of the greatest weight."""
    return [x for x in moments if x.shape.weight == max(y.shape.weight for y in moments)]


def amplitude(moment: Moment, n: Fraction) -> Any:
    """Return the factor of its shape at n."""
    return waves.value(moment.waves, n) * reals().pi() ** moment.order


def least_amplitudes(moment: Moment, n: Fraction, sign: int) -> Iterator[tuple[Shape, Any]]:
    """Yield shapes and factors, whose sum is at most the sign times its terms on a class of n."""
    if not moment.order:
        yield from ((shape, sign * waves.value(own, n)) for shape, own in moment.terms.items())
        return
    last = len(_orders(min(moment.terms).weight, _SPARE * moment.order))
    further = (_moment(moment.terms, j) for j in range(moment.order, last))
    yield from ((x.shape, sign * amplitude(x, n)) for x in further)
    for shape, own in moment.terms.items():
        step = 2 * reals().pi() * QQ(shape.shift - moment.shape.shift)
        rest = abs(waves.value(own, n)) * step**last / factorial(last)
        yield shape._replace(weight=shape.weight - last), -rest
