"""
One pass over a series in an array: its product with a sparse series, or its quotient by one.

A pass costs the length times the number of terms, so about the length to the power 3/2. That beats
FLINT's transforms up to great lengths, since one instruction adds up to 512 coefficients.

Proof: "Sparse passes" in doc/methods_coefficients.rst.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from math import sqrt
from typing import NamedTuple

import numpy as np

from sage_gamma1.arithmetic.vectors import Array
from sage_gamma1.kernels import compiled
from sage_gamma1.kernels.compiled import SPARSE_STRIP
from sage_gamma1.products.sparse.factors import Factor
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.budget import enforce
from sage_gamma1.runtime.jobs import cores
from sage_gamma1.runtime.threads import garbage_left_to_this_thread

ONE = np.array([[0], [1]])  # the terms of the series 1
_NO_CARRIES = np.zeros(SPARSE_STRIP, np.uint8)
_TASK = 2**18  # bytes for one call of the kernel
_THREADED = 2**20  # bytes in a series, from which threads pay


def _threads(size: float) -> int:
    """Each thread adds to the part of a quotient that one of them must do alone."""
    return min(cores(), round(2 * (size / _TASK) ** (1 / 3))) if size >= _THREADED else 1


def seconds(factor: Factor, length: float, bits: int, divides: bool) -> float:
    """Return the time for a pass with lanes of this many bits."""
    size, terms = length * bits / 8, 1 + sqrt(4 * length / factor.level)
    return (
        rates.SPARSE_CALL * (8 if bits == 1 else 1)
        + rates.SPARSE_BYTE * size * terms / sqrt(_threads(size))
        + rates.SPARSE_COEFFICIENT * length * (1 if divides else 0.1)
    )


def padded(values: Array, length: int) -> Array:
    """Return a series as the kernel takes it, in bytes, with room for this many coefficients."""
    series = np.zeros((2 + length * values.itemsize // SPARSE_STRIP) * SPARSE_STRIP, np.uint8)
    lanes(series, values.dtype)[: len(values)] = values
    return series


def lanes(series: Array, kind: np.dtype | type) -> Array:
    """Return a view of the coefficients of a :func:`padded` series."""
    return series[SPARSE_STRIP:].view(kind)


class Passes(NamedTuple):
    """The passes of one expansion, for the lanes and the modulus of ``sparse.c``."""

    bits: int
    modulus: int
    threads: int
    each: Callable[..., Iterator[None]]

    def _chunks(self, series: Array) -> Iterator[tuple[int, int]]:
        size, step = len(series) - SPARSE_STRIP, _TASK * self.threads
        for start in range(0, size, step):
            enforce()
            yield start, min(start + step, size)

    def _add(self, terms: Array, source: Array, target: Array, start: int, stop: int) -> None:
        add = partial(compiled.sparse_add, self.bits, self.modulus, terms, source, target)
        starts = range(start, stop, _TASK)
        list(self.each(add, starts, [*starts[1:], stop]))

    def add(self, terms: Array, source: Array, target: Array) -> None:
        """Add to the target the product of the source and a sparse series."""
        terms = np.ascontiguousarray(terms)
        for start, stop in self._chunks(target):
            self._add(terms, source, target, start, stop)

    def divide(self, terms: Array, series: Array, carries: Array = _NO_CARRIES) -> None:
        """Divide by a sparse series that starts with 1. Threads share the terms that reach far."""
        rest = terms[:, 1:] * [[1], [-1]]
        is_far = rest[0] * (self.bits // 8) >= _TASK * self.threads
        near, far = (np.ascontiguousarray(rest[:, chosen]) for chosen in (~is_far, is_far))
        for start, stop in self._chunks(series):
            if far.size:
                self._add(far, series, series, start, stop)
            compiled.sparse_solve(self.bits, self.modulus, near, series, carries, start, stop)


@contextmanager
def passes(bits: int, modulus: int, length: int) -> Iterator[Passes]:
    """Yield the passes for series up to a length."""
    if (threads := _threads(length * bits / 8)) == 1:
        yield Passes(bits, modulus, 1, map)
        return
    with garbage_left_to_this_thread(), ThreadPoolExecutor(threads, "sage_gamma1") as pool:
        yield Passes(bits, modulus, threads, pool.map)
