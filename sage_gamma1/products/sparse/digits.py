"""
A product over the integers, one digit of all its coefficients at a time.

The series is a sum of planes, each times a power of the base 2^48, with digits between -2^47 and
2^47. A pass takes the planes in turn, and carries from each to the next. It ends when nothing is
carried, so the result is exact without any bound on the coefficients.

Proof: "Sparse passes" in doc/methods_coefficients.rst.
"""

from collections.abc import Iterator

import numpy as np

from sage_gamma1.arithmetic.vectors import Array
from sage_gamma1.kernels.compiled import SPARSE_DIGIT, SPARSE_STRIP
from sage_gamma1.products.sparse import factors, passes
from sage_gamma1.products.sparse.passes import ONE, Passes, lanes, padded
from sage_gamma1.products.thetas import Theta
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.limits import as_float

LONGEST = 2**29  # then a sum of digits, one for each term of a theta series, fits in a word


def cost(powers: dict[Theta, int], length: int, bits: float) -> tuple[float, float]:
    """Return the seconds and bytes for :func:`expand`, if the coefficients get this long."""
    n, planes = as_float(length), 1 + bits / SPARSE_DIGIT
    few = factors.fewest(powers).items()
    each = sum(as_float(abs(r)) * passes.seconds(factor, n, 64, True) for factor, r in few)
    seconds = each * (1 + planes) / 2 + rates.SPARSE_LIFT * n * (1 + planes / 8)
    return seconds, n * (rates.SPARSE_BYTES + 30 * planes)


def _first_strip(series: Array) -> int:
    """Return how many bytes of zeros can be cut from the front of a series."""
    return int(lanes(series, np.int64).astype(bool).argmax()) * 8 // SPARSE_STRIP * SPARSE_STRIP


def _pass(run: Passes, terms: Array, divides: bool, planes: list[Array], n: int) -> Iterator[Array]:
    """Yield the planes of a product or a quotient, of length n, and use up those given."""
    carries = np.zeros_like(planes[0])
    while planes or lanes(carries, np.int64)[:n].any():
        total, carries = carries, np.zeros_like(carries)
        if planes and divides:
            lanes(total, np.int64)[:] += lanes(planes.pop(0), np.int64)
        elif planes:
            cut = _first_strip(source := planes.pop(0))
            run.add(terms, source[cut:], total[cut:])
        cut = _first_strip(total)
        run.divide(terms if divides else ONE, total[cut:], carries[cut:])
        yield total


def _integers(planes: list[Array], length: int) -> list[int]:
    """Put the digits together. Each is raised by half the base, so that its bytes can be read."""
    if len(planes) == 1:
        return lanes(planes[0], np.int64)[:length].tolist()
    size, half = SPARSE_DIGIT // 8, 2 ** (SPARSE_DIGIT - 1)
    table = np.empty((length, len(planes), size), np.uint8)
    for place, plane in enumerate(planes):
        raised = (lanes(plane, np.int64)[:length] + half).astype("<u8")
        table[:, place] = raised.view(np.uint8).reshape(length, 8)[:, :size]
    excess = sum(half << SPARSE_DIGIT * place for place in range(len(planes)))
    rows = table.reshape(length, -1).view(f"V{len(planes) * size}").ravel().tolist()
    return [int.from_bytes(row, "little") - excess for row in rows]


def expand(powers: dict[Theta, int], length: int) -> list[int]:
    """Return the coefficients. Quotients come last, so that no step is much larger than they."""
    order = sorted(factors.fewest(powers).items(), key=lambda x: (x[1] < 0, x[0].level * x[1]))
    steps = [(factor.terms(length), r) for factor, r in order]
    first = steps[0][0] if steps and steps[0][1] > 0 else ONE
    planes = [padded(np.zeros(0, np.int64), length)]
    np.add.at(lanes(planes[0], np.int64), first[0], first[1])
    with passes.passes(64, 0, length) as run:
        for terms, r in steps:
            for _ in range(abs(r) - (terms is first)):
                planes = [*_pass(run, terms, r < 0, planes, length)]
    return _integers(planes, length)
