"""
Count and list solutions by a search in the lattice of relations, with nothing of the size of G.

The coordinates in a reduced basis are fixed one after another. Linear programming bounds each,
given the earlier ones, so the search visits only the lattice points in the projections of the
simplex. Every bound is proved in exact arithmetic; see ``kernels/linear_program.h``.
"""

from collections.abc import Iterator
from math import inf

from sage_gamma1.arithmetic.vectors import Array
from sage_gamma1.counting.interface import NEVER
from sage_gamma1.counting.problem import Target
from sage_gamma1.counting.search.box import search_lattice
from sage_gamma1.counting.search.job import SearchJob, profile
from sage_gamma1.runtime.jobs import TASKS_PER_WORKER, Resources, run, steps
from sage_gamma1.runtime.limits import current_limits


class Tree:
    """The search for one target. Each ``variant`` uses another basis, and so another tree."""

    def __init__(self, target: Target, variant: int = 0) -> None:
        self._target, self._lattice = target, search_lattice(target, variant)
        if self._lattice is not None:
            self._shape = profile(self._lattice)

    def cost(self, resources: Resources, goal: str = "count") -> tuple[float, float]:
        """Return the seconds and bytes for the part of the tree that no checkpoint covers."""
        if self._lattice is None:
            return NEVER
        memory = 20.0 * len(self._lattice.origin) ** 3 * resources.workers()
        job = self._job(goal, 0)
        if stored := resources.stored_state(job.problem, job.algorithm):
            job.resume(stored)
        return job.seconds * (1 - job.share_done()) / resources.parallelism(), memory

    def expected_count(self) -> float:
        """Return a rough estimate of the number of solutions."""
        return inf if self._lattice is None else self._shape.nodes[-1]

    def _job(self, goal: str, capacity: int) -> SearchJob:
        assert self._lattice is not None
        task = f"{goal}ing {self._target.name}"
        identity = {"goal": goal, **self._target.identity}
        return SearchJob(task, identity, self._lattice, self._shape, capacity)

    def count(self, resources: Resources) -> int:
        """Return the number of solutions."""
        job = self._job("count", 0)
        run(job, resources)
        return job.count

    def batches(self, rows: int, resources: Resources) -> Iterator[Array]:
        """Yield all solutions, in no particular order. With a checkpoint they come at the end."""
        row_bytes = 16 * len(self._target.vector) * TASKS_PER_WORKER * resources.workers()
        job = self._job("list", max(1, int(min(rows, current_limits().memory / row_bytes))))
        for _ in steps(job, resources):
            if resources.checkpoint is None:
                yield from job.found
                job.found = []
        yield from job.found
