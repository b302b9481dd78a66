"""
The coefficients of a holomorphic sum, as polynomials in n times divisor sums and newforms.

Proof: "The formula for the coefficients" in doc/methods_parts.rst.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, cast

from sage_gamma1.arithmetic.numbers import divisor_sum
from sage_gamma1.arithmetic.vectors import Vector
from sage_gamma1.curve.gamma import Gamma
from sage_gamma1.proofs.single import as_product
from sage_gamma1.runtime.limits import FREE, in_turn
from sage_gamma1.runtime.messages import shown
from sage_gamma1.runtime.plans import Plan, done
from sage_gamma1.sagemath import QQ, ZZ, divisors, matrix, pari, vector
from sage_gamma1.spaces.parts import newforms
from sage_gamma1.spaces.parts.pieces import Piece
from sage_gamma1.terms import q_series, scalars
from sage_gamma1.terms.atoms.lambert import Lambert
from sage_gamma1.terms.scalars import Scalar
from sage_gamma1.terms.term import Terms

#: One period of a function of n, or else the D of Kronecker's symbol (D/n).
Weights = Vector | int
_SHOWN = 6  # the least number of coefficients that name a newform


def _at(weights: Weights, n: int) -> int:
    return int(ZZ(weights).kronecker(n)) if isinstance(weights, int) else weights[n % len(weights)]


class DivisorSum(NamedTuple):
    """The sum of the inner(d) outer(n/d) d^w, over the divisors d of n."""

    w: int
    inner: Weights
    outer: Weights

    def plan(self, n: int) -> Plan[Any]:
        """Plan it at a positive integer, which is factored."""
        periods = (abs(x) if isinstance(x, int) else len(x) for x in self[1:])
        inner, outer = (
            tuple(_at(x, a) for a in range(m)) for x, m in zip(self[1:], periods, strict=True)
        )
        return Plan(FREE, lambda: divisor_sum(n, self.w, inner, outer))


class NamedNewform(NamedTuple):
    """A newform as a sum, which is one product if it can be. Its ``head`` tells it from others."""

    gamma: Gamma
    weight: int
    field: Any
    terms: Terms
    head: list[Any]

    def plan(self, n: int) -> Plan[Any]:
        """Plan a coefficient, from those at the primes of n, and at the squares that divide it."""
        factors = [(int(p), int(e)) for p, e in ZZ(n).factor()]
        places = {p**i for p, e in factors for i in (1, 2) if i <= e}
        plans = {x: q_series.coefficient(self.terms, Fraction(x)) for x in places}

        def work() -> Any:
            a, total = {x: self.field(plan.work()) for x, plan in plans.items()}, self.field.one()
            for p, e in factors:
                before, now = 1, a[p]
                for _ in range(e - 1):  # a(p)^2 - a(p^2) is chi(p) p^(k-1)
                    before, now = now, a[p] * now - (a[p] ** 2 - a[p * p]) * before
                total *= now
            return total

        task = f"expanding a newform as far as q^{shown(max(places, default=1))}"
        return Plan(in_turn(task, (plan.cost for plan in plans.values())), work)


class Summand(NamedTuple):
    """
    A ``polynomial`` in n times a ``series`` at n/d, which is 0 unless d divides n.

    For an irrational newform, that is traced to QQ and then multiplied by the ``unit``.
    """

    polynomial: Any
    series: DivisorSum | NamedNewform
    d: int
    unit: Scalar = Fraction(1)

    def is_traced(self) -> bool:
        """Return whether a trace is taken."""
        return isinstance(self.series, NamedNewform) and self.series.field is not QQ

    def plan(self, n: int) -> Plan[Any]:
        """Plan it at a positive integer."""
        if n % self.d:
            return done(QQ(0))
        plan = self.series.plan(n // self.d).then(lambda value: self.polynomial(ZZ(n)) * value)
        if not self.is_traced():
            return plan
        return plan.then(lambda value: scalars.in_sage(self.unit) * value.trace())


def _in_symbols(table: Vector) -> list[tuple[Any, Weights, int]]:
    """Write a table as a sum of the c weights(n/t), in Kronecker's symbols if they suffice."""
    period = len(table)
    signed = (sign * int(d) for d in divisors(period) for sign in (1, -1))
    symbols = (x for x in signed if pari.isfundamental(x))
    names = [(x, int(t)) for x in symbols for t in divisors(period // abs(x))]
    rows = [[0 if n % t else _at(x, n // t) for n in range(1, period + 1)] for x, t in names]
    try:
        found = matrix(QQ, rows).solve_left(vector(QQ, [*table[1:], table[0]]))
    except ValueError:
        return [(QQ(1), table, 1)]
    return [(c, *name) for c, name in zip(found, names, strict=True) if c]


def _divisor_sums(series: Terms) -> Iterator[tuple[Any, DivisorSum, int]]:
    for term, c in series.items():
        atom = cast(Lambert, term.atoms[0].atom)
        seconds = _in_symbols(atom.second)
        for x, inner, s in _in_symbols(atom.first):
            for y, outer, t in seconds:
                swap = atom.w == 0 and (inner == 1 or (isinstance(outer, int) and outer < 0))
                own = DivisorSum(atom.w, *((outer, inner) if swap else (inner, outer)))
                yield scalars.in_sage(c) * x * y * ZZ(s) ** atom.w, own, s * t


def _traces(form: newforms.Newform, prec: int) -> Any:
    pairs = form.coordinates(prec)
    return sum(form.field(scalars.in_sage(x)).trace() * vector(QQ, row) for x, row in pairs)


def _named(form: newforms.Newform) -> NamedNewform:
    terms, prec = form.source.terms(is_form=True), _SHOWN
    if form.field is QQ:
        terms = as_product(terms, form.gamma.level) or terms
    space = newforms.in_pari(form.gamma, form.weight)
    while [_traces(x, prec) for x in space].count(_traces(form, prec)) > 1:
        prec *= 2
    head = q_series.head(terms, prec)
    return NamedNewform(form.gamma, form.weight, form.field, terms, head)


def summands(found: Sequence[Piece], field: Any) -> list[Summand]:
    """Return the coefficient of q^n for n > 0, in some pieces over a field."""
    n, sums = field["n"].gen(), defaultdict[tuple[DivisorSum, int], Any](int)
    for piece in found:
        for c, series, d in _divisor_sums(piece.lambert):
            sums[series, d] += c * n**piece.order
    keys = sorted(sums, key=lambda key: (-key[0].w, key[0][1:] != (1, 1), str(key[0]), key[1]))
    result = [Summand(sums[key], *key) for key in keys if sums[key]]
    cuspidal = defaultdict[newforms.Newform, Any](lambda: defaultdict(int))
    for unit, c, form, d, order in newforms.components(found):
        if form.field is QQ:
            cuspidal[form][d, Fraction(1)] += scalars.in_sage(unit) * c * n**order
        else:
            cuspidal[form][d, unit] += c * form.field["n"].gen() ** order
    for form, parts in cuspidal.items():
        named = _named(form)
        result += (Summand(x, named, d, unit) for (d, unit), x in parts.items())
    return result
