"""The residue sum modulo each of its primes, as a job in ranges of rows. Needs no Sage."""

import base64
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from sage_gamma1.arithmetic.vectors import Array, frozen
from sage_gamma1.kernels import kernel_name, kernels
from sage_gamma1.kernels.shapes import VECTOR_BITS, Family
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.executors import Task
from sage_gamma1.runtime.jobs import Job


def _product_seconds(prime: int) -> float:
    if (name := kernel_name()) == "python":
        return rates.PRODUCT_PYTHON
    vector = {"avx512": rates.PRODUCT_AVX512, "avx2": rates.PRODUCT_AVX2}
    return (
        rates.PRODUCT_PORTABLE if prime >> VECTOR_BITS else vector.get(name, rates.PRODUCT_PORTABLE)
    )


class Schedule(NamedTuple):
    """
    All that determines the partial sums. A checkpoint stores it, and resumes with it.

    ``roots`` are of order ``order`` modulo the ``primes``. With ``period`` 0 the sum is one count.
    Otherwise the terms are collected by their root of unity, whose order divides ``period``.
    """

    order: int
    primes: tuple[int, ...]
    roots: tuple[int, ...]
    period: int
    families: tuple[Family, ...]
    #: As in :class:`~.families.Layout`. They affect only the estimates and the cuts into tasks.
    work: tuple[int, ...]
    multiple: tuple[int, ...]

    def family_seconds(self, prime: int) -> list[float]:
        """Return the time for each family."""
        n = len(self.families[0].sizes)
        unit = _product_seconds(prime) * (n + 3) + (rates.SCATTER if self.period > 1 else 0)
        return [
            unit * a + rates.MULTIPLE_POLE * n * b
            for a, b in zip(self.work, self.multiple, strict=True)
        ]

    def seconds(self) -> float:
        """Return the time for the whole sum on one core."""
        calls = len(self.families) * (rates.FAMILY + rates.BUCKET * self.period)
        return sum(calls + sum(self.family_seconds(prime)) for prime in self.primes)

    def share_before(self, position: tuple[int, int, int]) -> float:
        """Return the share of the work that comes before a prime, a family and a row."""
        (i, j, row), work = position, self.family_seconds(self.primes[0])
        done = sum(work[:j]) + work[j] * row / self.families[j].rows()
        return (i + done / sum(work)) / len(self.primes)


def _stored_schedule(state: dict[str, Any]) -> Schedule:
    schedule = {key: frozen(value) for key, value in state["plan"].items()}
    families = (Family(**{key: frozen(x) for key, x in f.items()}) for f in schedule["families"])
    return Schedule(**schedule)._replace(families=tuple(families))


def seconds_left(state: dict[str, Any]) -> float:
    """Return the time on one core that a job takes from a stored state."""
    schedule = _stored_schedule(state)
    return schedule.seconds() * (1 - schedule.share_before(state["position"]))


def _sum_rows(family: tuple[Any, ...], *arguments: int) -> Array:
    return kernels().residue_sum(Family(*family), *arguments)


class ResidueJob(Job):
    """
    After a run, ``sums[i]`` is 2 |G| times the sum modulo the i-th prime.

    It has a row for each power of k, and a column for each root of unity.
    """

    algorithm = "residues"

    def __init__(self, task: str, problem: dict[str, Any], schedule: Schedule, degree: int) -> None:
        self.task, self.problem, self.schedule, self._degree = task, problem, schedule, degree
        self.seconds = schedule.seconds()
        self.sums: list[Array] = []
        # The index of the prime, the index of the family, and the first row that is not yet summed.
        self._position = 0, 0, 0
        self._family_sum = self._zero()

    def _zero(self) -> Array:
        return np.zeros((1, self.schedule.period or 1), dtype=np.uint64)

    def tasks(self, seconds: float) -> Iterator[Task]:
        schedule, (first_prime, first_family, first_row) = self.schedule, self._position
        seconds = max(seconds, min(0.5, 10 * rates.BUCKET * schedule.period))
        for prime, root in zip(
            schedule.primes[first_prime:], schedule.roots[first_prime:], strict=True
        ):
            shared = prime, root, schedule.order, self._degree % prime, schedule.period
            costs = zip(schedule.families, schedule.family_seconds(prime), strict=True)
            for family, cost in list(costs)[first_family:]:
                rows, symmetries = family.rows(), len(family.actions)
                stride = max(1, int(rows * seconds / cost))
                if stride * family.cosets() < 4 * symmetries * rows:
                    stride = max(1, stride // symmetries)  # symmetry may skip none of so few
                for first in range(first_row, rows, stride):
                    yield Task(
                        _sum_rows, (tuple(family), *shared, first, min(first + stride, rows))
                    )
                first_row = 0
            first_family = 0

    def absorb(self, task: Task, result: Array) -> None:
        i, j, _ = self._position
        prime, family = np.uint64(self.schedule.primes[i]), self.schedule.families[j]
        self._family_sum = _add(self._family_sum, result, prime)
        if task.arguments[-1] < family.rows():
            self._position = i, j, task.arguments[-1]
            return
        if j == 0:
            self.sums.append(self._zero())
        copies = np.full(self._family_sum.size, family.copies, dtype=np.uint64)
        total = kernels().multiply(int(prime), self._family_sum.reshape(-1, 1), copies)
        self.sums[i] = _add(self.sums[i], total.reshape(self._family_sum.shape), prime)
        self._family_sum = self._zero()
        self._position = (i, j + 1, 0) if j + 1 < len(self.schedule.families) else (i + 1, 0, 0)

    def share_done(self) -> float:
        return self.schedule.share_before(self._position)

    def finished(self) -> bool:
        return self._position[0] == len(self.schedule.primes)

    def state(self) -> dict[str, Any]:
        arrays = [*self.sums, self._family_sum]
        return {
            "plan": {
                **self.schedule._asdict(),
                "families": [f._asdict() for f in self.schedule.families],
            },
            "position": self._position,
            "sums": [base64.b64encode(a.astype("<u8").tobytes()).decode() for a in arrays],
        }

    def resume(self, state: dict[str, Any]) -> None:
        self.schedule, self._position = _stored_schedule(state), frozen(state["position"])
        *self.sums, self._family_sum = (
            np.frombuffer(base64.b64decode(text), "<u8").reshape(-1, self.schedule.period or 1)
            for text in state["sums"]
        )


def _add(left: Array, right: Array, prime: np.uint64) -> Array:
    """Add two arrays of residues, of which one may have more rows."""
    short, long = sorted((left, right), key=len)
    total = long.astype(np.uint64)
    head = total[: len(short)]
    head += short
    np.minimum(head, head - prime, out=head)  # the difference wraps where the sum is reduced
    return total
