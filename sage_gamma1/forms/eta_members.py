"""
The members of L_N(k) that are eta quotients, found in a lattice of their own.

An eta quotient has the same order at all orbits with the same g. So these members solve a counting
problem with one orbit for each divisor of N.
"""

from collections import Counter
from math import gcd

import numpy as np

from sage_gamma1._sage import divisors
from sage_gamma1.arithmetic.lattices import solve_congruences
from sage_gamma1.arithmetic.vectors import Array, Matrix, Vector, dot
from sage_gamma1.counting.listing import SEARCH_BATCH, raised
from sage_gamma1.counting.problem import Problem, Target
from sage_gamma1.counting.search.tree import Search
from sage_gamma1.curve import orders
from sage_gamma1.runtime.jobs import Resources
from sage_gamma1.runtime.limits import Estimate
from sage_gamma1.runtime.plans import admit


def power_lattice(level: int, weight: int) -> tuple[Vector | None, Matrix]:
    """
    Return the powers of the eta(d tau) in one quotient of this weight, and a basis of the units.

    The conditions are on the weight, on the orders at infinity and 0, and that e(N/2) is even.
    """
    ds = tuple(map(int, divisors(level)))
    middle = tuple(int(level % 2 == 0 and level // 2 % d == 0) for d in ds)
    rows = (1,) * len(ds), ds, ds[::-1], middle
    return solve_congruences(rows, (0, 24, 24, 2), (2 * weight, 0, 0, 0))


def order_rows(level: int, weight: int, least: Vector, name: str) -> Array:
    """Return the orders at all orbits of the eta quotients, in lexicographic order."""
    gs = [g for g, _ in orders.labels(level)]
    ds = list(map(int, divisors(level)))
    found: list[Array] = [np.zeros((0, len(gs)), dtype=np.int64)]
    quotient, units = power_lattice(level, weight)
    if quotient is None:
        return found[0]

    def divisor(powers: Vector) -> Vector:
        scaled = (tuple(level * gcd(g, d) ** 2 // d for d in ds) for g in ds)
        return tuple(dot(row, powers) // (24 * g) for row, g in zip(scaled, ds, strict=True))

    copies = Counter(gs)
    problem = Problem(
        sizes=tuple(copies[g] * orders.orbit_size(level, g) for g in ds),
        relations=tuple(map(divisor, units)),
        step=divisor(quotient),
        symmetries=(),
        order=0,  # the search does not look at the class group
    )
    floor = tuple(max(x for x, h in zip(least, gs, strict=True) if h == g) for g in ds)
    target = Target(problem, 1, floor, f"the eta quotients in {name}", {})
    places = [ds.index(g) for g in gs]
    if target.degree >= 0:
        search, resources = Search(target), Resources()
        (seconds, memory), members = search.cost(resources), search.expected_count()
        each = 500 + 50 * len(gs)
        admit(Estimate(f"listing {target.name}", seconds + 5e-5 * members, memory + each * members))
        found += [batch[:, places] for batch in search.batches(SEARCH_BATCH, resources)]
    rows = np.concatenate(found)
    return raised(rows[np.lexsort(rows.T[::-1])], tuple(floor[r] for r in places))
