"""Exact arithmetic with periodic sequences of integers, each given by the table of one period."""

from collections.abc import Iterable, Mapping
from math import lcm

import numpy as np

from sage_gamma1.arithmetic.vectors import Array, Vector
from sage_gamma1.sagemath import divisors, prime_divisors


def shortest(table: Vector) -> Vector:
    """Return the table of the least period."""
    for prime in map(int, prime_divisors(len(table))):
        while (
            len(table) % prime == 0
            and table[len(table) // prime :] == table[: -len(table) // prime]
        ):
            table = table[: len(table) // prime]
    return table


def on_classes(values: Mapping[tuple[int, int], int]) -> Vector:
    """Return the least period of a sequence that is 0 but on some least residues and moduli."""
    table = [0] * lcm(*(modulus for _, modulus in values))
    for (residue, modulus), value in values.items():
        table[residue::modulus] = [value] * (len(table) // modulus)
    return shortest(tuple(table))


def extended(table: Vector, length: int) -> Array:
    """Return the first terms of the sequence, as an array of Python integers."""
    return np.resize(np.array(table, dtype=object), length)


def aligned(left: Vector, right: Vector) -> tuple[Array, Array]:
    """Return both sequences over a common period."""
    length = lcm(len(left), len(right))
    return extended(left, length), extended(right, length)


def total(tables: Iterable[Array]) -> Array:
    """Return the sum of some sequences, over a common period."""
    found = np.zeros(1, dtype=object)
    for table in sorted(tables, key=len):
        found = (
            np.resize(found, lcm(len(found), len(table))).reshape(-1, len(table)) + table
        ).ravel()
    return found


def root_orders(table: Vector) -> list[int]:
    """
    Return the n for which the sequence involves the primitive n-th roots of unity.

    Folding the table modulo n keeps the roots of order dividing n. Differences at distance n/p, for
    each prime p dividing n, then remove all but the primitive ones.
    """
    values, found = np.array(table, dtype=object), []
    for n in map(int, divisors(len(table))):
        folded = values.reshape(-1, n).sum(axis=0)
        for prime in prime_divisors(n):
            folded = folded - np.roll(folded, n // int(prime))
        if folded.any():
            found.append(n)
    return found
