r"""
The expansion of a product at a cusp, from the transformation laws of Klein forms and of eta.

For a matrix (a b; c d), put g = gcd(c, N) and factor (Na Nb; c d) as A (g h; 0 N/g), with A in
SL_2(Z). The product is eta(N tau)^S_1 times powers of the K_(j/N,0)(N tau), and A acts on those by
the known laws. What is left is a product in tau' = (g tau + h) / (N/g), so in x = q^(g/N).
"""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from math import gcd
from typing import Any, Protocol, runtime_checkable

from sage_gamma1 import _arguments
from sage_gamma1._messages import shown
from sage_gamma1._sage import (
    RingElement,
    SageMatrix,
    xgcd,
)
from sage_gamma1.curve import orders
from sage_gamma1.curve.cusps import as_cusp
from sage_gamma1.curve.modular_curve import Curve
from sage_gamma1.expressions.cusp_series import Slashed
from sage_gamma1.series.monomial import Monomial
from sage_gamma1.series.multipliers import Entries, eta_angle


@runtime_checkable
class _GroupElement(Protocol):
    """Sage's groups of matrices share no base class that every distribution has."""

    def matrix(self) -> Any: ...


def matrix_for(where: Any, level: int) -> Entries:
    """Return a given matrix of SL_2(Z), or the one that is chosen for a cusp."""
    if _arguments.pari_type(where) == "t_MAT":
        where = list(where.mattranspose())
    if isinstance(where, _GroupElement) and not isinstance(where, RingElement):
        where = where.matrix()
    if isinstance(where, SageMatrix):
        where = where.rows()
    if not isinstance(where, list | tuple):
        a, c = as_cusp(where, Curve(level))
        if c == 0:
            return 1, 0, 0, 1
        d = pow(a, -1, c)
        return a, (a * d - 1) // c, c, d
    if len(where) == 2:
        where = [x for row in where for x in _arguments.sequence(row, "a row of the matrix", 2)]
    entries = _arguments.sequence(where, "a matrix of SL_2(Z)", 4)
    a, b, c, d = (_arguments.integer(x, "an entry of the matrix") for x in entries)
    if a * d - b * c != 1:
        raise ValueError(
            f"the matrix {shown([[a, b], [c, d]])} must have determinant 1, "
            f"not {shown(a * d - b * c)}"
        )
    return a, b, c, d


def slash(monomial: Monomial, matrix: Entries) -> Slashed:
    """Return (c tau + d)^-k f((a tau + b) / (c tau + d)), for a product f with shift 0."""
    level, e, (a, b, c, d) = monomial.period, monomial.exponents, matrix
    if level % 2 == 0 and e[level // 2] % 2:  # the Klein form at N/2 gives only squares
        rest = slash(Monomial.make(x - 1 for x in e), matrix)
        angle = (rest.angle + eta_angle(*matrix)) % 1
        return replace(rest, order=rest.order + Fraction(1, 24), angle=angle, times_eta=True)
    g = gcd(c, level)
    width = level // g
    _, bottom, top = map(int, xgcd(a * width, -c // g))  # A = (a width, top; c/g, bottom)
    h = bottom * level * b - top * d
    order = orders.order_in_q(monomial.exponents, a, c)
    # q' = e(h / width) q^(g / width), so q^order comes from q'^(order width / g).
    angle = sum(e) * eta_angle(a * width, top, c // g, bottom) + order * h / g
    progressions = Counter({(g, h * g % level): e[0]})
    for j in range(1, level // 2 + 1):
        r = e[j] // 2 if 2 * j == level else e[j]
        whole, n = divmod(j * a, g)
        second = Fraction(j * top, level)
        angle += r * (whole * (1 - second) + second * (Fraction(n, g) - 1)) / 2
        progressions[n, (j * top + h * n) % level] += r
        progressions[g - n, (h * (g - n) - j * top) % level] += r
    return Slashed(level, width, monomial.weight, order, angle % 1, h * g, progressions)
