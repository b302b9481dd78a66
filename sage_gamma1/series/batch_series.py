"""The first coefficients of many members at once, modulo a small integer."""

from math import comb

import numpy as np

from sage_gamma1.arithmetic.vectors import Array
from sage_gamma1.runtime import rates

LARGEST_MODULUS = 2**23  # then 2^17 products add up within a word


def seconds_each(length: int) -> float:
    """Return the time for one member."""
    return rates.BATCH_TERM * length * length * (1 + length.bit_length() / 4)


def _binomial_series(exponent: int, terms: int, modulus: int) -> list[int]:
    """Return the coefficients of (1 - x)^exponent."""
    if exponent < 0:
        return [comb(i - exponent - 1, i) % modulus for i in range(terms)]
    return [(-1) ** i * comb(exponent, i) % modulus for i in range(terms)]


def unit_series(level: int, tables: Array, length: int, modulus: int) -> Array:
    """Return, as columns, products without their powers of q, from rows e(0), ..., e(N/2)."""
    count, table = len(tables), tables.T
    values, places = np.unique(table, return_inverse=True)
    binomials = np.array([_binomial_series(int(e), length, modulus) for e in values]).T
    places = places.reshape(table.shape)
    series = np.zeros((length, count), dtype=np.int64)
    series[0] = 1
    for n in range(1, length):
        factor, before = places[min(n % level, -n % level)], series[: length - n].copy()
        for i in range(1, (length - 1) // n + 1):
            series[i * n :] += binomials[i, factor] * before[: length - i * n]
        series[n:] %= modulus
    return series


def placed_series(level: int, tables: Array, places: Array, length: int, modulus: int) -> Array:
    """Return, as rows, products whose first terms stand at some places."""
    units, gaps = unit_series(level, tables, length, modulus).T, np.arange(length) - places[:, None]
    return np.where(gaps >= 0, np.take_along_axis(units, np.maximum(gaps, 0), axis=1), 0)
