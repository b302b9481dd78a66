"""
Prove a congruence with a large step from congruences with small ones.

Proof: "Large steps" in doc/methods_families.rst.
"""

import contextlib
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from math import ceil
from typing import NamedTuple

from sage_gamma1.discovery.congruent import rows
from sage_gamma1.discovery.congruent.sums import Guesser, reduced
from sage_gamma1.proofs import congruences, deductions, valence
from sage_gamma1.proofs.families.facts import Facts, NotProvedError
from sage_gamma1.proofs.moduli import Modulus
from sage_gamma1.proofs.proof import Deduction, Fact, Outcome, Use
from sage_gamma1.proofs.statement import Statement
from sage_gamma1.runtime.budget import budgeted, enforce
from sage_gamma1.runtime.limits import TooLargeError
from sage_gamma1.runtime.progress import tracked
from sage_gamma1.sagemath import QQ, prime_range
from sage_gamma1.terms import algebra, q_series
from sage_gamma1.terms.atoms.hecke import Hecke, hecke_image, legendre, twisted
from sage_gamma1.terms.atoms.progression import Progression, progression
from sage_gamma1.terms.laws import NotModularError
from sage_gamma1.terms.scalars import Scalar
from sage_gamma1.terms.term import Factor, Term, Terms, power_of_q

_SMALL = 30  # a step that is always taken directly
_DIRECT, _LEMMA = 3 * 10**5, 2 * 10**7  # coefficients of a product, for a direct proof and a lemma
_LAW = 60  # coefficients that take as long as one unit of a step does in its law
_EACH = 24  # coefficients that show a coarser progression to be divisible
_MOST_USES, _HIGHEST = 60, 1000  # facts in a deduction, and the primes that leave a step


def _is_within(terms: Terms, most: int) -> bool:
    """Return whether a direct proof needs at most this many coefficients of a product."""
    step = max((algebra.effort({x: c}) for x, c in terms.items()), default=0)
    if step <= _SMALL or step * _LAW > most:
        return step <= _SMALL
    try:
        parts = [x for same in Statement(terms).cofactors.values() for x in valence.parts(same)]
        spans = ((x.last + 1 - q_series.lowest(x.terms), algebra.effort(x.terms)) for x in parts)
        return sum(span * effort for span, effort in spans if span > 0) <= most
    except TooLargeError:
        return False


def _early_fault(terms: Terms, modulus: Modulus) -> Fraction | None:
    """Return a wrong exponent among the first few, as far as they are within reach."""
    for count in (1, 4, _EACH):
        limit = q_series.lowest(terms) + count
        if max((x.reach(limit) for x in _groups(terms)), default=0) > _DIRECT:
            break
        enforce(q_series.cost(terms, limit, rows.TASK, modulus.multiple))
        if (exponent := modulus.first_wrong(terms, limit)) is not None:
            return exponent
    return None


class _Group(NamedTuple):
    """A term times one progression of a sum."""

    factor: Term
    source: Terms
    step: int
    residue: Fraction

    def reach(self, limit: Fraction) -> Fraction:
        """Return the effort for the coefficients below q^limit, in those of a product."""
        last = self.step * (ceil(limit - self.factor.start()) - 1) + self.residue
        return (last - q_series.lowest(self.source)) * algebra.effort(self.source)


def _groups(terms: Terms) -> list[_Group]:
    """Return the progressions in a sum, the largest step first. A term gives its largest."""
    found = defaultdict[tuple[Term, int, Fraction], dict[Term, Scalar]](dict)
    for term, c in terms.items():
        plain = (f.atom for f in term.atoms if f == Factor(f.atom) and term.root == 1)
        if atoms := [x for x in plain if isinstance(x, Progression)]:
            largest, rest = max(atoms, key=lambda x: x.step), [*term.atoms]
            rest.remove(Factor(largest))
            factor = algebra.with_factors(term, rest)
            found[factor, largest.step, largest.residue][largest.source] = c
    every = (_Group(factor, x, step, r) for (factor, step, r), x in found.items())
    return sorted(every, key=lambda group: -group.step)


class _Reduction:
    """What is left of a sum modulo a prime power, after the uses of some facts."""

    def __init__(self, terms: Terms, prime: int, modulus: int, facts: Facts) -> None:
        self.rest, self.uses = reduced(algebra.resolved(terms), modulus), list[Use]()
        self._prime, self._modulus, self._facts = prime, modulus, facts
        self._simple: list[Terms] = []  # sums that are not simplified again
        self._seen: dict[Term, None] = {}  # products that have come up

    def _used(
        self, group: _Group, lhs: Terms, guesses: Iterator[Terms], place: tuple[int, Fraction],
    ) -> bool:  # fmt: skip
        """Take away a progression of the first guess for a sum that is proved, if there is one."""
        for rhs in guesses:
            is_coarser = not rhs and _groups(lhs)  # then its own step may be lowered in turn
            if not (is_coarser or _is_within(algebra.difference(lhs, rhs), _LEMMA)):
                continue
            with contextlib.suppress(NotProvedError, TooLargeError):
                fact = self._facts.proved(lhs, rhs, self._modulus)
                use = Use({group.factor: Fraction(1)}, place if place != (1, 0) else None, fact)
                self.rest = reduced(deductions.less(self.rest, use), self._modulus)
                self.uses.append(use)
                self._simple.append(rhs)
                return True
        return False

    def _coarser(self, group: _Group) -> bool:
        """Drop a progression if a coarser one is divisible."""
        most, modulus = _DIRECT // (_EACH * algebra.effort(group.source)), Modulus(self._modulus)
        for step in (d for d in range(1, min(most, group.step)) if group.step % d == 0):
            series = progression(group.source, step, residue := group.residue % step)
            if _early_fault(series, modulus) is None:
                place = group.step // step, (group.residue - residue) / step
                if self._used(group, series, iter([{}]), place):
                    return True
        return False

    def _simpler(self, group: _Group) -> bool:
        """Replace the source by one product of a lower level, or with smaller exponents."""
        if group.source in self._simple:
            return False
        self._simple.append(group.source)
        guesses = Guesser(group.source, self._modulus, None, False).one_product()
        better = (x for x in guesses if x.keys() != group.source.keys())
        return self._used(group, group.source, better, (group.step, group.residue))

    def _guesses(self, terms: Terms, prime: int) -> Iterator[Terms]:
        """Yield one product, then a sum of those that have come up, and then any sum."""
        guesser, first = Guesser(terms, self._modulus, None, False), next(iter(terms))
        yield from guesser.one_product()
        shift, known = first.law().shift, [*(x.rescaled(prime) for x in self._seen), *self._seen]
        moved = (x.times(power_of_q(shift - x.law().shift)) for x in known)
        chosen = [*dict.fromkeys(x for x in moved if (x.start() - first.start()) % 1 == 0)]
        if chosen and (found := guesser.in_terms(chosen, len(chosen) + _EACH + prime)) is not None:
            yield found
        yield from guesser.sums()

    def _by_hecke(self, group: _Group, prime: int, shift: Fraction) -> bool:
        """Take the square of a prime out of the step, by the image of the source under T(l^2)."""
        size = prime * prime
        residue = shift + (group.residue - shift) / size
        if size * _LAW > _LEMMA or prime == self._prime or group.step % size:
            return False
        if (residue - group.residue) % 1:
            return False
        try:
            image = hecke_image(group.source, prime)
        except NotModularError:
            return False
        place = group.step // size, residue
        written = algebra.resolved(progression(image, *place))
        if any(isinstance(x, Hecke) for x in algebra.atoms_in(written)):
            return False
        return self._used(group, image, self._guesses(image, prime), place)

    def _by_prime(self, group: _Group, step: int) -> bool:
        """Take a small factor out of the step."""
        series = progression(group.source, step, residue := group.residue % step)
        place = group.step // step, (group.residue - residue) / step
        return step < group.step and self._used(group, series, self._guesses(series, step), place)

    def _projected(self, group: _Group, shift: Fraction) -> bool:
        """Keep one class of y modulo p, up to squares, if that loses the pole at infinity."""
        prime, first = self._prime, q_series.lowest(group.source)
        symbol = legendre(group.residue - shift, prime)
        if prime == 2 or first >= shift or legendre(first - shift, prime) == symbol:
            return False
        residues = (first + r for r in range(prime))
        kept = {r: Fraction(legendre(r - shift, prime) == symbol) for r in residues}
        guesser = Guesser(twisted(group.source, kept, prime), self._modulus, None, False)
        residue = group.residue % prime
        place = group.step // prime, (group.residue - residue) / prime

        def guesses() -> Iterator[Terms]:
            for guess in guesser.sums(like=group.source):
                self._simple.append(guess)
                yield progression(guess, prime, residue)

        return self._used(group, progression(group.source, prime, residue), guesses(), place)

    def _lowered(self, group: _Group) -> bool:
        """Use one fact. The prime of the modulus comes first if it can remove the poles."""
        if self._coarser(group) or self._simpler(group):
            return True
        self._seen.update(dict.fromkeys(x for x in group.source if x.is_product()))
        shift, *others = {term.law().shift for term in group.source}
        own = self._prime
        primes = [p for p in map(int, prime_range(_HIGHEST)) if group.step % p == 0]
        if others:
            return any(self._by_prime(group, p) for p in primes)
        if own in primes and (group.residue - shift).denominator % own:
            if (group.residue - shift).numerator % own == 0:
                primes.sort(key=lambda p: p != own)
            elif len(primes) > 1 and self._projected(group, shift):
                return True
            else:
                primes.sort(key=lambda p: p == own)
        return any(self._by_hecke(group, p, shift) or self._by_prime(group, p) for p in primes)

    def reduce(self) -> None:
        """Use facts until a direct proof of the rest is quick, or until none is found."""
        with contextlib.suppress(NotModularError):
            for _ in tracked(range(_MOST_USES), _MOST_USES, "lowering a large step"):
                groups = (x for x in _groups(self.rest) if x.step > 1)
                if _is_within(self.rest, _DIRECT) or not any(map(self._lowered, groups)):
                    return


@budgeted
def divisibility(terms: Terms, modulus: Modulus, is_lemma: bool = False) -> Outcome:
    """
    Decide whether a modulus divides a sum, by a deduction if a direct proof is long.

    A search may have other lemmas to try, so a long proof of one is not begun.
    """
    is_plain = modulus.field is QQ and modulus.value > 1 and q_series.denominator(terms)
    if not is_plain or not _groups(terms) or _is_within(terms, _DIRECT):
        return congruences.divisibility(Statement(terms), modulus)
    if (exponent := _early_fault(terms, modulus)) is not None:
        return Outcome(exponent=exponent)
    facts, found, wrong = Facts(lemma), [], []
    for prime, power, _ in modulus.powers:
        reduction = _Reduction(terms, prime, prime**power, facts)
        reduction.reduce()
        uses, rest = reduction.uses, reduction.rest
        if is_lemma and not _is_within(rest, _LEMMA):
            return Outcome(reason=f"a lemma needs more than {_LEMMA} coefficients")
        if not uses and len(modulus.powers) == 1:
            return congruences.divisibility(Statement(terms), modulus)
        outcome = congruences.divisibility(Statement(rest), Modulus(prime**power))
        if outcome.reason:
            return outcome
        if outcome.exponent is not None:
            wrong.append(outcome.exponent)
        if rest and outcome.proof:
            uses.append(Use(algebra.ONE_SUM, None, Fact(rest, {}, prime**power, outcome.proof)))
        found.append(Deduction(prime, tuple(uses)))
    if wrong:
        return Outcome(exponent=min(wrong))
    return Outcome(deductions.proof(terms, modulus, found))


lemma = partial(divisibility, is_lemma=True)
