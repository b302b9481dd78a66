"""
One coefficient of a sum, by the quickest exact method for each of its terms.

Those are an expansion, the circle method for a product with a pole, and for a holomorphic form its
formula in divisor sums and newforms.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import lcm
from typing import Any

from sage_gamma1.analytic.circle import cusps, series
from sage_gamma1.arithmetic.numbers import factoring_cost
from sage_gamma1.products import expansion
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.budget import is_quick
from sage_gamma1.runtime.limits import Estimate, TooLargeError, as_float, in_turn
from sage_gamma1.runtime.messages import shown
from sage_gamma1.runtime.plans import Plan, cheapest, done
from sage_gamma1.runtime.threads import is_main_thread
from sage_gamma1.sagemath import QQ, ZZ
from sage_gamma1.spaces.parts import formulas, pieces
from sage_gamma1.terms import algebra, arrays, q_series, scalars
from sage_gamma1.terms.atoms.lambert import Lambert
from sage_gamma1.terms.laws import NotModularError
from sage_gamma1.terms.sources import source_of
from sage_gamma1.terms.term import Term, Terms

_PARTITIONS = (-1,)


def _task(exponent: Fraction | int) -> str:
    return f"finding the coefficient of q^({shown(exponent)})"


def _total(plans: Sequence[Plan[Any]]) -> Plan[Any]:
    task = max(plans, key=lambda plan: plan.cost.seconds).cost.task if plans else ""
    cost = in_turn(task, (plan.cost for plan in plans))
    return Plan(cost, lambda: sum((plan.work() for plan in plans), QQ(0)))


def _expanded(base: Term, n: int, modulus: int) -> Plan[Any]:
    """Plan a coefficient, or with a modulus any integer that is congruent to it."""
    if not modulus or q_series.ring_of(base) is not ZZ or (place := int(n - base.start())) < 0:
        return q_series.coefficient({base: Fraction(1)}, Fraction(n))
    task = f"expanding as far as q^({shown(n)}) modulo {shown(modulus)}"
    cost = Estimate(task, *arrays.term_cost(base, place + 1, modulus))
    return Plan(cost, lambda: ZZ(int(arrays.of_term(base, place + 1, modulus)[place])))


def _ways(base: Term, n: int, modulus: int) -> Iterator[Plan[Any]]:
    """Yield plans for a coefficient of a term with no root and no power of q."""
    exponents = base.monomial.exponents
    if not (base.atoms or any(exponents)):
        yield done(ZZ(n == 0))
        return
    yield (plain := _expanded(base, n, modulus))
    if n <= 0 or is_quick(plain.cost):
        return
    if not any(exponents) and len(base.atoms) == 1 and isinstance(base.atoms[0].atom, Lambert):
        cost = factoring_cost(f"factoring {shown(n)}", n)
        yield Plan(cost, lambda: base.atoms[0].atom.coefficient(n))  # type: ignore[attr-defined]
    elif not base.atoms and exponents == _PARTITIONS:
        yield series.partition_number(n)
    elif not base.atoms and (finding := cusps.cost(exponents)).seconds < plain.cost.seconds / 2:

        def summed(found: cusps.Cusps) -> Plan[Any]:
            return cheapest([plain, series.coefficient(found, n)]) if found.deepest else plain

        if expansion.worst_pole(exponents):
            yield Plan(finding, lambda: cusps.cusps_of(exponents)).followed_by(summed)


def _as_form(base: Term) -> tuple[Term, int] | None:
    """Return a term with the power of q that it lacks, and a level, if it may be holomorphic."""
    term = base._replace(monomial=base.monomial.normalized())
    if any(atom.bottom() or atom.product() for atom in algebra.atoms_in({term: Fraction(1)})):
        return None
    if expansion.worst_pole(term.monomial.exponents):
        return None
    try:
        law = term.law()
    except NotModularError:
        return None
    if law.weight.denominator > 1 or law.weight < 1 or law.shift:
        return None
    return term, law.level() * term.start().denominator ** 2


def _by_formula(form: Terms, level: int, exponent: Fraction, rival: Plan[Any]) -> Plan[Any]:
    """Plan a coefficient from the parts of a form. If it has none, or for speed, take the rival."""

    def found() -> tuple[int, list[formulas.Summand]] | None:
        try:
            root, parts = pieces.pieces(form)
            return root, formulas.summands(parts, q_series.field_of(form))
        except (ValueError, TooLargeError):
            return None

    def evaluated(formula: tuple[int, list[formulas.Summand]] | None) -> Plan[Any]:
        if formula is None:
            return rival
        n = int(exponent * formula[0])
        factoring = Plan(factoring_cost(f"factoring {shown(n)}", n), lambda: None)
        summed = factoring.followed_by(lambda _: _total([x.plan(n) for x in formula[1]]))
        return cheapest([rival, summed])

    size = as_float(max(term.law().weight for term in form) * level * level) / 24
    finding = Estimate(_task(exponent), rates.FORM_PARTS * (4 + size + size * size / 50), 0)
    if exponent <= 0 or finding.seconds > rival.cost.seconds / 2:
        return rival
    return Plan(finding, found).followed_by(evaluated)


def _by_terms(terms: Terms, exponent: Fraction, modulus: int) -> Plan[Any]:
    """Plan each term. Holomorphic ones that need the same coefficient may go together."""
    plans, forms = list[Plan[Any]](), defaultdict[Fraction, list[Any]](list)
    for term, c in terms.items():
        if not ((source := source_of(term)) and (place := source.place(exponent))):
            continue
        scalar, n = c * place[0], place[1]
        own = cheapest(_ways(source.base, n, modulus))
        plan = own.then(scalars.in_sage(scalar).__mul__)
        if not is_quick(plan.cost) and (found := _as_form(source.base)):
            forms[n + found[0].monomial.t].append((found[0], scalar, found[1], plan))
        else:
            plans.append(plan)
    for x, members in forms.items():
        bases, multiples, levels, rivals = zip(*members, strict=True)
        if form := algebra.collected(zip(bases, multiples, strict=True)):
            plans.append(_by_formula(form, lcm(*levels), x, _total(rivals)))
    return _total(plans)


def coefficient(terms: Terms, exponent: Fraction) -> Plan[Any]:
    """Plan the coefficient of one power of q. Outside the main thread, that is an expansion."""
    plain = q_series.coefficient(terms, exponent)
    if is_quick(plain.cost) or not is_main_thread():
        return plain
    return cheapest([plain, _by_terms(terms, exponent, 0)])


def residue(terms: Terms, exponent: Fraction, modulus: int) -> Plan[int]:
    """Plan the residue of a rational coefficient."""
    denominator = lcm(*map(scalars.denominator, terms.values()))
    plan = _by_terms(terms, exponent, modulus * arrays.shared_part(denominator, modulus))
    return plan.then(lambda value: arrays.reduced(value, exponent, modulus))
