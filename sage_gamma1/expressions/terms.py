"""A term is a scalar, a monomial and a multiset of atoms. A sum maps the last two to the first."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

from sage_gamma1.expressions.atom import Atom
from sage_gamma1.expressions.printing import Writer
from sage_gamma1.series.monomial import Monomial


class Term(NamedTuple):
    """A monomial times atoms, which are sorted by their keys."""

    monomial: Monomial
    atoms: tuple[Atom, ...] = ()

    def times(self, other: "Term") -> "Term":
        """Return the product."""
        atoms = self.atoms + other.atoms
        if self.atoms and other.atoms:
            atoms = tuple(sorted(atoms, key=lambda atom: atom.sort_key()))
        return Term(self.monomial.times(other.monomial), atoms)

    def rescaled(self, d: int) -> "Term":
        """Substitute q^d for q."""
        atoms = sorted((atom.rescaled(d) for atom in self.atoms), key=lambda atom: atom.sort_key())
        return Term(self.monomial.rescaled(d), tuple(atoms))

    def weight(self) -> Fraction:
        """Return the weight."""
        return sum((atom.weight() for atom in self.atoms), self.monomial.weight)

    def shift(self) -> Fraction:
        """Return the s for which this is q^s times a form."""
        return sum((atom.shift() for atom in self.atoms), self.monomial.shift)

    def start(self) -> Fraction:
        """Return a lower bound on the exponents, from which they all differ by integers."""
        return sum((atom.start() for atom in self.atoms), self.monomial.t)

    def sort_key(self) -> tuple[Any, ...]:
        """Return a key that puts the terms of a sum in a fixed order."""
        return self.start(), self.monomial, [atom.sort_key() for atom in self.atoms]


Terms = Mapping[Term, Fraction]


class Formal:
    """The data of a sum. Modules read it through the next two functions, which users do not see."""

    _terms: Terms
    _level: int


def terms_of(value: Formal) -> Terms:
    """Return the terms of a sum. No scalar is zero."""
    return value._terms


def level_of(value: Formal) -> int:
    """Return the level of a sum, a multiple of the period of every monomial in it."""
    return value._level


def is_product(terms: Terms) -> bool:
    """Return whether there is one term, with no atom."""
    return len(terms) == 1 and not next(iter(terms)).atoms


def multiplied(left: Terms, right: Terms) -> Terms:
    """Return the product of two sums. A scalar may be zero."""
    terms: dict[Term, Fraction] = {}
    for (x, a), (y, b) in product(left.items(), right.items()):
        term = x.times(y)
        earlier = terms.get(term)
        terms[term] = a * b if earlier is None else earlier + a * b
    return terms


def written(terms: Terms, writer: Writer) -> str:
    """Write a sum, with its terms in order of their first power of q."""
    text = ""
    for term in sorted(terms, key=Term.sort_key):
        powers = [(atom.write(writer), n) for atom, n in Counter(term.atoms).items()]
        sign = "-" if terms[term] < 0 else "+"
        text += f" {sign} " if text else sign.strip("+")
        text += writer.term(abs(terms[term]), term.monomial, powers)
    return text or "0"
