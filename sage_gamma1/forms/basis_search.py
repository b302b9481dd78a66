"""
Find members that are a basis of the span of a set.

Members whose expansions are independent modulo a prime are independent. When there are as many as
a bound on the dimension, they span. Otherwise every member is tested exactly.
"""

import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice
from math import inf, lcm
from typing import Any

import numpy as np

from sage_gamma1._sage import QQ, matrix
from sage_gamma1.arithmetic.echelon import PRIME, Echelon, absorbing_cost
from sage_gamma1.arithmetic.vectors import Array, Vector
from sage_gamma1.counting.batches import rebatched
from sage_gamma1.expressions.product import GeneralizedEtaProduct, monomial_of
from sage_gamma1.forms import dimensions
from sage_gamma1.forms.member_set import MemberSet
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.caches import footprint, kept_plan
from sage_gamma1.runtime.limits import FREE, Estimate, as_float, enforce, in_turn
from sage_gamma1.runtime.plans import Plan, is_quick
from sage_gamma1.runtime.progress import Progress
from sage_gamma1.series import batch_series, expansion

_MOST_BATCHES = 12  # in a search that is free to give up


@dataclass(frozen=True)
class Basis:
    """Independent members, by their orders and as products."""

    rows: tuple[Vector, ...]
    products: tuple[GeneralizedEtaProduct, ...]
    #: For the orders of some, those of two factors in the :func:`halves`.
    factors: dict[Vector, tuple[Vector, Vector]]


def halves(members: MemberSet) -> tuple[MemberSet, MemberSet] | None:
    """
    Return two sets of about half the weight, whose products are members.

    The first keeps the character and the least orders. Rows of the second count ``power`` times.
    """
    if members.is_whole():
        low = int(members.weight) // 2
        sets = replace(members, weight=low), replace(members, weight=members.weight - low)
        return sets if low else None
    plain = MemberSet(replace(members.gamma, conrey=1), 0)
    step = 2 if members.power == 2 else 1  # an odd weight would change the character
    step = lcm(step, plain.kind().step(1)[0])
    if members.weight < 2 * step:
        return None
    moved = int(members.weight) // (2 * step) * step
    return replace(members, weight=members.weight - moved), replace(plain, weight=moved)


def coefficients(product: GeneralizedEtaProduct, first: int, count: int) -> list[Any]:
    """Return some coefficients of a member that has no lower power of q."""
    monomial = monomial_of(product)
    if (zeros := int(monomial.t) - first) >= count:
        return [0] * count
    return [0] * zeros + expansion.expand(monomial.exponents, count - zeros).padded_list(
        count - zeros
    )


class _Search:
    def __init__(self, members: MemberSet) -> None:
        self._members = members
        powers = members.exponents_checked()
        self._first, self.length = powers.start, powers.stop - powers.start
        self.task = f"finding a basis for {members.name()}"
        self._factors: dict[Vector, tuple[Vector, Vector]] = {}

    def _seconds_each(self) -> float:
        """Return the time to expand a member, and to reduce it by half a square matrix."""
        reducing = absorbing_cost(self.task, self.length // 2 + 1, self.length).seconds
        return batch_series.placed_seconds(self.length) + reducing / (self.length // 2 + 1)

    def _products_of(self, left: tuple[Vector, ...], right: tuple[Vector, ...]) -> Array:
        """Return the orders of products of two members, the likeliest first."""
        pairs = [(u, v) for u in left for v in right]
        random.Random(0).shuffle(pairs)
        power = self._members.power
        distinct = {u[-1] + power * v[-1]: (u, v) for u, v in pairs}  # these are independent
        for u, v in [*distinct.values(), *pairs]:
            row = tuple(x + power * y for x, y in zip(u, v, strict=True))
            self._factors.setdefault(row, (u, v))
        return np.array([*self._factors], dtype=np.int64)

    def likely(self) -> Iterator[Array]:
        """Yield batches of the rows of members that come from lower weights."""
        if lower := halves(self._members):
            left, right = (_independent(half).run() for half in lower)
            likely, size = self._products_of(left, right), self.length + 16
            yield from (likely[first : first + size] for first in range(0, len(likely), size))
            if self._members.weight == 2 and self._members.is_whole():
                yield from self._quotients(np.array(left))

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
                enforce(Estimate(self.task, seen * self._seconds_each(), 0))
                yield batch[first : first + 4 * size]

    def residues(self, rows: Array) -> Array:
        """Return the expansions of members modulo the prime."""
        members = self._members
        tables, places = members.tables(rows), members.valuations(rows) - self._first
        return batch_series.placed_series(members.gamma.level, tables, places, self.length, PRIME)

    def _exact_rows(self, products: Iterable[GeneralizedEtaProduct]) -> Any:
        rows = [coefficients(f, self._first, self.length) for f in products]
        return matrix(QQ, len(rows), self.length, rows)

    def _complete(self, found: list[Vector]) -> None:
        """Test every member exactly, since one may be dependent only modulo the prime."""
        members = self._members

        def checks() -> Any:
            return self._exact_rows(map(members.product, found)).right_kernel_matrix().transpose()

        each = Estimate(
            self.task, rates.SERIES_TERM + 5 * rates.LISTED_COEFFICIENT * self.length, 0
        )
        _, batches = members.everything(each, ordered=False).named(self.task).run()
        kernel = checks()
        for batch in batches:
            for row, product in zip(batch.tolist(), members.products(batch), strict=True):
                if self._exact_rows([product]) * kernel:
                    found.append(tuple(row))
                    kernel = checks()

    def basis(self, goal: int) -> Basis:
        """Return a basis, by increasing order at infinity, given a bound on its size."""
        found, echelon = list[Vector](), Echelon(self.length)
        with Progress(self.task) as progress:
            for batch in chain(self.likely(), self.members_in_turn()) if goal else ():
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
        seconds = rounds * n * self._seconds_each() if n < 2**17 else inf
        return Estimate(self.task, seconds, rates.BASIS_BYTES * n * n)


@kept_plan(64)
def _some_independent(members: MemberSet) -> Plan[tuple[Vector, ...]]:
    """Plan independent members, with no proof that they span, which may take far longer."""
    search = _Search(members)

    def work() -> tuple[Vector, ...]:
        echelon, found = Echelon(search.length), list[Vector]()
        sources = [islice(search.likely(), _MOST_BATCHES)]
        if not lower or is_quick(members.stream(ordered=False).cost):
            sources.append(islice(search.members_in_turn(), _MOST_BATCHES))
        for batch in chain(*sources):
            found += (tuple(batch[i].tolist()) for i in echelon.absorb(search.residues(batch)))
        return tuple(found)

    lower = halves(members)
    listing = FREE if lower else members.stream(ordered=False).cost
    return Plan(listing + search.cost(2 * _MOST_BATCHES), work)


def _independent(members: MemberSet) -> Plan[tuple[Vector, ...]]:
    if members.weight == 1 or not members.is_whole():
        return _some_independent(members)
    return basis(members).then(lambda found: found.rows)


def _preparing_cost(members: MemberSet) -> Estimate:
    """Return the cost of the candidates. Each lower weight that the halves need comes once."""
    if not halves(members):
        return members.stream(ordered=False).cost
    needed, lower = {members}, set[MemberSet]()
    while needed := {half for whole in needed for half in halves(whole) or ()} - lower:
        lower |= needed
    costs = (_Search(x).cost(3) if halves(x) else _some_independent(x).cost for x in lower)
    return sum(costs, FREE)


def _joined(parts: list[MemberSet]) -> Basis:
    """Join the bases for the characters, since forms with different ones are independent."""
    pairs = [
        pair
        for part in parts
        for found in [basis(part).run()]
        for pair in zip(found.rows, found.products, strict=True)
    ]
    pairs.sort(key=lambda pair: pair[0][::-1])
    return Basis(tuple(row for row, _ in pairs), tuple(f for _, f in pairs), {})


@kept_plan(64, lambda found: footprint(found.rows) + rates.MEMBER_BYTES * len(found.rows))
def basis(members: MemberSet) -> Plan[Basis]:
    """Plan a basis. The cost is for a search that reaches its bound."""
    if members.eta:
        parts = members.by_character()
        total = in_turn(f"finding a basis for {members.name()}", (basis(x).cost for x in parts))
        return Plan(total, lambda: _joined(parts))
    search = _Search(members)
    enforce(own := search.cost(3))
    goal = dimensions.upper_bound(members)
    cost = own + goal.cost + _preparing_cost(members)
    return Plan(replace(cost, task=search.task), lambda: search.basis(goal.work()))
