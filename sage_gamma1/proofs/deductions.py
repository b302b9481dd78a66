"""
Confirm that a congruence follows from progressions of others.

Proof: "Large steps" in doc/methods_families.rst.
"""

from collections.abc import Sequence
from functools import reduce

from sage_gamma1.proofs.moduli import Modulus, PrimePower
from sage_gamma1.proofs.proof import Deduction, Proof, Use
from sage_gamma1.sagemath import ZZ
from sage_gamma1.terms import algebra, q_series, scalars
from sage_gamma1.terms.atoms.progression import progression
from sage_gamma1.terms.term import Terms


def less(terms: Terms, use: Use) -> Terms:
    """Take the use of a fact from a sum."""
    used = algebra.difference(use.fact.lhs, use.fact.rhs)
    used = progression(used, *use.progression) if use.progression else used
    return algebra.resolved(algebra.difference(terms, algebra.multiplied(use.factor, used)))


def _is_plainly_divisible(terms: Terms, power: PrimePower) -> bool:
    return all(
        q_series.ring_of(term) is ZZ and not power.missing_power(scalars.in_sage(c))
        for term, c in terms.items()
    )


def follows(terms: Terms, power: PrimePower, uses: Sequence[Use]) -> bool:
    """Return whether a prime power divides a sum, by the uses of some facts alone."""
    return all(
        use.fact.modulus % power.value() == 0
        and _is_plainly_divisible(use.factor, power.integral())
        for use in uses
    ) and _is_plainly_divisible(reduce(less, uses, algebra.resolved(terms)), power)


def proof(terms: Terms, modulus: Modulus, found: Sequence[Deduction]) -> Proof:
    """Return the proof that consists of a deduction for each prime of the modulus."""
    for power, deduction in zip(modulus.powers, found, strict=True):
        if not follows(terms, power, deduction.uses):
            raise ArithmeticError("a deduction does not hold: please report this fault")
    return Proof(terms, deductions=tuple(found))
