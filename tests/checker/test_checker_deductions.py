"""Congruences that are deduced from others. A forged file is wrong in just one condition."""

import pytest
from exported import changed
from polynomials import at_prime, divisible, family, recurrence, zero
from test_checker_hints import GOLDEN, claim, ideal, refuted, run, vanishes

pytestmark = pytest.mark.same_in_every_sage


def use(lemma, factor="1", step=None, residue=None):
    return {"factor": factor, "step": step, "residue": residue, "lemma": lemma}


def deduced(lhs, modulus, *entries, rhs="0", field=None):
    """Each entry is a prime, followed by its uses."""
    deductions = [{"prime": p, "uses": uses} for p, *uses in entries]
    return claim(lhs, rhs, modulus, field, "proved", {"deductions": deductions})


P = "(1/f[1]).progression"
#: Ramanujan's identity for the p(5n + 4).
RAMANUJAN = vanishes([f"{P}(5, 4)", "-5*f[5]^5/f[1]^6"], "f[5]^5/f[1]^6", 2, 5)
FIVE = deduced(f"{P}(5, 4)", 5, (5, use(RAMANUJAN)))
FINER = deduced(f"{P}(5*10^9, 14)", 5, (5, use(FIVE, "1", 10**9, "2")))
TRUE = {
    "an identity as a lemma": FIVE,
    "a progression of a deduction": FINER,
    "factors": deduced(f"(E4/3 + q)*{P}(5, 4)", 5, (5, use(FIVE, "E4/3"), use(FIVE, "q"))),
    "no use": deduced("E4*(1 + 12*G)", 12, (2,), (3,), rhs="E4"),
    "sums that agree": deduced("E4 - 240*lambert_series(3, [1]) + 6", 7, (7,)),
    "a greater modulus": deduced("4*q", 2, (2, use(divisible("4*q", 2, 2)))),
    "the modulus 1": deduced("1/(2 + q)", 1),
    "a family": family("1/f[1]", "5", "4", "5", 0, at_prime(5, recurrence(5, [], FIVE))),
}


@pytest.mark.parametrize("name", TRUE)
def test_a_true_deduction(name):
    assert run(TRUE[name]).status == 0, run(TRUE[name]).message


HALVING = "(1/(1 - q/5))"
LEFT = "not plainly a multiple"
#: A reason, a forged file, and an exponent at which the coefficient shows that its claim is false.
FORGED = [
    (LEFT, deduced(f"{P}(5, 4)", 25, (5, use(RAMANUJAN))), 0, "5"),
    (LEFT, deduced(f"{P}(10, 3)", 5, (5, use(FIVE, "1", 2, "0"))), 0, "3"),
    (LEFT, deduced("12*q + 2", 12, (3, use(zero("0"))), (2,)), 0, "2"),
    (LEFT, deduced("2", 6, (2,), (3,)), 0, "2"),
    (LEFT, deduced(f"5*{HALVING}", 5, (5,)), 1, "1"),
    (LEFT, deduced(f"5*{HALVING}.progression(2, 0)", 5, (5,)), 1, "1/5"),
    (LEFT, deduced("5*lambert_series(-1, [1])", 5, (5,)), 5, "6"),
    ("the factor", deduced(f"{P}(5, 4)/5", 5, (5, use(FIVE, "1/5"))), 0, "1"),
    ("the factor", deduced(f"{P}(5, 4)*{HALVING}", 5, (5, use(FIVE, HALVING))), 1, "31"),
    ("modulo 5^2", deduced(f"{P}(5, 4)", 25, (5, use(FIVE))), 0, "5"),
    ("modulo 7", deduced(f"{P}(5, 4)", 7, (7, use(FIVE))), 0, "5"),
    ("not plainly", deduced("q", 5, (5, use(divisible("q", 5)))), 1, "1"),
    ('"proved"', deduced("q", 5, (5, use(refuted("q", "0", "1", "1", "0", 5)))), 1, "1"),
    ("factor 7", deduced(f"{P}(5, 4)", 35, (5, use(FIVE))), 0, "5"),
    ("factor 5", deduced("1", 5), 0, "1"),
    ("an integer for its modulus", deduced("5", None, (5,)), 0, "5"),
    ("an integer for its modulus", deduced("5", [ideal(5, 2)], (5,)), 0, "5"),
]


@pytest.mark.parametrize(("reason", "data", "n", "c"), FORGED, ids=[entry[0] for entry in FORGED])
def test_a_forged_deduction_of_a_false_claim(reason, data, n, c):
    status, message = run(data)
    assert status == 1 and reason in message, message
    assert run(refuted(data["lhs"], "0", str(n), c, "0", data["modulus"])).status == 0


@pytest.mark.parametrize(
    ("reason", "data"),
    [
        ("no field", deduced("5", 5, (5,), field=GOLDEN)),
        ("same field", deduced("5", 5, (5, use(zero("0") | {"field": GOLDEN})))),
        ("3 does not divide", deduced("5", 5, (5,), (3,))),
        ("6 is not prime", deduced("6", 6, (6,))),
        ("1 is not prime", deduced("6", 6, (1,))),
    ],
)
def test_a_condition_fails(reason, data):
    status, message = run(data)
    assert status == 1 and reason in message, message


@pytest.mark.parametrize(("key", "value"), [("step", None), ("residue", None), ("step", 0)])
def test_what_is_no_use(key, value):
    assert run(changed(FINER, ("proof", "deductions", 0, "uses", 0, key), value)).status == 2


def test_deductions_nest_like_other_lemmas():
    data = deduced("5", 5, (5,))
    for _ in range(20):
        data = deduced("5", 5, (5, use(data)))
    assert run(data).status == 0 and run(deduced("5", 5, (5, use(data)))).status == 2
