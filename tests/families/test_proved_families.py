"""Published families are proved, and false ones are not."""

import pytest
from theorems import proved, read

#: Those of Ramanujan, Watson, Ramanathan, Chan, Gordon and Hughes, and Lehner, and an eigenform's.
GROWING = [
    ("p, 5^k, 1/24", "5^k", 1),
    ("p, 7^k, 1/24", "7^(floor(k/2) + 1)", 1),
    ("p^2, 5^k, 1/12", "5^(floor(k/2) + 1)", 1),
    ("p^3, 3^(2*k + 1), 1/8", "3^(3*k + 2)", 0),
    ("p/f[2], 3^k, 1/8", "3^(2*floor(k/2) + 1)", 1),
    ("E4^3/f[1]^24 - 1 - 744*q, 2^k, 1", "2^(3*k + 8)", 1),
    ("E4^3/eta^24 - 744, 3^k, 0", "3^(2*k + 3)", 1),
    ("E4^3/eta^24 - 744, 5^k, 0", "5^(k + 1)", 1),
    ("q^3*f[7]^9*J(1, 7)/J(3, 7)^4, 7^k, 0", "49^k", 1),
]
#: Legendre's three squares, and families for regular partitions and overpartitions.
FIXED = [
    ("phi^3, 8*4^k, 7*4^k", "0", 0),
    ("f[4]/f[1], 3^(2*k + 1), (17*9^k - 1)/8", "6", 1),
    ("f[4]^3/(f[1]^6*f[2]^3), 2^(k + 3), 7*2^k", "64", 0),
    ("f[2]/f[1]^2, 40*4^k, 35*4^k", "5", 0),
    ("f[13]/f[1], 3^k, (5*3^(k - 1) - 1)/2", "3", 2),
]


@pytest.mark.parametrize(("progression", "modulus", "start"), GROWING + FIXED)
def test_published_families(progression, modulus, start):
    assert proved(f"{progression}, {modulus}, {start}").status == "proved"


@pytest.mark.parametrize(("progression", "modulus", "start"), GROWING + FIXED[1:])
def test_a_greater_modulus_is_refuted(progression, modulus, start):
    prime = read(f"ZZ(SR({modulus}).subs(k=1))").prime_factors()[-1]
    found = proved(f"{progression}, {prime}*{modulus}, {start}")
    k, x, c = found.counterexample
    step, residue, divisor = found.instance(k)
    assert found.status == "refuted" and x % step == residue and c % divisor
    assert found.series.q_expansion(x + 1)[x] == c
