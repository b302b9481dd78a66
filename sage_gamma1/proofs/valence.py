r"""
How many coefficients decide whether a sum of terms vanishes.

Every term is q^shift times a modular form with some multiplier. Terms with the same weight, the
same shift and exponents that differ by integers form a part, and a sum vanishes if its parts do.
Divided by one of its products, a part is a function on some X_1(M) with poles only at cusps. If it
is not zero, its order at infinity is at most the degree of its poles elsewhere.

A progression of a product F with shift 0 is a power of q times

    Phi(tau) = (1/p) sum_j e(-j rho / p) F((tau + j) / p).

Multiplying Phi by a product g(tau) is multiplying F by g(p tau), so F may be taken of weight 0.
Let s be the denominator of its order at infinity, and M the level of F(s tau). Then F is invariant
under the (a b; c d) with a = d = 1 mod M, s | b and M | s c. Conjugating by (1 j; 0 p) shows that
each F((tau + j) / p) is invariant under Gamma(lcm(M, p s)). A function that is invariant under
Gamma(M'), and gains only a root of unity under tau -> tau + 1, has a power on X_1(M').
"""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor, gcd, lcm

from sage_gamma1._messages import shown
from sage_gamma1.curve import orders
from sage_gamma1.expressions import modularity
from sage_gamma1.expressions.summation import Terms
from sage_gamma1.runtime.limits import Estimate, as_float, enforce
from sage_gamma1.series.monomial import ONE, Monomial, Term

#: The weight, the shift, and the fractional part of the exponents.
Kind = tuple[Fraction, Fraction, Fraction]


def _kind(term: Term) -> Kind:
    weight, shift = term.monomial.weight, term.monomial.shift
    if sieve := term.sieve:
        weight += sieve.source.weight
        shift -= sieve.scale * (sieve.residue - sieve.source.shift) / sieve.step
    return weight, shift, term.start() % 1


def _principal_level(monomial: Monomial, step: int = 1) -> int:
    """Return a level of a principal congruence group for the product, or for its progressions."""
    s = monomial.t.denominator
    return lcm(modularity.minimal_level(monomial.rescaled(s)), step * s)


@dataclass(frozen=True)
class _Function:
    """A product of weight 0 and shift 0, times Phi(scale tau) for another such, the ``source``."""

    factor: Monomial
    source: Monomial = ONE
    step: int = 1
    scale: int = 1

    @staticmethod
    def ratio(term: Term, reference: Monomial) -> "_Function":
        factor, sieve = term.monomial.times(reference.power(-1)).normalized(), term.sieve
        if sieve is None:
            return _Function(factor)
        inside = factor if sieve.scale == 1 else Monomial.from_eta({1: -sieve.source.exponents[0]})
        return _Function(
            factor.times(inside.rescaled(sieve.scale).power(-1)),
            sieve.source.normalized().times(inside.rescaled(sieve.step)),
            sieve.step,
            sieve.scale,
        )

    def level(self) -> int:
        return lcm(
            _principal_level(self.factor), self.scale * _principal_level(self.source, self.step)
        )

    def _source_order(self, numerator: int, denominator: int, j: int) -> Fraction:
        """Return the order in q of the source at (scale tau + j) / step."""
        top, bottom = self.scale * numerator + j * denominator, self.step * denominator
        common = gcd(top, bottom)
        order = orders.order_in_q(self.source.exponents, top // common, bottom // common)
        return order * common**2 / (self.step * self.scale)

    def least_orders(self, level: int) -> list[Fraction]:
        """Return lower bounds on the orders at all orbits."""
        found = orders.orders(self.factor.exponents, level)
        if self.source != ONE:
            for r, orbit in enumerate(orders.labels(level)):
                a, c = orders.representative(level, orbit)
                least = min(self._source_order(a, c, j) for j in range(self.step))
                found[r] += least * orders.width(level, orbit[0])
        return found


class Part:
    """
    Terms of one kind. They vanish together if they do through the power ``last`` of q.

    With a ``form_level`` N, that holds too for their difference from any modular form of their
    kind on Gamma1(N). Such a form has no pole, so it counts as the function 1 over the reference.
    """

    def __init__(self, terms: Terms, form_level: int | None = None) -> None:
        self.terms = terms
        self.weight, shift, fraction = _kind(next(iter(terms)))
        products = [term.monomial for term in terms if term.sieve is None]
        eta = Monomial.from_eta({1: int(2 * self.weight)})
        self.reference = min(products, default=eta._replace(t=eta.t + shift))
        functions = [_Function.ratio(term, self.reference) for term in terms]
        if form_level is not None:
            functions.append(_Function(self.reference.power(-1)))
        self.level = lcm(form_level or 1, *(function.level() for function in functions))
        work = sum((f.step * (2 + f.source.period / 500) + 1) for f in functions) * as_float(
            self.level
        )
        enforce(
            Estimate(
                f"finding the orders at the cusps of level {shown(self.level)}", 5e-6 * work, 0
            )
        )
        rows = (function.least_orders(self.level) for function in functions)
        #: Lower bounds at the orbits other than infinity.
        self.orders = [min(column) for column in zip(*rows, strict=True)][:-1]
        offset = (fraction - self.reference.t) % 1
        if offset == 0:
            self.orders = [Fraction(ceil(order)) for order in self.orders]
        poles = -sum(
            order * size
            for order, size in zip(self.orders, orders.orbit_sizes(self.level), strict=False)
        )
        self.bound = floor(poles - offset) + offset
        self.last = self.reference.t + self.bound


def kinds(terms: Terms) -> dict[Kind, dict[Term, Fraction]]:
    """Return the terms of each kind."""
    groups: dict[Kind, dict[Term, Fraction]] = defaultdict(dict)
    for term in sorted(terms, key=Term.sort_key):
        groups[_kind(term)][term] = terms[term]
    return groups


def parts(terms: Terms) -> list[Part]:
    """Split a sum into parts."""
    return [Part(group) for group in kinds(terms).values()]
