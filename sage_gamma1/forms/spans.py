"""The expansions of a basis of members, and forms written in it."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from sage_gamma1._messages import shown
from sage_gamma1._sage import QQ, ModularForm_abstract, matrix, vector
from sage_gamma1.arithmetic import nullspace
from sage_gamma1.arithmetic.vectors import Vector
from sage_gamma1.curve.modular_curve import Curve
from sage_gamma1.expressions import foreign, scalars, summation
from sage_gamma1.expressions.atoms.form import expansion_cost
from sage_gamma1.expressions.printing import in_brief
from sage_gamma1.expressions.product import (
    GeneralizedEtaProduct,
    candidate,
    monomial_of,
    require_modular_form,
)
from sage_gamma1.expressions.sums import ProductSum
from sage_gamma1.expressions.terms import Term, Terms, is_product, terms_of
from sage_gamma1.forms import basis_search
from sage_gamma1.forms.basis_search import Basis
from sage_gamma1.forms.member_set import MemberSet
from sage_gamma1.proofs import sage_forms
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.caches import Store
from sage_gamma1.runtime.limits import Estimate, as_float
from sage_gamma1.runtime.plans import Plan, repeated
from sage_gamma1.runtime.progress import tracked

Coordinates = list[tuple[Any, GeneralizedEtaProduct]]


def _polynomial(members: MemberSet, row: Vector, prec: int, known: dict[Vector, Any]) -> Any:
    """Expand a member. Products of lower weights share their factors."""
    if row not in known:
        factors = basis_search.basis(members).run().factors if members.weight > 1 else {}
        if prec and row in factors:
            pairs = zip(basis_search.halves(members), factors[row], strict=True)
            left, right = (_polynomial(half, factor, prec, known) for half, factor in pairs)
            known[row] = left._mul_trunc_(right, prec)
        else:
            known[row] = members.product(row).q_expansion(prec).polynomial()
    return known[row]


def _expanding_cost(members: MemberSet, size: int, prec: int) -> Estimate:
    task = f"expanding a basis for {members.name()} to precision {shown(prec)}"
    bits = members.weight * prec.bit_length()
    words = as_float(prec) * (1 + as_float(bits) / 32)
    each = Estimate(
        task, rates.SERIES_TERM + rates.BASIS_WORD * words, rates.BASIS_WORD_BYTES * words
    )
    return repeated(each, size)


def _expansions(members: MemberSet, found: Basis, prec: int) -> Plan[list[Any]]:
    def work() -> list[Any]:
        known: dict[Vector, Any] = {}
        rows = tracked(found.rows, len(found.rows), cost.task)
        return [summation.power_series(_polynomial(members, v, prec, known), prec) for v in rows]

    cost = _expanding_cost(members, len(found.rows), prec)
    return Plan(cost, work)


def expansions(members: MemberSet, prec: int) -> Plan[list[Any]]:
    """Plan the series of the basis."""
    return basis_search.basis(members).followed_by(
        lambda found: _expansions(members, found, prec),
        lambda: _expanding_cost(members, members.degree() // 2, prec),
    )


def _coefficients(members: MemberSet, form: object) -> Plan[list[Any]]:
    """Plan the coefficients through Sturm's bound, of what is known to lie in the ambient space."""
    level, weight, length = members.curve.level, members.weight, members.degree() + 1
    if isinstance(form, ProductSum):
        terms = terms_of(form)
        if is_product(terms):
            require_modular_form(candidate(form / form.leading_coefficient(), level, weight))
        elif reasons := foreign.modularity_failures(terms, level).run():
            raise ValueError(f"not a modular form on Gamma1({level}): {'; '.join(reasons)}")
        elif foreign.leading_term(terms).run() and form.weight() != weight:
            raise ValueError(f"{form} has weight {form.weight()}, not {shown(weight)}")
        return summation.coefficient_list(terms, Fraction(0), length)
    if not isinstance(form, ModularForm_abstract):
        raise TypeError(f"expected a Sage modular form or an expression, not {shown(form)}")
    if form.weight() != weight or level % form.level():
        raise ValueError(
            f"{form} has weight {form.weight()} and level {form.level()}, "
            f"so it is not a form of weight {shown(weight)} on Gamma1({level})"
        )
    if not sage_forms.is_over_a_number_field(form):
        raise ValueError(f"{form} has coefficients in {form.base_ring()}, not in a number field")
    return Plan(expansion_cost(form, length), lambda: form.q_expansion(length).padded_list(length))


def _solution(
    members: MemberSet, head: Plan[list[Any]], name: Callable[[], str]
) -> Plan[Coordinates]:
    length = members.degree() + 1

    def solve(pair: tuple[list[Any], list[Any]]) -> Coordinates:
        target, series = vector(pair[0]), pair[1]
        rows = matrix(QQ, len(series), length, [s.padded_list() for s in series])
        pivots = rows.pivots()
        known = vector(target.base_ring(), [target[i] for i in pivots])
        solution = known * ~rows.matrix_from_columns(pivots)
        if solution * rows != target:
            raise ValueError(f"{name()} is not in the span of {members.name()}")
        products = basis_search.basis(members).run().products
        return [(c, f) for c, f in zip(solution, products, strict=True) if c]

    solving = nullspace.cost(f"solving in a basis for {members.name()}", length // 2, length)
    return (head + expansions(members, length)).then(solve, solving)


def express(members: MemberSet, form: object) -> Plan[Coordinates]:
    """Plan the nonzero coordinates of a form, each with its basis element."""
    return _solution(members, _coefficients(members, form), lambda: str(form))


@foreign.in_products.provide
def in_products(terms: Terms, level: int, weight: int) -> Plan[Terms]:
    """Plan a form as a sum of products, at its level or at the least multiple that has a set."""
    members = MemberSet(Curve(level * -(-5 // level)), weight)
    head = summation.coefficient_list(terms, Fraction(0), members.degree() + 1)
    return _as_terms.plan(
        (frozenset(terms.items()), level, weight),
        lambda: _solution(members, head, lambda: in_brief(terms)).then(
            lambda found: {Term(monomial_of(f)): scalars.scalar(c) for c, f in found}
        ),
    )


_as_terms = Store[Terms](32)
