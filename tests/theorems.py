"""Families of congruences as Sage input, and a test of one on plain series."""

from functools import cache

from prompt import SETUP
from released import prompt

read = prompt(
    SETUP
    + """
from sage.functions.other import ceil, floor
from sage.libs.pari import pari
from sage.symbolic.ring import SR
k = SR.var('k')
"""
)
LEHNER = "E4^3/eta^24 - 744, 2^k, 0, 2^(3*k + 8), 1"


@cache
def proved(arguments):
    """Return the outcome of prove_family, which several tests may share."""
    return read(f"prove_family({arguments})")


def eta_series(powers, length):
    """Return the coefficients of a product of the f[d]^r, by Sage's own polynomials."""
    ring = read("ZZ['x']")
    euler, found = read("lambda n: pari.eta(pari(f'x + O(x^{n})')).truncate()")(length), ring(1)
    for d, r in powers.items():
        factor = ring(euler).truncate(length // d + 1)(ring.gen() ** d)
        factor = factor if r > 0 else factor.inverse_series_trunc(length)
        found = found.multiplication_trunc(factor.power_trunc(abs(r), length), length)
    return found.padded_list(length)


def wrong_places(family, coefficients):
    """Return how many coefficients a family speaks of, and the places where it is wrong."""
    k, count, wrong = family.start, 0, []
    while (instance := family.instance(k))[0] < len(coefficients) ** 2 and k < family.start + 40:
        step, residue, modulus = instance
        places = range(residue, len(coefficients), step)
        wrong += [n for n in places if (coefficients[n] % modulus if modulus else coefficients[n])]
        k, count = k + 1, count + len(places)
    return count, wrong
