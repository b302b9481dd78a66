"""
Find members that are a basis of the span of a set.

Members whose expansions are independent modulo a prime are independent. When there are as many as
a bound on the dimension, they span. Otherwise every member is tested exactly.
"""

import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from math import inf
from typing import Any

import numpy as np

from sage_gamma1._sage import QQ, matrix
from sage_gamma1.arithmetic.echelon import PRIME, Echelon
from sage_gamma1.arithmetic.vectors import Array, Vector
from sage_gamma1.counting.batches import rebatched
from sage_gamma1.expressions.product import GeneralizedEtaProduct
from sage_gamma1.forms import dimensions
from sage_gamma1.forms.member_set import MemberSet
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.caches import footprint, kept_plan
from sage_gamma1.runtime.limits import FREE, Estimate, as_float, enforce
from sage_gamma1.runtime.plans import Plan
from sage_gamma1.runtime.progress import Progress
from sage_gamma1.series import batch_series

_MOST_BATCHES = 12  # in a search that is free to give up


@dataclass(frozen=True)
class Basis:
    """Independent members, by their orders and as products."""

    rows: tuple[Vector, ...]
    products: tuple[GeneralizedEtaProduct, ...]
    #: For the orders of some, those of two factors in the :func:`halves`.
    factors: dict[Vector, tuple[Vector, Vector]]


def halves(members: MemberSet) -> tuple[MemberSet, MemberSet]:
    """Return the whole sets of half the weight, rounded down and up."""
    low = members.weight // 2
    return MemberSet(members.curve, low), MemberSet(members.curve, members.weight - low)


def _has_halves(members: MemberSet) -> bool:
    return members.weight > 1 and members.least is None


class _Search:
    def __init__(self, members: MemberSet) -> None:
        self._members = members
        self.length = members.degree() + 1  # past Sturm's bound
        self.task = f"finding a basis for {members.name()}"
        self._factors: dict[Vector, tuple[Vector, Vector]] = {}

    def _products_of(self, left: tuple[Vector, ...], right: tuple[Vector, ...]) -> Array:
        """Return the orders of products of two members, the likeliest first."""
        pairs = [(u, v) for u in left for v in right]
        random.Random(0).shuffle(pairs)
        distinct = {u[-1] + v[-1]: (u, v) for u, v in pairs}  # these are independent
        for u, v in [*distinct.values(), *pairs]:
            self._factors.setdefault(tuple(map(sum, zip(u, v, strict=True))), (u, v))
        return np.array([*self._factors], dtype=np.int64)

    def _candidates(self) -> Iterator[Array]:
        """Yield batches of orders: likely ones, and then those of all members."""
        if _has_halves(self._members):
            left, right = (_independent(half).run() for half in halves(self._members))
            likely, size = self._products_of(left, right), self.length + 16
            yield from (likely[first : first + size] for first in range(0, len(likely), size))
            if self._members.weight == 2:
                yield from self._quotients(np.array(left))
        yield from self.members_in_turn()

    def _quotients(self, rows: Array) -> Iterator[Array]:
        """
        Yield the orders of some members f g h / u, where all four have weight 1.

        At some levels, first 37, the products f g fall short, and L_N(2) is costly to search.
        """
        draw = np.random.default_rng(0)
        for _ in range(_MOST_BATCHES):
            f, g, h, u = draw.choice(rows, (4, 10 * self.length))
            found = f + g + h - u
            yield found[(found >= 0).all(axis=1)][: self.length]

    def members_in_turn(self) -> Iterator[Array]:
        """Yield the orders of all members. Neighbours are alike, so each batch is shuffled."""
        size, draw, seen = self.length + 16, random.Random(0), 0
        for batch in rebatched(self._members.stream(ordered=False).run(), 2**15):
            batch = batch[draw.sample(range(len(batch)), len(batch))]
            for first in range(0, len(batch), 4 * size):
                seen += 4 * size
                enforce(Estimate(self.task, seen * batch_series.seconds_each(self.length), 0))
                yield batch[first : first + 4 * size]

    def residues(self, rows: Array) -> Array:
        """Return the expansions of members modulo the prime."""
        members = self._members
        units = batch_series.unit_series(
            members.curve.level, members.weight, members.exponent_rows(rows), self.length, PRIME
        ).T
        places = np.arange(self.length) - rows[:, -1:]
        return np.where(places >= 0, np.take_along_axis(units, np.maximum(places, 0), axis=1), 0)

    def _exact_rows(self, products: Iterable[GeneralizedEtaProduct]) -> Any:
        rows = [f.q_expansion(self.length).padded_list() for f in products]
        return matrix(QQ, len(rows), self.length, rows)

    def _complete(self, found: list[Vector]) -> None:
        """Test every member exactly, since one may be dependent only modulo the prime."""
        members = self._members

        def checks() -> Any:
            return self._exact_rows(map(members.product, found)).right_kernel_matrix()

        each = Estimate(
            self.task, rates.SERIES_TERM + 5 * rates.LISTED_COEFFICIENT * self.length, 0
        )
        _, batches = members.everything(each, ordered=False).named(self.task).run()
        kernel = checks()
        for batch in batches:
            for row, product in zip(batch.tolist(), members.products(batch), strict=True):
                if kernel * self._exact_rows([product])[0]:
                    found.append(tuple(row))
                    kernel = checks()

    def basis(self, goal: int) -> Basis:
        """Return a basis, by increasing order at infinity, given a bound on its size."""
        found, echelon = list[Vector](), Echelon(self.length)
        with Progress(self.task) as progress:
            for batch in self._candidates() if goal else ():
                if len(batch):
                    found += (
                        tuple(batch[i].tolist()) for i in echelon.absorb(self.residues(batch))
                    )
                progress.reach(len(found) / goal)
                if len(found) == goal:
                    break
            if len(found) < goal:
                self._complete(found)
        rows = tuple(sorted(found, key=lambda row: row[::-1]))
        factors = {row: self._factors[row] for row in rows if row in self._factors}
        return Basis(rows, tuple(self._members.products(np.array(rows))) if rows else (), factors)

    def cost(self, rounds: float) -> Estimate:
        """Return the cost of testing this many times as many members as there are coefficients."""
        n = as_float(self.length)
        seconds = rounds * n * batch_series.seconds_each(self.length) if n < 2**17 else inf
        return Estimate(self.task, seconds, rates.BASIS_BYTES * n * n)


@kept_plan(64)
def _some_independent(members: MemberSet) -> Plan[tuple[Vector, ...]]:
    """Plan independent members. In weight 1 that is quicker than to find the dimension."""
    search = _Search(members)

    def work() -> tuple[Vector, ...]:
        echelon, batches = Echelon(search.length), islice(search.members_in_turn(), _MOST_BATCHES)
        found = (batch[i] for batch in batches for i in echelon.absorb(search.residues(batch)))
        return tuple(tuple(row.tolist()) for row in found)

    return Plan(members.stream(ordered=False).cost + search.cost(2 * _MOST_BATCHES), work)


def _independent(members: MemberSet) -> Plan[tuple[Vector, ...]]:
    if members.weight == 1:
        return _some_independent(members)
    return basis(members).then(lambda found: found.rows)


def _preparing_cost(members: MemberSet) -> Estimate:
    """Return the cost of the candidates. Each lower weight that the halves need comes once."""
    if not _has_halves(members):
        return members.stream(ordered=False).cost
    needed, total = {members}, FREE
    while needed := {half for whole in needed if _has_halves(whole) for half in halves(whole)}:
        total = sum((_Search(half).cost(3) for half in needed if half.weight > 1), total)
    return total + _some_independent(MemberSet(members.curve, 1)).cost


@kept_plan(64, lambda found: footprint(found.rows) + rates.MEMBER_BYTES * len(found.rows))
def basis(members: MemberSet) -> Plan[Basis]:
    """Plan a basis. The cost is for a search that reaches its bound."""
    search = _Search(members)
    enforce(own := search.cost(3))
    goal = dimensions.upper_bound(members)
    cost = own + goal.cost + _preparing_cost(members)
    return Plan(replace(cost, task=search.task), lambda: search.basis(goal.work()))
