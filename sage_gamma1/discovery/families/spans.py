"""
Linear algebra over Q[t] on the first coefficients of series. Its results are guesses.

Proof: "Finding a tower" in doc/methods_families.rst.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from math import ceil
from typing import Any

import numpy as np

from sage_gamma1.arithmetic import nullspace
from sage_gamma1.arithmetic.echelon import PRIME, Echelon, absorbing_cost
from sage_gamma1.discovery.families.members import TASK, Member, pole_of_t, series
from sage_gamma1.discovery.families.naming import guessed_sum
from sage_gamma1.proofs.families import towers
from sage_gamma1.proofs.families.records import Coordinates, Equation
from sage_gamma1.runtime.budget import enforce
from sage_gamma1.sagemath import QQ, ZZ, Zmod, arguments, matrix
from sage_gamma1.terms import groups, laws
from sage_gamma1.terms.laws import Law

_SPARE = 12  # coefficients past those that should decide


class _Bounded(laws.Plus):
    """The law of a combination of some terms times powers of t, with one bound at its poles."""

    def __init__(self, found: Sequence[Law], prime: int, order: Fraction | None) -> None:
        super().__init__(found)
        self._prime, self._order = prime, order

    def least_order(self, numerator: int, denominator: int) -> Fraction:
        if self._order is None or denominator % self._prime == 0:
            return super().least_order(numerator, denominator)
        return self._order


def _complement(space: Any, inner: Any) -> list[Any]:
    """Return rows that give all integer rows of an echelon form, with those of a smaller one."""
    inner = inner[: inner.rank()]
    if not (places := [n for n in space.pivots() if n not in inner.pivots()]):
        return []
    whole = matrix(ZZ, [row * row.denominator() for row in space]).saturation()
    rest = whole - whole.matrix_from_columns(inner.pivots()) * inner
    rest = rest.matrix_from_columns(places)
    rows = (rest * rest.denominator()).change_ring(ZZ).hermite_form(transformation=True)[1] * whole
    found, lattice = [*rows[: len(places)]], rows[len(places) :].hermite_form()
    for n, other in zip(lattice.pivots(), lattice, strict=True):
        found = [row - (row[n] / other[n]).round() * other for row in found]
    return [row.change_ring(QQ) for row in found]


class Span:
    """The module that some members generate. With no equation, it is a vector space."""

    def __init__(self, members: Sequence[Member], prime: int, equation: Equation | None) -> None:
        self._members, self._prime, self._equation = members, prime, equation
        self._laws = [term.law() for x in members for term in x.terms]
        self._first = min(x.first for x in members)

    @cached_property
    def _group(self) -> groups.Group:
        return groups.common_group(self._laws, self._prime if self._equation else 1)

    @cached_property
    def _kinds(self) -> int:
        """Return the number of weights and multipliers, with a copy for each power of E2."""
        pairs = zip(self._laws, self._group.multipliers, strict=True)
        return len({(x.weight, row) for x, row in pairs}) * (1 + max(x.depth for x in self._laws))

    def _law(self, top: int) -> Law:
        order = self._equation and top * pole_of_t(self._equation, self._prime)
        return _Bounded(self._laws, self._prime, order)

    def _zeros(self, top: int) -> Fraction:
        """Return how many zeros a member up to this degree has beyond its bounds."""
        curve, weight = self._group.curve, max(law.weight for law in self._laws)
        counted = curve.total_order(groups.least_orders(self._law(top), curve))
        return weight * curve.weight_one_degree() - counted

    def _length(self, top: int) -> int:
        return self._kinds * max(ceil(self._zeros(top)) + 2, 0) + _SPARE

    def _t(self, length: int, base: Any) -> Any:
        return series(self._equation.t if self._equation else {}, 0, length, base)

    def _places(self, count: int, top: int) -> list[tuple[int, int]]:
        """Return the n and i of each t^n x_i up to a degree, among the first members."""
        degrees = [x.degree for x in self._members[:count]]
        found = [(n, i) for i, d in enumerate(degrees) for n in range(top - d + 1)]
        return sorted(found, key=lambda place: place[0] + degrees[place[1]])

    def _multiples(self, places: list[tuple[int, int]], length: int, base: Any) -> list[list[Any]]:
        needed = {i: self._members[i] for _, i in places}
        found = {i: x.series(self._first, length, base) for i, x in needed.items()}
        t, rows = self._t(length, base), []
        for n, i in places:
            found[i] = found[i].multiplication_trunc(t, length) if n else found[i]
            rows.append(found[i].padded_list(length))
        return rows

    def _rows(self, places: list[tuple[int, int]], length: int) -> Any:
        enforce(nullspace.cost(TASK, len(places), length))
        return matrix(QQ, len(places), length, self._multiples(places, length, QQ))

    def coordinates(self, count: int) -> list[Coordinates] | None:
        """Write the other members in the first ``count``, if they lie in that span."""
        top = max(x.degree for x in self._members)
        places, others = self._places(count, top), range(count, len(self._members))
        rows = self._rows(places + [(0, i) for i in others], self._length(top))
        try:
            found = rows[: len(places)].solve_left(rows[len(places) :])
        except ValueError:
            return None
        pairs = (zip(places, row, strict=True) for row in found)
        return [tuple(sorted((*x, arguments.rational(c, "")) for x, c in y if c)) for y in pairs]

    def _chosen(self, last: int) -> list[tuple[int, int]]:
        """Return a basis up to a degree, as a prime shows it. The lowest degrees come first."""
        places, length = self._places(len(self._members), last), self._length(last)
        enforce(absorbing_cost(TASK, len(places), length))
        rows = np.array(self._multiples(places, length, Zmod(PRIME)), dtype=np.int64)
        return [places[n] for n in Echelon(length).absorb(rows)]

    def _independent(self) -> tuple[int, list[tuple[int, int]]]:
        """Return a degree from which the span grows by its rank, and a basis up to that degree."""
        top = max(x.degree for x in self._members)
        if not self._equation:
            return top, self._chosen(top)
        least, last = -ceil(self._zeros(0) / (self._zeros(1) - self._zeros(0))), top + 1
        while True:
            chosen = self._chosen(last)
            levels = [n + self._members[i].degree for n, i in chosen]
            rank = levels.count(last)
            # The generators so far have degrees with this sum, which bounds that of a relation.
            bound = rank * (last + 1) - len(chosen) - (rank - 1) * least
            if bound <= last:
                break
            last = min(bound, last + max((last - least) // 2, 1))
        while levels.count(top + 1) > rank:
            top += 1
        return top, [x for x, level in zip(chosen, levels, strict=True) if level <= top]

    def _lower(self, space: Any, t: Any) -> tuple[Any, Any]:
        """Return the x in an echelon form for which t x lies there too, and those t x."""
        enforce(nullspace.cost(TASK, space.nrows(), space.ncols()))
        moved = space * t
        rest = moved - moved.matrix_from_columns(space.pivots()) * space
        kernel = rest.matrix_from_columns(space.nonpivots()).left_kernel().basis_matrix()
        return kernel * space, kernel * moved

    def _named(self, row: Any, top: int, places: list[tuple[int, int]], rows: Any) -> Member:
        """Return a member as a sum of products if that can be done, and otherwise as it arose."""
        found = self._kinds == 1 and guessed_sum(self._law(top), self._first, row.list())
        if not found:
            pairs = zip(places, rows[:, : len(row)].solve_left(row), strict=True)
            vector = tuple((*place, arguments.rational(c, "")) for place, c in pairs if c)
            found = towers.member(vector, [x.terms for x in self._members], self._equation)
        return Member(found, top)

    def basis(self) -> list[Member]:
        """Return free generators. Unless the members are free, they are new and of low degrees."""
        top, places = self._independent()
        every = self._places(len(self._members), top)
        if (
            self._equation
            and places == every
            and len(self._chosen(top + 1)) == len(every) + len(self._members)
        ):
            return [*self._members]
        length, found = self._length(top + 1), list[Member]()
        rows = self._rows(every, length).matrix_from_rows([*map(every.index, places)])
        space, t = rows.echelon_form(), self._t(length, QQ)
        by_t = matrix(QQ, [(t << n).truncate(length).padded_list(length) for n in range(length)])
        while space.nrows():
            lower, raised = self._lower(space, by_t) if self._equation else (space[:0],) * 2
            new = _complement(space, lower.stack(raised).echelon_form())
            found[:0] = (self._named(row, top, places, rows) for row in new)
            top, length = top - 1, self._length(top)
            space, by_t = lower[:, :length], by_t[:length, :length]
        return found
