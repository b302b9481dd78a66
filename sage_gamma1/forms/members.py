r"""
The finite set `L_N(k)`, or its subset with given least orders, as an enumerated set.

By Theorem 3.1 a member is determined by its orders `v_0, \dots, v_m` at the cusp orbits. Iteration,
``first``, ``rank`` and ``unrank`` are lexicographic in those orders, whatever the algorithm.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from sage_gamma1 import _arguments
from sage_gamma1._inherited import Listed, item
from sage_gamma1._messages import one_of, shown
from sage_gamma1._registry import Recipe, reads, recipe
from sage_gamma1._sage import ZZ, FiniteEnumeratedSets, Integer
from sage_gamma1.arithmetic.vectors import Array, Vector
from sage_gamma1.counting import choice, listing
from sage_gamma1.counting.problem import Target
from sage_gamma1.curve import orders, unit_lattice
from sage_gamma1.curve.cusps import CuspOrbits, orbit_label
from sage_gamma1.expressions.product import GeneralizedEtaProduct, from_exponents
from sage_gamma1.forms import coordinates
from sage_gamma1.forms.base import ProductForms
from sage_gamma1.runtime.jobs import Resources
from sage_gamma1.runtime.limits import Estimate, enforce
from sage_gamma1.runtime.plans import admit, preparing
from sage_gamma1.runtime.progress import Progress

# The class has methods named list and tuple, which hide those types from its annotations.
_Products = list[GeneralizedEtaProduct]
_ProductTuple = tuple[GeneralizedEtaProduct, ...]
_Orders = tuple[Integer, ...]


class EnumeratedProducts(Listed, ProductForms):
    """Membership, counting, listing and ranking, for :class:`~.of_weight.ProductFormsOfWeight`."""

    def __init__(self, level: int, weight: int, least: Vector | None) -> None:
        self._weight, self._least = weight, least
        self._count: Integer | None = None
        super().__init__(level, FiniteEnumeratedSets())

    def __reduce__(self) -> Recipe:
        if self._least is None:
            return recipe("ProductForms", self._level, self._weight)
        return recipe("subset", self._level, self._weight, self._least)

    def _repr_(self) -> str:
        whole = (
            f"Products that are modular forms of weight {self.weight()!s} on Gamma1({self._level})"
        )
        if self._least is None:
            return whole
        if set(self._least) == {1}:
            return whole.replace("modular", "cusp")
        return f"{whole}, with orders at least {tuple(map(Integer, self._least))}"

    def _latex_(self) -> str:
        bound = "" if self._least is None else rf"^{{\ge {tuple(map(Integer, self._least))}}}"
        return f"L_{{{self._level}}}{bound}({self.weight()!s})"

    @cached_property
    def _name(self) -> str:
        whole = f"L_{self._level}({shown(self._weight)})"
        if self._least is None:
            return whole
        if set(self._least) == {1}:
            return f"the cusp forms in {whole}"
        return f"{whole} with orders at least {shown(self._least)}"

    @cached_property
    def _floor(self) -> Vector:
        return self._least or (0,) * len(orders.labels(self._level))

    @cached_property
    def _degree(self) -> int:
        return int(self._weight * orders.weight_one_degree(self._level))

    @cached_property
    def _target(self) -> Target:
        problem = unit_lattice.counting_problem(self._level)
        bits = float(problem.dimension * self._weight.bit_length())  # of the count
        enforce(Estimate(f"counting {self._name}", 4e-12 * bits * bits, 10 * bits))
        least = [str(Integer(order)) for order in self._floor]
        identity = {"level": self._level, "weight": str(Integer(self._weight)), "least": least}
        return Target(problem, self._weight, self._floor, self._name, identity)

    @cached_property
    def _listing(self) -> listing.Listing:
        return listing.Listing(self._target)

    def _with_weight(self, weight: int) -> Any:
        return ProductForms(self._level, weight)

    def _order_batches(self, ordered: bool) -> Iterator[Array]:
        plan = self._listing.plan(ordered, None, Resources())
        enforce(plan.cost)
        return (listing.raised(batch, self._floor) for batch in plan.run())

    def _exponent_rows(self, order_rows: Array) -> Array:
        return coordinates.exponent_rows(self._level, self._degree, order_rows)

    def _products(self, order_rows: Array) -> Iterator[GeneralizedEtaProduct]:
        rows = self._exponent_rows(order_rows).tolist()
        return (from_exponents(self._level, a, 2 * self._weight) for a in rows)

    def _from_orders(self, order_vector: Any) -> GeneralizedEtaProduct:
        exponents = coordinates.rational_exponents(self._level, list(map(int, order_vector)))
        return from_exponents(self._level, exponents, 2 * self._weight)

    def _element_constructor_(self, value: Any) -> GeneralizedEtaProduct:
        product = GeneralizedEtaProduct._candidate(value, self._level, self._weight)
        product._require_modular_form()
        if self._least is not None:
            found = product.divisor().vector()
            for orbit, order, least in zip(
                CuspOrbits(self._level), found, self._least, strict=True
            ):
                if order < least:
                    raise ValueError(
                        f"{product} has order {shown(order)} at the cusp {orbit.representative()}, "
                        f"less than {shown(least)}"
                    )
        return product

    def __iter__(self) -> Iterator[GeneralizedEtaProduct]:
        for batch in self._order_batches(ordered=True):
            yield from self._products(batch)

    def __bool__(self) -> bool:
        return not self.is_empty()

    def is_empty(self) -> bool:
        """
        Return whether there is no member.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ProductForms(10, 2).cuspidal_subset().is_empty()
            True
        """
        return not any(map(len, self._order_batches(ordered=False)))

    def weight(self) -> Integer:
        """
        Return `k`.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ProductForms(11, 2).weight()
            2
        """
        return Integer(self._weight)

    def cardinality(
        self, algorithm: str | None = None, *, threads: Any = None, executor: Any = None,
        checkpoint: Any = None,
    ) -> Integer:  # fmt: skip
        r"""
        Return the number of members. Every algorithm is exact.

        INPUT:

        - ``algorithm`` -- by default, whichever of the first three has the least estimated cost:

          - ``'recursion'`` -- Theorem 4.5; for a small class group and a small weight
          - ``'residues'`` -- a sum over characters, whose cost grows only with the digits of `k`
          - ``'search'`` -- a lattice search; for a low weight at a high level
          - ``'characters'`` -- Theorem 4.1
          - ``'binomial'`` -- Theorem 5.1, in genus 0
          - ``'normaliz'`` -- needs PyNormaliz

        - ``threads`` -- the number of threads; by default, all cores
        - ``executor`` -- a ``concurrent.futures`` executor or a Dask client to run on
        - ``checkpoint`` -- a file from which the same call resumes after it was stopped

        ALGORITHM:

        Modular computations use moduli whose product exceeds a proved bound on the count: the
        volume of the simplex of orders, widened so that it holds a cell around each member.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: L = ProductForms(13, 3)
            sage: [L.cardinality(a) for a in ['recursion', 'residues', 'search', 'characters']]
            [4388, 4388, 4388, 4388]
            sage: ProductForms(17, 10^100).cardinality().ndigits()
            801
        """
        resources = _arguments.resources(threads, executor, checkpoint)
        if algorithm is not None:
            one_of(algorithm, "the algorithm", choice.COUNT_ALGORITHMS)
        elif self._count is not None and not resources.need_job():
            return self._count
        self._count = Integer(choice.count(self._target, algorithm, resources))
        return self._count

    def _all_batches(
        self,
        ordered: bool,
        algorithm: str | None,
        resources: Resources,
        memory: float,
        seconds: float,
    ) -> Iterator[Array]:
        """Yield the orders of all members, if it is affordable to keep something for each."""
        plan = self._listing.plan(ordered, algorithm, resources)
        with preparing():
            searching = plan.cost.algorithm == "search"  # then to count is as slow as to list
            count = self._listing.expected_count() if searching else int(self.cardinality())
        admit(self._listing.whole_cost(plan, count, memory, seconds))
        with Progress(f"listing {self._name}") as progress:
            done = 0
            for batch in plan.run():
                yield listing.raised(batch, self._floor)
                done += len(batch)
                if not searching:  # a search has a bar of its own
                    progress.reach(done / max(count, 1))

    def list(self) -> _Products:
        """
        Return all members, in order.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: [f.exponents() for f in ProductForms(5, 2).list()]
            [(4, -6), (-1, -1), (-6, 4), (5, 5)]
        """
        batches = self._all_batches(True, None, Resources(), 700 + 10 * self._level, 3e-5)
        return [product for batch in batches for product in self._products(batch)]

    def tuple(self) -> _ProductTuple:
        """
        Return all members, in order, as a tuple.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: len(ProductForms(7, 2).tuple())
            18
        """
        return (*self.list(),)

    def exponent_vectors(
        self, ordered: bool = True, batch_size: Any = None, algorithm: str | None = None, *,
        threads: Any = None, executor: Any = None, checkpoint: Any = None,
    ) -> Any:  # fmt: skip
        """
        Return the exponent vectors of all members, as the rows of a NumPy array of ``int64``.

        An array with an exponent that no word holds has Python's integers instead.

        INPUT:

        - ``ordered`` -- if false, the rows may come in any order, and a search need not hold them
          all to sort them
        - ``batch_size`` -- if given, return an iterator over arrays of this many rows, the last
          perhaps fewer. It works only as it is read, so no limit applies to the whole.
        - ``algorithm`` -- ``'recursion'``, ``'search'``, or by default the cheaper
        - ``threads``, ``executor``, ``checkpoint`` -- as for :meth:`cardinality`

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ProductForms(7, 1).exponent_vectors()
            array([[ 3, -1, -3],
                   ...
                   [-1, -3,  3]])
            sage: [len(rows) for rows in ProductForms(19, 3).exponent_vectors(batch_size=10^5)]
            [100000, 100000, 48489]
        """
        resources = _arguments.resources(threads, executor, checkpoint)
        if algorithm is not None:
            one_of(algorithm, "the algorithm", listing.ALGORITHMS)
        m = self._level // 2
        if batch_size is None:
            batches = self._all_batches(ordered, algorithm, resources, 24.0 * m, 5e-9 * m)
            return listing.stacked(map(self._exponent_rows, batches), m, lambda: self._count or 0)
        size = _arguments.integer(batch_size, "the batch size", 1)
        plan = self._listing.plan(ordered, algorithm, resources)
        admit(self._listing.whole_cost(plan, size, 24.0 * m, 0))
        rows = (self._exponent_rows(listing.raised(batch, self._floor)) for batch in plan.run())
        return listing.rebatched(rows, size)

    def order_vector(self, member: Any) -> _Orders:
        """
        Return the orders of a member at the cusp orbits.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ProductForms(11, 5).order_vector([19, 4, -1, -11, -16])
            (0, 0, 0, 0, 0, 25)
        """
        return tuple(map(Integer, self(member).divisor().vector()))

    def from_order_vector(self, order_vector: Any) -> GeneralizedEtaProduct:
        """
        Return the member with these orders at the cusp orbits.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ProductForms(11, 2).from_order_vector([1]*6).notation('eta')
            'eta(tau)^2*eta(11*tau)^2'
        """
        entries = _arguments.sequence(order_vector, "an order vector", self._level // 2 + 1)
        values = [_arguments.integer(entry, "an order") for entry in entries]
        degree = CuspOrbits(self._level).divisor(values).degree()
        if degree != self._degree:
            raise ValueError(
                f"the orders {shown(tuple(values))} have degree {shown(degree)}, "
                f"not {shown(self._degree)}"
            )
        exponents = coordinates.rational_exponents(self._level, values)
        if exponents.denominator() != 1:
            raise ValueError(
                f"no product has the orders {shown(tuple(values))}: the class is wrong"
            )
        return self(exponents)

    def rank(self, member: Any) -> Integer:
        """
        Return the place of a member, from 0. Where the recursion's table fits, nothing is listed.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: L = ProductForms(24, 8)
            sage: L.rank(L.unrank(10^11))
            100000000000
        """
        pairs = zip(self.order_vector(member), self._floor, strict=True)
        return Integer(self._listing.ranking()(tuple(int(v) - least for v, least in pairs)))

    def unrank(self, place: Any) -> GeneralizedEtaProduct:
        """
        Return the member at a place, from 0.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ProductForms(5, 2).unrank(3).notation('eta')
            'eta(tau)^5*eta(5*tau)^-1'
        """
        place, ranking = _arguments.integer(place, "the rank", 0), self._listing.ranking()
        if place >= ranking.size():
            raise ValueError(
                f"the rank must be below {shown(ranking.size())}, the number of members, "
                f"not {shown(place)}"
            )
        return self._from_orders(map(sum, zip(ranking.solution(place), self._floor, strict=True)))

    def __getitem__(self, index: Any) -> Any:
        return item(index, self._listing.ranking().size(), self.unrank, "members")

    def _require_members(self, size: int) -> None:
        from sage.categories.sets_cat import EmptySetError

        if not size:
            raise EmptySetError(f"there is no member among {self._name}")

    def first(self) -> GeneralizedEtaProduct:
        """
        Return the first member.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ProductForms(11, 2).cuspidal_subset().first().exponents()
            (2, 2, 2, 2, 2)
        """
        found = [product for product, _ in zip(self, range(1), strict=False)]
        self._require_members(len(found))
        return found[0]

    def _an_element_(self) -> GeneralizedEtaProduct:
        if self._least is None and self._weight > 1:  # the first may be far harder to find
            return self._with_weight(1).first() ** self._weight
        return self.first()

    def last(self) -> GeneralizedEtaProduct:
        """
        Return the last member.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ProductForms(5, 2).last().exponents()
            (5, 5)
        """
        self._require_members(self._listing.ranking().size())
        return self[-1]

    def random_element(self) -> GeneralizedEtaProduct:
        """
        Return a member, exactly uniformly. The choice obeys ``set_random_seed``.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ProductForms(24, 8).random_element().is_modular_form()
            True
        """
        size = self._listing.ranking().size()
        self._require_members(size)
        return self.unrank(ZZ.random_element(size))

    def subset(self, least_orders: Any) -> Any:
        """
        Return the members with at least the given orders. They are counted and listed directly.

        INPUT:

        - ``least_orders`` -- an order for every orbit, or a dictionary from cusps to orders

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: S = ProductForms(11, 2).subset({Infinity: 8})
            sage: [f.order_at_cusp(Infinity) for f in S]
            [8, 8, 9]
        """
        from sage_gamma1.forms.of_weight import ProductFormsOfWeight

        labels = orders.labels(self._level)
        if isinstance(least_orders, Mapping):
            pairs = [(orbit_label(c, self._level), n) for c, n in least_orders.items()]
        else:
            entries = _arguments.sequence(least_orders, "the least orders", len(labels))
            pairs = [*zip(labels, entries, strict=True)]
        least = dict(zip(labels, self._floor, strict=True))
        for orbit, order in pairs:
            least[orbit] = max(least[orbit], _arguments.integer(order, "a least order", 0))
        bounds = tuple(least.values())
        return ProductFormsOfWeight(self._level, self._weight, bounds if any(bounds) else None)

    def cuspidal_subset(self) -> Any:
        """
        Return the members that are cusp forms.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: S = ProductForms(17, 2).cuspidal_subset(); S
            Products that are cusp forms of weight 2 on Gamma1(17)
            sage: S.cardinality()
            24
        """
        return self.subset([1] * len(self._floor))

    def _test_valence_formula(self, **options: Any) -> None:
        """Check the degree of the divisor, and both ways of the bijection, on some members."""
        tester = self._tester(**options)
        for product in tester.some_elements():
            tester.assertEqual(product.divisor().degree(), self._degree)
            tester.assertEqual(self.from_order_vector(self.order_vector(product)), product)


reads("ProductForms")(ProductForms)
reads("subset")(lambda level, weight, least: ProductForms(level, weight).subset(least))
