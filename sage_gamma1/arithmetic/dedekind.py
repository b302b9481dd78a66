"""Euclid's algorithm on arrays: inverses, and Dedekind's law for eta at many matrices."""

import numpy as np

from sage_gamma1.arithmetic.vectors import Array


def _euclid(d: Array, c: Array) -> tuple[Array, Array, Array]:
    """
    For coprime 0 <= d < c, expand d/c as a continued fraction [0; a_1, ..., a_r].

    Return a_1 - a_2 + ..., then (-1)^r, and then an inverse of d modulo c.
    """
    total, parity, inverse = np.zeros_like(c), np.ones_like(c), np.zeros_like(c)
    live, before, now, sign = np.arange(len(c)), np.zeros_like(c), np.ones_like(c), 1
    while (going := d > 0).any():
        live, c, d, before, now = (x[going] for x in (live, c, d, before, now))
        whole = c // d
        total[live] += sign * whole
        parity[live], inverse[live] = -sign, now
        c, d, before, now, sign = d, c - whole * d, now, before - whole * now, -sign
    return total, parity, inverse


def inverses(d: Array, c: Array) -> Array:
    """Return the least inverse of each d modulo its c, for 0 <= d < c."""
    return _euclid(d, c)[2] % c


def eta_exponents(a: Array, b: Array, c: Array, d: Array) -> Array:
    """
    Return the x with eta(A tau) = e(x/24) (c tau + d)^(1/2) eta(tau), for each matrix A.

    The Dedekind sum comes from the partial quotients of d/c, by the formula of Barkan, Hickerson
    and Knuth.
    """
    is_turned = (c < 0) | ((c == 0) & (d < 0))
    turn = np.where(c == 0, -6, 6) * is_turned
    a, b, c, d = (np.where(is_turned, -x, x) for x in (a, b, c, d))
    bottom = np.maximum(c, 1)
    total, parity, _ = _euclid(d % bottom, bottom)
    rademacher = a // bottom + d // bottom - total + (2 - parity) * (c > 1)
    return np.where(c == 0, b, rademacher - 3) + turn
