"""
The coefficients of a term in an arithmetic progression, such as the sum of the p(5n + 4) q^n.

For the step m it is a mean of the F((tau + j)/m) times roots of unity, which gives its law.

Proof: "Multipliers" in doc/methods_proofs.rst, after [Rad2009]_.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from operator import add
from typing import Any

from sage_gamma1.arithmetic.vectors import Array
from sage_gamma1.products import expansion
from sage_gamma1.products.monomial import Monomial, SavedMonomial
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.budget import enforce
from sage_gamma1.runtime.limits import Estimate, as_float
from sage_gamma1.runtime.messages import shown
from sage_gamma1.runtime.registry import Recipe, reads, recipe
from sage_gamma1.sagemath import QQ
from sage_gamma1.terms import algebra, arrays, laws, q_series
from sage_gamma1.terms.term import UNIT, Atom, Factor, Point, Term, Terms, Writer, alone, power_of_q


@dataclass(frozen=True)
class Progression(Atom):
    """The sum of the a(step n + residue) q^n, for a ``source`` with terms a(x) q^x and no root."""

    source: Term
    step: int
    residue: Fraction

    def __reduce__(self) -> Recipe:
        source = algebra.saved(self.inner())
        return recipe("progression", source, self.step, self.residue.as_integer_ratio())

    def sort_key(self) -> tuple[Any, ...]:
        return "progression", self.source.sort_key(), self.step, self.residue

    def inner(self) -> Terms:
        return {self.source: Fraction(1)}

    def with_inner(self, terms: Terms) -> Atom:
        return replace(self, source=next(iter(terms)))

    def start(self) -> int:
        return -((self.residue - self.source.start()) // self.step)

    def ring(self) -> Any:
        return q_series.ring_of(self.source)

    def is_integral(self) -> bool:
        return all(factor.atom.is_integral() for factor in self.source.atoms)

    def _places(self, length: int) -> range:
        """Return the places in the source's polynomial of the coefficients that are taken."""
        first = int(self.step * self.start() + self.residue - self.source.start())
        return range(first, first + self.step * (length - 1) + 1, self.step)

    def expansion_cost(self, length: int, modulus: int | None) -> tuple[float, float]:
        if not modulus:
            return q_series.term_cost(self.source, self._places(length).stop, None)
        seconds, memory = self.array_cost(length, modulus)
        more_seconds, more = expansion.conversion_cost(as_float(length), modulus)
        return seconds + more_seconds, memory + more

    def array_cost(self, length: int, modulus: int) -> tuple[float, float]:
        return arrays.term_cost(self.source, self._places(length).stop, modulus)

    def array(self, length: int, modulus: int) -> Array:
        places = self._places(length)
        return arrays.of_term(self.source, places.stop, modulus)[places.start :: places.step]

    def expand(self, length: int, base: Any) -> Any:
        places, modulus = self._places(length), int(base.characteristic())
        if modulus and length > 0 and not self.source.atoms:
            return expansion.from_array(self.array(length, modulus), base)
        source = q_series.expand(self.source, places.stop, base)
        taken = range(places.start, min(places.stop, source.degree() + 1), places.step)
        return base["q"]([source[i] for i in taken])

    def effort(self) -> int:
        return self.step * algebra.effort(self.inner())

    def law(self) -> laws.Law:
        return laws.sieved(self.source.law(), self.step, self.residue)

    def resolved(self) -> Terms:
        def image(term: Term) -> Terms:
            match term:
                case Term(Monomial(t, (0,)), (Factor(atom, 1, 1),), 1) if (
                    self.residue - t
                ) % 1 == 0:
                    if (found := atom.sieved(t, self.step, self.residue)) is not None:
                        return algebra.resolved(found)
            if term.atoms or any(term.monomial.exponents):
                return progression({term: Fraction(1)}, self.step, self.residue)
            n = (term.monomial.t - self.residue) / self.step
            return {power_of_q(n): Fraction(1)} if n.denominator == 1 else {}

        return algebra.linear(algebra.resolved(self.inner()), image)

    def derivative(self, of: Callable[[Terms], Terms]) -> Terms:
        weighted = algebra.added(of(self.inner()), {self.source: -self.residue})
        return algebra.scaled(
            progression(weighted, self.step, self.residue), Fraction(1, self.step)
        )

    def value(self, point: Point) -> Any:
        task = f"adding {shown(self.step)} values"
        enforce(Estimate(task, rates.POINT_VALUE * as_float(self.step), 0))
        summand = {self.source.times(power_of_q(-self.residue)): Fraction(1, self.step)}
        points = (
            point.moved(Fraction(1, self.step), Fraction(j, self.step)) for j in range(self.step)
        )
        return reduce(add, (moved.total(summand) for moved in points))

    def write(self, writer: Writer, argument: str) -> str:
        source, after = writer.source(self.inner()), f"({argument})" if argument else ""
        index = f"{QQ(self.step)},{QQ(self.residue)}" if self.residue else str(QQ(self.step))
        if writer.tex:
            return rf"U_{{{index}}}\left[{source}\right]{after}"
        if not writer.short:
            return (f"U_({index})" if self.residue else f"U_{index}") + f"[{source}]{after}"
        source = "q^0" if self.source == UNIT else source
        return f"({source}).progression({QQ(self.step)}, {QQ(self.residue)}){after}"


def _of_term(term: Term, step: int, residue: Fraction) -> Term:
    term, step, residue = term._replace(root=1), step * term.root, residue * term.root
    match term.atoms:
        case (Factor(Progression() as first, 1, 1),) if not any(term.monomial.exponents):
            residue = first.step * (residue - term.monomial.t) + first.residue
            term, step = first.source, step * first.step
    return alone(Progression(term, step, residue))


def progression(terms: Terms, step: int, residue: Fraction) -> Terms:
    """Return the progression of a sum. That of a progression is one progression."""
    met = [term for term in terms if ((term.start() - residue) * term.root).denominator == 1]
    if terms and not met:
        term = next(iter(terms))
        others = "integers" if term.root == 1 else f"multiples of 1/{term.root}"
        raise ValueError(
            f"the exponents are {shown(term.start())} plus {others}, "
            f"so none is {shown(residue)} modulo {shown(step)}"
        )
    return algebra.collected((_of_term(term, step, residue), terms[term]) for term in met)


@reads("progression", version=2)
def _restore(source: Any, step: int, residue: tuple[int, int]) -> Progression:
    return Progression(next(iter(algebra.restored(source))), step, Fraction(*residue))


@reads("progression", version=1)
def restore_factor(source: SavedMonomial, step: int, residue: Any, scale: int) -> Factor:
    """Rebuild a progression of a product, as the first two formats of a sum hold it."""
    return Factor(Progression(Term(Monomial.restored(source)), step, Fraction(*residue)), scale)
