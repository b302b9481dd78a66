"""Formulas, subfamilies, cases and recurrences. A forged file is wrong in just one condition."""

import json
import random
from fractions import Fraction
from pathlib import Path

import pytest
from exported import changed
from polynomials import (
    at_prime,
    divisible,
    evaluated,
    family,
    induction,
    is_true,
    recurrence,
    text,
    zero,
)
from test_checker_hints import GOLDEN, ideal, refuted, run

from sage_gamma1.checker import arithmetic, check, formulas, limits, syntax

pytestmark = pytest.mark.same_in_every_sage

SAMPLE = Path(__file__).parents[1] / "samples" / "families-1.jsonl"
HINT = ("proof", "cases", 0, "arguments", 0)


def worked_out(formula, first, period):
    with limits.budget(1):
        return formulas.value(syntax.parse(formula, ("floor", "ceil")), first, period)


@pytest.mark.parametrize(
    ("formula", "period"),
    [
        *[("7^(floor(k/2) + 1)", 2), ("3^ceil((2*k - 1)/3)", 3), ("floor(5^k/24)", 2)],
        *[("ceil(-k/2) - floor(1/3)", 2), ("(-1)^k*k - k^2", 1), ("-2^-k/3^k/5", 1), ("k - k", 1)],
        *[("(2^k + 3^k + k)^3", 2), ("2^k^1*(3*2^k)^-2*(5^k)^0", 1), ("floor(k^2/4)", 2)],
        *[("((-1)^k)^k", 2), ("floor(3^k/2)", 1), ("4^(k*(-1)^k)", 2), ("k*k*k", 1), ("0^2", 1)],
    ],
)
def test_a_formula_has_the_values_that_python_gives_it(formula, period):
    for first in (0, 1, 4):
        terms = worked_out(formula, first, period).items()
        for j in range(5):
            expected = evaluated(formula, k := first + period * j)
            assert sum(c * b**j * j**n for (b, n), c in terms) == expected
            assert worked_out(formula, k, 0) == ({(1, 0): expected} if expected else {})


@pytest.mark.parametrize(
    "formula",
    [
        *["floor(k/2)", "ceil(5^k/24)", "floor(2/2^k)", "floor(2*(3/2)^k)", "floor(k*3^k/2)"],
        *["2^(k^2)", "2^2^k", "(2^k)^k", "k^k", "1/k", "1/(2^k + 1)", "1/0", "0^0", "0^k"],
        "0^(k + 1)",
    ],
)
def test_a_formula_with_no_closed_form_is_rejected(formula):
    with pytest.raises(limits.Rejected):
        worked_out(formula, 0, 1)


@pytest.mark.parametrize(
    "formula",
    ["n", "q", "4^(k/2)", "4^(1/2)", "floor()", "floor(k, 2)", "k(2)", "f[1]", "[k]", "(k)(2)"],
)
def test_a_formula_outside_the_notation(formula):
    assert run(family("0", "1", "0", formula, 0, at_prime(2))).status == 3


def test_valuations():
    with limits.budget(0.001):
        for e in (*range(-9, 20), 5000):
            assert arithmetic.order(Fraction(-10, 7) * Fraction(3) ** e, 3) == e


def plain(step="1", residue="0", modulus="1", series="q", start=0, **entries):
    """Return a family that needs no argument, if its modulus is 1."""
    return family(series, step, residue, modulus, start, at_prime(2, **entries))


def vanishing(series, step, residue, s, r, modulus="0", prime=None):
    """Claim that each instance is a progression of F[s, r], which is 0."""
    hint = recurrence(s, [], zero(f"({text(series)}).progression({s}, {r})"))
    return family(text(series), step, residue, modulus, 0, at_prime(prime, hint))


def recurring(series, modulus, coefficients, lemma, *powers, p=2):
    """Claim that the modulus divides a(2^k n). A power is that of a lemma, or None for 0."""

    def about(lhs, e):
        if e is None:
            return zero(lhs)
        return divisible(lhs, 2, e) if e else divisible(f"2*({lhs})", 2)

    F = [f"({text(series)}).progression({2**j}, 0)" for j in range(len(coefficients) + 1)]
    relation = F[-1] + "".join(f" - ({c})*{F[j]}" for j, c in enumerate(coefficients))
    instances = [about(F[j], e) for j, e in enumerate(powers)]
    hint = recurrence(1, coefficients, about(relation, lemma), *instances)
    return family(text(series), "2^k", "0", modulus, 0, at_prime(p, hint))


def with_cases(data, *cases, **claim):
    return data | claim | {"proof": {"cases": list(cases)}}


def late(series, modulus, *instances, start=0, prime=2):
    """Claim that the modulus divides a(2^k n), where those vanish from k = 2 on."""
    hint = recurrence(4, [], zero(f"({text(series)}).progression(4, 0)"))
    only = at_prime(prime, hint, first=2, instances=instances)
    return family(text(series), "2^k", "0", modulus, start, only)


def alternating(series, modulus, *subfamilies):
    """Claim that the modulus divides a(2n + k)."""
    lemmas = {i: zero(f"({text(series)}).progression(2, {i % 2})") for i in subfamilies}
    hints = [recurrence(2, [], lemma, subfamily=i) for i, lemma in lemmas.items()]
    only = at_prime(2 if modulus != "0" else None, *hints, period=2)
    return family(text(series), "2", "k - 2*floor(k/2)", modulus, 0, only)


def moving(series, step, residue, coefficients, *lemmas):
    """Claim that 2 divides a progression, by a recurrence of step 2."""
    about = [divisible(f"({text(series)}).progression{arguments}", 2) for arguments in lemmas]
    only = at_prime(2, recurrence(2, coefficients, *about))
    return family(text(series), step, residue, "2", 0, only)


SIX = vanishing({1: 1}, "2", "0", 2, 0, "6", 2)
(AT_TWO,) = SIX["proof"]["cases"]
TRUE = {
    "a modulus of 1": plain("3*2^k", "2^k + 4^k*3/7 + (-2)^k*3 + 5"),
    "a fixed step": plain("8", "9^k + 3*(-7)^k"),
    "a class of exponents": plain("2^k", "1/2", series="q^(1/2) + q^(-1/2)*f[1]"),
    "no series": plain("2^k", series="0"),
    "an early first": plain("2^k", start=3),
    "a residue that is read": vanishing({0: 1, 1: 1, 2: 1, 3: 1}, "5*25^k", "1/24", 5, 4),
    "one in a class": vanishing({"1/3": 1, "7/3": 1}, "2*4^k", "0", 2, "4/3"),
    "a coarser step": vanishing({0: 1, 2: 1}, "6*3^k", "5*3^k", 2, 1),
    "a moving residue": vanishing({0: 1, 2: 1}, "2*5^k", "5^k*3/2 - 1/2", 2, 1),
    "a residue in a lemma": moving({3: 2}, "2*3^k", "3^k", [0], (6, 3), (2, 1)),
    "the least such residue": moving({5: 2}, "6*3^k", "5*3^k", [], (2, 1)),
    "a period": plain("2^k", period=2),
    "an instance with a floor": plain("2^floor(k/2)", first=1, period=2, instances=[None]),
    "prime powers in a lemma": changed(
        recurring({0: 4}, "4", [], 2), (*HINT, "lemma", "modulus"), [ideal(2, 2)]
    ),
    "two primes": with_cases(SIX, AT_TWO, AT_TWO | {"prime": 3}),
    "a modulus, and zeros": vanishing({1: 1}, "2", "0", 2, 0, "6*35^k"),
    "a fixed modulus": recurring({0: 4, 2: 8}, "4", [1], 2, 2),
    "a greater modulus in a lemma": recurring({0: 8}, "4", [3], 4, 3),
    "a growing modulus": recurring({1: 2, 2: 8}, "2*4^k", [0, 0], None, 1, 3),
    "no prime at first": recurring({1: 1, 2: 2}, "2^k", [0, 0], None, 0, 1),
    "valuations that just do": recurring({}, "4^k", [16, 4], None, None, None),
    "any coefficients for zeros": recurring({}, "0", ["1/2"], None, None, p=None),
    "instances": late({1: 1, 2: 2}, "2^k", None, divisible("(2*q^2).progression(2, 0)", 2)),
    "an instance that is 0": late({1: 1}, "0", zero("0"), start=1, prime=None),
    "a subfamily with no prime": alternating({1: 1}, "2^(1 - k + 2*floor(k/2))", 0),
    "two subfamilies": alternating({}, "0", 1, 0),
}


@pytest.mark.parametrize("name", TRUE)
def test_a_true_family(name):
    assert run(TRUE[name]).status == 0, run(TRUE[name]).message


TOWER = induction("1", 2, [(["1"], 0, [(0, [{(0, 0): 1}])])], {(0, 0): 1}, [], t=None)
#: Each claim is false.
FORGED = [
    ("residue does not follow", vanishing({1: 1}, "2", "k", 2, 0)),
    ("residue does not follow", vanishing({2: 1}, "3", "2^k", 3, 1)),
    ("residue does not follow", vanishing({0: 1}, "2", "2^k", 2, 1)),
    ("residue does not follow", vanishing({3: 1}, "2*2^k", "3^k", 2, 1)),
    ("residue does not follow", vanishing({4: 1}, "2*2^k", "4^k", 2, 1)),
    ("(Q - 1) rho is", vanishing({2: 1}, "2^k", "1/3", 1, 0)),
    ("residue e is 1/2", vanishing({2: 1}, "2*2^k", "2^k", 2, 1)),
    ("over that of the recurrence", vanishing({2: 1}, "2", "0", 4, 0)),
    ("over that of the recurrence", vanishing({1: 1}, "1", "0", 2, 0)),
    ("not about the recurrence", vanishing({0: 1}, "2", "0", 2, 1)),
    ("factor 3 of a modulus", with_cases(SIX, AT_TWO, series=text({0: 2}))),
    ("factor 3 of a modulus", plain(modulus="3^k", series=text({0: 1}))),
    ("factor 2 of a modulus", with_cases(plain(modulus="2", series=text({0: 1})), at_prime(3))),
    ("factor 3 of a modulus", plain("1", "0", "3", text({0: 1}), first=1, instances=[None])),
    ("modulus 0 needs", plain(modulus="0", series=text({0: 1}))),
    ("no case", with_cases(plain(modulus="2", series=text({0: 1})))),
    ("needs a prime", with_cases(plain(modulus="0", series=text({0: 1})), at_prime(None, TOWER))),
    ("0 has no argument", plain(modulus="2", series=text({0: 1}))),
    ("0 has no argument", plain(modulus="2^k", series=text({0: 1}))),
    ("1 has no argument", alternating({1: 1}, "2", 0)),
    ("1 has no argument", alternating({1: 1}, "0", 0)),
    ("0 has no argument", alternating({0: 1}, "0", 1)),
    ("no subfamily -1", alternating({0: 1}, "0", 1, -1)),
    ("no subfamily 2", alternating({1: 1}, "0", 0, 2)),
    ("2 instance(s) before", late({2: 1}, "2^k")),
    ("2 instance(s) before", late({2: 1}, "2^k", None)),
    ("k = 1 lacks a lemma", late({2: 1}, "2^k", None, None)),
    ("k = 1 lacks a lemma", late({2: 1}, "0", None, start=1, prime=None)),
    ("modulo 2^2", late({2: 2}, "4^k", None, divisible("2*q", 2))),
    ("not about the series", late({2: 1}, "2^k", None, divisible("2*q", 2))),
    ("not an identity", late({2: 2}, "0", divisible("2*q", 2), start=1, prime=None)),
    ("modulo 2^2", recurring({0: 2}, "4", [1], 2, 1)),
    ("modulo 2^2", recurring({0: 2}, "4", [], 1)),
    ("modulo 2^3", recurring({2: 4}, "2*4^k", [0, 0], None, 1, 2)),
    ("one instance for each", recurring({0: 1}, "2", [1], None)),
    ("not an identity", recurring({0: 4}, "2^k", [], 2)),
    ("not an identity", recurring({0: 4}, "0", [], 2, p=None)),
    ("valuation below 1", recurring({0: 1}, "2^k", [1], None, 0)),
    ("valuation below 2", recurring({0: 4}, "2^k", [-1, 2], None, 0, 1)),
    ("valuation below 1", recurring({0: 4}, "2^k", [4, -3], None, 0, 1)),
    ("not plainly integral", recurring({1: "1/2", 2: 1}, "2^k", [0, 0], None, 0, 1)),
]


@pytest.mark.parametrize(("reason", "data"), FORGED, ids=[reason for reason, _ in FORGED])
def test_a_forged_proof_of_a_false_family(reason, data):
    status, message = run(data)
    assert not is_true(data) and status == 1 and reason in message, message


FIXED = TRUE["a fixed modulus"]
FAULTY = [
    ("not in one class", plain(series="q + q^(1/2)")),
    ("not in one class", plain(series="f[1/2]")),
    ("the step is 0", plain("0")),
    ("no geometric sequence", plain("2^k + 1")),
    ("no geometric sequence", plain("k", start=1, first=1)),
    ("the step is not always positive", plain("-1")),
    ("the step is not always positive", plain("(-1)^k")),
    ("the step is 1/2", plain("2^(k - 1)")),
    ("the step is 1/2", plain("2^k", start=-1, instances=[None])),
    ("the ratio of the step is 1/2", plain("2^(5 - k)")),
    ("the modulus is not always positive", plain(modulus="-1")),
    ("the modulus is 1/2", plain(modulus="1/2")),
    ("the ratio of the modulus is 3/2", plain(modulus="(3/2)^k")),
    ("cannot be read modulo 2", plain("2", "1/2")),
    ("cannot be read modulo 2", plain("2^k", "1/2")),
    ("cannot be read modulo 2", plain("2", series="q^(1/2)")),
    ("residue does not follow", plain("2^k", "(4^k - 2^k)/2")),
    ("residue does not follow", plain("1", "(1/2)^k")),
    ("4 is not prime", with_cases(plain(), at_prime(4))),
    ("0 instance(s) before", plain(instances=[None])),
    ("k = 0 needs no lemma", plain(first=1, instances=[zero("0")])),
    ("one instance for each", recurring({}, "2", [], None, None)),
    ("valuation below 0", recurring({}, "2", ["1/2"], None, None)),
    ("valuation below 4", recurring({}, "4^k", [8, 4], None, None, None)),
    ("valuation below 2", recurring({}, "4^k", [16, 2], None, None, None)),
    ("the same field", changed(FIXED, (*HINT, "lemma", "field"), GOLDEN)),
    ('status "proved"', changed(FIXED, (*HINT, "lemma"), refuted("q", "0", "1", "1", "0"))),
    ("modulo 2^2", changed(FIXED, (*HINT, "lemma"), divisible("9*q", 3, 2))),
]


@pytest.mark.parametrize(("reason", "data"), FAULTY, ids=[reason for reason, _ in FAULTY])
def test_a_condition_fails(reason, data):
    status, message = run(data)
    assert status == 1 and reason in message, message


def test_what_is_verified_is_true():
    """The file of a random claim says that the series of one instance, or a coarser one, is 0."""
    choose, verified = random.Random(1).choice, 0
    for _ in range(300):
        s, Q, b = choose([2, 3, 4, 6]), choose([1, 2, 3, 4]), choose([1, 2, 3, 4, -2, 7, 9])
        residue = f"{choose([0, 1, 2, '1/5', '1/2'])}*({b})^k + {choose([0, 1, '1/2'])}"
        r = choose(range(coarse := choose([s, s, 2, 3])))
        series = {n: 1 for n in range(-20, 20) if n % coarse != r}
        data = vanishing(series, f"{s}*{Q}^k", residue, coarse, r)
        if run(data).status == 0:
            verified += 1
            assert is_true(data), (s, Q, residue)
    assert verified > 10


def counterexample(k, lemma, modulus="7^k", start=1):
    hint = {"status": "refuted", "proof": {"k": k, "lemma": lemma}}
    return family("1/f[1]", "5^k", "1/24", modulus, start) | hint


def p_of_4(modulus, lhs="(1/f[1]).progression(5, 4)", value="5", field=None):
    return refuted(lhs, "0", "0", value, "0", modulus, field)


def test_a_refutation():
    assert run(counterexample(1, p_of_4(7))) == (
        0,
        "Verified: this family is FALSE.\n    series:     1/f[1]\n    step:       5^k\n"
        "    residue:    1/24\n    modulus:    7^k\n    start:      k = 1\nIt fails at k = 1.",
    )
    assert run(counterexample(1, p_of_4(None), "0", start=0)).status == 0


def test_a_residue_is_read_in_the_class_of_the_exponents():
    """Of the exponents 1/3, 4/3, ..., 13/3, only 10/3 is a multiple of 5."""
    data = counterexample(1, p_of_4(7, "(5*q^(10/3)).progression(5, 10/3)"))
    assert run(data | {"series": "5*q^(10/3)", "residue": "0"}).status == 0


@pytest.mark.parametrize(
    ("reason", "data"),
    [
        ("says nothing of k = 1", counterexample(1, p_of_4(25), "5^(3 - k)", start=2)),
        ("not for the modulus 5", counterexample(1, p_of_4(25), "5^k")),
        ("not for the modulus 5", counterexample(1, p_of_4(None), "5^k")),
        ("not for the modulus 0", counterexample(1, p_of_4(7), "0")),
        ("not about the series", counterexample(1, p_of_4(5, "1/f[1]", "1"), "5^k")),
        ("refutes nothing", counterexample(1, p_of_4(5), "5^k")),
        ("the coefficient is 5", counterexample(1, p_of_4(5, value="1"), "5^k")),
        ('status "refuted"', counterexample(1, divisible("5", 5), "5^k")),
        ("no field", counterexample(1, p_of_4(7, field=GOLDEN))),
    ],
)
def test_a_forged_refutation(reason, data):
    status, message = run(data)
    assert status == 1 and reason in message, message


@pytest.mark.parametrize(
    "data",
    [
        *[FIXED | entry for entry in ({"version": 2}, {"version": True}, {"start": "0"})],
        *[FIXED | entry for entry in ({"status": "refuted"}, {"field": None}, {"step": "2k"})],
        changed(FIXED, (*HINT, "kind"), "tower"),
        changed(FIXED, (*HINT, "step"), 0),
        changed(FIXED, (*HINT, "lemma"), FIXED),
        plain(period=0),
    ],
)
def test_what_is_no_family(data):
    assert run(data).status == 2


@pytest.mark.parametrize(
    "data",
    [
        *[plain(period=10**5), plain("2^k", first=10**9, start=10**9), plain("2^2^2^2^2^2")],
        *[plain(residue="(2^k + 3^k + 5^k + k)^10^9"), counterexample(10**100, p_of_4(7))],
    ],
)
def test_absurd_families_are_refused(data):
    status, message = run(data)
    assert status == 3 and "--work" in message


def test_the_stored_files_are_verified():
    """Each line is a file of version 1. Its verdict has the claim, and says if that is true."""
    stored = SAMPLE.read_bytes().splitlines()
    for line in stored:
        data, (status, message) = json.loads(line), check(line)
        assert status == 0 and ("FALSE" in message) == (data["status"] == "refuted"), message
        for key in data.keys() & {"series", "step", "residue", "modulus", "lhs"}:
            assert data[key] is None or f" {data[key]}\n" in f"{message}\n"
    assert len(stored) > 8
