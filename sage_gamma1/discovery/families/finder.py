"""Guess the families of a series at one prime, and keep those that are proved."""

import contextlib
from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import lcm, prod

from sage_gamma1.discovery.families.inductions import OutOfReachError
from sage_gamma1.discovery.families.modules import Chain
from sage_gamma1.discovery.families.prover import Prover
from sage_gamma1.proofs.families.facts import NotProvedError
from sage_gamma1.proofs.families.family import Family, Instance
from sage_gamma1.proofs.families.formulas import multiple
from sage_gamma1.proofs.families.records import Decision
from sage_gamma1.proofs.moduli import Modulus
from sage_gamma1.runtime.budget import enforce
from sage_gamma1.runtime.messages import warn
from sage_gamma1.runtime.progress import tracked
from sage_gamma1.sagemath import divisors, prime_divisors
from sage_gamma1.terms import algebra, q_series
from sage_gamma1.terms.grading import fractional_part
from sage_gamma1.terms.term import Terms

_TASK = "finding families"
_REACH = 2 * 10**5  # coefficients of a product that are scanned for a fixed modulus
_EACH = 6  # coefficients that make an instance count as seen
_LATEST = 2  # the greatest start of a family with a fixed modulus
_COMPARED = 4  # instances that show whether one family follows from others


def _finer(prime: int) -> int:
    """Return the step of the progressions that are tried inside those of a chain."""
    return 8 if prime == 2 else prime


def _chains(terms: Terms, prime: int) -> Iterator[Chain]:
    """Yield the chain for each power of q that a term lacks, if it has a residue at the prime."""
    first = fractional_part(terms)
    for shift in sorted({term.law().shift for term in algebra.resolved(terms)}):
        if (offset := (first - shift) % 1).denominator % prime:
            yield Chain(prime, shift, 1, offset)


def _whole(terms: Terms, chain: Chain, modulus: int) -> Family:
    """Return the family of the series of a chain themselves."""
    return Family(terms, multiple(1, chain.prime, 1, 0), chain.shift, Fraction(modulus), 1)


def _inside(whole: Family, chain: Chain, period: int, steps: Iterable[int]) -> Iterator[Family]:
    """Yield the families of one progression in every ``period``-th series, the coarsest first."""
    chains = [chain]
    while len(chains) < period:
        chains.append(chains[-1].next())
    for step in steps:
        for first, one in enumerate(chains):
            for offset in (one.offset + u for u in range(step)):
                yield whole._replace(
                    step=multiple(step, chain.prime, period, first),
                    residue=("+", chain.shift, multiple(offset, chain.prime, period, first)),
                    start=0,
                )


def _holds_within(inner: Instance, outer: Instance) -> bool:
    """Return whether one congruence gives another."""
    return (
        inner.step % outer.step == (inner.residue - outer.residue) % outer.step == 0
        and (outer.modulus % inner.modulus if inner.modulus else outer.modulus) == 0
    )


def _follows(family: Family, known: Iterable[Family], skipped: int = 0) -> bool:
    """Return whether some instances, from the start or later, each lie in one of other families."""
    first = family.start + skipped
    wanted = [*map(family.instance, range(first, first + _COMPARED))]
    for other in known:
        k = other.start
        while wanted and (outer := other.instance(k)).step <= wanted[-1].step:
            wanted, k = [x for x in wanted if not _holds_within(x, outer)], k + 1
    return not wanted


def growing(terms: Terms, prime: int) -> Iterator[Decision]:
    """Yield the family of each chain, and then those inside it that have a greater modulus."""
    prover = Prover(terms)
    for chain in _chains(terms, prime):
        try:
            whole = prover.strongest(_whole(terms, chain, prime), prime)
            yield Decision(whole, prover.cases(whole))
        except NotProvedError as error:
            if isinstance(error, OutOfReachError):
                warn(f"no family was looked for, since {error}")
            continue
        known, period = [whole], prover.inductions.cycle(chain)
        steps = map(int, divisors(_finer(prime))[1:])
        candidates = [*_inside(whole, chain, period, steps)]
        for candidate in tracked(candidates, len(candidates), _TASK):
            with contextlib.suppress(NotProvedError):
                if not _follows(family := prover.strongest(candidate, prime), known, 1):
                    yield Decision(family, prover.cases(family))
                    known.append(family)


class _Scan:
    """The places at which a modulus does not divide the first coefficients of a series."""

    def __init__(self, terms: Terms, modulus: int) -> None:
        reach = _REACH if modulus else _REACH // 10  # exact coefficients may be long
        self._first, self._length = q_series.lowest(terms), reach // algebra.effort(terms)
        limit, divisor = self._first + self._length, Modulus(modulus)
        enforce(q_series.cost(terms, limit, _TASK, modulus))
        self._wrong, values = bytearray(self._length), [*divisor.values(terms, limit)]
        faults = {c: divisor.is_wrong(c) for c in {c for _, c in values}}
        for x, c in values:
            self._wrong[int(x - self._first)] = faults[c]

    def _fails(self, step: int, residue: Fraction) -> bool:
        return any(self._wrong[int((residue - self._first) % step) :: step])

    def needs_one_step(self, family: Family) -> bool:
        """Return whether a family seems to follow from single congruences with its first step."""
        found = [*map(family.instance, range(family.start, family.start + _COMPARED))]
        return not any(self._fails(found[0].step, x.residue) for x in found)

    def started(self, family: Family) -> Family | None:
        """Return a family from the least k after which it seems to hold, if that is seen twice."""
        k, start = family.start, family.start
        while (x := family.instance(k)).step * _EACH <= self._length:
            k += 1
            start = k if self._fails(x.step, x.residue) else start
            if start > _LATEST:
                return None
        return family._replace(start=start) if k - start >= 2 else None


def fixed(terms: Terms, prime: int, modulus: int) -> Iterator[Decision]:
    """Yield the families with one modulus that follow from no other, nor from single ones."""
    prover, scan, known = Prover(terms), _Scan(terms, modulus), list[Family]()
    steps = [*map(int, divisors(lcm(_finer(prime), prod(map(int, prime_divisors(modulus or 1))))))]
    for chain in _chains(terms, prime):
        whole = _whole(terms, chain, modulus)
        period = chain.offset_period()
        periods = (period, 2 * period) if period == 1 else (period,)
        candidates = [whole, *(x for n in periods for x in _inside(whole, chain, n, steps))]
        for candidate in tracked(candidates, len(candidates), _TASK):
            if not (family := scan.started(candidate)) or _follows(family, known):
                continue
            with contextlib.suppress(NotProvedError):
                if candidate is whole or not scan.needs_one_step(family):
                    yield Decision(family, prover.cases(family))
                known.append(family)
