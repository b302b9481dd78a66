"""Decide a family: look for a counterexample, and then for an argument at each prime."""

import contextlib
from collections.abc import Iterator
from fractions import Fraction
from math import inf, lcm

from sage_gamma1.arithmetic.numbers import factoring_cost
from sage_gamma1.discovery.congruent.steps import lemma
from sage_gamma1.discovery.families import counterexamples
from sage_gamma1.discovery.families.counterexamples import counterexample
from sage_gamma1.discovery.families.inductions import Inductions
from sage_gamma1.discovery.families.recurrences import recurrence
from sage_gamma1.proofs.families import formulas, induction
from sage_gamma1.proofs.families.facts import Facts, NotProvedError, require, valuation
from sage_gamma1.proofs.families.family import Family, Subfamily
from sage_gamma1.proofs.families.formulas import NoClosedFormError
from sage_gamma1.proofs.families.records import Case, Decision, Induction, Recurrence
from sage_gamma1.runtime.budget import enforce
from sage_gamma1.runtime.limits import TooLargeError
from sage_gamma1.runtime.messages import shown
from sage_gamma1.sagemath import ZZ, prime_divisors
from sage_gamma1.terms.term import Terms

_LONGEST_PERIOD, _MOST_SKIPPED = 60, 4  # of k, for the subfamilies
_MOST_TURNS = 12  # times that period, for an internal congruence
_LOOKED_AT = 64  # values of k, for a counterexample
_SMALL_STEP = 200  # past this, a family is proved from an earlier k if it seems to hold there


def _arrangement(family: Family) -> tuple[int, int]:
    """Return the least first k, and then the least period, that give subfamilies."""
    for first in range(family.start, family.start + _MOST_SKIPPED):
        for period in range(1, _LONGEST_PERIOD + 1):
            try:
                family.subfamilies(first, period)
                return first, period
            except NoClosedFormError as error:
                reason = str(error)
    raise NotProvedError(reason)


def _primes(family: Family, first: int, period: int) -> list[int | None]:
    """Return the primes of all moduli, or ``None`` alone if one of them is 0."""
    moduli = [family.instance(k).modulus for k in range(family.start, first)]
    moduli += (x.modulus * x.growth for x in family.subfamilies(first, period))
    found = set[int]()
    for modulus in filter(None, moduli):
        for prime in found:
            modulus = int(ZZ(modulus).prime_to_m_part(prime))
        modulus = int(ZZ(modulus).perfect_power()[0])
        enforce(factoring_cost(f"factoring {shown(modulus)}", modulus))
        found.update(map(int, prime_divisors(modulus)))
    return [*sorted(found or {2})] if all(moduli) else [None]


def _earlier(family: Family, first: int, period: int) -> int:
    """Return the least k from which a family with large steps seems to hold."""
    if first > 0 and family.instance(first).step > _SMALL_STEP:
        for k in range(min(first, _LOOKED_AT)):
            with contextlib.suppress(ValueError):
                family.subfamilies(k, period)
                if not counterexample(family, range(k, k + _LOOKED_AT), counterexamples.NEAR):
                    return k
    return first


def _needed(family: Family, prime: int | None, first: int, period: int) -> dict[int, Subfamily]:
    """Return the subfamilies that say something at a prime, by their places."""
    found = enumerate(family.subfamilies(first, period))
    return {i: x for i, x in found if not prime or x.modulus * x.growth % prime == 0}


def _turns(subfamilies: list[Subfamily]) -> int:
    """Return after how many instances the classes come back at the other primes of their steps."""
    parts = [
        (x.ratio, int(ZZ(x.step).prime_to_m_part(x.ratio))) for x in subfamilies if x.ratio > 1
    ]
    counts = range(1, _MOST_TURNS + 1)
    return next((n for n in counts if all(pow(ratio, n, m) == 1 % m for ratio, m in parts)), 1)


def _fitted(
    inductions: Inductions, family: Family, prime: int, first: int, period: int
) -> tuple[int, int]:
    """Return a first k and a period whose subfamilies lie in their towers, and repeat there."""
    period *= inductions.multiple(_needed(family, prime, first, period), prime)
    while any(
        stage < 0
        for _, _, stages in inductions.placed(_needed(family, prime, first, period), prime)
        for _, stage in stages.values()
    ):
        first += 1
    return first, period


class Prover:
    """Decides families of one series. They share its lemmas and its towers."""

    def __init__(self, terms: Terms) -> None:
        self._terms, self._facts = terms, Facts(lemma)
        self.inductions, self._fine = (Inductions(terms, self._facts, x) for x in (False, True))

    def _case(
        self, family: Family, prime: int | None, first: int, period: int,
        arguments: Iterator[Recurrence | Induction],
    ) -> Case:  # fmt: skip
        found, earlier = tuple(arguments), map(family.instance, range(family.start, first))
        instances = tuple(
            None if prime and x.modulus % prime else self._facts.instance(self._terms, x, prime)
            for x in earlier
        )
        return Case(prime, first, period, instances, found)

    def _by_recurrences(self, family: Family, prime: int | None, first: int, period: int) -> Case:
        def case(period: int, is_quick: bool) -> Case:
            needed = _needed(family, prime, first, period).items()
            found = (recurrence(self._terms, i, x, prime, self._facts, is_quick) for i, x in needed)
            return self._case(family, prime, first, period, found)

        if (longer := period * _turns(family.subfamilies(first, period))) > period:
            for tried in (period, longer):
                with contextlib.suppress(NotProvedError):
                    return case(tried, True)
        return case(period, False)

    def _by_induction(self, family: Family, prime: int | None, first: int, period: int) -> Case:
        if prime is None:
            raise NotProvedError("only an internal identity proves that coefficients vanish")

        def case(inductions: Inductions) -> Case:
            fitted = _fitted(inductions, family, prime, first, period)
            found = inductions.arguments(_needed(family, prime, *fitted), prime)
            return self._case(family, prime, *fitted, found)

        if any(ZZ(x.step).prime_to_m_part(prime) > 1 for x in family.subfamilies(first, period)):
            with contextlib.suppress(NotProvedError):
                return case(self.inductions)
            return case(self._fine)
        return case(self.inductions)

    def _at_prime(self, family: Family, prime: int | None, first: int, period: int) -> Case:
        """Try each method. The reason for a failure is that of the method that suits it."""
        firsts, reasons = dict.fromkeys([_earlier(family, first, period), first]), {}
        for method in (self._by_recurrences, self._by_induction):
            for k in firsts:
                try:
                    return method(family, prime, k, period)
                except NotProvedError as error:
                    reasons[method] = str(error)
        grows = prime and any(x.growth % prime == 0 for x in family.subfamilies(first, period))
        raise NotProvedError(reasons[self._by_induction if grows else self._by_recurrences])

    def cases(self, family: Family) -> tuple[Case, ...]:
        """Return a proof, or raise :class:`NotProvedError`."""
        first, period = _arrangement(family)
        return tuple(
            self._at_prime(family, p, first, period) for p in _primes(family, first, period)
        )

    def strongest(self, family: Family, prime: int) -> Family:
        """Guess the greatest modulus that grows, for a step and a residue, and where it starts."""
        family = family._replace(modulus=("^", Fraction(prime), formulas.K))
        first, period = _fitted(self.inductions, family, prime, *_arrangement(family))
        subfamilies = _needed(family, prime, first, period)
        least = min(x.slope for _, x, _ in self.inductions.placed(subfamilies, prime))
        require(0 < least < inf, "no power of the prime is gained")
        gain = least * valuation(subfamilies[0].ratio, prime)
        period, exponents, start = period * gain.denominator, dict[int, int](), first
        for tower, growth, stages in self.inductions.placed(
            _needed(family, prime, first, period), prime
        ):
            for i, (subfamily, stage) in stages.items():
                step, residue = induction.within(tower, stage, subfamily)
                cycle = valuation(subfamily.ratio, prime)
                exponents[i], j = growth.exponent(stage, cycle, gain.numerator, step, int(residue))
                require(exponents[i] < inf, "the coefficients seem to vanish")
                start = max(start, first + i + (j - 1) * period + 1)
        values = [exponents[i] for i in range(period)]
        exponent = formulas.quasilinear(first, values, gain.numerator)
        while min(formulas.value(exponent, start + i) for i in range(period)) < 0 or (
            not formulas.value(exponent, start)
        ):
            start += 1
        found = family._replace(modulus=("^", Fraction(prime), exponent))
        while start > family.start and formulas.value(exponent, start - 1) > 0:
            is_seen = found.instance(start - 1).step <= _SMALL_STEP  # it may lie before the tower
            if not is_seen or counterexample(found, [start - 1], counterexamples.NEAR):
                break
            start -= 1
        return found._replace(start=start)

    def _growth(self, family: Family) -> Decision | None:
        """Return what can be proved in place of a modulus that grows."""
        with contextlib.suppress(NotProvedError, TooLargeError):
            growth = lcm(*(x.growth for x in family.subfamilies(*_arrangement(family))))
            for prime in prime_divisors(ZZ(growth).perfect_power()[0])[:1]:
                found = self.strongest(family, int(prime))
                return Decision(found, self.cases(found))
        return None

    def decided(self, family: Family) -> Decision:
        """Prove or refute a family, or say why neither was done."""
        ks = range(family.start, family.start + _LOOKED_AT)
        if found := counterexample(family, ks, counterexamples.NEAR):
            return Decision(family, counterexample=found)
        try:
            return Decision(family, self.cases(family))
        except (NotProvedError, TooLargeError) as error:
            with contextlib.suppress(TooLargeError):
                found = counterexample(family, ks, counterexamples.FAR)
            if found:
                return Decision(family, counterexample=found)
            if isinstance(error, TooLargeError):
                raise
            enforce()
            return Decision(family, reason=str(error), weaker=self._growth(family))
