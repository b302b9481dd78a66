"""The expansion of a sum of terms, as coefficients or as a Sage series."""

from collections import Counter
from fractions import Fraction
from math import ceil, lcm
from typing import Any

from sage_gamma1._messages import shown
from sage_gamma1._sage import QQ, ZZ, Integer
from sage_gamma1.expressions.terms import Term, Terms
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.limits import Estimate, as_float, in_turn
from sage_gamma1.runtime.plans import Plan, plain, repeated
from sage_gamma1.runtime.progress import tracked
from sage_gamma1.series import expansion

#: A series as a sum of q^start times polynomials. No two starts differ by an integer.
Strands = dict[Fraction, Any]
_LARGEST_EXPONENT = 2**62  # a Laurent series keeps its valuation in a word


def lowest(terms: Terms) -> Fraction:
    """Return a lower bound on the exponents of a sum."""
    return min((term.start() for term in terms), default=Fraction(0))


def _term_cost(term: Term, length: int, gap: Fraction, modulus: int | None) -> Estimate:
    """Return the cost of some coefficients that stand ``gap`` places after the first of a sum."""
    seconds, memory = expansion.cost(term.monomial.exponents, length, modulus)
    for atom in set(term.atoms):
        more_seconds, more_memory = atom.expansion_cost(length, modulus)
        seconds, memory = seconds + more_seconds, max(memory, more_memory)
    return Estimate("", rates.SERIES_TERM + seconds, max(memory, 16 * as_float(gap)))


def cost(terms: Terms, limit: Fraction | int, task: str, modulus: int | None = None) -> Estimate:
    """Return the cost of all coefficients below q^limit."""
    starts = [(term, term.start()) for term in terms]
    first = min((start for _, start in starts), default=Fraction(0))
    return in_turn(
        task, (_term_cost(t, ceil(limit - x), x - first, modulus) for t, x in starts if x < limit)
    )


def _expand(term: Term, length: int, base: Any) -> Any:
    result = expansion.expand(term.monomial.exponents, length, base)
    for atom, power in Counter(term.atoms).items() if term.atoms else ():
        result = result._mul_trunc_(atom.expand(length, base).power_trunc(power, length), length)
    return result


def strands(terms: Terms, limit: Fraction | int, base: Any = QQ) -> Strands:
    """Return all coefficients below q^limit. They must lie in ``base``."""
    found: Strands = {}
    starts: dict[Fraction, Fraction] = {}
    for term in tracked(sorted(terms, key=Term.start), len(terms), "expanding"):
        if (length := ceil(limit - term.start())) <= 0:
            break
        start = starts.setdefault(term.start() % 1, term.start())
        part = _expand(term, length, ZZ if base is QQ else base)
        if terms[term] != 1 or base is QQ:
            part = base["q"](part) * base(QQ(terms[term]))
        part = expansion.shifted(part, int(term.start() - start))
        found[start] = found[start] + part if start in found else part
    return found


def leading_term(series: Strands) -> tuple[Fraction, Any] | None:
    """Return the exponent and coefficient of the first nonzero term."""
    firsts = [(start + int(p.valuation()), p[p.valuation()]) for start, p in series.items() if p]
    return min(firsts, default=None)


def coefficient(terms: Terms, exponent: Fraction) -> Plan[Any]:
    """Plan the coefficient of one power of q."""
    gaps = {term: exponent - term.start() for term in terms}
    places = {term: int(gap) for term, gap in gaps.items() if gap >= 0 and gap.denominator == 1}

    def work() -> Any:
        total = QQ(0)
        for term, n in tracked(places.items(), len(places), "expanding"):
            if n <= (found := _expand(term, n + 1, ZZ)).degree():
                total += QQ(terms[term]) * found[n]
        return total

    costs = (_term_cost(term, n + 1, Fraction(0), None) for term, n in places.items())
    return plain(in_turn(f"expanding as far as q^({shown(exponent)})", costs), work)


def coefficients(terms: Terms, limit: Fraction | int) -> dict[Fraction, Any]:
    """Return the nonzero coefficients below q^limit, by their exponents."""
    found = strands(terms, limit).items()
    return {start + n: c for start, p in found for n, c in enumerate(p.list()) if c}


def q_expansion(terms: Terms, prec: int, base: Any) -> Plan[Any]:
    """Plan the Sage series of a sum, over ZZ, QQ or a quotient of ZZ."""
    first, task = lowest(terms), f"expanding to precision {shown(prec)}"
    ramification = lcm(*(term.start().denominator for term in terms))
    spread = Estimate(task, rates.SAGE_COEFFICIENT, rates.SAGE_COEFFICIENT_BYTES)
    place = spread if ramification > 1 else Estimate(task, 0, 16)
    places = ramification * (prec - min(first, Fraction(0))) if first < prec else 0
    return Plan(
        cost(terms, prec, task, int(base.characteristic()) or None)
        + repeated(place, as_float(places)),
        lambda: sage_series(strands(terms, prec, base), prec, base["q"], ramification, first < 0),
    )


def power_series(polynomial: Any, prec: int) -> Any:
    """Add O(q^prec) to a polynomial of lower degree, without copying it."""
    ring = polynomial.base_ring()[[polynomial.variable_name()]]
    return ring.element_class(ring, polynomial, Integer(prec), check=False)


def sage_series(series: Strands, prec: int, ring: Any, denominator: int, laurent: bool) -> Any:
    """Return a power, Laurent or Puiseux series with the base and variable of a polynomial ring."""
    from sage.rings.laurent_series_ring import LaurentSeriesRing
    from sage.rings.puiseux_series_ring import PuiseuxSeriesRing

    base, name = ring.base_ring(), ring.variable_name()
    lowest = int(min(series, default=prec) * denominator)
    if laurent or denominator > 1:
        for exponent in (Fraction(prec), Fraction(lowest, denominator), Fraction(1, denominator)):
            if denominator * max(abs(exponent), Fraction(1)) >= _LARGEST_EXPONENT:
                raise ValueError(
                    f"Sage's series cannot hold the exponent {shown(exponent)}: "
                    "coefficient() takes any"
                )
    parts = [
        expansion.inflated(polynomial, denominator) << int(start * denominator) - lowest
        for start, polynomial in series.items()
    ]
    body = sum(parts[1:], parts[0]) if parts else ring.zero()
    if denominator == 1 and not laurent:
        return power_series(expansion.shifted(body, lowest) if body else body, prec)
    fractions = LaurentSeriesRing(base, name)
    result = fractions(power_series(body, prec * denominator - lowest)).shift(lowest)
    if denominator == 1:
        return result
    puiseux = PuiseuxSeriesRing(base, name)
    return puiseux.element_class(puiseux, result, denominator)
