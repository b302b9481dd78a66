"""A proof as plain data, with every lemma that it used. Nothing here computes."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from sage_gamma1.curve.modular_curve import Curve
from sage_gamma1.products.monomial import Monomial
from sage_gamma1.products.multipliers import Entries
from sage_gamma1.proofs.moduli import PrimePower
from sage_gamma1.proofs.saving import saved_as
from sage_gamma1.runtime.registry import Recipe, reads, recipe
from sage_gamma1.terms import algebra, scalars
from sage_gamma1.terms.scalars import Scalar
from sage_gamma1.terms.term import Terms


class PartProof(NamedTuple):
    """
    The proof that some ``terms``, which multiply an ``unknown``, vanish or are divisible.

    Over the product ``reference`` they make a function h on the ``curve``. From ``multipliers``,
    which are phases at the ``generators``, to ``rows``, which are bounds at the orbits of cusps,
    there is an entry for each term. h has at least the ``orders``, at most ``poles`` further poles
    and the degree ``depth`` in E2. So it is enough to check it through the power ``bound`` of q.
    For a congruence, ``factors`` has the changes to each term, which the ``matchings`` justify.
    A part that release 0.1.0 saved has no generators, and no entries for its terms.
    """

    terms: Terms
    unknown: Terms
    reference: Monomial
    curve: Curve
    modulus: PrimePower | None
    weight: Fraction
    orders: tuple[Fraction, ...]
    bound: Fraction
    checked: int
    generators: tuple[Entries, ...] = ()
    multipliers: tuple[tuple[Fraction, ...], ...] = ()
    reasons: tuple[tuple[str, ...], ...] = ()
    factors: tuple[tuple[tuple[str, int, Fraction], ...], ...] = ()
    rows: tuple[tuple[Fraction, ...], ...] = ()
    depth: int = 0
    kernel_index: int = 1
    poles: Fraction = Fraction(0)
    matchings: tuple["Matching", ...] = ()

    def __reduce__(self) -> Recipe:
        sums = algebra.saved(self.terms), algebra.saved(self.unknown), self.reference.saved()
        curve = self.curve.level, self.curve.subgroup
        power, matchings = self.modulus and (*self.modulus,), tuple(map(tuple, self.matchings))
        return recipe("part of a proof", *sums, curve, power, matchings, *self[5:-1])

    def places(self, matching: "Matching") -> list[int]:
        """Return the places of the terms that the form of a matching multiplies."""
        return [i for i, term in enumerate(self.terms) if term in matching.proof.terms]

    def orders_on_x1(self) -> list[Fraction]:
        """Return the orders pulled back to X_1(N), with 0 at infinity."""
        ramified = {g: self.curve.ramification(g) for g in dict(self.curve.labels())}
        places = zip(self.curve.places()[:-1], Curve(self.curve.level).labels(), strict=False)
        return [*(self.orders[place] * ramified[g] for place, (g, _) in places), Fraction(0)]


class Proof(NamedTuple):
    """
    The proof that some ``terms`` vanish, or are divisible.

    They were multiplied by their ``denominator`` and by a ``scalar``, their Lambert series were
    rewritten if it says so, and q^``root`` was put for q. That left the ``parts``. Each of the
    ``units`` says that a denominator, over its first coefficient, is integral at a prime, and may
    use those before it. A proof is not whole if an early release saved it without some of this.

    A congruence with a large step may instead have ``deductions``, one for each prime.
    """

    terms: Terms
    denominator: Terms = algebra.ONE_SUM
    scalar: Scalar = Fraction(1)
    is_rewritten: bool = False
    root: int = 1
    parts: tuple[PartProof, ...] = ()
    is_whole: bool = True
    units: tuple["Lemma", ...] = ()
    deductions: tuple["Deduction", ...] = ()

    def __reduce__(self) -> Recipe:
        sums = algebra.saved(self.terms), algebra.saved(self.denominator)
        units = tuple(((*lemma.modulus,), lemma.proof) for lemma in self.units)
        return recipe("proof", *sums, scalars.saved(self.scalar), units, *self[3:-2], (), self[-1])

    def every_part(self) -> Iterator[PartProof]:
        """Yield its parts, or those of the facts from which it is deduced."""
        yield from self.parts
        for use in (use for deduction in self.deductions for use in deduction.uses):
            yield from use.fact.proof.every_part()


@saved_as("fact")
class Fact(NamedTuple):
    """A single congruence with its proof. The modulus 0 makes it an identity."""

    lhs: Terms
    rhs: Terms
    modulus: int
    proof: Proof


@saved_as("use of a fact")
class Use(NamedTuple):
    """A ``factor`` times the difference of the sides of a fact, or a ``progression`` of that."""

    factor: Terms
    progression: tuple[int, Fraction] | None
    fact: Fact


@saved_as("deduction")
class Deduction(NamedTuple):
    """A sum is congruent to that of the ``uses``, term by term, modulo a power of the ``prime``."""

    prime: int
    uses: tuple[Use, ...]


class Lemma(NamedTuple):
    """A congruence that another uses. Modulo p^0 it says that a sum is integral at p."""

    modulus: PrimePower
    proof: Proof


class Matching(NamedTuple):
    """
    Some terms of a part are multiplied by a ``form`` of this ``weight``, which is 1 modulo p^n.

    Here n is the ``precision``. The ``proof`` is that the modulus divides p^n times their sum.
    """

    form: tuple[str, int, Fraction]
    weight: Fraction
    precision: int
    proof: Proof


class Outcome(NamedTuple):
    """A ``proof``, or the ``exponent`` of a wrong coefficient, or the ``reason`` for neither."""

    proof: Proof | None = None
    exponent: Fraction | None = None
    reason: str | None = None


@reads("part of a proof")
def _restore_part(
    terms: Any, unknown: Any, below: Any, curve: Any, power: Any, matchings: Any, *rest: Any
) -> PartProof:
    sums = algebra.restored(terms), algebra.restored(unknown), Monomial.restored(below)
    found = PartProof(*sums, Curve(*curve), power and PrimePower(*power), *rest)
    return found._replace(matchings=tuple(Matching(*x) for x in matchings))


@reads("proof")
def _restore(terms: Any, below: Any, scalar: Any, units: Any, *rest: Any) -> Proof:
    sums = algebra.restored(terms), algebra.restored(below)
    found = Proof(*sums, scalars.restored(scalar), *rest)
    return found._replace(units=tuple(Lemma(PrimePower(*power), x) for power, x in units))


def every_lemma(proof: Proof) -> Iterator[Lemma]:
    """Yield the lemmas of a proof and of its lemmas, each after those that it uses."""
    for lemma in proof.units:
        yield from every_lemma(lemma.proof)
        yield lemma
    for part in proof.parts:  # its matchings begin with those that their own proofs use
        if part.modulus:
            yield from (Lemma(part.modulus, x.proof) for x in part.matchings)
