"""
The terms of the circle method as functions of the exponent n, with exact amplitudes.

A term is a wave times a shape. The wave is a constant times a cosine in n, and the shape is a
Bessel function that grows. Whether some waves cancel is decided in a cyclotomic field.

Proof: "Main terms" in doc/methods_coefficients.rst.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import reduce
from math import lcm
from typing import Any, NamedTuple

from sage_gamma1.analytic.circle.bounds import Growth, bessel
from sage_gamma1.analytic.circle.cusps import size_of
from sage_gamma1.arithmetic.roots_of_unity import in_basis
from sage_gamma1.products.klein.laws import Constant
from sage_gamma1.sagemath import QQ, arguments
from sage_gamma1.sagemath.balls import complexes, reals
from sage_gamma1.terms import cyclotomic


class Shape(NamedTuple):
    """
    2 pi rho^(1-k) m^((k-1)/2) I(4 pi rho sqrt(m)), for m = n + ``shift`` and the ``weight`` k.

    The ``rate`` is rho^2, and the order of the Bessel function is the size of 1 - k.
    """

    rate: Fraction
    weight: Fraction
    shift: Fraction

    def growth(self) -> Growth:
        """Return the function whose ratio to this tends to a constant."""
        return Growth(self.rate, self.weight / 2 - Fraction(3, 4), self.shift)

    def limit(self) -> Any:
        """Return the limit of this over its :meth:`growth`."""
        return reals()(QQ(self.rate)) ** QQ((1 - 2 * self.weight) / 4) / reals()(2).sqrt()

    def at(self, n: Fraction, field: Any) -> Any:
        """Return its value, as a ball."""
        factor = field(QQ((n + self.shift) / self.rate)) ** QQ((self.weight - 1) / 2)
        return 2 * field.pi() * factor * bessel(self.weight, self.growth().exponent(n, field))


class Wave(NamedTuple):
    """The real part of the ``constant`` times e(``frequency`` n)."""

    constant: Constant
    frequency: Fraction

    def phase(self, n: Fraction) -> Fraction:
        """Return the argument of the cosine, in turns."""
        return (self.constant.phase + self.frequency * n) % 1


Waves = Sequence[Wave]


def period(waves: Iterable[Wave]) -> int:
    """Return a period of some waves."""
    return lcm(*(wave.frequency.denominator for wave in waves))


def on_class(waves: Waves, residue: Fraction, modulus: int, bits: int = 128) -> tuple[Any, Any]:
    """Return the constant part of a sum of waves on a class of n, and a bound on the rest."""
    field, parts = complexes(bits), defaultdict[Fraction, Any](int)
    for wave in waves:
        turn = field(QQ(2 * wave.phase(residue))).exppii()
        parts[wave.frequency * modulus % 1] += turn * size_of(wave.constant, reals(bits))
    return field(parts.pop(Fraction(0), 0)).real(), sum(map(abs, parts.values()), reals(bits)(0))


def square_root(square: Any) -> tuple[Fraction, int]:
    """Return r and a squarefree n, such that r sqrt(n) is the root of Sage's positive rational."""
    free = square.squarefree_part()
    return arguments.rational((square / free).sqrt(), "an amplitude"), int(free)


def _by_size(waves: Waves, n: Fraction) -> Iterator[tuple[Constant, dict[Fraction, Fraction]]]:
    """Write twice the sum at n as positive constants times nonzero sums of roots of unity."""
    sums = defaultdict[Constant, Any](lambda: defaultdict(Fraction))
    for wave in waves:
        scale, free = square_root(QQ(wave.constant.square))
        for z in (wave.phase(n), -wave.phase(n) % 1):
            sums[Constant(Fraction(0), Fraction(free), wave.constant.sines)][z] += scale
    return ((size, roots) for size, total in sums.items() if (roots := in_basis(total)))


def _vanishes(waves: Waves, n: Fraction) -> bool:
    if len(found := [*_by_size(waves, n)]) < 2:
        return not found

    def plus(x: Any, y: Any) -> Any:
        field = cyclotomic.common(x.parent(), y.parent())
        return field(x) + field(y)

    products = (
        cyclotomic.times(value, QQ(c) * cyclotomic.unit(z))
        for value, roots in ((cyclotomic.of_constant(size), roots) for size, roots in found)
        for z, c in roots.items()
    )
    return not reduce(plus, products)


def value(waves: Waves, n: Fraction, bits: int = 64) -> Any:
    """Return the sum of some waves at n, as a ball with this many bits right, or as an exact 0."""
    ball = on_class(waves, n, period(waves), working := bits + 64)[0]
    if ball.contains_zero() and _vanishes(waves, n):
        return ball.parent().zero()
    while ball.accuracy() < bits:
        ball = on_class(waves, n, period(waves), working := 2 * working)[0]
    return ball


def cancel(waves: Waves, n: Fraction) -> bool:
    """Return whether a sum of waves is 0 at n plus every integer."""
    parts = defaultdict[Fraction, list[Wave]](list)
    for wave in waves:
        parts[wave.frequency].append(wave)
    # The frequencies lie from 0 to 1/2, and a cosine that vanishes twice in a row is 0.
    return all(value(part, x).is_zero() for part in parts.values() for x in (n, n + 1))
