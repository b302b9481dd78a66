"""Short relations, found quickly and with no claim that none is shorter."""

from collections.abc import Iterable

import numpy as np

from sage_gamma1.arithmetic.vectors import Array
from sage_gamma1.counting.problem import Problem
from sage_gamma1.counting.short.enumeration import degrees

_POOL = 48  # relations that are kept, up to symmetry
_PARTNERS = 4000  # the most images that each is added to
_SUMS = 4  # of those sums, how many may enter


def _representatives(rows: Array, symmetries: Array) -> Array:
    """Return the distinct rows, each as the least of its images and their negatives."""
    images = np.concatenate([rows[:, symmetries], -rows[:, symmetries]], axis=1)
    least = np.ones(images.shape[:2], dtype=bool)
    for column in np.moveaxis(images, 2, 0):
        candidates = np.where(least, column, np.iinfo(np.int64).max)
        least &= candidates == candidates.min(axis=1, keepdims=True)
    return np.unique(images[np.arange(len(rows)), least.argmax(axis=1)], axis=0)


def _shortest(problem: Problem, rows: Array, number: int) -> Array:
    return rows[np.argsort(degrees(problem, rows), kind="stable")[:number]]


def pair_count(orbits: int) -> int:
    """Return about how many sums a round looks at."""
    return _POOL * min(_PARTNERS, 2 * _POOL * orbits)


def _best_sums(problem: Problem, pool: Array, images: Array) -> Array:
    """Return the few shortest sums of each relation in the pool with an image or its negative."""
    partners, sizes = np.vstack([images, -images]), np.array(problem.sizes)
    small = max(abs(images * sizes).max(), abs(pool * sizes).max()) * len(sizes) < 2**30
    columns = np.ascontiguousarray((partners * sizes).T, dtype=np.int32 if small else np.int64)
    found = []
    for row in pool:
        lengths = abs(columns + (row * sizes).astype(columns.dtype)[:, None]).sum(0, columns.dtype)
        best = np.argsort(lengths, kind="stable")[np.count_nonzero(lengths == 0) :][:_SUMS]
        found.append(row + partners[best])
    return np.vstack(found)


def short_relations(problem: Problem, seeds: Iterable[Array] = ()) -> Array:
    """
    Return relations by increasing degree, of which no two differ by a symmetry or a sign.

    They start as the ``seeds`` and a reduced basis. That is short in the sum of squares, and the
    degree is a sum of absolute values. So sums of two, over all symmetries, replace the longest for
    as long as that helps.
    """
    symmetries = np.array(problem.symmetries)
    known = np.array([*problem.reduced_relations, *seeds], dtype=np.int64)
    found, total = _shortest(problem, known, 4 * _POOL), None
    while True:
        pool = _shortest(problem, _representatives(found, symmetries), _POOL)
        if total == (total := (len(pool), int(degrees(problem, pool).sum()))):
            return pool
        images = pool[:, symmetries].reshape(-1, pool.shape[1])[: _PARTNERS // 2]
        found = np.vstack([pool, _best_sums(problem, pool, images)])
