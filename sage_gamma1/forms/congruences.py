"""
Members whose coefficients in an arithmetic progression are all divisible by a modulus.

Let f have weight k on Gamma1(N). Then f|U_p has weight k on Gamma1(lcm(N, p)), and the sum of the
terms of f with exponent r modulo p has weight k on Gamma1(lcm(N p, p^2)). By Sturm's theorem,
applied to one prime factor of the modulus after another, such a form is divisible by the modulus if
its coefficients are through the power kR of its own level, the constant term included.
"""

from math import lcm
from typing import Any

import numpy as np

from sage_gamma1.arithmetic.vectors import Array
from sage_gamma1.expressions import ambient
from sage_gamma1.runtime.limits import Estimate, as_float
from sage_gamma1.runtime.plans import admit, preparing
from sage_gamma1.runtime.progress import Progress
from sage_gamma1.series import batch_series, expansion

_SIEVE_LENGTH = 200  # the most coefficients in the first look at every member
_GLANCE = 20  # terms of the progression in the second look, before the proof


def _sieved_level(level: int, step: int, residue: int) -> int:
    """Return a level of f|U_p for the residue 0, and otherwise of the terms in the progression."""
    return lcm(level, step) if residue == 0 else lcm(level * step, step * step)


def _last_exponent(level: int, weight: int, step: int, residue: int) -> int:
    bound = ambient.sturm_bound(_sieved_level(level, step, residue), weight)
    return step * bound if residue == 0 else bound


def _survivors(members: Any, rows: Array, modulus: int, step: int, residue: int) -> Array:
    """Drop the members that fail within their first few coefficients."""
    if modulus > batch_series.LARGEST_MODULUS or step > 2**31 or not len(rows):
        return rows
    length, exponents = min(3 * step + 1, _SIEVE_LENGTH), members._exponent_rows(rows)
    series = batch_series.unit_series(members._level, members._weight, exponents, length, modulus)
    inside = (np.arange(length)[:, None] + rows[:, -1]) % step == residue
    return rows[~(series * inside).any(axis=0)]


def congruent_members(members: Any, modulus: int, step: int, residue: int) -> list[Any]:
    """Return the members with a(step n + residue) divisible by the modulus for every n."""
    last = _last_exponent(members._level, members._weight, step, residue)
    task = f"finding congruences in {members._name}"
    with preparing():
        total = int(members.cardinality())
    proof, memory = expansion.cost((1, 2, 2), last + 1, modulus)
    each = batch_series.seconds_each(min(3 * step + 1, _SIEVE_LENGTH)) + proof / 20
    admit(Estimate(task, as_float(total) * each + proof, memory + 2e8))
    found, seen = [], 0
    with Progress(task) as progress:
        for batch in members._order_batches(ordered=True):
            for product in members._products(_survivors(members, batch, modulus, step, residue)):
                glance = min(last, _GLANCE * step + int(product._monomial.t))
                series = (product.q_expansion(n + 1, modulus) for n in sorted({glance, last}))
                if not any(any(s.list()[residue::step]) for s in series):
                    found.append(product)
            seen += len(batch)
            progress.reach(seen / total)
    return found
