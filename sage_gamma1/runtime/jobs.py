"""
Run a job that is cut into short independent tasks.

Results are absorbed in the order of the tasks, whatever order they finish in. So a job's progress
is one position, and no task is lost or counted twice when a worker dies or a run is resumed.
"""

import concurrent.futures
import contextlib
import os
import sys
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sage_gamma1.runtime.checkpoint import Checkpoint, read_checkpoint
from sage_gamma1.runtime.executors import PoolRunner, Runner, Task
from sage_gamma1.runtime.progress import Progress
from sage_gamma1.runtime.threads import garbage_left_to_this_thread

_SAVE_INTERVAL = 15.0  # seconds between checkpoints
TASKS_PER_WORKER = 6  # in flight at once


@dataclass(frozen=True)
class Resources:
    """Where a call may run, and where it records its progress."""

    threads: int | None = None
    executor: Runner | None = None
    checkpoint: Path | None = None

    def need_job(self) -> bool:
        """Return whether only an algorithm that runs as a :class:`Job` will do."""
        return self.executor is not None or self.checkpoint is not None

    def stored_state(self, problem: dict[str, Any], algorithm: str) -> dict[str, Any] | None:
        """Return the state that the checkpoint holds for a job, if any."""
        document = self.checkpoint and read_checkpoint(self.checkpoint, problem, algorithm)
        return document["state"] if document else None

    def workers(self) -> int:
        """Return the number of tasks that can run at once."""
        if self.threads is not None:
            return self.threads
        return (self.executor and self.executor.workers()) or cores()

    def parallelism(self) -> int:
        """Return the factor by which the workers shorten a job."""
        return self.workers() if self.executor is not None else min(self.workers(), cores())


def cores() -> int:
    """Return the number of cores that this process may use."""
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Job(ABC):
    """A computation in tasks. ``problem`` identifies it in a checkpoint."""

    task: str
    problem: dict[str, Any]
    algorithm: str
    #: The estimated time on one core.
    seconds: float

    @abstractmethod
    def tasks(self, seconds: float) -> Iterator[Task]:
        """
        Yield the tasks that remain, each of about the given duration.

        A job in phases yields those of one phase, and is asked again when they are absorbed.
        """

    @abstractmethod
    def absorb(self, task: Task, result: Any) -> Task | None:
        """Take in a result. Return the rest of the task if it stopped early."""

    def shared(self, rest: Task, result: Any) -> list[Task]:
        """Cut the rest of a task that stopped early into tasks for several workers, in order."""
        return [rest]

    @abstractmethod
    def share_done(self) -> float:
        """Return the share of the work that has been absorbed."""

    @abstractmethod
    def finished(self) -> bool:
        """Return whether every task has been absorbed."""

    @abstractmethod
    def state(self) -> dict[str, Any]:
        """Return, as JSON data, the plan of the job and all that it has absorbed."""

    @abstractmethod
    def resume(self, state: dict[str, Any]) -> None:
        """Adopt a plan and results that :meth:`state` returned."""


def _runner(resources: Resources, seconds: float, stack: contextlib.ExitStack) -> Runner:
    if resources.executor is None and (resources.workers() == 1 or seconds < 0.01):
        return Runner()
    stack.enter_context(garbage_left_to_this_thread())
    if resources.executor is not None:
        return resources.executor
    pool = concurrent.futures.ThreadPoolExecutor(resources.workers(), "sage_gamma1")
    stack.callback(pool.shutdown, cancel_futures=True)
    return PoolRunner(pool)


def _task_seconds(job: Job, resources: Resources) -> float:
    """Local tasks are short, to stop soon. Remote ones are longer, to spare the scheduler."""
    even_share = job.seconds / (8 * resources.workers())
    if resources.executor is None:
        return min(max(even_share, 0.005 if resources.workers() > 1 else 0.05), 0.1)
    return min(max(even_share, 0.02), max(0.4, resources.workers() / 200))


def steps(job: Job, resources: Resources) -> Iterator[None]:
    """Run the job, and yield after each result that it absorbs."""
    if stored := resources.stored_state(job.problem, job.algorithm):
        job.resume(stored)
        if job.finished():  # then nothing is written, so neither a lock nor permission is needed
            return
    with contextlib.ExitStack() as stack:
        checkpoint = None
        if resources.checkpoint is not None:
            checkpoint = stack.enter_context(
                Checkpoint(resources.checkpoint, job.problem, job.task, job.algorithm)
            )
            state = resources.stored_state(job.problem, job.algorithm)  # again, under the lock
            if state is None:
                checkpoint.write(job.state())
            else:
                job.resume(state)
        progress = stack.enter_context(Progress(job.task))
        runner = _runner(resources, job.seconds, stack)
        remaining = job.tasks(_task_seconds(job, resources))
        window = TASKS_PER_WORKER * resources.workers()
        flying: deque[tuple[Task, Any]] = deque()
        saved_at, worth_saving = time.monotonic(), False
        try:
            while True:
                while len(flying) < window and (task := next(remaining, None)) is not None:
                    flying.append((task, runner.submit(task)))
                if not flying:
                    if job.finished():
                        break
                    remaining = job.tasks(_task_seconds(job, resources))
                    continue
                result = runner.result(flying[0][1])
                worth_saving = False  # an interrupt may leave the result half absorbed
                rest = job.absorb(flying.popleft()[0], result)
                if checkpoint is not None and time.monotonic() - saved_at >= _SAVE_INTERVAL:
                    checkpoint.write(job.state())
                    saved_at = time.monotonic()
                    if resources.executor is not None:  # a cluster may have grown
                        window = TASKS_PER_WORKER * resources.workers()
                else:
                    worth_saving = True
                if rest is not None:
                    parts = job.shared(rest, result) if resources.workers() > 1 else [rest]
                    for place, part in enumerate(parts):
                        flying.insert(place, (part, runner.submit(part)))
                progress.reach(job.share_done())
                yield
        finally:
            if checkpoint is not None and worth_saving:
                checkpoint.write(job.state())
            for _, handle in flying:
                runner.cancel(handle)


def run(job: Job, resources: Resources) -> None:
    """Run the job to its end."""
    for _ in steps(job, resources):
        pass
