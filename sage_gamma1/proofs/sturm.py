"""
How far a congruence in an arithmetic progression must be checked.

Let f have weight k on Gamma1(N). Then f|U_p has weight k on Gamma1(lcm(N, p)), and the sum of the
terms of f with exponent r modulo p has weight k on Gamma1(lcm(N p, p^2)). By Sturm's theorem,
applied to one prime factor of the modulus after another, such a form is divisible by the modulus if
its coefficients are through the power kR of its own level, the constant term included.
"""

from math import lcm

from sage_gamma1.curve.modular_curve import Curve


def _sieved_level(level: int, step: int, residue: int) -> int:
    """Return a level of f|U_p for the residue 0, and otherwise of the terms in the progression."""
    return lcm(level, step) if residue == 0 else lcm(level * step, step * step)


def last_exponent(level: int, weight: int, step: int, residue: int) -> int:
    """Return the exponent of f through which the progression must be divisible."""
    bound = Curve(_sieved_level(level, step, residue)).sturm_bound(weight)
    return step * bound if residue == 0 else bound
