"""Look for a coefficient that refutes a family."""

from collections.abc import Iterable
from fractions import Fraction

from sage_gamma1.proofs.families.family import Family
from sage_gamma1.proofs.moduli import Modulus
from sage_gamma1.runtime.budget import enforce
from sage_gamma1.terms import algebra, q_series

#: Coefficients of a product that are looked at before a proof is tried, and after it has failed.
NEAR, FAR = 4000, 10**5
_EACH = 500  # the most in one progression


def counterexample(family: Family, ks: Iterable[int], reach: int) -> tuple[int, Fraction] | None:
    """Return the first k that fails within reach, and the first n at which it does."""
    last = q_series.lowest(family.terms) + reach // algebra.effort(family.terms)
    for k in ks:
        instance = family.instance(k)
        if instance.step > reach * reach:
            break
        series = instance.series(family.terms)
        limit = min((last - instance.residue) / instance.step, q_series.lowest(series) + _EACH)
        if instance.modulus != 1 and limit > q_series.lowest(series):
            enforce(q_series.cost(series, limit, "looking for a counterexample", instance.modulus))
            if (n := Modulus(instance.modulus).first_wrong(series, limit)) is not None:
                return k, n
    return None
