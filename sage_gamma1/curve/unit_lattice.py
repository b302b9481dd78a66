"""The lattice of modular units, their divisors, and the counting problem of a level."""

from functools import lru_cache
from math import gcd

import numpy as np

from sage_gamma1._sage import QQ, matrix, pari
from sage_gamma1.arithmetic.lattices import require_index
from sage_gamma1.arithmetic.vectors import Array, Vector, frozen
from sage_gamma1.counting.problem import Problem
from sage_gamma1.curve import orders
from sage_gamma1.runtime.limits import Estimate, as_float, enforce
from sage_gamma1.runtime.progress import announced


def enforce_matrix(level: int) -> None:
    """Hold a square matrix of the size of the level to the limits."""
    entries = as_float(level**2) / 4
    enforce(Estimate(f"building a matrix for level {level}", 1e-6 * entries, 150 * entries))


def explicit_basis(level: int) -> Array:
    """Return the basis of Lemma 2.3 as columns, in the order of the lemma."""
    enforce_matrix(level)
    if level == 5:
        return np.array([[16, -5], [-4, 5]])
    m, modulus = level // 2, level * gcd(2, level)
    r = 2 * modulus % 3
    columns = [{1: 16, 2: -4}, {1: (5 * r - modulus) // 3, 2: (modulus - 8 * r) // 3, 3: r}]
    columns += [{1: (j * j - 4) // 3, 2: (1 - j * j) // 3, j: 1} for j in range(3, m + 1) if j % 3]
    columns += [{1: 5, 2: -8, 3: 3}]
    columns += [{1: j * j // 3 - 3, 2: 3 - j * j // 3, 3: -1, j: 1} for j in range(6, m + 1, 3)]
    return np.array([[column.get(j, 0) for column in columns] for j in range(1, m + 1)])


def short_basis(level: int) -> Array:
    """
    Return a basis with small entries, as columns.

    Third differences satisfy both congruences, and they clear every coordinate past the third.
    The three vectors of Lemma 2.3 that lie in the first three coordinates complete them.
    """
    explicit, m = explicit_basis(level), level // 2
    basis = np.zeros_like(explicit)
    basis[:, :3] = explicit[:, ~explicit[3:].any(axis=0)]
    for j in range(3, m):
        basis[j - 3 : j + 1, j] = -1, 3, -3, 1
    # The basis is block triangular. The two congruences that define Pi_N are independent.
    index = 12 * level * gcd(2, level)
    require_index(abs(_determinant(basis[:3, :3])), index, f"the lattice of units of level {level}")
    return basis


def weight_one_exponents(level: int) -> Vector:
    """Return the vector a^(1), whose product has weight 1 and transforms correctly."""
    return (-3, 2) if level == 5 else (-3, 3, -1, *[0] * (level // 2 - 3))


def order_columns(level: int, columns: Array, weight: int = 0) -> Array:
    """Return the orders at all orbits of products that transform, given small exponents."""
    g = np.array([[g] for g, _ in orders.labels(level)])
    scaled = orders.scaled_order_matrix(level)
    totals = [scaled[:, a != 0] @ a[a != 0] for a in columns.T]  # the columns are sparse
    return (np.transpose(totals) + weight * level * g) // (12 * level)


def _determinant(rows: Array) -> int:
    """PARI starts sooner, and FLINT is quicker on a large matrix."""
    if len(rows) < 50:
        return int(pari.matrix(len(rows), len(rows), rows.ravel().tolist()).matdet())
    # Sage lets an interrupt into FLINT's determinant over QQ, but not over ZZ.
    return int(matrix(QQ, rows.tolist()).det(algorithm="flint"))


def class_group_cost(level: int) -> Estimate:
    """Return the cost of the order or the invariants of the class group."""
    m = as_float(level // 2)
    seconds = 3e-8 * m * m * m * (1 + m / 1000)
    return Estimate(f"finding the class group of level {level}", seconds, 400 * m * m)


@lru_cache(maxsize=32)
def counting_problem(level: int) -> Problem:
    """Return the problem whose solutions for k steps are the orders of the members of L_N(k)."""
    enforce(cost := class_group_cost(level))
    relations = order_columns(level, short_basis(level))
    step = order_columns(level, np.array([weight_one_exponents(level)]).T, weight=1)
    with announced(cost.task, cost.seconds / 2):
        order = abs(_determinant(relations[:-1]))
    return Problem(
        sizes=orders.orbit_sizes(level),
        relations=tuple(map(tuple, relations.T.tolist())),
        step=frozen(step[:, 0].tolist()),
        symmetries=orders.diamond_permutations(level),
        order=order,
    )
