"""Expressions as polynomials and rational functions in given ones."""

import random

import pytest
from prompt import read

from sage_gamma1 import in_terms_of
from sage_gamma1.sagemath import QQ


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("f[1], [R(q^5), f[25], q]", lambda r, f, q: q * f * (1 / r - 1 - r)),  # Ramanujan
        ("eta(q^(1/5))/eta(q^5), R", lambda r: 1 / r - 1 - r),
        ("f[1]^3, [a(q^3), f[3], f[9], q]", lambda a, f, g, q: a * f - 3 * q * g**3),
        ("t5.u_operator(5), t5", lambda t: 315 * t + 32500 * t**2 + 984375 * t**3
         + 6 * 5**9 * t**4 + 5**11 * t**5),  # Watson
        ("D(E4), (E2, E4, E6)", lambda p, q, r: (p * q - r) / 3),
        ("eta^24 + E4, [E4, E6]", lambda q, r: (q**3 - r**2) / 1728 + q),
        ("R^5, R*R(q^2)^2", lambda k: k * ((1 - k) / (1 + k)) ** 2),
        ("E4^3/eta^24, R^5", lambda x: -((x**4 - 228 * x**3 + 494 * x**2 + 228 * x + 1) ** 3)
         / (x * (x**2 + 11 * x - 1) ** 5)),  # Klein
        ("a, 1 + a", lambda x: x - 1),
        ("L(0, [1])^2, 1 + L(0, [1])", lambda x: (x - 1) ** 2),
        ("a/8388593, 8388593*a", lambda x: x / 8388593**2),
        ("a^3 - b^3 - c^3, a", lambda x: 0 * x),
    ],
)  # fmt: skip
def test_known_formulas(arguments, expected):
    found = read(f"in_terms_of({arguments})")
    ring = QQ[found.parent().variable_names()].fraction_field()
    assert found(*ring.gens()) == expected(*ring.gens())


def test_the_ring_is_the_least_and_has_the_names():
    plain, laurent = read("in_terms_of(E4^2, {'Q': E4}), in_terms_of(1/t5, [t5])")
    assert plain == QQ["Q"].gen() ** 2 and plain.parent() is QQ["Q"]
    assert "Laurent" in str(laurent.parent()) and str(laurent) == "x^-1"


def test_random_polynomials_come_back():
    source, ring = random.Random(28), QQ["x0", "x1", "x2"]
    functions = read("[phi, q*psi(q^2)^4, E2]")
    for _ in range(5):
        powers = (tuple(source.randrange(4) for _ in range(3)) for _ in range(4))
        expected = ring({x: source.randint(1, 9) for x in powers})
        assert in_terms_of(expected(*functions), functions) == expected


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("E4, E6", "no monomial in them has its weight"),
        ("a^4, E4", "does not show"),
        ("E4, []", r"\[\] has none"),
        ("E4, [a^3 - b^3 - c^3]", "is 0"),
        ("E4, zeta*E4", "rational scalars"),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(ValueError, match=words):
        read(f"in_terms_of({arguments})")
