"""Find the internal congruence of least cost from which a subfamily follows."""

from collections.abc import Iterator
from fractions import Fraction

from sage_gamma1.arithmetic.echelon import PRIME
from sage_gamma1.discovery.congruent import rows
from sage_gamma1.proofs.families import recurrences
from sage_gamma1.proofs.families.facts import Facts, NotProvedError
from sage_gamma1.proofs.families.family import Subfamily
from sage_gamma1.proofs.families.records import Recurrence
from sage_gamma1.runtime.messages import shown
from sage_gamma1.runtime.progress import tracked
from sage_gamma1.sagemath import divisors
from sage_gamma1.terms import algebra, q_series
from sage_gamma1.terms.term import Terms

_EACH = 24  # coefficients of each progression, in the first try
#: The most coefficients of a product that are expanded: modulo a number, and exactly or quickly.
_REACH, _EXACT_REACH = 10**6, 2 * 10**4
_MOST_TERMS = 16  # in a relation


def _relation(sums: list[Terms], modulus: int, length: int) -> list[Fraction] | None:
    """Write the last sum in the others, as far as some coefficients show. A prime sees it first."""
    if not modulus and _relation(sums, PRIME, length) is None:
        return None
    limit = max(map(q_series.lowest, sums)) + length
    goal, *table = (rows.row(x, limit, modulus) for x in reversed(sums))
    if (found := rows.combination(goal, table, modulus)) is None:
        return None
    return [c - modulus if c < modulus < 2 * c else c for c in reversed(found)]


def _shapes(subfamily: Subfamily, most: int) -> Iterator[tuple[int, int]]:
    """Yield a step and a number of terms, by the step of the last term, up to the ``most``."""
    if subfamily.ratio == 1:
        yield subfamily.step, 0
    elif subfamily.step <= most * most:
        steps = [d for d in map(int, divisors(subfamily.step)) if subfamily.coarser(d).repeats()]
        shapes = sorted((d * subfamily.ratio**n, d, n) for d in steps for n in range(_MOST_TERMS))
        yield from ((d, n) for size, d, n in shapes if size <= most)


def recurrence(
    terms: Terms, place: int, subfamily: Subfamily, prime: int | None, facts: Facts, is_quick: bool
) -> Recurrence:
    """Return the first argument that is proved, or raise :class:`NotProvedError`."""
    modulus = recurrences.modulus_of(subfamily, prime)
    reach = (_REACH if modulus and not is_quick else _EXACT_REACH) // algebra.effort(terms)
    reason = f"no internal congruence was found with a step up to {shown(reach // _EACH)}"
    shapes = [*_shapes(subfamily, reach // _EACH)]
    for step, order in tracked(shapes, len(shapes), "finding an internal congruence"):
        sums = [subfamily.coarser(step).instance(j).series(terms) for j in range(order + 1)]
        length = _EACH + order
        while (
            found := _relation(sums, modulus, length) if subfamily.ratio > 1 else []
        ) is not None:
            try:
                return recurrences.proved(terms, place, subfamily, prime, step, found, facts)
            except NotProvedError as error:
                if error.exponent is None or error.exponent < length or subfamily.ratio == 1:
                    reason = str(error)
                    break
                length = 2 * int(error.exponent)
    raise NotProvedError(reason)
