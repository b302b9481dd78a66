"""Whether a sum is a modular form on Gamma1(N), with proof either way."""

from fractions import Fraction
from math import lcm
from typing import Any

from sage_gamma1._messages import shown
from sage_gamma1._sage import QQ
from sage_gamma1.curve.modular_curve import Curve
from sage_gamma1.expressions import (
    algebra,
    ambient,
    foreign,
    group,
    laws,
    operators,
    scalars,
    summation,
)
from sage_gamma1.expressions.atoms.form import Form, plain_signs
from sage_gamma1.expressions.laws import NotModularError
from sage_gamma1.expressions.scalars import primitive
from sage_gamma1.expressions.terms import UNIT, Terms, alone
from sage_gamma1.proofs.identities import is_zero, leading_term
from sage_gamma1.runtime.limits import enforce
from sage_gamma1.runtime.plans import Plan


def _level_by_terms(terms: Terms) -> int | None:
    """Return a level on which every term is seen to be a form, of one weight."""
    found = [term.law() for term in terms]
    if len({law.weight for law in found}) > 1 or any(law.depth or law.poles() for law in found):
        return None
    level = lcm(*(law.level() for law in found))
    level *= lcm(*(x.denominator for x in laws.known_angles(found, laws.lower(level))))
    if not operators.transforms_by_terms(terms, level):
        return None
    for law in found:
        enforce(Curve(law.level()).orders_cost(law.level()))
        if min(group.least_orders(law, Curve(law.level()))) < 0:
            return None
    return level


def head(terms: Terms, length: int) -> list[Any]:
    """Return the coefficients of 1, q, q^2 and so on."""
    return summation.coefficient_list(terms, Fraction(0), length).run()


def _only_candidate(terms: Terms, level: int, weight: int) -> Terms | None:
    """Return the form that starts as the sum does, if there is one."""
    length = Curve(level).sturm_bound(weight) + 2
    values, pairs = head(terms, length), []
    if weight == 0:
        return algebra.collected([(UNIT, scalars.scalar(values[0]))])
    enforce(ambient.pari_cost(Curve(level), weight, length))
    for unit, row in scalars.coordinates(values, summation.field_of(terms)):
        if any(row):
            content, start = primitive(row)
            if ambient.extended(level, weight, [*map(QQ, start)], length) is None:
                return None
            form = Form(level, weight, plain_signs(level, weight), start)
            pairs.append((alone(form), unit * content))
    return algebra.collected(pairs)


def _failures(terms: Terms, level: int, first: tuple[Fraction, Any] | None) -> list[str]:
    if first is None:
        return []
    if first[0] < 0 or first[0].denominator > 1:
        return [f"its expansion starts at q^({shown(first[0])})"]
    try:
        weights, own = operators.weights(terms), None
    except NotModularError as error:
        raise NotModularError(f"cannot decide whether this is a modular form: {error}") from None
    if not algebra.denominators(terms) and algebra.common_root(terms) == 1:
        own = _level_by_terms(algebra.resolved(terms))
    if own and level % own == 0:
        return []
    whole = sorted(int(k) for k in weights if k >= 0 and k.denominator == 1)
    for weight in whole:
        form = _only_candidate(terms, level, weight)
        if form is not None and is_zero(algebra.difference(terms, form)).run():
            return []
    if not whole:
        return [f"no term has a weight among 0, 1, 2, ...: the least is {shown(min(weights))}"]
    reasons = [f"it is no form of weight {' or '.join(map(shown, whole))} on Gamma1({level})"]
    return reasons + ([f"it is one on Gamma1({shown(own)})"] if own else [])


@foreign.modularity_failures.provide
def failures(terms: Terms, level: int) -> Plan[list[str]]:
    """Plan why a sum is not a holomorphic form of integral weight on Gamma1(level)."""
    return leading_term(terms).then(lambda first: _failures(terms, level, first))
