"""The theta series of a positive definite quadratic form."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import exp, lcm, lgamma, log, pi
from typing import Any

from sage_gamma1._registry import Recipe, reads, recipe
from sage_gamma1._sage import ZZ, matrix, pari
from sage_gamma1.arithmetic.vectors import Matrix
from sage_gamma1.expressions import algebra, foreign
from sage_gamma1.expressions.laws import Holomorphic, Law
from sage_gamma1.expressions.terms import Atom, Point, Term, Terms, Writer, alone
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.limits import as_float
from sage_gamma1.series.multipliers import THETA

#: PARI counts vectors in floating point, which is exact for a reduced form with entries below this.
LARGEST_ENTRY = 2**31


@dataclass(frozen=True)
class Theta(Atom):
    """The sum of the q^(x A x / 2), where A is ``gram``, with an even diagonal."""

    gram: Matrix

    def __reduce__(self) -> Recipe:
        return recipe("theta", self.gram)

    def sort_key(self) -> tuple[Any, ...]:
        return "theta", self.gram

    def start(self) -> int:
        return 0

    @cached_property
    def _determinant(self) -> int:
        return int(matrix(ZZ, self.gram).det())

    @cached_property
    def reduced(self) -> Any:
        """Return the matrix in a reduced basis, for PARI."""
        gram = pari(matrix(ZZ, self.gram))
        change = gram.qflllgram()
        return change.mattranspose() * gram * change

    def growth(self) -> tuple[int, int]:
        """A coordinate of a vector of norm n is at most the root of 2n times an entry of A^-1."""
        size = 1
        for entry in (~matrix(ZZ, self.gram)).diagonal():
            size *= 2 * int((2 * entry).ceil().isqrt() + 1) + 1
        return size, (len(self.gram) + 1) // 2

    def expansion_cost(self, length: int, modulus: int | None) -> tuple[float, float]:
        half, n = len(self.gram) / 2, as_float(length)
        volume = half * log(2 * pi * n) - lgamma(half + 1) - log(self._determinant) / 2
        seconds = rates.LATTICE_POINT * exp(min(volume, 700)) + rates.LISTED_COEFFICIENT * n
        return seconds, rates.SERIES_WORD_BYTES * n

    def expand(self, length: int, base: Any) -> Any:
        pairs = pari.qfrep(self.reduced, length - 1, 1) if length > 1 else ()
        return base["q"](ZZ["q"]([1, *(2 * int(count) for count in pairs)]))

    def law(self) -> Law:
        rank, inverse = len(self.gram), ~matrix(ZZ, self.gram)
        entries = [*inverse.list(), *(x / 2 for x in inverse.diagonal())]
        level = lcm(*(int(x.denominator()) for x in entries))
        top = 2 * self._determinant if rank % 2 else (-1) ** (rank // 2) * self._determinant
        return Holomorphic(Fraction(rank, 2), level, lambda d: int(ZZ(top).kronecker(d)), "theta")

    def in_products(self) -> Terms:
        """Return it as a sum of products. An odd rank needs a factor theta to be whole."""
        odd = len(self.gram) % 2
        form = {alone(self).times(Term(THETA.power(odd))): Fraction(1)}
        found = foreign.in_products(form, self.law().level(), (len(self.gram) + 1) // 2).run()
        return algebra.multiplied(found, {Term(THETA.power(-odd)): Fraction(1)})

    def value(self, point: Point) -> Any:
        return point.total(self.in_products())

    def write(self, writer: Writer, argument: str) -> str:
        after, rank = f"({argument})" if argument else "", len(self.gram)
        places = [(i, j) for i in range(rank) for j in range(i, rank)]
        entries = [ZZ(self.gram[i][j] // (1 + (i == j))) for i, j in places]
        if writer.tex:
            return rf"\theta_{{{entries}}}{after}"
        if rank == 2:
            return f"theta_series(BinaryQF{tuple(entries)}){after}"
        return f"theta_series(QuadraticForm(ZZ, {rank}, {entries})){after}"


@reads("theta")
def _restore(gram: Matrix) -> Theta:
    return Theta(gram)
