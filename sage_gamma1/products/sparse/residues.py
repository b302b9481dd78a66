"""
A product modulo a number, in the narrowest lanes that hold its residues.

Proof: "Sparse passes" in doc/methods_coefficients.rst.
"""

from collections.abc import Iterator
from math import inf

import numpy as np

from sage_gamma1.arithmetic.vectors import Array
from sage_gamma1.products.sparse import factors, passes, schedule
from sage_gamma1.products.sparse.passes import ONE, Passes, lanes, padded
from sage_gamma1.products.sparse.schedule import Stage
from sage_gamma1.products.thetas import Theta
from sage_gamma1.runtime.limits import as_float

LARGEST_MODULUS = 2**61
_UNPACKED = 2**24  # bits that are unpacked at once


def lane_bits(modulus: int) -> int:
    """Return the bits in a lane. A power of 2 may fill it, and any other must fit 8 times."""
    room = modulus * 8 if modulus & (modulus - 1) else modulus
    return 1 if modulus == 2 else next(bits for bits in (8, 16, 32, 64) if room <= 2**bits)


def _seconds(stages: list[Stage], length: int, bits: int) -> float:
    seconds, before = 0.0, inf
    for stride, powers in stages:
        for factor, r in powers:  # the first product of a stage passes over no zeros
            count, before = as_float(abs(r)) - (1 - stride / before) * (r > 0), stride
            seconds += count * passes.seconds(factor, length / stride, bits, r < 0)
    return seconds


def _stages(powers: dict[Theta, int], length: int, modulus: int) -> list[Stage]:
    small = schedule.by_frobenius(powers, length, modulus)
    ways = [factors.plain] if modulus == 2 else [factors.plain, factors.fewest]
    found = (schedule.stages(way(small)) for way in ways)
    return min(found, key=lambda stages: _seconds(stages, length, lane_bits(modulus)))


def cost(powers: dict[Theta, int], length: int, modulus: int) -> tuple[float, float]:
    """Return the seconds and bytes for :func:`expand`."""
    bits = lane_bits(modulus)
    seconds = _seconds(_stages(powers, length, modulus), length, bits)
    return seconds, length * (1.6 if bits == 1 else 3 * bits / 8)


def _times_in_bits(run: Passes, terms: Array, values: Array, out: Array) -> None:
    """The kernel moves by whole bytes, so the bits are first moved by each of 0 to 7 places."""
    size = -(-len(out) // 8)
    source = padded(np.packbits(values[: len(out)], bitorder="little"), size)
    target = np.zeros_like(source)
    for shift, in_bytes in _classes(terms, 8):
        moved = source << shift
        if shift:
            moved[1:] |= source[:-1] >> (8 - shift)
        run.add(in_bytes, moved, target)
    for start in range(0, len(out), _UNPACKED):
        part, packed = out[start : start + _UNPACKED], lanes(target, np.uint8)[start // 8 :]
        part[:] = np.unpackbits(packed, count=len(part), bitorder="little")


def _times(run: Passes, terms: Array, values: Array, out: Array) -> None:
    """Write the product of a series and a sparse one. It may take the place of the series."""
    if run.bits == 1:
        return _times_in_bits(run, terms, values, out)
    target = np.zeros_like(source := padded(values[: len(out)], len(out)))
    run.add(terms, source, target)
    out[:] = lanes(target, out.dtype)[: len(out)]


def _classes(terms: Array, step: int) -> Iterator[tuple[int, Array]]:
    """Write a sparse series as a sum of the q^c times one in q^step."""
    for c in {*(terms[0] % step).tolist()}:
        yield c, terms[:, terms[0] % step == c] // [[step], [1]]


def _spread(run: Passes, terms: Array, values: Array, step: int, length: int) -> Array:
    """Return the product of a sparse series and one in q^step, without a pass over the zeros."""
    out = np.zeros(length, values.dtype)
    if len(values) == 1:  # the series is 1
        copies = terms[0].searchsorted(terms[0], "right") - terms[0].searchsorted(terms[0])
        out[terms[0]] = copies * terms[1] % run.modulus  # a repeated exponent has one sign
    else:
        for c, part in _classes(terms, step):
            _times(run, part, values, out[c::step])
    return out


def expand(powers: dict[Theta, int], length: int, modulus: int) -> Array:
    """Return the coefficients of a product of theta series, modulo a number up to the largest."""
    bits, before = lane_bits(modulus), length
    values = np.ones(1, f"uint{max(bits, 8)}")
    with passes.passes(bits, modulus, length) as run:
        for stride, own in _stages(powers, length, modulus):
            size = -(-length // stride)
            steps = [(factor.terms(size), r) for factor, r in own]
            first = steps[0][0] if steps and steps[0][1] > 0 else ONE
            values, before = _spread(run, first, values, before // stride, size), stride
            for terms, r in steps:
                for _ in range(r - (terms is first)):
                    _times(run, terms, values, values)
                for _ in range(-r):
                    run.divide(terms, series := padded(values, size))
                    values = lanes(series, values.dtype)[:size]
    return values
