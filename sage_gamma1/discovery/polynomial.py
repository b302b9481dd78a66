"""The polynomial relation between two modular functions, with proof."""

from fractions import Fraction
from math import lcm
from typing import Any

from sage_gamma1._sage import QQ, ZZ, gcd
from sage_gamma1.arithmetic import nullspace
from sage_gamma1.curve.modular_curve import Curve
from sage_gamma1.expressions import modularity, scalars, summation
from sage_gamma1.expressions.product import (
    as_sum,
)
from sage_gamma1.expressions.sums import ProductSum
from sage_gamma1.expressions.terms import (
    is_product,
    terms_of,
)
from sage_gamma1.proofs.identities import prove_identity
from sage_gamma1.runtime.limits import as_float
from sage_gamma1.runtime.plans import Plan, opaque, planned


def _function_level(function: ProductSum) -> int:
    for term, c in terms_of(function).items():
        if not is_product({term: c}) or term.monomial.weight:
            raise ValueError(f"{function} must be a unit, or a sum of units, of weight 0")
    return lcm(*(modularity.minimal_level(term.monomial) for term in terms_of(function)))


def _constant_if_it_is(function: ProductSum) -> ProductSum:
    """The terms of a sum may have poles that all cancel, and then its degree is 0."""
    if len(terms_of(function)) < 2:
        return function
    constant = function.coefficient(0)
    return as_sum(constant) if prove_identity(function, constant) else function


def _pole_degree(function: ProductSum, curve: Curve) -> int:
    """Return an upper bound on the number of poles on a curve."""
    rows = [curve.orders(term.monomial.exponents) for term in terms_of(function)]
    sizes = curve.sizes()
    return -int(sum(size * min([0, *column]) for size, *column in zip(sizes, *rows, strict=True)))


def _scalar_bits(function: ProductSum) -> int:
    return max(map(scalars.bits, terms_of(function).values()), default=0)


def _relation(x: ProductSum, y: ProductSum, d: int, e: int) -> Any:
    """Return the relation between functions with at most d and e poles."""
    poles = [-int(min([Fraction(0), *(term.start() for term in terms_of(f))])) for f in (x, y)]
    length = 2 * d * e + 1
    powers = []  # of each function, all times the power of q that clears the highest
    for function, pole, degree in zip((x, y), poles, (e, d), strict=True):
        found = summation.strands(terms_of(function), length - pole).items()
        unit = sum((p << int(start) + pole for start, p in found), QQ["q"].zero())
        powers.append(
            [unit.power_trunc(i, length) << pole * (degree - i) for i in range(degree + 1)]
        )
    ring = ZZ["x", "y"]
    places = [(i, j) for i in range(e + 1) for j in range(d + 1)]
    rows = [powers[0][i]._mul_trunc_(powers[1][j], length).dict() for i, j in places]
    relation = gcd([ring(dict(zip(places, v, strict=True))) for v in nullspace.relations(rows)])
    return relation if relation.lc() > 0 else -relation


@planned
def polynomial_relation(x: Any, y: Any) -> Plan[Any]:
    r"""
    Return the irreducible polynomial `P` with `P(x, y) = 0`, for two modular units.

    The arguments may also be sums of units, such as a unit plus a constant. They must not both
    be constant.

    ALGORITHM:

    If `x` and `y` have at most `d` and `e` poles, `P` has degrees at most `e` in `x` and `d` in
    `y`. A polynomial of those degrees in `x` and `y` has at most `2de` poles, so it is zero if its
    first `2de + 1` coefficients are, counted from its highest possible pole at infinity. `P` is
    the greatest common divisor of all such polynomials.

    OUTPUT: a primitive polynomial in ``ZZ['x', 'y']``

    EXAMPLES:

    Yang's model of `X_1(11)`::

        sage: from sage_gamma1 import *
        sage: U = ModularUnits(11)
        sage: polynomial_relation(U([-2, -1, 1, 1, 1]), U([-3, -1, 0, 3, 1]) - 1)
        x^3 - x^2 - y^2 - y
    """
    x, y = as_sum(x), as_sum(y)
    curve = Curve(lcm(_function_level(x), _function_level(y)))
    x, y = _constant_if_it_is(x), _constant_if_it_is(y)
    d, e = _pole_degree(x, curve), _pole_degree(y, curve)
    if d == e == 0:
        raise ValueError(f"x = {x} and y = {y} are both constant, so no one relation is the least")
    bits = as_float(e * _scalar_bits(x) + d * _scalar_bits(y))
    cost = nullspace.cost("finding a polynomial relation", (d + 1) * (e + 1), 4 * d * e + 1, bits)
    return opaque(cost, lambda: _relation(x, y, d, e))
