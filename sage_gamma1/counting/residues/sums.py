"""
Counts and formulas as sums of residues.

For a target of degree D >= 0, the number of solutions is 1/|G| times the sum, over the characters
psi of P that are trivial on some orbit, of

    psi(target)^-1  Res_{t=0}  exp(D t) / prod_r (1 - psi(C_r) exp(-mu_r t)).

A character that is trivial on z orbits lies in z families, and counts 1/z in each. The sum is taken
modulo primes that hold the values of the characters. Distinct roots of unity stay distinct modulo
such a prime, so a denominator vanishes there only if it vanishes.
"""

from math import factorial, gcd, inf, lcm, prod
from typing import Any

import numpy as np

from sage_gamma1.arithmetic import moduli
from sage_gamma1.arithmetic.vectors import Array
from sage_gamma1.counting.interface import NEVER
from sage_gamma1.counting.problem import Problem, Target
from sage_gamma1.counting.residues import families, fourier
from sage_gamma1.counting.residues.job import ResidueJob, Schedule, seconds_left
from sage_gamma1.kernels import kernel_name
from sage_gamma1.kernels.shapes import VECTOR_BITS, WORD_BITS
from sage_gamma1.quasipolynomials.ring import Quasipolynomial, from_tables
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.jobs import TASKS_PER_WORKER, Resources, run
from sage_gamma1.runtime.limits import TooLargeError, as_float
from sage_gamma1.runtime.progress import tracked


class _Sum:
    """A residue sum, with enough primes to determine an integer in ``range(span)``."""

    def __init__(
        self, problem: Problem, layout: families.Layout, period: int, span: int, avoid: int
    ) -> None:
        self._problem, self._layout, self._period = problem, layout, period
        self._span, self._avoid = span, avoid

    def _sizes(self) -> tuple[int, ...]:
        vector = kernel_name() in ("avx2", "avx512")
        return (VECTOR_BITS, WORD_BITS) if vector else (WORD_BITS,)

    def _schedule(self, primes: list[int], roots: list[int]) -> Schedule:
        layout = self._layout
        work = tuple(map(int, layout.work)), tuple(map(int, layout.multiple))
        return Schedule(
            layout.order, tuple(primes), tuple(roots), self._period, layout.families, *work
        )

    def passes(self) -> int:
        """Return about how many primes it takes."""
        return self._span.bit_length() // self._sizes()[0] + 1

    def seconds(self, identity: dict[str, Any], resources: Resources) -> float:
        """Return the time for what no checkpoint holds, without looking for the primes."""
        combining = rates.REMAINDERS * as_float(self.passes() ** 2)
        if stored := resources.stored_state(identity, ResidueJob.algorithm):
            return (seconds_left(stored) + combining) / resources.parallelism()
        if self._layout.order * self.passes() > 2**WORD_BITS // 40:
            return inf
        plenty = self._layout.order * self.passes() < 2**VECTOR_BITS // 10
        typical = 2 ** (self._sizes()[0 if plenty else -1]) - 1
        summing = self.passes() * self._schedule([typical], []).seconds()
        return (summing + combining) / resources.parallelism()

    def job(self, task: str, identity: dict[str, Any], degree: int) -> ResidueJob:
        """Choose the primes, and return the sum as a job."""
        order = self._layout.order
        primes = moduli.primes_with_roots(order, self._span, self._sizes(), self._avoid)
        if not primes:
            raise TooLargeError(f"{task} needs more primes 1 modulo {order} than fit in a word")
        schedule = self._schedule(primes, [moduli.root_of_unity(order, prime) for prime in primes])
        return ResidueJob(task, identity, schedule, degree)

    def run(
        self, task: str, identity: dict[str, Any], degree: int, resources: Resources
    ) -> tuple[Schedule, list[Array]]:
        """Return the schedule that was followed, and the sum modulo each of its primes."""
        job = self.job(task, identity, degree)
        run(job, resources)
        return job.schedule, [
            fourier.scale(p, sums.ravel(), pow(2 * self._problem.order, -1, p)).reshape(sums.shape)
            for p, sums in zip(job.schedule.primes, job.sums, strict=True)
        ]


class Count:
    """
    The number of solutions for one target.

    It lies between 0 and :meth:`~.problem.Problem.count_bound`, and the product of the primes
    exceeds that bound.
    """

    def __init__(self, target: Target) -> None:
        self._target, problem = target, target.problem
        self._identity = {"goal": "count", **target.identity}
        self._sum = None
        if problem.order < 2**61 and (
            layout := families.layout(problem, target.symmetries(), target.vector)
        ):
            self._sum = _Sum(problem, layout, 0, problem.count_bound(target.degree), problem.order)

    def cost(self, resources: Resources) -> tuple[float, float]:
        """Return the seconds and bytes that it takes."""
        if self._sum is None:
            return NEVER
        return self._sum.seconds(self._identity, resources), 1e6 * resources.workers()

    def __call__(self, resources: Resources) -> int:
        target = self._target
        assert self._sum is not None
        task = f"counting {target.name}"
        schedule, sums = self._sum.run(task, self._identity, target.degree, resources)
        return moduli.combine([int(value[0, 0]) for value in sums], schedule.primes)


class Formula:
    """
    The counting function, or its polynomial part alone.

    Let M be a period, and B the bound on the counts for fewer than (m + 1) M steps. On the class
    of r the function is an integer-valued polynomial in t = (k - r) / M. So it is the sum over
    j <= m of d_j C(t, j), with integers |d_j| <= 2^j B. As a polynomial in k, C(t, j) times
    m! M^m has integer coefficients whose sizes add up to at most m! M^m. Hence m! M^m times any
    coefficient of a constituent is an integer of size below 2^(m+1) B m! M^m. The polynomial part
    is the mean of M constituents, which costs one more factor M. The product of the primes exceeds
    twice that bound.
    """

    def __init__(
        self, problem: Problem, identity: dict[str, Any], mean_over: int | None = None
    ) -> None:
        """With a period as ``mean_over``, prepare only the polynomial part."""
        polynomial_only = mean_over is not None
        self._problem = problem
        self._identity = {"goal": "polynomial part" if polynomial_only else "formula", **identity}
        self._sum, m = None, problem.dimension
        if not polynomial_only and problem.order >= 2**61:
            return
        layout = families.layout(problem, problem.symmetries, problem.step, polynomial_only)
        if layout is None:
            return
        roots = [row[-1] for family in layout.families for row in family.generators]
        self._buckets = layout.order // gcd(layout.order, *roots)
        period = mean_over or self._buckets
        self._denominator = factorial(m) * period ** (m + polynomial_only)
        bound = problem.count_bound((m + 1) * period * problem.degree(problem.step))
        span = 2 ** (m + 2) * bound * self._denominator
        self._sum = _Sum(problem, layout, self._buckets, span, problem.order * period)

    def cost(self, resources: Resources) -> tuple[float, float]:
        """Return the seconds and bytes that it takes."""
        if self._sum is None:
            return NEVER
        entries = float(self._buckets * self._sum.passes())
        in_flight = 24.0 * self._buckets * TASKS_PER_WORKER * resources.workers()
        rows = 8.0 * len(self._problem.sizes)
        return (
            self._sum.seconds(self._identity, resources) + rates.FOURIER * entries,
            (rates.FOURIER_BYTES + 2 * rows) * entries + in_flight * len(self._problem.sizes) / 3,
        )

    def __call__(self, task: str, resources: Resources) -> Quasipolynomial:
        assert self._sum is not None
        degree = self._problem.degree(self._problem.step)
        schedule, sums = self._sum.run(task, self._identity, degree, resources)
        powers = range(len(self._problem.sizes))
        tables = [self._table(task, schedule, [rows[i] for rows in sums]) for i in powers]
        return from_tables(self._denominator, tables)

    def _table(self, task: str, schedule: Schedule, buckets: list[Array]) -> Array:
        """
        Return the numerators of the coefficient of one power of k, over a period.

        If only every s-th bucket is occupied, for all the primes, then the numerators have period
        M/s modulo the product of the primes. By the bound they have that period.
        """
        occupied = (int(np.gcd.reduce(np.flatnonzero(row), initial=0)) for row in buckets)
        length = lcm(*(schedule.period // gcd(schedule.period, spacing) for spacing in occupied))
        residues = []
        for prime, root, row in tracked(
            zip(schedule.primes, schedule.roots, buckets, strict=True), len(buckets), task
        ):
            row = np.ascontiguousarray(row[:: schedule.period // length])
            row = fourier.scale(prime, row, self._denominator % prime)
            if length > 1:
                row = fourier.fourier_transform(
                    prime, pow(root, -schedule.order // length, prime), row
                )
            residues.append(row)
        modulus, pieces = prod(schedule.primes), []
        for first in range(0, length, 2**14):
            piece = moduli.combine(
                [row[first : first + 2**14] for row in residues], schedule.primes
            )
            pieces.append(np.where(2 * piece > modulus, piece - modulus, piece))
        return np.concatenate(pieces)
