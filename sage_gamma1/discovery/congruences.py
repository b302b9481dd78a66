"""Scan the progressions of a series for common factors, and then prove each."""

import contextlib
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from math import gcd, lcm
from typing import Any

from sage_gamma1.discovery.congruent.steps import divisibility
from sage_gamma1.proofs.moduli import Modulus
from sage_gamma1.proofs.proof import Outcome
from sage_gamma1.runtime.budget import enforce
from sage_gamma1.runtime.limits import TooLargeError
from sage_gamma1.runtime.messages import shown
from sage_gamma1.runtime.progress import Progress, tracked
from sage_gamma1.sagemath import ZZ, divisors
from sage_gamma1.terms import algebra, q_series
from sage_gamma1.terms.atoms.progression import progression
from sage_gamma1.terms.printing import in_brief
from sage_gamma1.terms.term import Terms

_EACH = 24  # coefficients that are scanned in a progression, at least
_LEAST = 4000  # coefficients of a product that are scanned in all, at least

#: A step, a residue, a modulus, and the proof or the reason that there is none.
Record = tuple[int, Fraction, int, Outcome]
_divisors = lru_cache(1)(lambda step: [*map(int, divisors(step))])  # the steps come in order


def _integers(terms: Terms, start: Fraction, values: list[Any]) -> list[int]:
    for n, c in enumerate(values):
        if c not in ZZ:
            raise ValueError(
                f"{in_brief(terms)} must have integer coefficients, "
                f"but that of q^({shown(start + n)}) is {shown(c)}"
            )
    return [*map(int, map(ZZ, values))]


def decided(terms: Terms, modulus: int) -> Outcome:
    """Decide a congruence. A proof that is past the limits leaves it undecided."""
    try:
        enforce()
        return divisibility(terms, Modulus(modulus))
    except TooLargeError as error:
        return Outcome(reason=str(error))


class _Finder:
    """Takes the progressions in turn. One whose proof is past the limits stays a candidate."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        #: For a step and a residue, the moduli that are proved and that are only seen.
        self._moduli: dict[tuple[int, Fraction], tuple[int, int]] = {}

    def _outcome(self, step: int, residue: Fraction, modulus: int) -> tuple[Outcome, Any]:
        """Return the outcome for a progression and, if it is refuted, the wrong coefficient."""
        try:
            if (
                outcome := decided(progression(self._terms, step, residue), modulus)
            ).exponent is None:
                return outcome, None
            x = step * outcome.exponent + residue
            (c,) = _integers(self._terms, x, [q_series.coefficient(self._terms, x).run()])
            return outcome, c
        except TooLargeError as error:
            return Outcome(reason=str(error)), None

    def _implied(self, step: int, residue: Fraction) -> tuple[int, int]:
        """Return the moduli that follow from coarser progressions."""
        coarser = (self._moduli.get((d, residue % d), (1, 1)) for d in _divisors(step))
        proved, seen = zip(*coarser, strict=True)
        return lcm(*proved), lcm(*seen)

    def _in_parts(self, step: int, residue: Fraction, modulus: int, known: int) -> int:
        """Return what can be proved of a modulus, one prime power at a time."""
        powers = [int(p**n) for p, n in ZZ(modulus).factor()] if modulus else []
        more = (n for n in powers if len(powers) > 1 and known % n)
        return lcm(known, *(n for n in more if self._outcome(step, residue, n)[0].proof))

    def at_modulus(self, step: int, residue: Fraction, modulus: int) -> Iterator[Record]:
        """Yield a congruence with just this modulus, unless it is false or follows from another."""
        known, seen = self._implied(step, residue)
        if known != modulus:
            outcome = decided(progression(self._terms, step, residue), modulus)
            if outcome.proof or (outcome.reason and seen != modulus):
                self._moduli[step, residue] = modulus if outcome.proof else 1, modulus
                yield step, residue, modulus, outcome

    def records(self, step: int, residue: Fraction, modulus: int) -> Iterator[Record]:
        """Yield what is new about a progression, given a multiple of its greatest modulus."""
        known, seen = self._implied(step, residue)
        while modulus != known:
            outcome, c = self._outcome(step, residue, modulus)
            if c is None:
                break
            modulus = gcd(c, modulus)
        else:
            return
        proved = modulus if outcome.proof else self._in_parts(step, residue, modulus, known)
        self._moduli[step, residue] = proved, modulus
        if proved not in (known, modulus):
            yield step, residue, proved, self._outcome(step, residue, proved)[0]
        if outcome.proof or modulus not in (seen, proved):
            yield step, residue, modulus, outcome


def scanned(terms: Terms, count: int, task: str) -> Iterator[tuple[Fraction, list[int]]]:
    """Yield a first exponent and this many coefficients, for each class of exponents modulo 1."""
    enforce(q_series.cost(terms, limit := q_series.lowest(terms) + count, task))
    strands = q_series.strands(terms, limit)
    fractions = {
        (term.start() + Fraction(n, term.root)) % 1 for term in terms for n in range(term.root)
    }
    unseen = (fractions or {Fraction(0)}) - {start % 1 for start in strands}
    for start, series in [*strands.items(), *((x, ZZ["q"].zero()) for x in unseen)]:
        yield start, _integers(terms, start, series.list())


def _candidates(terms: Terms, most: int, task: str) -> list[tuple[int, Fraction, int]]:
    """Return steps and residues, with any common factor of their first coefficients."""
    found = []
    for start, values in scanned(terms, max(_EACH * most, _LEAST // algebra.effort(terms)), task):
        for step in tracked(range(1, most + 1), most, "scanning progressions"):
            factors = ((n, gcd(*values[n::step])) for n in range(step))
            found += [(step, (start + n) % step, factor) for n, factor in factors if factor != 1]
    return sorted(found)


def found(terms: Terms, most: int, modulus: int | None = None) -> Iterator[Record]:
    """Yield the congruences with steps up to ``most`` that follow from no coarser one."""
    task = f"finding congruences with steps up to {shown(most)}"
    candidates, finder = _candidates(terms, most, task), _Finder(terms)
    with Progress(task) as progress:
        for place, (step, residue, factor) in enumerate(candidates):
            with contextlib.suppress(TooLargeError):  # when time is up, the rest are only listed
                progress.reach(place / len(candidates))
            if modulus is None:
                yield from finder.records(step, residue, factor)
            elif gcd(factor, modulus) == modulus:
                yield from finder.at_modulus(step, residue, modulus)
