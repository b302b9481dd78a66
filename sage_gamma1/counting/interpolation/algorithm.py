"""The counting function from the first m + 1 values in each residue class, as in Theorem 4.4."""

from math import factorial

import numpy as np

from sage_gamma1.counting.interface import (
    NEVER,
    FindsFormulas,
)
from sage_gamma1.counting.problem import Grading, Problem
from sage_gamma1.counting.recursion import rings
from sage_gamma1.quasipolynomials.ring import Quasipolynomial, from_tables
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.jobs import Resources
from sage_gamma1.runtime.plans import Plan


def _period(problem: Problem) -> int:
    return problem.period_bound(max(problem.classes.orders, default=1))


def _cost(problem: Problem) -> tuple[float, float]:
    """Return the seconds and bytes that the formula takes."""
    if problem.order > rings.LARGEST_ORDER:
        return NEVER
    n = len(problem.sizes)
    values = n * _period(problem)
    seconds, memory = rings.cost(problem, values * problem.degree(problem.step))
    return seconds + rates.INTERPOLATION * values * n, memory + rates.INTERPOLATION_BYTES * values


def _formula(problem: Problem, task: str) -> Quasipolynomial:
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


class Interpolation(FindsFormulas):
    """Theorem 4.4, on counts from the recursion."""

    name, automatic = "interpolation", True

    def formula(self, grading: Grading, resources: Resources) -> Plan[Quasipolynomial]:
        problem, task = grading.problem, grading.task
        return Plan(self.estimate(task, _cost(problem)), lambda: _formula(problem, task))
