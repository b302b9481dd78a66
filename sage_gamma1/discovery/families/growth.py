"""
Guess how fast the valuations in a tower grow, from a corner of the matrix of U.

Proof: "Finding the lattices" in doc/methods_families.rst.
"""

from fractions import Fraction
from functools import cached_property
from math import ceil, inf
from typing import Any

from sage_gamma1.arithmetic.lattices import elimination_cost
from sage_gamma1.discovery.families.members import series
from sage_gamma1.proofs.families import towers
from sage_gamma1.proofs.families.facts import valuation
from sage_gamma1.proofs.families.records import Tower
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.budget import enforce
from sage_gamma1.sagemath import QQ, matrix
from sage_gamma1.terms import q_series

_DIGITS = 14  # powers of the prime that the corner is right to
_EACH = 24  # coefficients that give the valuation of a progression
_ROUNDS = 6  # of a cycle, among which the least valuation is sought


class Growth:
    """The stages of a tower, as far as a corner of the matrix shows them."""

    def __init__(self, tower: Tower) -> None:
        self._tower, self._width, places = tower, 1, range(len(tower.modules))
        if tower.equation:
            digits = _DIGITS + max(Fraction(0), *(towers.loss(tower, p) for p in places))
            self._width = ceil(digits / (tower.equation.slope * (tower.prime - 1)))
        self._operators = [towers.operator(tower, p, self._width) for p in places]
        self._rows = [
            towers.as_rows([tower.initial], len(tower.modules[0].generators), self._width)
        ]
        self._heads: dict[tuple[int, int], tuple[int, Any]] = {}

    @cached_property
    def slope(self) -> Any:
        """Return the least valuation of an eigenvalue, for each step. It may be infinite."""
        cycle = self._operators[0]
        for operator in self._operators[1:]:
            cycle = cycle * operator
        enforce(elimination_cost("finding the slopes of U", rates.ECHELON_ENTRY, cycle.nrows()))
        steps, scalars = len(self._operators), cycle.charpoly().list()[::-1]
        found = (valuation(c, self._tower.prime) for c in scalars)
        return min(
            (Fraction(x, i * steps) for i, x in enumerate(found) if i and x < inf), default=inf
        )

    def _expansions(self, place: int, length: int) -> tuple[int, Any]:
        """Return a first exponent, and the coefficients of each g_i t^n of the corner."""
        if (place, length) not in self._heads:
            tower, generators = self._tower, self._tower.modules[place].generators
            first = int(min(map(q_series.lowest, generators), default=0))
            t = series(tower.equation.t if tower.equation else {}, 0, length, QQ)
            found, rows = [series(g, first, length, QQ) for g in generators], list[Any]()
            for _ in range(self._width):
                rows += (x.padded_list(length) for x in found)
                found = [x.multiplication_trunc(t, length) for x in found]
            self._heads[place, length] = first, matrix(QQ, len(rows), length, rows)
        return self._heads[place, length]

    def _valuation(self, stage: int, step: int, residue: int) -> Any:
        size = len(self._operators)
        while len(self._rows) <= stage:
            enforce()
            self._rows.append(self._rows[-1] * self._operators[(len(self._rows) - 1) % size])
        first, rows = self._expansions(stage % size, _EACH * step + self._width)
        chosen = rows.matrix_from_columns(range((residue - first) % step, rows.ncols(), step))
        return min(valuation(c, self._tower.prime) for c in (self._rows[stage] * chosen).list())

    def exponent(
        self, stage: int, cycle: int, gain: int, step: int, residue: int
    ) -> tuple[Any, int]:
        """
        Return the greatest e, and then the least i, for a progression of every ``cycle``-th stage.

        After j >= i cycles its valuation is at least e + j ``gain``.
        """
        rounds = range(_ROUNDS + 2)
        found = [self._valuation(stage + j * cycle, step, residue) - j * gain for j in rounds]
        best = min(found[2:])
        return best, next(i for i in rounds if min(found[i:]) == best)
