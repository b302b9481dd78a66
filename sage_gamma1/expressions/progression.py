r"""
The terms of a product in an arithmetic progression, as an atom.

A progression of a product F with shift 0 is a power of q times

    Phi(tau) = (1/p) sum_j e(-j rho / p) F((tau + j) / p).

Multiplying Phi by a product g(tau) is multiplying F by g(p tau), so F may be taken of weight 0.
Let s be the denominator of its order at infinity, and M the level of F(s tau). Then F is invariant
under the (a b; c d) with a = d = 1 mod M, s | b and M | s c. Conjugating by (1 j; 0 p) shows that
each F((tau + j) / p) is invariant under Gamma(lcm(M, p s)).
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil, gcd
from typing import Any

from sage_gamma1._registry import Recipe, reads, recipe
from sage_gamma1._sage import QQ
from sage_gamma1.curve import orders
from sage_gamma1.expressions.atom import Atom, CuspBounds
from sage_gamma1.expressions.modularity import principal_level
from sage_gamma1.expressions.printing import Writer
from sage_gamma1.series import expansion
from sage_gamma1.series.monomial import Monomial, SavedMonomial


@dataclass(frozen=True)
class _Phi(CuspBounds):
    """Phi(scale tau), for a ``source`` of weight 0 and shift 0."""

    source: Monomial
    step: int
    scale: int

    def level(self) -> int:
        return self.scale * principal_level(self.source, self.step)

    def _source_order(self, numerator: int, denominator: int, j: int) -> Fraction:
        """Return the order in q of the source at (scale tau + j) / step."""
        top, bottom = self.scale * numerator + j * denominator, self.step * denominator
        common = gcd(top, bottom)
        order = orders.order_in_q(self.source.exponents, top // common, bottom // common)
        return order * common**2 / (self.step * self.scale)

    def least_order(self, numerator: int, denominator: int) -> Fraction:
        return min(self._source_order(numerator, denominator, j) for j in range(self.step))

    def work(self) -> float:
        return self.step * (2 + self.source.period // 500)


@dataclass(frozen=True)
class Progression(Atom):
    """The sum of the a(step n + residue) q^(scale n), for a ``source`` with terms a(x) q^x."""

    source: Monomial
    step: int
    residue: Fraction
    scale: int = 1

    def __reduce__(self) -> Recipe:
        residue = self.residue.as_integer_ratio()
        return recipe("progression", self.source.saved(), self.step, residue, self.scale)

    def sort_key(self) -> tuple[Any, ...]:
        return "progression", self.source, self.step, self.residue, self.scale

    def weight(self) -> Fraction:
        return self.source.weight

    def shift(self) -> Fraction:
        return self.scale * (self.source.shift - self.residue) / self.step

    def _first(self) -> int:
        """Return the least n that can have a term."""
        return -((self.residue - self.source.t) // self.step)

    def start(self) -> Fraction:
        return Fraction(self.scale * self._first())

    def _places(self, length: int) -> range:
        """Return the places in the source's polynomial of the coefficients that are taken."""
        first = int(self.step * self._first() + self.residue - self.source.t)
        last = first + self.step * (ceil(Fraction(length, self.scale)) - 1)
        return range(first, last + 1, self.step)

    def expansion_cost(self, length: int, modulus: int | None) -> tuple[float, float]:
        return expansion.cost(self.source.exponents, self._places(length).stop, modulus)

    def expand(self, length: int, base: Any) -> Any:
        places = self._places(length)
        source = expansion.expand(self.source.exponents, places.stop, base)
        taken = range(places.start, min(places.stop, source.degree() + 1), places.step)
        return expansion.inflated(base["q"]([source[i] for i in taken]), self.scale)

    def bounds(self, beside: Monomial) -> tuple[Monomial, CuspBounds]:
        fits = self.scale == 1 and beside.weight == -self.weight()
        inside = beside if fits else Monomial.from_eta({1: -self.source.exponents[0]})
        source = self.source.normalized().times(inside.rescaled(self.step))
        return inside.rescaled(self.scale), _Phi(source, self.step, self.scale)

    def rescaled(self, d: int) -> Atom:
        return replace(self, scale=d * self.scale)

    def write(self, writer: Writer) -> str:
        source = writer.term(Fraction(1), self.source)
        index = f"{QQ(self.step)},{QQ(self.residue)}" if self.residue else str(QQ(self.step))
        argument = f"({writer.raised('q', self.scale)})" if self.scale > 1 else ""
        if writer.tex:
            return rf"U_{{{index}}}\left[{source}\right]{argument}"
        return (f"U_({index})" if self.residue else f"U_{index}") + f"[{source}]{argument}"


@reads("progression")
def restore(source: SavedMonomial, step: int, residue: tuple[int, int], scale: int) -> Progression:
    """Rebuild a progression from the data in its pickle."""
    return Progression(Monomial.restored(source), step, Fraction(*residue), scale)
