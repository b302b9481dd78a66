"""What a family says at one k, and along one progression of the k.

Proof: "Subfamilies" in doc/methods_families.rst.
"""

from __future__ import annotations

from math import gcd
from typing import NamedTuple

from .arithmetic import quotient, show
from .family import Family
from .formulas import ONE, Formula, at_zero, geometric, raised, value
from .limits import Rejected, at, charge, cost
from .notation import Reader
from .scalars import Rational, size
from .terms import Sum, progression


class Subfamily(NamedTuple):
    """The claims that m B^j divides each a(sigma + Q^j (sn + rho)), for all j >= 0."""

    s: int
    Q: int
    sigma: Rational
    rho: Rational
    m: int
    B: int


def integer(x: Rational, name: str) -> int:
    if x.denominator > 1:
        raise Rejected(f"{name} is {show(x)}, which is not an integer")
    return x.numerator


def positive_sequence(x: Formula, name: str) -> tuple[int, int]:
    """Return the positive integers c and b for which the formula is c b^j."""
    c, b = geometric(x, name)
    if c < 0 or b < 0:
        raise Rejected(f"{name} is not always positive")
    return integer(c, name), integer(b, f"the ratio of {name}")


class Statement:
    """The series F of a family, the class x_0 of its exponents, and its formulas."""

    def __init__(self, family: Family) -> None:
        self.texts = family.step, family.residue, family.modulus
        with at(family.series.place):
            self.series = Reader(None).sum(family.series.tree)
            classes = {term.shift % 1 for term in self.series}
            if len(classes) > 1 or any(term.stride().denominator > 1 for term in self.series):
                raise Rejected("the exponents of the series are not in one class modulo 1")
        self.offset = classes.pop() if classes else 0

    def subfamily(self, first: int, period: int) -> Subfamily:
        """Return the instances k = first + period * j. With the period 0 they are all one."""
        formulas = []
        for text in self.texts:
            with at(text.place):
                formulas.append(value(text.tree, first, period))
        step, residue, modulus = formulas
        s, Q = positive_sequence(step, "the step")
        m, B = positive_sequence(modulus, "the modulus") if modulus else (0, 1)
        sigma, r = residue.get(ONE, 0), at_zero(residue) - self.offset
        charge(50 * cost(size(s) + size(Q) + size(r) + size(sigma)), "reading a residue")
        if gcd(r.denominator, s * Q) > 1:
            raise Rejected(f"the residue cannot be read modulo {show(s * Q)}")
        rho = self.offset + r.numerator * pow(r.denominator, -1, s) % s - sigma
        integer((Q - 1) * rho, "(Q - 1) rho")
        for (b, n), c in residue.items():
            charge(20 * cost(size(s) + size(Q) + size(b) + size(c)), "reading a residue")
            if (b, n) == ONE:
                continue
            if n or b % Q or gcd(quotient(c * (b // Q - 1), s).denominator, s * Q) > 1:
                raise Rejected("the residue does not follow the step with this period")
        return Subfamily(s, Q, sigma, quotient(rho), m, B)

    def progression(self, subfamily: Subfamily, j: int = 0) -> Sum:
        """Return the series of an instance."""
        s, Q, sigma, rho, _, _ = subfamily
        scale = int(raised(Q, j))
        return progression(self.series, s * scale, sigma + scale * rho)
