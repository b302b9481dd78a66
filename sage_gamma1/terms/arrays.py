"""The coefficients of a sum modulo a number, in a NumPy array and without Sage's conversions."""

from fractions import Fraction
from math import gcd
from typing import Any

import numpy as np

from sage_gamma1.arithmetic.moduli import residue_of
from sage_gamma1.arithmetic.vectors import Array
from sage_gamma1.products import expansion
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.limits import Estimate, as_float, in_turn
from sage_gamma1.runtime.messages import shown
from sage_gamma1.runtime.plans import Plan
from sage_gamma1.sagemath import QQ, Zmod, arguments
from sage_gamma1.terms import q_series
from sage_gamma1.terms.term import Factor, Term, Terms

_PART = 2**20  # residues that are widened at once


def _only_atom(term: Term) -> Factor | None:
    return term.atoms[0] if len(term.atoms) == 1 and not any(term.monomial.exponents) else None


def term_cost(term: Term, length: int, modulus: int) -> tuple[float, float]:
    """Return the seconds and bytes for :func:`of_term`."""
    if not term.atoms:
        return expansion.array_cost(term.monomial.exponents, length, modulus)
    if factor := _only_atom(term):
        seconds, memory = factor.atom.array_cost(-(-length // factor.scale), modulus)
        return seconds, memory + as_float(length) * expansion.unsigned(modulus).itemsize
    seconds, memory = q_series.term_cost(term, length, modulus)
    return seconds + rates.LISTED_COEFFICIENT * as_float(length), memory


def _add(total: Array, c: int, values: Array, modulus: int) -> None:
    """Add a multiple of some residues to others, in a type that has room for it."""
    kind = expansion.unsigned(modulus * (c + 1))
    for start in range(0, len(total), _PART):
        part = slice(start, start + _PART)
        total[part] = (total[part].astype(kind) + values[part].astype(kind) * c) % modulus


def of_term(term: Term, length: int, modulus: int) -> Array:
    """Return residues from the start of a term whose coefficients are integers."""
    if not term.atoms:
        return expansion.array(term.monomial.exponents, length, modulus)
    if not (factor := _only_atom(term)):
        return expansion.to_array(q_series.expand(term, length, Zmod(modulus)), length, modulus)
    found = np.zeros(length, expansion.unsigned(modulus))
    own, values = found[:: factor.scale], factor.atom.array(-(-length // factor.scale), modulus)
    for first in (0, 1):
        sign = factor.sign ** ((first + factor.atom.start()) % 2)
        _add(own[first::2], sign % modulus, values[first::2], modulus)
    return found


def shared_part(denominator: int, modulus: int) -> int:
    """Return the greatest divisor of a denominator whose primes all divide the modulus."""
    return gcd(denominator, pow(modulus, denominator.bit_length(), denominator))


def reduced(value: Any, exponent: Fraction, modulus: int) -> int:
    """Return the residue of a rational coefficient."""
    if (found := residue_of(arguments.rational(QQ(value), "a coefficient"), modulus)) is None:
        raise ValueError(
            f"the coefficient of q^{shown(exponent)} has a denominator that is not invertible "
            f"modulo {shown(modulus)}"
        )
    return found


def _summed(places: list[tuple[Term, int, range]], count: int, modulus: int) -> Array:
    """Add up multiples of terms. Each range holds the places in its term, some perhaps negative."""
    total = np.zeros(count, expansion.unsigned(modulus))
    for term, c, span in places:
        early = max(0, -(span.start // span.step))
        values = of_term(term, span[-1] + 1, modulus)[span[early] :: span.step]
        if len(places) == c == 1 and span == range(count):
            return values
        _add(total[early:], c, values, modulus)
    return total


def coefficient_array(terms: Terms, first: Fraction, count: int, modulus: int) -> Plan[Array]:
    """Plan the residues of the coefficients of q^first and of the next whole steps."""
    gaps = {term: (first - term.start()) * term.root for term in terms}
    spans = {
        term: range(int(gap), int(gap) + count * term.root, term.root)
        for term, gap in gaps.items()
        if gap.denominator == 1 and count > 0 <= gap + (count - 1) * term.root
    }
    chosen, kind = {term: terms[term] for term in spans}, expansion.unsigned(modulus)
    if (denominator := q_series.denominator(chosen)) is None:
        exact = q_series.coefficient_list(chosen, first, count)
        each = exact.then(
            lambda found: [reduced(c, first + n, modulus) for n, c in enumerate(found)]
        )
        return each.then(lambda found: np.array(found, kind))
    extra = shared_part(denominator, modulus)
    wide = modulus * extra

    def work() -> Array:
        places = [(t, reduced(QQ(chosen[t] * extra), first, wide), x) for t, x in spans.items()]
        total = _summed([place for place in places if place[1]], count, wide)
        if extra == 1:
            return total
        for n in np.flatnonzero(total % extra)[:1].tolist():
            reduced(QQ((int(total[n]), extra)), first + n, modulus)
        return (total // extra).astype(kind)

    task = f"expanding {shown(count)} coefficients modulo {shown(modulus)}"
    costs = (Estimate(task, *term_cost(t, x[-1] + 1, wide)) for t, x in spans.items())
    sums = as_float(count) * (len(spans) != 1 or denominator > 1)
    adding = Estimate(task, rates.SPARSE_COEFFICIENT * sums * len(spans), sums * kind.itemsize)
    return Plan(in_turn(task, costs) + adding, work)
