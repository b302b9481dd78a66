"""Linear algebra on the first coefficients of sums, modulo a number. Its results are guesses."""

from collections.abc import Sequence
from fractions import Fraction
from math import lcm

from sage_gamma1.arithmetic import nullspace
from sage_gamma1.proofs.moduli import Modulus
from sage_gamma1.runtime.budget import enforce
from sage_gamma1.sagemath import arguments
from sage_gamma1.terms import q_series
from sage_gamma1.terms.term import Terms

TASK = "looking for a congruent sum"


def row(terms: Terms, limit: Fraction, modulus: int) -> nullspace.Row:
    """Return numbers that are congruent to the coefficients below q^limit, by their exponents."""
    enforce(q_series.cost(terms, limit, TASK, modulus))
    return dict(Modulus(modulus).values(terms, limit))


def combination(
    goal: nullspace.Row, rows: Sequence[nullspace.Row], modulus: int
) -> list[Fraction] | None:
    """
    Write one row in others, exactly if the modulus is 0. The first are avoided if they can be.

    Modulo a number the scalars are integers, from 0 up.
    """
    enforce(nullspace.cost(TASK, len(rows) + 1, len(goal)))
    if not modulus:
        found = nullspace.relations([goal, *rows])
    else:
        scale = lcm(*(int(c.denominator()) for x in (goal, *rows) for c in x.values()))
        modulus *= scale
        whole = [{n: c * scale for n, c in x.items()} for x in (goal, *rows)]
        found = nullspace.relations_modulo(whole, modulus)
    if not found or not (lead := found[0][0]) or (modulus and lead > 1):
        return None
    return [arguments.rational(-c % modulus if modulus else -c / lead, "") for c in found[0][1:]]
