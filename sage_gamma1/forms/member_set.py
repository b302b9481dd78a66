"""
A set of members in plain data: what the Sage parents, spans, congruences and plots work with.

By Theorem 3.1 a member is determined by its orders at the cusp orbits. Here it is a row of them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import isinf
from typing import TypeVar

import numpy as np

from sage_gamma1._messages import shown
from sage_gamma1._sage import EmptySetError, Integer
from sage_gamma1.arithmetic.vectors import Array, Vector
from sage_gamma1.counting import choice
from sage_gamma1.counting.batches import raised
from sage_gamma1.counting.interface import Counts, Lists, Ranking, Stream, impossible
from sage_gamma1.counting.problem import Target
from sage_gamma1.curve import coordinates, unit_lattice
from sage_gamma1.curve.modular_curve import Curve
from sage_gamma1.expressions.product import GeneralizedEtaProduct, from_exponents
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.caches import Store, kept
from sage_gamma1.runtime.jobs import Resources
from sage_gamma1.runtime.limits import Estimate, as_float, current_limits
from sage_gamma1.runtime.plans import Plan, cheapest, done, is_quick, plain, repeated
from sage_gamma1.runtime.progress import Progress
from sage_gamma1.series.monomial import period_cost

_counts = Store[int](1024)
_rankings = Store[Ranking](64, lambda ranking: ranking.memory())
_HERE = Resources()
_T = TypeVar("_T")


@dataclass(frozen=True)
class MemberSet:
    """
    The products of a weight that are modular forms on Gamma1(N), with exponents that H preserves.

    ``least`` has the least orders on X_1(N), one for each orbit of the curve, unless all are 0.
    """

    curve: Curve
    weight: int
    least: Vector | None = None

    def name(self) -> str:
        """Return how messages call the set."""
        name = f"L_{shown(self.curve.level)}({shown(self.weight)})"
        if self.is_all_cusp_forms():
            name = f"the cusp forms in {name}"
        elif self.least is not None:
            name = f"{name} with orders at least {shown(self.least)}"
        if self.curve.is_gamma1():
            return name
        if self.curve == Curve.gamma0(self.curve.level):
            return f"the eta quotients in {name}"
        return f"{name} with exponents fixed by {shown(self.curve.subgroup)}"

    def is_all_cusp_forms(self) -> bool:
        """Return whether every least order is 1."""
        return self.least is not None and set(self.least) == {1}

    def floor(self) -> Vector:
        """Return the least orders."""
        return self.least or (0,) * len(self.curve.labels())

    def degree(self) -> int:
        """Return the number of zeros of a member on X_1(N)."""
        return _degree(self.curve.level, self.weight)

    def with_least(self, least: Vector) -> "MemberSet":
        """Return the set with other least orders."""
        return replace(self, least=least if any(least) else None)

    def on(self, curve: Curve) -> "MemberSet":
        """Return the members of this set on X_1(N) whose exponents a larger group preserves."""
        least = [0] * curve.orbit_count()
        for place, order in zip(curve.places(), self.floor(), strict=True):
            least[place] = max(least[place], order)
        return MemberSet(curve, self.weight).with_least(tuple(least))

    def target(self) -> Target:
        """Return the set, less its least orders, in the counting problem of the curve."""
        return _target(self)

    def _reachable(self, verb: str, algorithm: str | None = None) -> Target:
        if self.least is None and self.weight and self.weight % self.curve.step_weight() == 0:
            choice.require_reach(f"{verb} {self.name()}", self.curve.orbit_count(), algorithm)
        return self.target()

    def row(self, solution: Vector) -> Vector:
        """Return the orders of the member for a solution of :meth:`target`."""
        return tuple(map(sum, zip(solution, self.floor(), strict=True)))

    def required(self, found: _T | None) -> _T:
        """Return what was found among the members, where ``None`` says that there are none."""
        if found is None:
            raise EmptySetError(f"there is no member among {self.name()}")
        return found

    def exponent_rows(self, rows: Array) -> Array:
        """Return the exponents of members."""
        return coordinates.exponent_rows(self.curve, self.degree(), rows)

    def products(self, rows: Array) -> Iterator[GeneralizedEtaProduct]:
        """Yield members as products."""
        level, exponents = self.curve.level, self.exponent_rows(rows).tolist()
        return (from_exponents(level, a, 2 * self.weight) for a in exponents)

    def product(self, orders: Vector) -> GeneralizedEtaProduct:
        """Return one member as a product."""
        return next(self.products(np.array([orders], np.int64 if max(orders) < 2**62 else object)))

    def product_cost(self) -> Estimate:
        """Return the cost of making and keeping one product from a row."""
        level = as_float(self.curve.level)
        memory = rates.MEMBER_BYTES + rates.MEMBER_EXPONENT_BYTES * level
        return Estimate(f"members of {self.name()}", rates.MEMBER * (1 + level / 100), memory)

    def count(self, algorithm: str | None = None, resources: Resources = _HERE) -> Plan[int]:
        """Plan the number of members. An algorithm or a job that is asked for runs again."""
        choice.require_known(Counts, algorithm)

        def planner() -> Plan[int]:
            return choice.count(self._reachable("counting", algorithm), algorithm, resources)

        if algorithm is None and not resources.need_job():
            return _counts.plan(self, planner)
        return _counts.keeping(self, planner())

    def rough_count(self) -> int:
        """Return the number of members if that is quick, and otherwise a guess from the volume."""
        plan = self.count()
        return plan.run() if is_quick(plan.cost) else int(self.target().mean_count())

    def stream(
        self, ordered: bool, algorithm: str | None = None, resources: Resources = _HERE
    ) -> Stream:
        """Plan the rows of all members, in batches, at the cost of starting."""
        choice.require_known(Lists, algorithm)
        found = choice.batches(self._reachable("listing", algorithm), ordered, algorithm, resources)
        return replace(found, work=lambda: (raised(rows, self.floor()) for rows in found.work()))

    def reading_cost(self, stream: Stream, count: float, each: Estimate) -> Estimate:
        """Return the cost of this many rows of a stream, with more work and memory for each."""
        if isinf(stream.cost.seconds):
            return stream.cost
        number = (
            count if isinstance(count, int) and count < 10**30 else f"about {as_float(count):.2g}"
        )
        total = stream.cost + repeated(each + Estimate("", stream.row_seconds, 0), count)
        task = f"listing {number} members of {self.name()}"
        return Estimate(task, total.seconds, total.memory, stream.cost.algorithm)

    def everything(
        self, each: Estimate, ordered: bool = True, algorithm: str | None = None,
        resources: Resources = _HERE,
    ) -> Plan[tuple[int, Iterator[Array]]]:  # fmt: skip
        """Plan all rows, at a cost for each. Their number comes first, or 0 if it is not known."""
        stream = self.stream(ordered, algorithm, resources)
        if stream.expected is not None:  # a search has a progress bar of its own
            return Plan(
                self.reading_cost(stream, stream.expected, each), lambda: (0, stream.work())
            )

        def batches(count: int) -> Iterator[Array]:
            with Progress(f"listing {self.name()}") as progress:
                read = 0
                for rows in stream.work():
                    yield rows
                    read += len(rows)
                    progress.reach(read / max(count, 1))

        if isinf(stream.cost.seconds):
            return Plan(stream.cost, impossible)
        return self.count().followed_by(
            lambda n: Plan(self.reading_cost(stream, n, each), lambda: (n, batches(n))),
            lambda: self.reading_cost(stream, self.target().mean_count(), each),
        )

    def all_products(self) -> Plan[list[GeneralizedEtaProduct]]:
        """Plan the list of all members, in order."""
        return self.everything(self.product_cost()).then(
            lambda found: [product for rows in found[1] for product in self.products(rows)]
        )

    def ranking(self) -> Plan[Ranking]:
        """Plan the bijection of places with rows, less their least orders."""
        return _rankings.plan(self, lambda: choice.ranking(self._reachable("ranking")))

    def first(self, ordered: bool = True) -> Plan[Vector | None]:
        """Plan the row of the first member, which is ``None`` if there is none."""
        return self.stream(ordered).then(
            lambda batches: next((tuple(rows[0].tolist()) for rows in batches if len(rows)), None)
        )

    def _is_whole(self) -> bool:
        return self.least is None and self.curve.is_gamma1()

    def _evident_row(self) -> Vector | None:
        found = choice.evident_solution(self.target())
        return found and self.row(found)

    def some_product(self) -> Plan[GeneralizedEtaProduct | None]:
        """Plan any member. The whole set always holds the k-th power of a^(1)."""
        if self._is_whole():
            level, k = self.curve.level, self.weight
            return plain(
                period_cost(level),
                lambda: from_exponents(
                    level, [k * a for a in unit_lattice.weight_one_exponents(level)], 2 * k
                ),
            )
        row = self._evident_row()
        return (done(row) if row else self.first(ordered=False)).then(
            lambda found: self.product(found) if found else None
        )

    def emptiness(self) -> Plan[bool]:
        """Plan whether there is no member."""
        if self._is_whole() or self._evident_row():
            return done(False)
        by_count = self.count().then(lambda n: n == 0)
        by_first = self.first(ordered=False).then(lambda row: row is None)
        if by_count.cost.algorithm == by_first.cost.algorithm and current_limits().allow(
            by_first.cost
        ):
            return by_first  # it stops at the first
        return cheapest([by_count, by_first])


@kept(128)
def _degree(level: int, weight: int) -> int:
    return Curve(level).sturm_bound(weight)


@kept(128)
def _target(members: MemberSet) -> Target:
    curve, floor = members.curve, members.floor()
    least = [str(Integer(order)) for order in floor]
    identity = {"level": curve.level, "weight": str(Integer(members.weight)), "least": least}
    if not curve.is_gamma1():
        identity["subgroup"] = [*curve.subgroup]
    steps, rest = divmod(members.weight, curve.step_weight())
    if rest:  # no product has this weight, and no solution has a negative degree
        return Target(curve.problem(), -1, (0,) * len(floor), members.name(), identity)
    return Target(
        curve.problem(), steps, tuple(-order for order in floor), members.name(), identity
    )
