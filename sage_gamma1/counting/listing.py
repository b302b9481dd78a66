"""List, rank and unrank solutions: by the table of the recursion if it is cheap, or by search."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial

import numpy as np

from sage_gamma1.arithmetic.vectors import Array, Vector
from sage_gamma1.counting import choice
from sage_gamma1.counting.choice import Option
from sage_gamma1.counting.problem import Target
from sage_gamma1.counting.recursion import table
from sage_gamma1.counting.search.tree import Search
from sage_gamma1.runtime.jobs import Resources
from sage_gamma1.runtime.limits import Estimate, as_float, enforce
from sage_gamma1.runtime.plans import admit

ALGORITHMS = ("recursion", "search")
BATCH = 2**12  # rows at a time, which stay in the cache
SEARCH_BATCH = 2**16


def raised(rows: Array, least: Vector) -> Array:
    """Add least orders to solutions, in Python's integers where a word might not hold the sums."""
    if not any(least):
        return rows
    return rows + np.array(least, dtype=np.int64 if max(least) < 2**62 else object)


def rebatched(batches: Iterable[Array], rows: int) -> Iterator[Array]:
    """Yield the same rows in batches of the given size, of which only the last may be shorter."""
    held: list[Array] = []
    for batch in batches:
        held.append(batch)
        if sum(map(len, held)) >= rows:
            joined = np.concatenate(held)
            full = len(joined) // rows * rows
            yield from np.split(joined[:full], full // rows)
            held = [joined[full:]]
    if sum(map(len, held)):
        yield np.concatenate(held)


def stacked(batches: Iterable[Array], width: int, known_rows: Callable[[], int]) -> Array:
    """Join batches. If the first brings the number of rows to light, nothing is copied twice."""
    out, filled = np.empty((0, width), dtype=np.int64), 0
    for batch in batches:
        if batch.dtype == object:
            out = out.astype(object, copy=False)
        if filled + len(batch) > len(out):
            larger = np.empty((int(known_rows()) or 2 * (filled + len(batch)), width), out.dtype)
            larger[:filled], out = out[:filled], larger
        out[filled : filled + len(batch)] = batch
        filled += len(batch)
    return out if filled == len(out) else out[:filled].copy()


class _SortedRanking:
    """Ranks in a sorted list. It has the methods of :class:`~.table.Ranking`."""

    def __init__(self, rows: Array) -> None:
        self._rows = rows

    def __call__(self, solution: Vector) -> int:
        return bisect_left(range(self.size()), solution, key=self.solution)

    def size(self) -> int:
        return len(self._rows)

    def solution(self, place: int) -> Vector:
        return tuple(self._rows[place].tolist())


class Listing:
    """The solutions for one target, in lexicographic order unless any order will do."""

    def __init__(self, target: Target) -> None:
        self._target = target
        self._task = f"listing {target.name}"
        self._ranking: table.Ranking | _SortedRanking | None = None

    @cached_property
    def _search(self) -> Search:
        return Search(self._target)

    def _sorting_memory(self, rows: float) -> float:
        return rows * (14.0 * len(self._target.vector) + 16)

    def _sorted(self, resources: Resources) -> Array:
        batches, rows = [np.zeros((0, len(self._target.vector)), dtype=np.int32)], 0
        for batch in self._search.batches(SEARCH_BATCH, resources):
            batches.append(batch)
            rows += len(batch)
            enforce(Estimate(f"sorting {self._target.name}", 0, self._sorting_memory(rows)))
        found = np.concatenate(batches)
        return found[np.lexsort(found.T[::-1])]

    def _search_cost(self, resources: Resources, ordered: bool) -> Estimate:
        seconds, memory = self._search.cost(resources, "list")
        rows = self._search.expected_count()
        if ordered or resources.checkpoint:
            memory += self._sorting_memory(rows)
        return Estimate(self._task, seconds + rows * (2e-6 if ordered else 1e-7), memory, "search")

    def _option(self, ordered: bool, resources: Resources, algorithm: str) -> Option:
        target = self._target
        if algorithm == "recursion":
            cost = Estimate(self._task, *table.cost(target, counting=False), algorithm)
            return Option(cost, lambda: table.Walk(target).batches(BATCH))
        cost = self._search_cost(resources, ordered)
        if ordered:
            return Option(cost, lambda: self._sorted_batches(resources))
        return Option(cost, lambda: self._search.batches(SEARCH_BATCH, resources))

    def _sorted_batches(self, resources: Resources) -> Iterator[Array]:
        found = self._sorted(resources)
        return (found[first : first + BATCH] for first in range(0, len(found), BATCH))

    def plan(self, ordered: bool, algorithm: str | None, resources: Resources) -> Option:
        """
        Return the best way to yield all solutions in batches.

        The cost of a walk in the table is that of starting it, since the user may stop at any time.
        """
        identity = {"goal": "list", **self._target.identity}
        names = choice.candidates(algorithm, ALGORITHMS, resources, identity)
        if (obvious := self._target.obvious_solutions()) is not None:
            return Option(Estimate(self._task, 0, 0), lambda: (np.array([v]) for v in obvious))
        prepare = partial(self._option, ordered, resources)
        return choice.choose(self._target, names, prepare, algorithm, resources)

    def expected_count(self) -> int:
        """Return the search's estimate of the number of solutions."""
        return int(min(self._search.expected_count(), 1e300))

    def whole_cost(
        self, plan: Option, count: int, bytes_each: float, seconds_each: float
    ) -> Estimate:
        """Return the cost of following a plan to its end, and of keeping something for each row."""
        if math.isinf(plan.cost.seconds):
            return plan.cost
        rows = as_float(count)
        exact = rows < 1e30 and plan.cost.algorithm != "search"
        number = count if exact else f"about {rows:.2g}"
        return Estimate(
            f"listing {number} members of {self._target.name}",
            plan.cost.seconds + rows * (table.seconds_per_solution() + seconds_each),
            plan.cost.memory + rows * bytes_each,
            plan.cost.algorithm,
        )

    def ranking(self) -> table.Ranking | _SortedRanking:
        """Return the bijection between solutions and places."""
        if (obvious := self._target.obvious_solutions()) is not None:
            return _SortedRanking(np.array(obvious))
        if self._ranking is None:
            option = choice.choose(
                self._target, ALGORITHMS, self._ranking_option, None, Resources()
            )
            admit(option.cost)
            self._ranking = option.run()
        return self._ranking

    def _ranking_option(self, algorithm: str) -> Option:
        target, resources = self._target, Resources()
        if algorithm == "recursion":
            cost = Estimate(f"ranking {target.name}", *table.cost(target, True), algorithm)
            return Option(cost, partial(table.Ranking, target))
        cost = self._search_cost(resources, True)
        return Option(cost, lambda: _SortedRanking(self._sorted(resources)))
