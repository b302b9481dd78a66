"""The counting function from the first m + 1 values in each residue class, as in Theorem 4.4."""

from math import factorial, inf

import numpy as np

from sage_gamma1.counting.problem import Problem
from sage_gamma1.counting.recursion import rings
from sage_gamma1.quasipolynomials.ring import Quasipolynomial, from_tables


def _period(problem: Problem) -> int:
    return problem.period_bound(max(problem.classes.orders, default=1))


def cost(problem: Problem) -> tuple[float, float]:
    """Return the seconds and bytes that the formula takes."""
    if problem.order > rings.LARGEST_ORDER:
        return inf, inf
    n = len(problem.sizes)
    values = n * _period(problem)
    seconds, memory = rings.cost(problem, values * problem.degree(problem.step))
    return seconds + 3e-7 * values * n, memory + 500.0 * values


def counting_function(problem: Problem, task: str) -> Quasipolynomial:
    """Return the number of solutions for k steps, as a function of k."""
    m, period = problem.dimension, _period(problem)
    values = rings.graded_counts(problem, (m + 1) * period, task).reshape(m + 1, period)
    differences = [np.diff(values[: j + 1], j, axis=0)[0] for j in range(m + 1)]
    # Newton's form in t = (k - r) / period, by Horner's rule, for all residues r at once.
    tables, scale = [differences[m]], 1
    for j in reversed(range(m)):
        scale *= (j + 1) * period
        node = np.arange(j * period, (j + 1) * period, dtype=object)
        raised = [scale * differences[j], *tables]
        tables = [a - node * b for a, b in zip(raised, tables, strict=False)] + raised[-1:]
    return from_tables(factorial(m) * period**m, tables)
