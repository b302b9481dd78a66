"""
The lattice search as a job. Needs no Sage.

A task is a range of coordinate vectors in lexicographic order. The ranges are cut at nodes of the
search tree, and they cover everything wherever the cuts fall.
"""

import base64
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from sage_gamma1.arithmetic.vectors import Array, Vector, frozen
from sage_gamma1.kernels import kernel_name, kernels
from sage_gamma1.kernels.shapes import Lattice
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.executors import Task
from sage_gamma1.runtime.jobs import Job

_LONGEST_TASK = 0.4  # seconds; a task that takes longer returns, and says where it stopped


def node_seconds(lattice: Lattice) -> float:
    """Return the time that a node of the tree takes."""
    if kernel_name() == "python":
        return rates.NODE_PYTHON
    cube = rates.NODE_CUBE_PORTABLE if kernel_name() == "portable" else rates.NODE_CUBE
    return rates.NODE + cube * len(lattice.origin) ** 3


@dataclass(frozen=True)
class Profile:
    """The estimated number of nodes at each depth. The last is the number of solutions."""

    nodes: tuple[float, ...]

    def seconds(self, lattice: Lattice) -> float:
        """Return the time of a count on one core."""
        leaf = rates.LEAF_PYTHON if kernel_name() == "python" else 0
        return sum(self.nodes[:-1]) * node_seconds(lattice) + leaf * self.nodes[-1]


def _lowest(lattice: Lattice, prefix: Vector, depth: int) -> Vector:
    return (*prefix, *(-bound for bound in lattice.box[len(prefix) : depth]))[:depth]


def _end(lattice: Lattice, depth: int) -> Vector:
    return _lowest(lattice, (lattice.box[0] + 1,), depth)


def profile(lattice: Lattice) -> Profile:
    """Estimate the size of the tree. A large tree gets a second look, with a larger sample."""
    rough = _sampled(lattice, 4 if kernel_name() == "python" else 48)
    affordable = min(0.03 * rough.seconds(lattice), 0.3)
    width = int(affordable / (len(lattice.box) * node_seconds(lattice)))
    return _sampled(lattice, min(width, 4096)) if width > 96 else rough


def _sampled(lattice: Lattice, width: int) -> Profile:
    """Follow a random sample of the nodes at each depth."""
    sample, nodes = np.zeros((1, 0), dtype=np.int64), [1.0]
    random = np.random.default_rng(0)
    for bound in lattice.box:
        column = np.full((len(sample), 1), bound)
        starts, stops = np.hstack([sample, -column]), np.hstack([sample, column + 1])
        room = min(len(sample) * (2 * bound + 1), 2**16)
        finished, _, found, children = kernels().lattice_search(lattice, starts, stops, 2**62, room)
        nodes.append(nodes[-1] * found / max(finished, 1))
        if not found:
            break
        sample = random.permutation(children)[:width].astype(np.int64)
    return Profile((*nodes, *[0.0] * (len(lattice.origin) - len(nodes))))


def _explore(
    lattice: tuple[Any, ...], budget: int, capacity: int, start: Vector, stop: Vector
) -> tuple[Vector, int, int, Array]:
    """Return where the search stopped, the numbers of nodes and of leaves, and the leaves."""
    starts, stops = np.array([start], dtype=np.int64), np.array([stop], dtype=np.int64)
    finished, nodes, leaves, found = kernels().lattice_search(
        Lattice(*lattice), starts, stops, budget, capacity
    )
    return (stop if finished else tuple(starts[0].tolist()), nodes, leaves, found)


def _points(lattice: Lattice, coordinates: Array) -> Array:
    """Every partial sum is an integer below 2^22, so floating point is exact."""
    return (coordinates @ np.array(lattice.basis, float) + lattice.origin).astype(np.int32)


def first_points(lattice: Lattice, most: int, nodes: int) -> tuple[Array, bool]:
    """Return the first solutions among about this many nodes, and whether they are all."""
    start, end = _lowest(lattice, (), len(lattice.box)), _end(lattice, len(lattice.box))
    position, _, _, coordinates = _explore(lattice, nodes, most, start, end)
    return _points(lattice, coordinates), position == end


class SearchJob(Job):
    """Counts the solutions and, with a positive ``capacity``, collects them in ``found``."""

    algorithm = "search"

    def __init__(
        self, task: str, problem: dict[str, Any], lattice: Lattice, shape: Profile, capacity: int
    ) -> None:
        self.task, self.problem = task, problem
        self._lattice, self._shape, self._capacity = lattice, shape, capacity
        self.seconds = shape.seconds(lattice)
        self._position = _lowest(lattice, (), len(lattice.box))
        self._nodes = self.count = 0
        self.found: list[Array] = []

    def _cuts(self, seconds: float) -> Iterator[Vector]:
        """Yield increasing points that cut the rest of the tree into ranges of that time."""
        lattice, m = self._lattice, len(self._lattice.box)
        pieces = self.seconds / seconds
        if self._capacity:
            pieces = max(pieces, 2 * self._shape.nodes[-1] / self._capacity)
        if pieces > 1 and m > 1:
            widest = max(range(1, m), key=self._shape.nodes.__getitem__)
            depth = next((t for t in range(1, m) if self._shape.nodes[t] > 8 * pieces), widest)
            stride = min(max(1, int(self._shape.nodes[depth] / pieces)), 1024)
            start, end, seen = self._position[:depth], _end(lattice, depth), 0
            while start != end:
                budget = int(0.1 / node_seconds(lattice))
                start, _, _, prefixes = _explore(lattice, budget, 1024, start, end)
                for prefix in prefixes[-seen % stride :: stride].tolist():
                    yield _lowest(lattice, prefix, m)
                seen += len(prefixes)
        yield _end(lattice, m)

    def tasks(self, seconds: float) -> Iterator[Task]:
        budget = int(
            max(_LONGEST_TASK, 4 * seconds * (seconds > 0.1)) / node_seconds(self._lattice)
        )
        start = self._position
        for stop in self._cuts(min(seconds, 0.05) if seconds <= 0.1 else seconds):
            if stop > start:
                yield Task(_explore, (tuple(self._lattice), budget, self._capacity, start, stop))
                start = stop

    def absorb(self, task: Task, result: Any) -> Task | None:
        self._position, nodes, leaves, coordinates = result
        self._nodes += nodes
        self.count += leaves
        if len(coordinates):
            self.found.append(_points(self._lattice, coordinates))
        *shared, _, stop = task.arguments
        return None if self._position == stop else Task(_explore, (*shared, self._position, stop))

    def share_done(self) -> float:
        return 1.0 if self.finished() else min(self._nodes / sum(self._shape.nodes[:-1]), 0.99)

    def finished(self) -> bool:
        return self._position == _end(self._lattice, len(self._lattice.box))

    def state(self) -> dict[str, Any]:
        found = b"".join(rows.astype("<i4").tobytes() for rows in self.found)
        return {
            "lattice": self._lattice._asdict(),
            "position": self._position,
            "nodes": self._nodes,
            "count": str(self.count),
            "found": base64.b64encode(found).decode(),
        }

    def resume(self, state: dict[str, Any]) -> None:
        self._lattice = Lattice(**{key: frozen(value) for key, value in state["lattice"].items()})
        self._position, self._nodes = frozen(state["position"]), state["nodes"]
        self.count = int(state["count"])
        found = np.frombuffer(base64.b64decode(state["found"]), "<i4")
        self.found = [found.astype(np.int32).reshape(-1, len(self._lattice.origin))]
