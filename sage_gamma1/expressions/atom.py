"""
The factors of a term that are not products.

An atom is a power of q times a modular form, with some multiplier and with poles only at cusps.
Expansion, proof, printing and saving ask the atom, and know nothing of its kind.
"""

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import Any

from sage_gamma1._registry import Recipe
from sage_gamma1.expressions.printing import Writer
from sage_gamma1.series.monomial import Monomial


class CuspBounds(ABC):
    """
    What a proof needs to know of a form of integral weight.

    In its weight the form is invariant under Gamma(M), and it gains only a root of unity under
    tau -> tau + 1.
    """

    @abstractmethod
    def level(self) -> int:
        """Return such an M."""

    @abstractmethod
    def least_order(self, numerator: int, denominator: int) -> Fraction:
        """Return a lower bound on the order in q at a cusp, and at its Galois conjugates."""

    def work(self) -> float:
        """Return the cost of :meth:`least_order`, in units of ``rates.CUSP_BOUND``."""
        return 1


class Atom(ABC):
    """An immutable factor with integer coefficients. Equal atoms must have equal hashes."""

    @abstractmethod
    def weight(self) -> Fraction:
        """Return the weight."""

    @abstractmethod
    def shift(self) -> Fraction:
        """Return the s for which this is q^s times a form."""

    @abstractmethod
    def start(self) -> Fraction:
        """Return a lower bound on the exponents, from which they all differ by integers."""

    @abstractmethod
    def expansion_cost(self, length: int, modulus: int | None) -> tuple[float, float]:
        """Return the seconds and bytes for :meth:`expand`."""

    @abstractmethod
    def expand(self, length: int, base: Any) -> Any:
        """Return this many coefficients from :meth:`start`, in ``base['q']`` for ZZ or Zmod(n)."""

    @abstractmethod
    def bounds(self, beside: Monomial) -> tuple[Monomial, CuspBounds]:
        """
        Return a product g with shift 0, and the bounds of g times this atom's form.

        ``beside`` is the product next to the atom in its term. To take it for g may give sharper
        bounds. An atom of integral weight may always take 1.
        """

    @abstractmethod
    def rescaled(self, d: int) -> "Atom":
        """Substitute q^d for q."""

    @abstractmethod
    def write(self, writer: Writer) -> str:
        """Return text or LaTeX that can stand as the base of a power."""

    @abstractmethod
    def sort_key(self) -> tuple[Any, ...]:
        """Return the name of its kind, and then data that order the atoms of that kind."""

    @abstractmethod
    def __reduce__(self) -> Recipe:
        """Return a recipe of the registry."""
