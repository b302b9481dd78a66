"""Linear and polynomial relations among products, with proof."""

from fractions import Fraction
from math import lcm
from typing import Any

from sage_gamma1 import _arguments
from sage_gamma1._sage import QQ, ZZ, gcd, matrix
from sage_gamma1.curve import orders
from sage_gamma1.expressions import modularity, summation
from sage_gamma1.expressions.ring import ProductRing
from sage_gamma1.proofs.identities import prove_identity
from sage_gamma1.runtime.limits import Estimate, TooLargeError, as_float, enforce
from sage_gamma1.runtime.plans import admit, preparing


def _kernel_cost(task: str, rows: int, columns: int) -> Estimate:
    entries, n = as_float(rows * columns), as_float(rows)
    return Estimate(task, 1e-6 * entries * (1 + n * n / 3000), 30 * entries * (5 + n))


def _kernel(rows: list[dict[Any, Any]]) -> list[Any]:
    """Return the relations among sparse rows: an echelon basis, scaled to primitive vectors."""
    places = sorted({place for row in rows for place in row})
    table = matrix(QQ, len(rows), len(places), [row.get(p, 0) for row in rows for p in places])
    return [(v * v.denominator()).change_ring(ZZ) for v in table.left_kernel().basis()]


def linear_relations(products: Any) -> list[Any]:
    r"""
    Return a basis of the rational linear relations among products or sums of products.

    The relations among the first coefficients include the true ones. More coefficients are taken
    until :func:`prove_identity` proves every relation in the basis.

    OUTPUT: a list of integer vectors `c` with `\sum c_i f_i = 0`

    EXAMPLES:

    Jacobi's identity for the fourth powers of the theta constants::

        sage: from sage_gamma1 import *
        sage: theta4 = eta_quotient({1: 2, 2: -1})
        sage: linear_relations([theta4.negate_q()^4, theta4^4, eta_quotient({2: -1, 4: 2})^4])
        [(1, -1, -16)]
    """
    ring = ProductRing()
    sums = [ring(value) for value in _arguments.sequence(products, "the products")]
    starts = [term.start() for s in sums for term in s._terms] or [Fraction(0)]
    limit, task = min(starts) + 2 * len(sums) + 10, f"relating {len(sums)} products"
    admit(_kernel_cost(task, len(sums), int(limit - min(starts))))
    while True:
        for s in sums:
            enforce(summation.cost(s._terms, limit, task))
        relations = _kernel([summation.coefficients(s._terms, limit) for s in sums])
        for relation in relations:
            outcome = prove_identity(
                ring.sum(c * s for c, s in zip(relation, sums, strict=True)), 0
            )
            if outcome.first_difference:
                wrong = _arguments.rational(outcome.first_difference[0], "an exponent")
                limit = max(2 * limit - min(starts), wrong + 1)
                break
            if not outcome:
                raise TooLargeError(f"{task} is past the limits of set_limits: {outcome.reason}")
        else:
            return relations


def _function_level(function: Any) -> int:
    for monomial, sieve in function._terms:
        if sieve or monomial.weight:
            raise ValueError(f"{function} must be a unit, or a sum of units, of weight 0")
    return lcm(*(modularity.minimal_level(term.monomial) for term in function._terms))


def _constant_if_it_is(function: Any) -> Any:
    """The terms of a sum may have poles that all cancel, and then its degree is 0."""
    if len(function._terms) < 2:
        return function
    constant = function.coefficient(0)
    return ProductRing()(constant) if prove_identity(function, constant) else function


def _pole_degree(function: Any, level: int) -> int:
    """Return an upper bound on the number of poles on X_1(level)."""
    rows = [orders.orders(term.monomial.exponents, level) for term in function._terms]
    sizes = orders.orbit_sizes(level)
    return -int(sum(size * min([0, *column]) for size, *column in zip(sizes, *rows, strict=True)))


def polynomial_relation(x: Any, y: Any) -> Any:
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
    x, y = ProductRing()(x), ProductRing()(y)
    level = lcm(_function_level(x), _function_level(y))
    with preparing():
        x, y = _constant_if_it_is(x), _constant_if_it_is(y)
    d, e = _pole_degree(x, level), _pole_degree(y, level)
    if d == e == 0:
        raise ValueError(f"x = {x} and y = {y} are both constant, so no one relation is the least")
    admit(_kernel_cost("finding a polynomial relation", (d + 1) * (e + 1), 4 * d * e + 1))
    poles = [-int(min([0, *(term.start() for term in f._terms)])) for f in (x, y)]
    length = 2 * d * e + 1
    powers = []  # of each function, all times the power of q that clears the highest
    for function, pole, degree in zip((x, y), poles, (e, d), strict=True):
        found = summation.strands(function._terms, length - pole).items()
        unit = sum((p << int(start) + pole for start, p in found), QQ["q"].zero())
        powers.append(
            [unit.power_trunc(i, length) << pole * (degree - i) for i in range(degree + 1)]
        )
    ring = ZZ["x", "y"]
    places = [(i, j) for i in range(e + 1) for j in range(d + 1)]
    rows = [powers[0][i]._mul_trunc_(powers[1][j], length).dict() for i, j in places]
    relation = gcd([ring(dict(zip(places, v, strict=True))) for v in _kernel(rows)])
    return relation if relation.lc() > 0 else -relation
