r"""
How many coefficients decide whether a sum of terms vanishes.

Every term is q^shift times a modular form with some multiplier. Terms with the same weight, the
same shift and exponents that differ by integers form a part, and a sum vanishes if its parts do.
Divided by one of its products, a part is invariant under some Gamma(M), and gains only a root of
unity under tau -> tau + 1. So a power of it is a function on X_1(M) with poles only at cusps. If it
is not zero, its order at infinity is at most the degree of its poles elsewhere.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil, floor, lcm

from sage_gamma1._sage import divisors, euler_phi
from sage_gamma1.curve import orders
from sage_gamma1.curve.modular_curve import Curve
from sage_gamma1.curve.orders import Label
from sage_gamma1.expressions import summation
from sage_gamma1.expressions.atom import CuspBounds
from sage_gamma1.expressions.modularity import principal_level
from sage_gamma1.expressions.terms import Term, Terms
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.limits import FREE, Estimate, as_float, current_limits, enforce, in_turn
from sage_gamma1.runtime.plans import Plan
from sage_gamma1.series.monomial import Monomial

#: The weight, the shift, and the fractional part of the exponents.
Kind = tuple[Fraction, Fraction, Fraction]


def kind_of(term: Term) -> Kind:
    """Return what the terms of one part share."""
    return term.weight(), term.shift(), term.start() % 1


@dataclass(frozen=True)
class _Function:
    """A product with shift 0, times the forms that some atoms give. The weights add up to 0."""

    factor: Monomial
    forms: tuple[CuspBounds, ...] = ()

    @staticmethod
    def ratio(term: Term, reference: Monomial) -> "_Function":
        factor, forms = term.monomial.times(reference.power(-1)).normalized(), []
        for atom in term.atoms:
            taken, form = atom.bounds(factor)
            factor = factor.times(taken.power(-1))
            forms.append(form)
        return _Function(factor, tuple(forms))

    def level(self) -> int:
        return lcm(principal_level(self.factor), *(form.level() for form in self.forms))

    def _of_forms(self, curve: Curve, orbit: Label) -> Fraction:
        cusp = curve.representative(orbit)
        return curve.width(orbit[0]) * sum((f.least_order(*cusp) for f in self.forms), Fraction(0))

    def least_orders(self, curve: Curve) -> list[Fraction]:
        """Return lower bounds on the orders at all orbits."""
        found = curve.orders(self.factor.exponents)
        for r, orbit in enumerate(curve.labels() if self.forms else ()):
            found[r] += self._of_forms(curve, orbit)
        return found

    def least_order(self, curve: Curve, orbit: Label) -> Fraction:
        """Return one of :meth:`least_orders`."""
        order = orders.order_in_q(self.factor.exponents, *curve.representative(orbit))
        return curve.width(orbit[0]) * order + self._of_forms(curve, orbit)


class Part:
    """
    Terms of one kind. Any combination of them vanishes if it does through the power ``last`` of q.

    With a ``form_level`` N, that holds too for its difference from any modular form of their kind
    on Gamma1(N). Such a form has no pole, so it counts as the function 1 over the reference.
    """

    def __init__(self, terms: Terms, form_level: int | None = None) -> None:
        self.terms = terms
        self.weight, shift, fraction = kind_of(next(iter(terms)))
        products = [term.monomial for term in terms if not term.atoms]
        eta = Monomial.from_eta({1: int(2 * self.weight)})
        self.reference = min(products, default=eta._replace(t=eta.t + shift))
        self._functions = [_Function.ratio(term, self.reference) for term in terms]
        if form_level is not None:
            self._functions.append(_Function(self.reference.power(-1)))
        self.curve = Curve(lcm(form_level or 1, *(f.level() for f in self._functions)))
        self._offset = (fraction - self.reference.t) % 1

    def cost(self) -> Estimate:
        """Return the cost of :attr:`orders`, and so of the bound."""
        costs = [self.curve.orders_cost(f.factor.period) for f in self._functions]
        work = as_float(
            sum(form.work() for f in self._functions for form in f.forms) * self.curve.level
        )
        return sum(costs, Estimate(costs[0].task, rates.CUSP_BOUND * work, 0))

    @cached_property
    def orders(self) -> list[Fraction]:
        """Return lower bounds on the orders at the orbits other than infinity."""
        enforce(self.cost())
        rows = (function.least_orders(self.curve) for function in self._functions)
        least = [min(column) for column in zip(*rows, strict=True)][:-1]
        return least if self._offset else [Fraction(ceil(order)) for order in least]

    @cached_property
    def bound(self) -> Fraction:
        """Return the greatest order at infinity that the quotient can have."""
        poles = -sum(x * size for x, size in zip(self.orders, self.curve.sizes(), strict=False))
        return floor(poles - self._offset) + self._offset

    @property
    def last(self) -> Fraction:
        """Return the last exponent that must be checked."""
        return self.reference.t + self.bound

    def rough_last(self) -> Fraction:
        """Guess :attr:`last` for a plan, from one orbit for each divisor of the level."""
        curve, level = self.curve, self.curve.level
        if not current_limits().allow(self.cost()):
            return self.reference.t
        poles = Fraction(0)
        for g in map(int, divisors(level)):
            orbit, copies = (g, 1), max(1, int(euler_phi(g)) // 2)
            least = min(function.least_order(curve, orbit) for function in self._functions)
            poles -= least * curve.size(g) * (copies - (g == level))
        return self.reference.t + ceil(poles)


def kinds(terms: Terms) -> dict[Kind, dict[Term, Fraction]]:
    """Return the terms of each kind."""
    groups: dict[Kind, dict[Term, Fraction]] = defaultdict(dict)
    for term in sorted(terms, key=Term.sort_key):
        groups[kind_of(term)][term] = terms[term]
    return groups


def parts(terms: Terms) -> list[Part]:
    """Split a sum into parts."""
    return [Part(group) for group in kinds(terms).values()]


def bounding(found: Sequence[Part]) -> Plan[list[Fraction]]:
    """Plan the last exponent of each part."""
    return Plan(sum((part.cost() for part in found), FREE), lambda: [part.last for part in found])


def checking_cost(found: Sequence[Part], lasts: Sequence[Fraction], task: str) -> Estimate:
    """Return the cost of expanding each part through an exponent."""
    pairs = zip(found, lasts, strict=True)
    return in_turn(task, (summation.cost(part.terms, last + 1, task) for part, last in pairs))


def rough_checking_cost(found: Sequence[Part], task: str) -> Estimate:
    """Guess the cost of expanding the parts, before their bounds are known."""
    return checking_cost(found, [part.rough_last() for part in found], task)
