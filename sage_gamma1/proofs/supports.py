"""
The exponents of a sum of theta series, and the progressions at a prime that miss them.

Proof: "Supports" in doc/methods_discovery.rst.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

from sage_gamma1.arithmetic.numbers import factoring_cost
from sage_gamma1.proofs.saving import saved_as
from sage_gamma1.runtime.budget import enforce
from sage_gamma1.runtime.messages import shown
from sage_gamma1.sagemath import ZZ, divisors, pari
from sage_gamma1.terms.atoms.hecke import legendre


@saved_as("values of a form")
class Values(NamedTuple):
    """
    The n for which ``scale`` (n - ``shift``) is a x^2 + b x y + c y^2, in integers x and y.

    The form is positive definite, or else b = c = 0.
    """

    shift: Fraction
    scale: int
    a: int
    b: int
    c: int

    @staticmethod
    def of(shift: Fraction, *form: Fraction) -> "Values":
        """Clear the denominators of a form."""
        scale = lcm(*(x.denominator for x in form))
        a, b, c = (int(x * scale) for x in form)
        return Values(shift, scale, a, b, c)

    def discriminant(self) -> int:
        """Return b^2 - 4 a c."""
        return self.b * self.b - 4 * self.a * self.c

    def holds(self, n: Fraction) -> bool:
        """Return whether a number is one of these."""
        if (y := self.scale * (n - self.shift)) <= 0 or y.denominator > 1:
            return y == 0
        if not self.c:
            return y % self.a == 0 and bool(ZZ(y // self.a).is_square())
        enforce(factoring_cost(f"factoring {shown(y)}", int(y)))
        content = gcd(self.a, self.b, self.c)  # PARI takes a primitive form, and coprime x and y
        form, y = pari.Qfb(*(x // content for x in self[2:])), y / content
        if y.denominator > 1:
            return False
        roots = divisors(pari.core(int(y), 1)[1])
        return any(len(pari.qfbsolve(form, int(y) // int(d * d))) for d in roots)


#: The exponents of one theta series lie in each of some sets of values.
Piece = tuple[Values, ...]


def _obstacle(values: Values, prime: int) -> str | None:
    """Say why a prime may divide a value to an odd power, if it may."""
    if (number := 2 * values.scale * (-values.discriminant() or values.a)) % prime == 0:
        return f"divides {shown(number)}"
    if values.c and legendre(values.discriminant(), prime) > 0:
        return f"has {shown(values.discriminant())} as a square"
    return None


def missed(pieces: Sequence[Piece], prime: int) -> Iterator[tuple[int, int]]:
    """Yield the e and j for which no n - shift is p^(2k + e) times a number that is j modulo p."""
    every = [x for piece in pieces for x in piece]
    if len(shifts := sorted({x.shift for x in every})) > 1:
        raise ValueError(
            "there is no family, since the theta series lack different powers of q: "
            + ", ".join(map(shown, shifts))
        )
    for piece in pieces:
        if all(obstacles := [_obstacle(x, prime) for x in piece]):
            why = " and ".join(dict.fromkeys(filter(None, obstacles)))
            raise ValueError(f"there is no family at the prime {shown(prime)}, which {why}")
    for j in range(1, prime):
        if all(not x.c and legendre(x.scale * x.a * j, prime) < 0 for x in every):
            yield 0, j
    yield from ((1, j) for j in range(1, prime))
