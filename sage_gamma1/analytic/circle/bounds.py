"""
Bounds on what the circle method leaves out, as sums of explicit functions.

Proof: "The error" in doc/methods_coefficients.rst.
"""

from fractions import Fraction
from typing import Any, NamedTuple

from sage_gamma1.analytic.circle.cusps import Cusps
from sage_gamma1.sagemath import QQ
from sage_gamma1.sagemath.balls import complexes, reals


class Growth(NamedTuple):
    """The function m^``power`` exp(4 pi sqrt(``rate`` m)) of m = n + ``shift``."""

    rate: Fraction
    power: Fraction
    shift: Fraction = Fraction(0)

    def at(self, n: Fraction, field: Any) -> Any:
        """Return its value, as a ball."""
        return field(QQ(n + self.shift)) ** QQ(self.power) * self.exponent(n, field).exp()

    def exponent(self, n: Fraction, field: Any) -> Any:
        """Return the argument of the exponential."""
        return 4 * field.pi() * field(QQ(self.rate * (n + self.shift))).sqrt()


def bessel(weight: Fraction, x: Any) -> Any:
    """Return the Bessel function of the terms of a weight k, whose order is |1 - k|."""
    return complexes(x.parent().precision())(x).bessel_I(QQ(abs(1 - weight))).real()


def bessel_ceiling(weight: Fraction, x: Any = None) -> Any:
    """Bound sqrt(2 pi x) exp(-x) times :func:`bessel`, from some x on or for all x > 0."""
    if weight != 1:
        return reals()(1)
    return reals().pi() / 2 if x is None else (1 + 2 / x).min(reals().pi() / 2)


def bessel_floor(weight: Fraction, x: Any) -> Any:
    """Bound that function from below, at x and at all greater numbers."""
    rising = Fraction(1, 2) if weight == 1 else weight
    return (2 * x.parent().pi() * x).sqrt() * (-x).exp() * bessel(rising, x)


def error(cusps: Cusps, rate: Fraction, least: Fraction) -> dict[Growth, Any]:
    """
    Bound a coefficient, less its terms with mu/c^2 above the rate, for all m >= ``least`` >= 1.

    Here m is the exponent in the form. The rate must be positive if there is a pole.
    """
    field, k, found = reals(), cusps.weight, {}
    reach = field(QQ(cusps.deepest and cusps.deepest / rate)).sqrt()
    if k < 0:
        count, power = reach * QQ(1 - 1 / k), k / 2 - Fraction(3, 4)
    else:  # the order of the Farey fractions is less than count times sqrt(m)
        root = field(QQ(least)).sqrt()
        count, power = (4 * field.pi()).sqrt().max(reach / root) + 1 / root, k / 2 - Fraction(1, 4)
        found[Growth(Fraction(0), k)] = 30 * cusps.majorant * (2 * count**2) ** QQ(k)
    if cusps.deepest:
        size = cusps.strength * count * bessel_ceiling(k) / field(QQ(4 * rate)) ** QQ((1, 4))
        found[Growth(rate, power)] = size
    return found
