"""
The counting problem, in plain integers.

There are n = m + 1 orbits, with sizes mu_r; the last has size 1. The degree of v in Z^n is the sum
of the mu_r v_r. The relations span a lattice of rank m in degree 0, and the quotient of Z^n by it
is P = Z + G, degree and class, with G finite. The solutions for a target in Z^n are the v >= 0 that
equal it in P.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import factorial, gcd, lcm, prod
from typing import Any

from sage_gamma1._sage import Integer, pari
from sage_gamma1.arithmetic.lattices import (
    Quotient,
    columns_of,
    pari_columns,
    unimodular,
)
from sage_gamma1.arithmetic.vectors import Matrix, Vector, dot


@dataclass(frozen=True, eq=False)
class Problem:
    """
    The orbits and relations, with a vector ``step`` whose multiples are the graded targets.

    The ``symmetries`` are a group of permutations of the orbits that preserve the sizes, the
    relations and the class of ``step``. ``order`` is the order of G.
    """

    sizes: Vector
    relations: Matrix
    step: Vector
    symmetries: Matrix
    order: int

    @property
    def dimension(self) -> int:
        """Return m."""
        return len(self.sizes) - 1

    def degree(self, vector: Vector) -> int:
        """Return the degree of a vector."""
        return dot(self.sizes, vector)

    @cached_property
    def classes(self) -> Quotient:
        """Return G, as the quotient of P by the last orbit."""
        return Quotient((*self.relations, self.unit_vector(self.dimension)), self.order)

    def unit_vector(self, orbit: int) -> Vector:
        """Return the basis vector of an orbit."""
        return tuple(int(r == orbit) for r in range(len(self.sizes)))

    @cached_property
    def reduced_relations(self) -> Matrix:
        """Return a basis of the relations that is LLL-reduced where the simplex is regular."""
        basis = pari_columns(self.relations)
        return columns_of(basis * unimodular((pari.matdiagonal(self.sizes) * basis).qflll()))

    def leading_coefficient(self) -> Fraction:
        """Return the coefficient of k^m in the number of solutions for k steps (Theorem 4.2)."""
        m = self.dimension
        return Fraction(self.degree(self.step) ** m, factorial(m) * prod(self.sizes) * self.order)

    def period_bound(self, exponent: int) -> int:
        """Return a period of the counting function, from the exponent of G (Theorem 4.3)."""
        degree = self.degree(self.step)
        return lcm(exponent, *(mu * exponent // gcd(mu * exponent, degree) for mu in self.sizes))

    def count_bound(self, degree: int) -> int:
        """
        Return a proved bound on the number of solutions for any target of this degree.

        Drop the last coordinate. The unit cubes at the solutions are disjoint, and lie in the
        simplex whose degree is larger by the sum of the sizes. So are the translates of a
        fundamental cell of the relations, of volume ``order``, centred at the solutions, and they
        lie in the simplex that is widened on each side by the half-width of the cell.
        """
        m = self.dimension
        volume = factorial(m) * prod(self.sizes)
        widths = sum(self.degree(tuple(map(abs, row))) for row in self.reduced_relations)
        large = Integer(degree)  # it may have a million digits
        bounds = (
            (large + m).binomial(m),
            (large + sum(self.sizes) - 1) ** m // volume,
            (2 * large + widths) ** m // (2**m * volume * self.order),
        )
        return int(min(bounds))


@dataclass(frozen=True, eq=False)
class Target:
    """A set of solutions: those for ``weight`` steps less the vector ``least``."""

    problem: Problem
    weight: int
    least: Vector
    #: How messages call the set.
    name: str
    #: What identifies the set in a checkpoint, as JSON data.
    identity: dict[str, Any]

    @cached_property
    def vector(self) -> Vector:
        """Return the target in Z^n."""
        return tuple(
            self.weight * step - least
            for step, least in zip(self.problem.step, self.least, strict=True)
        )

    @cached_property
    def degree(self) -> int:
        """Return the degree of every solution."""
        return self.problem.degree(self.vector)

    def obvious_solutions(self) -> Matrix | None:
        """Return all solutions, if it takes no algorithm to see them."""
        if self.degree < 0:
            return ()
        return None if any(self.vector) else (self.vector,)

    def symmetries(self) -> Matrix:
        """Return the symmetries that preserve the set."""
        return tuple(
            symmetry
            for symmetry in self.problem.symmetries
            if tuple(self.least[r] for r in symmetry) == self.least
        )
