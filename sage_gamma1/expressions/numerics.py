"""The value of a product in the upper half plane, as a complex ball from Arb's theta function."""

from typing import Any

from sage_gamma1._messages import shown
from sage_gamma1._sage import QQ
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.limits import Estimate, as_float
from sage_gamma1.series.monomial import Monomial
from sage_gamma1.series.thetas import theta_powers


def evaluate(monomial: Monomial, point: Any, bits: int) -> Any:
    """Return a ball that holds the value at every point of the ball ``point``."""
    from sage.rings.complex_arb import ComplexBallField

    field = ComplexBallField(bits + 32)
    try:
        tau = field(point)
    except (TypeError, ValueError):
        raise TypeError(f"tau must be a complex number, not {shown(point)}") from None
    if not tau.imag() > 0:
        raise ValueError(f"tau must lie in the upper half plane, and {shown(point)} may not")
    value = (2 * QQ(monomial.t) * tau * field(0, 1) * field.pi()).exp()
    for (j, level), r in theta_powers(monomial.exponents).items():
        value *= (QQ((2 * j - level, 2)) * tau).jacobi_theta(level * tau)[3] ** r
    return ComplexBallField(bits)(value)


def cost(monomial: Monomial, bits: int) -> Estimate:
    """Return the cost of :func:`evaluate`."""
    size, thetas = as_float(bits), len(theta_powers(monomial.exponents)) or 1
    seconds = thetas * rates.THETA_BIT * as_float(bits * bits) ** 0.8
    return Estimate(f"evaluating to {shown(bits)} bits", seconds, rates.THETA_BIT_BYTES * size)
