"""From orders at the cusp orbits to exponents: the bijection of Theorem 3.1, on whole arrays."""

from functools import lru_cache
from typing import Any

import numpy as np

from sage_gamma1._sage import QQ, pari, vector
from sage_gamma1.arithmetic.lattices import columns_of
from sage_gamma1.arithmetic.vectors import Array
from sage_gamma1.curve import orders, unit_lattice
from sage_gamma1.runtime.limits import enforce


@lru_cache(maxsize=16)
def _inverse(level: int) -> tuple[Array, int]:
    """Return W and d such that the orders v at all orbits give the exponents v W / d."""
    enforce(unit_lattice.class_group_cost(level))
    weight_column = [[level * g] for g, _ in orders.labels(level)]
    scaled = np.hstack([orders.scaled_order_matrix(level), weight_column])
    inverse = pari.matrix(len(scaled), len(scaled), scaled.ravel().tolist()) ** -1 * (12 * level)
    denominator = inverse.denominator(1)
    return np.array(columns_of(inverse * denominator), dtype=object)[:, :-1], int(denominator)


def rational_exponents(level: int, order_vector: Any) -> Any:
    """Return the exponents for any orders, as a Sage vector."""
    numerators, denominator = _inverse(level)
    return vector(QQ, list(np.array(order_vector, dtype=object) @ numerators)) / denominator


@lru_cache(maxsize=16)
def _fixed_point(level: int, degree: int) -> Array | None:
    """
    Return W/d rounded to multiples of 2^-s, where 2^s > 2 degree, if products with it are exact.

    The entries of a solution add up to at most its degree. So the rounding moves each exponent,
    which is an integer, by less than 1/4. Every partial sum is a multiple of 2^-s of size below
    2^(53-s), so floating point commits no error at all.
    """
    numerators, denominator = _inverse(level)
    scale = 2 ** (degree.bit_length() + 1)
    rounded = (2 * scale * numerators + denominator) // (2 * denominator)
    return rounded.astype(float) / scale if abs(rounded).max() * (degree + 1) < 2**53 else None


def exponent_rows(level: int, degree: int, order_rows: Array) -> Array:
    """Return the exponents of members of this degree, given their orders as rows."""
    table = _fixed_point(level, degree)
    if table is not None:
        return np.rint(order_rows @ table).astype(np.int64)
    numerators, denominator = _inverse(level)
    exact = order_rows.astype(object) @ numerators // denominator
    try:
        return exact.astype(np.int64)
    except OverflowError:
        return exact
