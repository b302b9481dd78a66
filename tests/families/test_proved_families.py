"""Published families are proved, and false ones are not."""

import re

import pytest
from theorems import LEHNER, proved, read

from sage_gamma1 import TooLargeError, set_limits
from sage_gamma1.checker import check
from sage_gamma1.discovery.families import counterexamples, prover, recurrences, spans
from sage_gamma1.sagemath import latex

TOO_FAST = "E4^3/eta^24 - 744, 2^k, 0, 2^(3*k + 8 + floor(k/20)), 1"
#: Smoot's family, whose lattices are no mere tables.
CORRELATED = "f[2]^2/f[1]^7, 3^k, 1/8, 3^(2*floor(k/2) + 1), 1"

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
    found = proved(f"{progression}, {modulus}, {start}")
    assert found.status == "proved"
    assert "40*4^k" in progression or check(found.to_json().encode()).status == 0  # that is slow


@pytest.mark.parametrize(("progression", "modulus", "start"), GROWING + FIXED[1:])
def test_a_greater_modulus_is_refuted(progression, modulus, start):
    prime = read(f"ZZ(SR({modulus}).subs(k=1))").prime_factors()[-1]
    found = proved(f"{progression}, {prime}*{modulus}, {start}")
    k, x, c = found.counterexample
    step, residue, divisor = found.instance(k)
    assert found.status == "refuted" and x % step == residue and c % divisor
    assert found.series.q_expansion(x + 1)[x] == c


def test_a_family_prints_as_a_theorem():
    found = proved("p, 5^k, 1/24, 5^k, 1")
    assert repr(found).splitlines()[1:] == [
        "Proved for all n and all k >= 1:",
        "    a(5^k*n + r) = 0 modulo 5^k, where r = 1/24 modulo 5^k",
    ]
    assert r"\equiv 0 \pmod{5^{k}}" in latex(found) and found.instance(2) == (25, 24, 25)
    assert "a(243) = 133978259344888 is not divisible by 343" in repr(
        proved("p, 7^k, 1/24, 7^k, 1")
    )


def test_the_report_has_the_classical_proof():
    """Ramanujan's identity, and the modular equation as Watson and Hirschhorn and Hunt print it."""
    report = proved("p, 5^k, 1/24, 5^k, 1").report()
    for text in ["g_1 = f[5]^5/f[1]^6", "G_0 = 5*g_1", "t^5 = T + 30*T*t + 315*T*t^2 + 1300*T*t^3"]:
        assert text in report
    assert "U(L_0) lies in 5*L_1" in report and "Gamma0(25)" in report
    assert all(lemma and "Proved" in lemma.report() for lemma in proved(LEHNER).lemmas)


@pytest.mark.parametrize(
    "arguments",
    [LEHNER, "f[2]/f[1]^2, 40*4^k, 35*4^k, 5", "p, 7^k, 1/24, 7^k, 1", TOO_FAST, CORRELATED],
)
def test_latex_is_balanced_and_has_its_symbols_in_formulas(arguments):
    tex = proved(arguments).report(latex=True)
    assert tex.count("{") == tex.count("}") and tex.count(r"\[") == tex.count(r"\]")
    words = re.sub(r"\\\[.*?\\\]|\$.*?\$|\\verb\|.*?\|", "", tex, flags=re.S)
    assert not {*"^_$\\"} & {*words} and not re.search(r"\w\*\w", tex)


def test_a_family_that_fails_out_of_reach_is_undecided():
    found = proved(TOO_FAST)
    assert found.status == "undecided" and not found and "slope" in found.reason
    assert found.proved_instead.instance(20) == (2**20, 0, 2**68)
    with pytest.raises(ValueError, match="undecided"):
        found.to_json()


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("p, 5^k, 1/24, 5^k*(1 + floor(k/30)), 1", "outside an exponent"),
        ("p, 5^(k^2), 1/24, 5, 1", "not linear"),
        ("p, 5^k, 1/24, 5^k*7^floor(k/40), 1", "powers of 7"),
        ("p.progression(1, 0)/(1 + 5^40*q^2*E4), 5^k, 1/24, 5^k, 1", "denominator"),
    ],
)
def test_agreement_for_the_first_k_is_no_proof(arguments, reason):
    found = read(f"prove_family({arguments})")
    assert found.status == "undecided" and reason in found.reason


def test_a_counterexample_is_looked_for_further_once_the_proof_fails():
    found = read("prove_family(p, 5^k, 1/24, 5^(k + floor(k/4)), 1)")
    assert found.counterexample[:2] == (4, 599) and found.counterexample[2] % 5**5


def test_generators_that_are_no_sums_of_products(monkeypatch):
    monkeypatch.setattr(spans, "guessed_sum", lambda *arguments: None)
    found = read("prove_family(p^3, 3^(2*k + 1), 1/8, 3^(3*k + 2))")
    assert (
        found
        and "g_1 = " in found.report()
        and ".progression(" in found.report()
        and check(found.to_json().encode())[0] == 0
    )


@pytest.fixture(autouse=True)
def short_searches(monkeypatch):
    monkeypatch.setattr(counterexamples, "NEAR", 300)
    monkeypatch.setattr(counterexamples, "FAR", 700)
    monkeypatch.setattr(recurrences, "_REACH", 3000)
    monkeypatch.setattr(recurrences, "_EXACT_REACH", 2000)


@pytest.fixture
def no_counterexamples(monkeypatch):
    monkeypatch.setattr(prover, "counterexample", lambda *arguments: None)


@pytest.mark.same_in_every_sage
@pytest.mark.parametrize(
    "arguments",
    [
        "p, 5^k, 1/24, 5^(k + 1), 1", "p, 5^k, 1/24, 5^(k + 1), 4", "p, 7^k, 1/24, 7^k, 1",
        "p, 7^k, 1/24, 7^(floor((k + 1)/2) + 1), 1", "p, 5^k, 1/24, 5^(k + floor(k/2)), 1",
        "p, 5^(2*k + 1), (47*25^k + 1)/24, 5^(2*k + 1), 1", "p, 5^k, 1/24, 2*5^k, 1",
        "E4^3/eta^24 - 744, 2^k, 0, 2^(3*k + 9), 3", "E4^3/eta^24, 2^k, 0, 2^k, 1",
        "eta^24, 2^k, 0, 16^k, 0", "eta^24/2, 2^k, 0, 8^k, 0",
        "eta^24*E4^3, 2^k, 0, 2^(3*k + 1), 1",
        "phi^3, 8*4^k, 3*4^k, 0", "phi^3, 8*2^k, 7*2^k, 0",
        "f[2]/f[1]^2, 40*4^k, 35*4^k, 25", "p, 5, 4, 5^k", "p, 5^k, 1/24, 5, 0",
    ],
)  # fmt: skip
def test_the_arguments_alone_stop_a_false_family(arguments, request):
    assert read(f"prove_family({arguments})").status == "refuted"
    request.getfixturevalue("no_counterexamples")
    assert read(f"prove_family({arguments})").status == "undecided"


@pytest.mark.same_in_every_sage
@pytest.mark.parametrize(
    "arguments",
    [
        "p, 5^k, 1/24, 5^k", "p, 5^k, 1/24, 5^k, 1000", "p, 5^k, 1/24, 5^(k - 3), 3",
        "p, 25^k, (23*25^k + 1)/24, 25^k", "p, 5^k, (23*25^k + 1)/24, 5^ceil(k/3), 1",
        "1/eta, 5^k, 0, 5^k", "q^3*p, 5^k, 73/24, 5^k", "p/3, 5^(k + 1), 1/24, 5^k", "p, 5, 4, 5",
        "p, 7*5^k, 1/24, 7*5^k", "p, 5^k, 1/24, 1", "0, 2^k, 0, 0",
        "p, 7^(2*k + 2), (65*7^(2*k + 1) + 1)/24, 7^(k + 2)",
        "eta^24*E4^3, 2^k, 0, 8^k", "D(E4), 3^k, 0, 3^k",
        "Newforms(11, 2)[0], 19^(2*k + 2), 19^(2*k + 1), 19^k, 0",
        "p, 5^SR.var('m'), 1/24, 5^SR.var('m')", "eta^24, 3^k, 0, 9^k",
        "f[2]^3/f[1]^6, 3*2^k, 2^k, 3", CORRELATED,
    ],
)  # fmt: skip
def test_other_ways_to_state_a_true_family(arguments):
    assert proved(arguments).status == "proved"
    assert check(proved(arguments).to_json().encode()).status == 0


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        ("prove_family(p, 5^k, 1/24, 5^SR.var('m'))", ValueError, "one variable, not k and m"),
        ("prove_family(p, 5^k, 1/5, 5, 1)", ValueError, "no exponent is 1/5 modulo 5"),
        ("prove_family(p, 5^(k - 1), 4, 5)", ValueError, "at k = 0 it is 1/5"),
        ("prove_family(p, 5^k, 1/24, -5, 1)", ValueError, "modulus .* it is -5"),
        ("prove_family(p, 5^(k/2), 1/24, 1)", ValueError, "at k = 1: it has the exponent 1/2"),
        ("prove_family(p, k.sin(), 1, 5)", ValueError, r"the step .* not sin\(k\)"),
        ("prove_family(p, 5^k, 0.25, 5)", TypeError, "the residue .* not 0.25"),
        ("prove_family(p, '5^k', 1, 5)", TypeError, "the step .* not '5\\^k'"),
        ("prove_family(p, 5^k, 1, 5, 1/2)", ValueError, "start must be an integer, not 1/2"),
        ("prove_family(1 + eta, 5^k, 0, 5)", ValueError, "must differ by integers"),
        ("prove_family(zeta*p, 5^k, 0, 5)", ValueError, "rational scalars"),
        ("prove_family(p, 5^k, 1/24, 5^k, 10^12)", TooLargeError, "power 1000000000000"),
        ("find_families(p, 6)", ValueError, "prime .* not 6"),
        ("find_families(p, 5, 1)", ValueError, "not 1"),
        ("find_families(L(0, [1]), 5)", ValueError, "not an Eisenstein series"),
    ],
)
def test_bad_input(call, error, words):
    with pytest.raises(error, match=words):
        read(call)


def test_a_limit_stops_the_search():
    with set_limits(seconds=0.6), pytest.raises(TooLargeError):
        read("prove_family(f[2]^5/(f[1]^4*f[4]^2), 5^k, 1/12, 5^k, 1)")
