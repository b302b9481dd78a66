"""The function t on Gamma0(l), and its modular equation. Both are guesses until they are proved."""

from fractions import Fraction
from math import gcd

from sage_gamma1.discovery.polynomial import least_relation
from sage_gamma1.products.monomial import Monomial
from sage_gamma1.proofs.families.records import Equation
from sage_gamma1.proofs.families.towers import greatest_slope
from sage_gamma1.runtime.caches import kept
from sage_gamma1.terms import algebra
from sage_gamma1.terms.term import Term

#: Those at which X_0(l) has genus 0.
PRIMES = (2, 3, 5, 7, 13)


@kept(8)
def equation(prime: int) -> Equation:
    """Return the equation of the least power of eta(l tau)/eta(tau) that is on Gamma0(l)."""
    n = 24 // gcd(12, prime - 1)
    t = {Term(Monomial.from_eta({prime: n, 1: -n})): Fraction(1)}
    relation = least_relation(t, algebra.rescaled(t, prime))
    degree = int(relation.degrees()[0])
    pairs = (relation * relation[degree, 0]).dict().items()  # that scalar is 1 or -1
    entries = tuple(
        sorted((int(m), int(j), Fraction(-int(c))) for (j, m), c in pairs if j < degree)
    )
    return Equation(t, degree, entries, greatest_slope(prime, degree, entries))
