"""The expansion of a sum of terms, as coefficients or as a Sage series."""

from collections.abc import Mapping
from fractions import Fraction
from math import ceil, lcm
from typing import Any

from sage_gamma1._messages import shown
from sage_gamma1._sage import QQ, ZZ, Integer
from sage_gamma1.runtime.limits import Estimate, as_float
from sage_gamma1.runtime.progress import tracked
from sage_gamma1.series import expansion
from sage_gamma1.series.monomial import Sieve, Term

Terms = Mapping[Term, Fraction]
#: A series as a sum of q^start times polynomials. No two starts differ by an integer.
Strands = dict[Fraction, Any]
_LARGEST_EXPONENT = 2**62  # a Laurent series keeps its valuation in a word


def _source_range(sieve: Sieve, length: int) -> range:
    """Return the places in the source's polynomial of the coefficients that a sieve takes."""
    first = int(sieve.step * sieve.first() + sieve.residue - sieve.source.t)
    return range(
        first, first + sieve.step * (ceil(Fraction(length, sieve.scale)) - 1) + 1, sieve.step
    )


def lowest(terms: Terms) -> Fraction:
    """Return a lower bound on the exponents of a sum."""
    return min((term.start() for term in terms), default=Fraction(0))


def cost(terms: Terms, limit: Fraction | int, task: str, modulus: int | None = None) -> Estimate:
    """Return the cost of all coefficients below q^limit."""
    start = lowest(terms)
    costs = [(0.0, 0.0)]
    for term in terms:
        length = ceil(limit - term.start())
        costs.append(expansion.cost(term.monomial.exponents, length, modulus))
        if length > 0:
            costs.append((0.0, 16 * as_float(term.start() - start)))
        if term.sieve and length > 0:
            needed = _source_range(term.sieve, length).stop
            costs.append(expansion.cost(term.sieve.source.exponents, needed, modulus))
    return Estimate(task, sum(seconds for seconds, _ in costs), max(memory for _, memory in costs))


def _expand(term: Term, length: int, base: Any) -> Any:
    result = expansion.expand(term.monomial.exponents, length, base)
    if term.sieve is None:
        return result
    places = _source_range(term.sieve, length)
    source = expansion.expand(term.sieve.source.exponents, places.stop, base)
    sieved = base["q"]([source[i] for i in places])
    return result._mul_trunc_(expansion.inflated(sieved, term.sieve.scale), length)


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


def coefficient(terms: Terms, exponent: Fraction) -> Any:
    """Return the coefficient of one power of q."""
    matching = {term: c for term, c in terms.items() if (exponent - term.start()).denominator == 1}
    found = strands(matching, exponent + 1)
    return sum((p[int(exponent - start)] for start, p in found.items()), QQ(0))


def coefficients(terms: Terms, limit: Fraction | int) -> dict[Fraction, Any]:
    """Return the nonzero coefficients below q^limit, by their exponents."""
    found = strands(terms, limit).items()
    return {start + n: c for start, p in found for n, c in enumerate(p.list()) if c}


def exponents_of_coefficients(values: list[Any]) -> list[Any]:
    """Return the e(1), e(2), ... of a product, given its coefficients from the first."""
    n, unit = len(values), QQ["q"](values) / values[0]
    # The coefficient of q^k in -q f'/f is the sum of the d e(d) over the divisors d of k.
    sums = (-unit.derivative()._mul_trunc_(unit.inverse_series_trunc(n), n) << 1).padded_list(n)
    for d in range(1, n):
        for multiple in range(2 * d, n, d):
            sums[multiple] -= sums[d]
    return [ZZ(e) if e in ZZ else e for e in (sums[d] / d for d in range(1, n))]


def ramification(terms: Terms) -> int:
    """Return the common denominator of the exponents."""
    return lcm(*(term.start().denominator for term in terms))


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
