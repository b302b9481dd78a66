"""
A basis of the span of a set of members, and forms written in it.

Members whose expansions are independent modulo a prime are independent. When there are as many as
the dimension of the ambient space, they span it. Otherwise every member is tested exactly.
"""

import random
from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import islice
from math import inf
from typing import Any

import numpy as np

from sage_gamma1._messages import shown
from sage_gamma1._sage import QQ, Gamma1, matrix, pari, vector
from sage_gamma1.arithmetic.vectors import Array, Vector
from sage_gamma1.counting.listing import rebatched
from sage_gamma1.expressions import ambient, summation
from sage_gamma1.expressions.sums import ProductSum
from sage_gamma1.runtime.limits import Estimate, as_float, enforce
from sage_gamma1.runtime.plans import admit, preparing
from sage_gamma1.runtime.progress import Progress, tracked
from sage_gamma1.series import batch_series, expansion

_PRIME = 8388593  # the largest below batch_series.LARGEST_MODULUS
_MOST_BATCHES = 12  # in a search that is free to give up


@lru_cache(maxsize=64)
def ambient_dimension(level: int, weight: int) -> int:
    """Return the dimension of M_k(Gamma1(N)), for N >= 5."""
    if weight == 1:
        cuspidal = sum(
            int(space[0].eulerphi() * space[2]) for space in pari.mfdim([level, 1, 0], 1)
        )
        return cuspidal + int(Gamma1(level).ncusps()) // 2
    return ambient.sturm_bound(level, weight) + 1 - int(Gamma1(level).genus()) if weight else 1


class _Echelon:
    """A reduced echelon form modulo the prime, which grows by the rows that are new to it."""

    def __init__(self, length: int) -> None:
        self._rows = np.zeros((0, length), dtype=np.int64)
        self._pivots: list[int] = []

    def absorb(self, rows: Array) -> Iterator[int]:
        """Yield the places of the rows that raise the rank."""
        rows = (rows - rows[:, self._pivots] @ self._rows) % _PRIME
        for i in range(len(rows)):
            if not rows[i].any():
                continue
            pivot = int(np.flatnonzero(rows[i])[0])
            row = rows[i] * pow(int(rows[i, pivot]), -1, _PRIME) % _PRIME
            rows[i + 1 :] = (rows[i + 1 :] - np.outer(rows[i + 1 :, pivot], row)) % _PRIME
            self._rows = np.vstack(
                [(self._rows - np.outer(self._rows[:, pivot], row)) % _PRIME, row]
            )
            self._pivots.append(pivot)
            yield i


class Span:
    """The span of a :class:`~.of_weight.ProductFormsOfWeight`."""

    def __init__(self, members: Any) -> None:
        self._members = members
        self._level, self._weight = members._level, members._weight
        self._length = ambient.sturm_bound(self._level, self._weight) + 1
        self._task = f"finding a basis for {members._name}"
        #: For the orders of a basis element, those of two factors in the halves, if known.
        self._factors: dict[Vector, tuple[Vector, Vector]] = {}
        self._halves: dict[int, Span] = {}

    def dimension_bound(self) -> int:
        """Return the dimension of the ambient space."""
        return ambient_dimension(self._level, self._weight)

    def _half(self, i: int) -> "Span":
        """Return the span of all members of half the weight, rounded down for 0 and up for 1."""
        if i not in self._halves:
            self._halves[i] = self._members._with_weight((self._weight + i) // 2)._span
        return self._halves[i]

    @cached_property
    def _factor_rows(self) -> Array:
        """Return independent members. In weight 1 that is quicker than to find the dimension."""
        if self._weight > 1:
            return self.order_rows
        echelon, batches = _Echelon(self._length), islice(self._members_in_turn(), _MOST_BATCHES)
        found = [batch[i] for batch in batches for i in echelon.absorb(self._residues(batch))]
        return np.array(found, dtype=np.int64).reshape(-1, self._level // 2 + 1)

    def _products_of_halves(self) -> Array:
        """Return the orders of products of the bases of the halves, the likeliest first."""
        left, right = ([tuple(row) for row in self._half(i)._factor_rows.tolist()] for i in (0, 1))
        pairs = [(u, v) for u in left for v in right]
        random.Random(0).shuffle(pairs)
        distinct = {u[-1] + v[-1]: (u, v) for u, v in pairs}  # these are independent
        for u, v in [*distinct.values(), *pairs]:
            self._factors.setdefault(tuple(map(sum, zip(u, v, strict=True))), (u, v))
        return np.array([*self._factors], dtype=np.int64).reshape(-1, self._level // 2 + 1)

    def _candidates(self) -> Iterator[Array]:
        """Yield batches of orders: likely ones, and then those of all members."""
        if self._weight > 1 and self._members._least is None:
            likely = self._products_of_halves()
            size = self._length + 16
            yield from (likely[first : first + size] for first in range(0, len(likely), size))
            if self._weight == 2:
                yield from self._quotients()
        yield from self._members_in_turn()

    def _quotients(self) -> Iterator[Array]:
        """
        Yield the orders of some members f g h / u, where all four have weight 1.

        At some levels, first 37, the products f g fall short, and L_N(2) is costly to search.
        """
        rows, draw = self._half(0)._factor_rows, np.random.default_rng(0)
        for _ in range(_MOST_BATCHES):
            f, g, h, u = draw.choice(rows, (4, 10 * self._length))
            found = f + g + h - u
            yield found[(found >= 0).all(axis=1)][: self._length]

    def _members_in_turn(self) -> Iterator[Array]:
        """Yield the orders of all members. Neighbours are alike, so each batch is shuffled."""
        size, draw, seen = self._length + 16, random.Random(0), 0
        for batch in rebatched(self._members._order_batches(ordered=False), 2**15):
            batch = batch[draw.sample(range(len(batch)), len(batch))]
            for first in range(0, len(batch), 4 * size):
                seen += 4 * size
                enforce(Estimate(self._task, seen * batch_series.seconds_each(self._length), 0))
                yield batch[first : first + 4 * size]

    def _residues(self, order_rows: Array) -> Array:
        exponents = self._members._exponent_rows(order_rows)
        units = batch_series.unit_series(
            self._level, self._weight, exponents, self._length, _PRIME
        ).T
        places = np.arange(self._length) - order_rows[:, -1:]
        return np.where(places >= 0, np.take_along_axis(units, np.maximum(places, 0), axis=1), 0)

    def _exact_rows(self, products: Any) -> Any:
        rows = [f.q_expansion(self._length).padded_list() for f in products]
        return matrix(QQ, len(rows), self._length, rows)

    def _complete(self, found: list[Array]) -> None:
        """Test every member exactly, since one may be dependent only modulo the prime."""
        members = self._members
        enforce(Estimate(self._task, as_float(members.cardinality()) * 1e-5 * self._length, 0))
        checks = self._exact_rows(map(members._from_orders, found)).right_kernel_matrix()
        for batch in members._order_batches(ordered=False):
            for row, product in zip(batch, members._products(batch), strict=True):
                if checks * self._exact_rows([product])[0]:
                    found.append(row)
                    checks = self._exact_rows(
                        map(members._from_orders, found)
                    ).right_kernel_matrix()

    @cached_property
    def order_rows(self) -> Array:
        """Return the orders of a basis, by increasing order at infinity."""
        n = as_float(self._length)
        seconds = 3 * n * batch_series.seconds_each(self._length) if n < 2**17 else inf
        admit(Estimate(self._task, seconds, 400 * n * n))
        found: list[Array] = []
        echelon, goal = _Echelon(self._length), self.dimension_bound()
        with Progress(self._task) as progress:
            for batch in self._candidates():
                if len(batch):
                    found.extend(batch[i] for i in echelon.absorb(self._residues(batch)))
                progress.reach(len(found) / goal)
                if len(found) == goal:
                    break
            else:
                self._complete(found)
        rows = np.array(found, dtype=np.int64).reshape(-1, self._level // 2 + 1)
        return rows[np.lexsort(rows.T)]

    @cached_property
    def basis(self) -> tuple[Any, ...]:
        """Return the members that form a basis."""
        return tuple(self._members._products(self.order_rows))

    def expansions(self, prec: int) -> list[Any]:
        """Return the series of the basis. Products of lower weights share their factors."""
        with preparing():
            basis = self.basis
        costs = [expansion.cost(f._monomial.exponents, prec) for f in basis[:1]]
        seconds, memory = costs[0] if costs else (0, 0)
        task = f"expanding a basis for {self._members._name} to precision {shown(prec)}"
        admit(Estimate(task, seconds * len(basis) / 4, memory + 48 * as_float(prec) * len(basis)))

        known: dict[Vector, Any] = {}
        rows = tracked(self.order_rows.tolist(), len(basis), task)
        return [summation.power_series(self._polynomial(tuple(v), prec, known), prec) for v in rows]

    def _polynomial(self, order_vector: Vector, prec: int, known: dict[Vector, Any]) -> Any:
        if order_vector not in known:
            if prec and order_vector in self._factors:
                left, right = (
                    self._half(i)._polynomial(v, prec, known)
                    for i, v in enumerate(self._factors[order_vector])
                )
                known[order_vector] = left._mul_trunc_(right, prec)
            else:
                product = self._members._from_orders(order_vector)
                known[order_vector] = product.q_expansion(prec).polynomial()
        return known[order_vector]

    def _coefficients(self, form: Any) -> list[Any]:
        """Return the first coefficients of something that is known to lie in the ambient space."""
        level, weight = self._level, self._weight
        if isinstance(form, ProductSum):
            for term in form.terms():
                self._members._with_weight(weight)(_monic(term))
        elif not all(hasattr(form, name) for name in ("q_expansion", "weight", "level", "group")):
            raise TypeError(f"expected a Sage modular form or a sum of members, not {shown(form)}")
        elif form.weight() != weight or level % form.level():
            raise ValueError(
                f"{form} has weight {form.weight()} and level {form.level()}, "
                f"so it is not a form of weight {shown(weight)} on Gamma1({level})"
            )
        elif form.base_ring().characteristic() or not form.base_ring().is_exact():
            raise ValueError(
                f"{form} has coefficients in {form.base_ring()}, not in a number field"
            )
        return form.q_expansion(self._length).padded_list(self._length)

    def express(self, form: Any) -> list[tuple[Any, Any]]:
        """Return the nonzero coordinates of a form, each with its basis element."""
        with preparing():
            target = vector(self._coefficients(form))
        basis = self.basis
        rows = matrix(
            QQ, len(basis), self._length, [s.padded_list() for s in self.expansions(self._length)]
        )
        pivots = rows.pivots()
        solution = vector(
            target.base_ring(), [target[i] for i in pivots]
        ) * ~rows.matrix_from_columns(pivots)
        if solution * rows != target:
            raise ValueError(f"{form} is not in the span of {self._members._name}")
        return [(c, f) for c, f in zip(solution, basis, strict=True) if c]


def _monic(term: Any) -> Any:
    return term / term.leading_coefficient() if hasattr(term, "normalized") else term
