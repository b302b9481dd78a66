"""
A subfamily from an internal congruence and its first instances.

Proof: "Internal congruences" in doc/methods_families.rst.
"""

from collections.abc import Sequence
from fractions import Fraction

from sage_gamma1.proofs.families.facts import Facts, part_at, require, valuation
from sage_gamma1.proofs.families.family import Instance, Subfamily
from sage_gamma1.proofs.families.records import Recurrence
from sage_gamma1.proofs.proof import Fact
from sage_gamma1.terms import algebra
from sage_gamma1.terms.term import Terms


def modulus_of(subfamily: Subfamily, prime: int | None) -> int:
    """Return the modulus of the relation. Where that of the subfamily grows, it must be exact."""
    return part_at(subfamily.modulus, prime) if prime and subfamily.growth % prime else 0


def _first_case(terms: Terms, instance: Instance, prime: int | None, facts: Facts) -> Fact:
    """Prove an instance. If its modulus lacks the prime, the induction needs it to be integral."""
    if prime and instance.modulus % prime:
        return facts.proved(algebra.scaled(instance.series(terms), Fraction(prime)), {}, prime)
    return facts.instance(terms, instance, prime)


def proved(
    terms: Terms, place: int, subfamily: Subfamily, prime: int | None, step: int,
    coefficients: Sequence[Fraction], facts: Facts,
) -> Recurrence:  # fmt: skip
    """Prove the subfamily in this place, from the coefficients of a relation."""
    coarser, order = subfamily.coarser(step), len(coefficients)
    require(subfamily.step % step == 0 and coarser.repeats(), "the progressions do not repeat")
    if prime:
        gain = valuation(subfamily.growth, prime)
        spare = (valuation(c, prime) - (order - i) * gain for i, c in enumerate(coefficients))
        require(all(x >= 0 for x in spare), "the relation gains too little at each step")
    *earlier, last = (coarser.instance(j).series(terms) for j in range(order + 1))
    rhs = algebra.added(*map(algebra.scaled, earlier, coefficients))
    fact = facts.proved(last, rhs, modulus_of(subfamily, prime))
    cases = tuple(_first_case(terms, subfamily.instance(j), prime, facts) for j in range(order))
    return Recurrence(place, step, tuple(coefficients), fact, cases)
