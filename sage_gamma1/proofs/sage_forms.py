"""Sage's modular forms: proved equality with sums of products, and conversion both ways."""

from fractions import Fraction
from functools import cache
from typing import Any

from sage_gamma1 import _arguments
from sage_gamma1._messages import shown
from sage_gamma1._sage import QQ, ZZ, ModularForm_abstract, ModularFormsSpace, Newform
from sage_gamma1._threads import require_main_thread
from sage_gamma1.curve.modular_curve import Curve
from sage_gamma1.expressions import foreign, summation
from sage_gamma1.expressions.sums import ProductSum
from sage_gamma1.expressions.terms import Term, Terms
from sage_gamma1.proofs import valence
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.limits import FREE, Estimate, as_float, current_limits
from sage_gamma1.runtime.plans import Plan, done
from sage_gamma1.series import logarithm
from sage_gamma1.series.monomial import Monomial

_GLANCE = 8  # coefficients that are compared before a bound is worked out
_TASK = "comparing with a modular form"


def is_over_a_number_field(form: ModularForm_abstract) -> bool:
    """Return whether the coefficients of a form are exact, and in characteristic 0."""
    return form.base_ring().is_exact() and not form.base_ring().characteristic()


def expansion_cost(form: ModularForm_abstract, prec: int) -> Estimate:
    """
    Return the rough cost of Sage's expansion of a form.

    It applies a Hecke operator to all modular symbols for each coefficient, except for a newform.
    """
    n, task = as_float(prec), f"expanding a modular form to precision {shown(prec)}"
    symbols = 1 if isinstance(form, Newform) else int(form.group().index())
    seconds = rates.SAGE_FORM * n * (1 + n / 1000) * symbols * (form.level() > 1)
    return Estimate(task, float(seconds), rates.SERIES_WORD_BYTES * n)


def _agreement(terms: Terms, form: ModularForm_abstract, prec: int) -> Plan[bool]:
    """Plan whether a sum and a form have the same coefficients below q^prec."""

    def work() -> bool:
        theirs = {n: c for n, c in enumerate(form.q_expansion(prec).list()) if c}
        return summation.coefficients(terms, prec) == theirs

    task = f"{_TASK} to precision {shown(prec)}"
    return Plan(summation.cost(terms, prec, task) + expansion_cost(form, prec), work)


def _proved_equality(form: ModularForm_abstract, terms: Terms) -> Plan[bool]:
    level, weight = int(form.level()), int(form.weight())
    ours = valence.kinds(terms)
    main = ours.pop((Fraction(weight), Fraction(0), Fraction(0)), {})
    others = [*map(valence.Part, ours.values())]
    shared = valence.Part(main, level) if main else None
    parts = [*others, shared] if shared else others

    def compare(lasts: list[Fraction]) -> Plan[bool]:
        last = shared.last if shared else Curve(level).sturm_bound(weight)
        agreement = _agreement(main, form, max(int(last) + 1, _GLANCE))
        cost = valence.checking_cost(others, lasts[: len(others)], _TASK) + agreement.cost
        return Plan(
            cost,
            lambda: (
                not any(summation.coefficients(p.terms, p.last + 1) for p in others)
                and agreement.work()
            ),
        )

    def guess() -> Estimate:
        theirs = expansion_cost(form, max(int(shared.rough_last()), 0)) if shared else FREE
        cost = valence.rough_checking_cost(parts, _TASK) + theirs
        return cost

    return valence.bounding(parts).followed_by(compare, guess)


@foreign.equality.register
def equality(form: ModularForm_abstract, terms: Terms) -> Plan[bool]:
    """Plan whether a sum is the same function as a Sage form. Either answer is proved."""
    require_main_thread()
    if not is_over_a_number_field(form):
        return done(False)

    def guess() -> Estimate:
        """A glance may settle what no proof could within the limits."""
        cost = _proved_equality(form, terms).cost
        return cost if current_limits().allow(cost) else FREE

    return _agreement(terms, form, _GLANCE).followed_by(
        lambda agree: _proved_equality(form, terms) if agree else done(False), guess
    )


def _product_terms(form: ModularForm_abstract) -> Terms:
    """
    Return the product that a Sage form is, or no term for zero.

    A product that transforms on Gamma1(N) has a period that divides N. So N coefficients after
    the first leave one candidate.
    """
    level = int(form.level())
    if is_over_a_number_field(form):
        if equality(form, {}).run():
            return {}
        start = int(form.valuation())
        entries = form.q_expansion(start + level + 1).padded_list(start + level + 1)[start:]
        if all(entry in QQ for entry in entries):
            values = logarithm.exponents([QQ(entry) for entry in entries])
            table = [values[-1], *values[:-1]]
            if all(e in ZZ and e == table[-n] for n, e in enumerate(table)):
                monomial = Monomial.make(map(int, table), Fraction(start))
                terms = {Term(monomial): _arguments.rational(QQ(entries[0]), "a coefficient")}
                if not monomial.shift and equality(form, terms).run():
                    return terms
    raise ValueError(
        f"the form {shown(form)} is not a rational multiple of a product: "
        "ProductForms(N, k).express writes it as a sum"
    )


@foreign.conversion.register
def _conversion(form: ModularForm_abstract) -> Plan[tuple[Terms, int]]:
    level = int(form.level())
    return Plan(expansion_cost(form, level), lambda: (_product_terms(form), level))


class _KnowsProducts:
    """Sage's forms are unequal to every foreign object, and ``in`` asks the converted form."""

    parent: Any
    element: Any

    def __eq__(self, other: Any) -> bool:
        if isinstance(other, ModularForm_abstract):
            return super().__eq__(other)
        return isinstance(other, ProductSum) and other == self

    def __reduce__(self) -> tuple[Any, ...]:
        return self.parent(), (self.element(),)


@cache
def _element_class(base: type) -> type:
    return type(base)(base.__name__, (_KnowsProducts, base), {"__module__": base.__module__})


@foreign.element_of.register
def _element_of(space: ModularFormsSpace, terms: Terms) -> Plan[Any]:
    require_main_thread()
    prec = int(space.sturm_bound()) + _GLANCE

    def work() -> Any:
        found = summation.coefficients(terms, prec)
        if any(x < 0 or x.denominator != 1 for x in found):
            return None
        try:
            form = space(space.base_ring()[["q"]]({int(x): c for x, c in found.items()}).O(prec))
        except (ValueError, TypeError, ArithmeticError):
            return None
        same = equality(form, terms).run()
        return _element_class(space.element_class)(space, form.element()) if same else None

    return Plan(summation.cost(terms, prec, f"expanding to precision {shown(prec)}"), work)


@foreign.introduce.register
def _introduce(space: ModularFormsSpace) -> None:
    """Have a space convert an object by its method ``_modular_form_``, as ``QQ`` uses its own."""
    if space._convert_method_name is None:
        space._convert_method_name = "_modular_form_"
