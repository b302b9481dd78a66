"""Prove or refute identities between sums of products. The bounds are in :mod:`.valence`."""

from fractions import Fraction
from functools import partial
from typing import Any

from sage_gamma1 import _arguments
from sage_gamma1._messages import shown
from sage_gamma1._sage import QQ, Integer
from sage_gamma1.curve.orbits import CuspOrbits
from sage_gamma1.expressions import summation
from sage_gamma1.expressions.product import (
    as_sum,
    from_monomial,
    from_terms,
)
from sage_gamma1.expressions.sums import ProductSum
from sage_gamma1.expressions.terms import (
    Terms,
    terms_of,
)
from sage_gamma1.proofs import valence
from sage_gamma1.proofs.certificate import Certificate, ProvedPart
from sage_gamma1.runtime.limits import FREE, current_limits
from sage_gamma1.runtime.plans import Plan, done, planned

_GLANCE = 32  # coefficients that are compared before any bound is worked out
_GLANCE_SECONDS = 0.1  # if that takes less than this


def _first_difference(terms: Terms, limit: Fraction) -> Fraction | None:
    """Return the first exponent below the limit with a nonzero coefficient, by doubling."""
    lowest, length = summation.lowest(terms), _GLANCE
    while True:
        reached = limit if lowest + 4 * length > limit else lowest + length
        if found := summation.leading_term(summation.strands(terms, reached)):
            return found[0]
        if reached == limit:
            return None
        length *= 4


def _refutation(lhs: ProductSum, rhs: ProductSum, exponent: Fraction) -> Plan[Certificate]:
    left, right = (summation.coefficient(terms_of(side), exponent) for side in (lhs, rhs))
    return (left + right).then(
        lambda sides: Certificate(lhs, rhs, "refuted", first_difference=(QQ(exponent), *sides))
    )


def _record(part: valence.Part) -> ProvedPart:
    return ProvedPart(
        terms=from_terms(part.terms, part.curve.level),
        weight=QQ(part.weight),
        divided_by=from_monomial(part.reference, part.reference.period),
        level=Integer(part.curve.level),
        orders=CuspOrbits(part.curve).divisor([*part.orders, 0]),
        bound=QQ(part.bound),
        checked=Integer(max(0, int(part.last - summation.lowest(part.terms)) + 1)),
    )


def _locate(
    lhs: ProductSum, rhs: ProductSum, near: Fraction, ceiling: Fraction | None
) -> Certificate:
    """One part is not zero at ``near``. Other parts may cancel it there, but not everywhere."""
    terms = terms_of(lhs - rhs)
    limit = near + 1
    while current_limits().allow(summation.cost(terms, limit, "")):
        if (exponent := _first_difference(terms, limit)) is not None:
            return _refutation(lhs, rhs, exponent).run()
        if ceiling is not None and limit >= ceiling:
            break
        limit += limit - summation.lowest(terms)
        limit = limit if ceiling is None else min(limit, ceiling)
    reason = "terms of one kind do not cancel, but no coefficient within the limits differs"
    return Certificate(lhs, rhs, "undecided", reason=reason)


def _comparison(
    lhs: ProductSum, rhs: ProductSum, parts: list[valence.Part], most: int | None
) -> Plan[Certificate]:
    """Plan to compare the coefficients that the bounds ask for, or the most that are allowed."""
    terms, needed = terms_of(lhs - rhs), max(part.last for part in parts)
    ceiling = None if most is None else summation.lowest(terms) + most

    def prove() -> Certificate:
        for part in parts:
            if (exponent := _first_difference(part.terms, part.last + 1)) is not None:
                return _locate(lhs, rhs, exponent, ceiling)
        return Certificate(lhs, rhs, "proved", tuple(map(_record, parts)))

    def compare(limit: Fraction) -> Certificate:
        if (exponent := _first_difference(terms, limit)) is not None:
            return _refutation(lhs, rhs, exponent).run()
        reason = (
            f"the first {shown(most)} coefficients agree, "
            f"but a proof needs them through q^{shown(needed)}"
        )
        return Certificate(lhs, rhs, "undecided", reason=reason)

    if ceiling is not None and needed >= ceiling:
        task = f"comparing {shown(most)} coefficients"
        return Plan(summation.cost(terms, ceiling, task), partial(compare, ceiling))
    task = f"proving an identity through q^{shown(needed)}"
    return Plan(valence.checking_cost(parts, [part.last for part in parts], task), prove)


@planned
def prove_identity(lhs: Any, rhs: Any, max_terms: Any = None) -> Plan[Certificate]:
    r"""
    Prove or refute that two sums of products are the same function.

    The terms may have different weights and multipliers, and may hold a
    :meth:`~sage_gamma1.expressions.sums.ProductSum.progression`. Agreement of series alone is never
    taken for a proof.

    INPUT:

    - ``lhs``, ``rhs`` -- products, sums of them, or rational numbers
    - ``max_terms`` -- compare at most this many coefficients, and if a proof needs more, leave the
      identity undecided

    OUTPUT: a :class:`~sage_gamma1.proofs.certificate.Certificate`

    ALGORITHM:

    The difference is split by weight and by power of `q`. Each part, divided by one of its terms,
    is a function on some `X_1(M)`, and the valence formula bounds its order at infinity.

    EXAMPLES:

    Ramanujan's identity for `p(5n + 4)`::

        sage: from sage_gamma1 import *
        sage: E1, E5 = pochhammer([1], 1), pochhammer([5], 5)
        sage: bool(prove_identity((1/E1).progression(5, 4), 5*E5^5/E1^6))
        True

    One for the Rogers--Ramanujan continued fraction::

        sage: R = q_power(1/5) * pochhammer([1, 4], 5) / pochhammer([2, 3], 5)
        sage: prove_identity(R^-5 - R^5, 11 + eta_quotient({1: 6, 5: -6}))
        Proved by the valence formula.
        The 4 terms of weight 0, divided by q^-1*(q, q^4; q^5)^-5*(q^2, q^3; q^5)^5,
          make a function on X_1(5).
          Away from infinity its orders are at least -2*[2/5].
          Unless it is 0, its order at infinity is at most 2.
          Coefficients checked through q^2: 3, all 0.
    """
    lhs, rhs = as_sum(lhs), as_sum(rhs)
    most = None if max_terms is None else _arguments.integer(max_terms, "max_terms", 1)
    terms = terms_of(lhs - rhs)
    if not terms:
        return done(Certificate(lhs, rhs, "proved"))
    glance = summation.lowest(terms) + min(_GLANCE, most or _GLANCE)
    quick = summation.cost(terms, glance, "").seconds < _GLANCE_SECONDS
    if quick and (exponent := _first_difference(terms, glance)) is not None:
        return _refutation(lhs, rhs, exponent)

    parts = valence.parts(terms)
    return valence.bounding(parts).followed_by(
        lambda lasts: _comparison(lhs, rhs, parts, most),
        lambda: FREE if most else valence.rough_checking_cost(parts, "proving an identity"),
    )
