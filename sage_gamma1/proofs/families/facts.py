"""The single identities and congruences on which a family rests."""

from collections.abc import Callable
from fractions import Fraction
from math import inf
from typing import Any

from sage_gamma1.proofs.families.family import Instance
from sage_gamma1.proofs.moduli import Modulus
from sage_gamma1.proofs.proof import Fact, Outcome
from sage_gamma1.runtime.messages import shown
from sage_gamma1.sagemath import QQ
from sage_gamma1.terms import algebra
from sage_gamma1.terms.term import Terms


class NotProvedError(Exception):
    """A step of an argument fails. If a fact is false, it is so at the ``exponent``."""

    def __init__(self, reason: str, exponent: Fraction | None = None) -> None:
        super().__init__(reason)
        self.exponent = exponent


def require(condition: object, reason: str) -> None:
    """Stop an argument unless a hypothesis holds."""
    if not condition:
        raise NotProvedError(reason)


def valuation(c: Any, prime: int) -> Any:
    """Return the valuation of a rational number, as an integer or as a float's infinity."""
    return int(QQ(c).valuation(prime)) if c else inf


def part_at(modulus: int, prime: int | None) -> int:
    """Return the power of a prime in a modulus. No prime stands for the modulus 0."""
    return prime ** valuation(modulus, prime) if prime else 0


class Facts:
    """Proves single statements, each of them once, by a function that decides them."""

    def __init__(self, decide: Callable[[Terms, Modulus], Outcome]) -> None:
        self._decide, self._known = decide, dict[Any, Outcome]()

    def proved(self, lhs: Terms, rhs: Terms, modulus: int) -> Fact:
        """Return a statement with its proof, or raise :class:`NotProvedError`."""
        terms = algebra.difference(lhs, rhs)
        if (key := (frozenset(terms.items()), modulus)) not in self._known:
            self._known[key] = self._decide(terms, Modulus(modulus))
        proof, exponent, reason = self._known[key]
        if proof is None:
            raise NotProvedError(reason or f"a lemma fails at q^({shown(exponent)})", exponent)
        return Fact(lhs, rhs, modulus, proof)

    def instance(self, terms: Terms, instance: Instance, prime: int | None) -> Fact:
        """Prove one congruence of a family, at one prime of its modulus."""
        return self.proved(instance.series(terms), {}, part_at(instance.modulus, prime))
