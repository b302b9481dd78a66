"""The confirmation of a family: its refutation, or its cases and their recurrences.

Definitions: "A family" in doc/certificate_format.rst.
Proof: "Internal congruences" in doc/methods_families.rst.
"""

from __future__ import annotations

from .agreement import normal
from .arithmetic import order, quotient, show, valuation
from .certificate import Refutation
from .family import Case, Counterexample, Family, Induction, Recurrence
from .inductions import Lattices
from .limits import ALGEBRA_SHARE, Rejected, at, charge, cost
from .scalars import PrimePower, size
from .subfamilies import Statement, Subfamily, integer
from .terms import plus, scaled
from .verify import Claim, require_lemma

SUBFAMILY_STEPS = 1000  # for three formulas, and the primes of the modulus


def refute(statement: Statement, start: int, hint: Counterexample) -> None:
    if hint.k < start:
        raise Rejected(f"the family says nothing of k = {show(hint.k)}")
    instance, lemma = statement.subfamily(hint.k, 0), hint.lemma
    with at(lemma.place):
        if lemma.field or not isinstance(lemma.proof, Refutation):
            raise Rejected('the lemma must have no field, and the status "refuted"')
        if lemma.modulus != (instance.m or None):
            raise Rejected(f"the lemma is not for the modulus {show(instance.m)}")
        claim = Claim(lemma)
        if claim.difference() != normal(statement.progression(instance)):
            raise Rejected("the lemma is not about the series of the instance")
        claim.refute(lemma.proof)


def check_recurrence(
    statement: Statement, subfamily: Subfamily, hint: Recurrence, p: int | None
) -> None:
    """Confirm that a subfamily holds at p, or with no p that its series vanish."""
    s, Q, sigma, rho, m, B = subfamily
    charge(50 * cost(sum(map(size, subfamily)) + size(hint.step)), "a recurrence")
    integer(quotient(s, hint.step), "the step of the subfamily over that of the recurrence")
    coarse = subfamily._replace(s=hint.step, rho=(sigma + rho) % hint.step - sigma)
    integer(quotient((Q - 1) * coarse.rho, hint.step), "the residue e")
    d = len(hint.coefficients)
    if len(hint.instances) != d:
        raise Rejected("there must be one instance for each coefficient")
    first, gain = (valuation(m, p), valuation(B, p)) if p else (0, 0)
    summands = [statement.progression(coarse, d)]
    for i, c in enumerate(hint.coefficients):
        if p and c and order(c, p) < (d - i) * gain:
            raise Rejected(f"the coefficient {show(c)} has a valuation below {(d - i) * gain}")
        summands.append(scaled(statement.progression(coarse, i), -c))
    require_lemma(hint.lemma, plus(summands), "the recurrence", None if gain else p, first)
    for j, lemma in enumerate(hint.instances):
        series = statement.progression(subfamily, j)
        require_lemma(lemma, series, "the series of the instance", p, first + j * gain)


def require_primes(subfamily: Subfamily, primes: set[int]) -> None:
    rest = subfamily.m * subfamily.B
    if not rest:
        raise Rejected("the modulus 0 needs a case with the prime null, and no other")
    for p in primes:
        charge(cost(size(rest) + size(p)), "factoring a modulus")
        rest //= p ** valuation(rest, p)
    if rest > 1:
        raise Rejected(f"no case covers the factor {show(rest)} of a modulus")


def check_case(statement: Statement, start: int, case: Case, primes: set[int]) -> None:
    """Confirm all instances at the prime of the case, and that they have only these primes."""
    p, count = case.prime, max(0, case.first - start)
    if len(case.instances) != count:
        raise Rejected(f"there must be {show(count)} instance(s) before the first")
    charge(SUBFAMILY_STEPS * (case.period + count), "so many subfamilies", ALGEBRA_SHARE)
    instances = [statement.subfamily(start + i, 0) for i in range(count)]
    subfamilies = {i: statement.subfamily(case.first + i, case.period) for i in range(case.period)}
    for subfamily in (*instances, *subfamilies.values()) if p else ():
        require_primes(subfamily, primes)
    for i, lemma in enumerate(case.instances):
        e = valuation(instances[i].m, p) if p else 1
        if bool(lemma) != bool(e):
            fault = "lacks a lemma" if e else "needs no lemma"
            raise Rejected(f"the instance k = {show(start + i)} {fault}")
        if lemma:
            series = statement.progression(instances[i])
            require_lemma(lemma, series, "the series of the instance", p, e)
    settled = set()

    def settle(i: int) -> Subfamily:
        if i not in subfamilies:
            raise Rejected(f"there is no subfamily {show(i)}")
        settled.add(i)
        return subfamilies[i]

    for hint in case.arguments:
        with at(hint.place):
            if not isinstance(hint, Induction):
                check_recurrence(statement, settle(hint.subfamily), hint, p)
                continue
            if not p:
                raise Rejected("an induction needs a prime")
            lattices = Lattices(statement.series, hint, p)
            for target in hint.targets:
                with at(target.place):
                    lattices.check_target(settle(target.subfamily), target)
    for i, subfamily in subfamilies.items():
        if i not in settled and (not p or subfamily.m * subfamily.B % p == 0):
            raise Rejected(f"the subfamily {i} has no argument")


def check_family(family: Family) -> None:
    statement = Statement(family)
    with at("proof"):
        if isinstance(family.proof, Counterexample):
            refute(statement, family.start, family.proof)
            return
        if not family.proof:
            raise Rejected("there is no case")
        primes = {PrimePower(c.prime, None, 1).proved_prime() for c in family.proof if c.prime}
    for case in family.proof:
        with at(case.place):
            check_case(statement, family.start, case, primes)
