"""Asymptotics and sign patterns, against publications and exact coefficients."""

import json
import pickle
import random
import re
from fractions import Fraction
from itertools import pairwise

import pytest
from prompt import lines, read
from sage.symbolic.ring import SR

from sage_gamma1 import GeneralizedEtaProduct, TooLargeError, eta_quotient, q_power
from sage_gamma1.checker import check
from sage_gamma1.proofs import signs
from sage_gamma1.sagemath import QQ, ZZ, latex, pari

#: As seen in 8000 coefficients. Richmond and Szekeres, and Andrews, proved the first ones.
PUBLISHED = [
    ("G/H", "++---", (2, 4, 9)),
    ("H/G", "+-+--", (3, 8, 13, 23)),
    ("f[1]/f[3]", "+--", (5,)),
    ("f[1]/f[5]", "+--00", (7,)),
    ("J(3, 8)/J(1, 8)", "+++0---0", (4,)),
    ("f[1]^3/f[5]^3", "+-0+0", ()),
    ("(G/H)^5", "-+++-", (0,)),
]


def letters(pattern):
    return "".join("0+-"[x] for x in pattern.signs)


@pytest.mark.parametrize("text, expected, exceptions", PUBLISHED)
def test_published_patterns(text, expected, exceptions):
    found = read(text).sign_pattern()
    assert (letters(found), found.exceptions) == (expected, exceptions)
    assert found and found.certificate.status == "proved" and found.reason is None


def confirm(value, found, length):
    """Compare a pattern with an expansion, far past its threshold."""
    offset = value.valuation() - value.valuation().floor()
    first = min(value.valuation(), offset)
    length = max(length, 3 * int(found.certificate.threshold - first))
    exact = [ZZ(0)] * int(value.valuation() - first) + value.coefficient_list(length)
    pairs = enumerate(exact, int(first - offset))
    period = len(found.signs)
    wrong = [offset + n for n, c in pairs if c.sign() != found.signs[n % period]]
    assert tuple(wrong) == found.exceptions and f"Proved for n >= {first}:" in repr(found)
    assert all(found.signs != found.signs[d:] + found.signs[:d] for d in range(1, period))


SERIES = """
p; q^3*p; p/q^4; 1/eta; eta^2/eta(q^2)^3; -2*p/3; 1/f[6]; f[1]^9/f[3]^9; f[1]/f[25]; f[1]^7/f[2]^4
p.progression(2, 0)(-q^3); (G/H).progression(10, 3)/q^2; p - q*f[2]/f[1]^2; p - 10^9*q^40; 2*p - q*p
p + p(-q); p - p(-q) + G(q^2) - q^500; f[1]/f[5] + q^403; q^2 - 3*q^5; p + phi^7 - 99*eta^24
G - 5*H; J(1, 13)/J(5, 13); f[1]^6/f[2]^4; p^3*f[2]^2*(1 - 30*q^9/31); f[1]/f[36]
G/H/q^300; (q^9*p).progression(2, 7)/q^3 - q^-2; (p - 1).progression(2, 4)
(f[1]/f[5] + q^3)/q^7; (5 + 6*q)*f[1]^6/f[2]^4; (1/f[3]).progression(2, 3)
eta/eta(q^3); f[1]/f[5]/q^20 + q^-7 - q^13; f[2]^2/f[1]^2 - 5*p
(1 - q)*p; (1 - q^5)*G/H; (1 - q)*f[2]^2/f[1]^2 - (1 - q)^2*p; (1 + q)*f[1]^13/f[2]^7
(1 - q^3)^2*f[1]^9/f[3]^9; (1 - q)*f[2]^6/f[1]^4 - f[2]^2/f[1]^2/9
"""


@pytest.mark.parametrize("text", lines(SERIES))
def test_no_pattern_is_contradicted(text):
    found = (value := read(text)).sign_pattern()
    assert found, found.reason
    confirm(value, found, 3000)
    for lemma in found.certificate.lemmas[:2]:
        assert check(lemma.to_json().encode()).status == 0 and lemma.modulus is None


@pytest.mark.parametrize("order, first", [(3, 26), (4, 68), (5, 134), (6, 228), (7, 352)])
def test_the_differences_of_the_partition_numbers_are_positive(order, first):
    """The exceptions are those of PARI's p(n)."""
    found = read(f"(1 - q)^{order}*p").sign_pattern()
    values = [*[0] * order, *map(pari.numbpart, range(2000))]
    for _ in range(order):
        values = [y - x for x, y in pairwise(values)]
    assert found.signs == (1,) and max(n for n, x in enumerate(values) if x < 0) == first - 1
    assert [*found.exceptions] == [n for n, x in enumerate(values) if x <= 0]


def random_product(draw):
    level = draw.choice([2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 15, 24])
    if level > 10 or draw.random() < 0.4:
        value = eta_quotient(
            {draw.choice(ZZ(level).divisors()): draw.randint(-5, 5) for _ in "abc"}
        )
    else:
        exponents = [draw.randint(-2, 2) for _ in range(level // 2)]
        value = GeneralizedEtaProduct(level, exponents, draw.randint(-1, 1))
    return value / q_power(value.valuation())


def test_random_products():
    draw, proved = random.Random(32), 0
    for _ in range(30):
        value = random_product(draw)
        value = value.progression(3, 1) if draw.random() < 0.2 else value
        asymptotics, exact = value.asymptotics(), value.q_expansion(1501)
        for n in [*range(12), *draw.sample(range(1500), 8)]:
            assert asymptotics.enclosure(n, 400).contains_exact(exact[n]), (value, n)
        if exact and (found := value.sign_pattern()):
            confirm(value, found, 2000)
            proved += 1
    assert proved > 15


@pytest.mark.parametrize(
    "text, reason",
    [
        ("eta^24", "no term has a pole at any cusp"),
        ("(1 + q)*f[1]^7/f[2]^4", "for n = 0 modulo 2, main terms cancel to first order"),
        ("p(q^2) + q*f[2]^24", "for n = 1 modulo 2, the terms of the 24 greatest rates"),
        ("E4/eta^24", "is no product with rational coefficients"),
        ("1/f[5003]", "a period of more than 5000"),
    ],
)
def test_nothing_is_claimed_where_signs_cannot_be_settled(text, reason):
    found = read(text).sign_pattern()
    assert not found and not found.certificate and found.certificate.status == "undecided"
    assert (found.signs, found.exceptions, found.certificate.threshold) == (None, None, None)
    assert reason in found.reason and "Undecided" in repr(found) and "Proved" not in found.report()
    assert found.certificate.lemmas == () and "_" not in re.sub(
        r"\\verb\|.*?\||\$.*?\$", "", latex(found)
    )
    with pytest.raises(ValueError, match="no proof to export"):
        found.certificate.to_json()


def test_a_class_that_only_begins_with_zeros_is_not_taken_for_zero(monkeypatch):
    monkeypatch.setattr(signs, "_ZEROS", 1)
    value = read("f[1]/f[5] + q^3*(f[50] - 1)")
    assert "n = 3 modulo 5" in value.sign_pattern().reason


def test_a_class_is_zero_without_a_lemma_only_if_no_exponent_meets_it():
    terms = read("q*p(q^4) + q^3*G(q^12)")._terms
    missed = [r for r in range(6) if signs._is_missed(terms, signs.Class(Fraction(r), 6))]
    assert missed == [0, 2, 4] and not signs._is_missed(read("p(q^4)")._terms, signs.Class(2, 6))
    lemmas = json.loads(read("f[1]/f[5]").sign_pattern().certificate.to_json())["lemmas"]
    assert [x["modulus"] for x in lemmas] == [None, None]


def test_zero_and_bad_input():
    assert (
        read("0*q").sign_pattern().signs
        == read("phi^2 - phi(q^2)^2 - 4*q*psi(q^4)^2").sign_pattern().signs
        == (0,)
    )
    for method in ("sign_pattern", "asymptotics"):
        with pytest.raises(ValueError, match="must have rational scalars"):
            getattr(read("zeta*p"), method)()
        with pytest.raises(ValueError, match="must differ by integers"):
            getattr(read("p + eta"), method)()
    for text in (
        "f[1]^(10^30)",
        "p^(10^30)",
        "f[2]^(10^30)/f[1]^(5*10^29 + 1)",
        "p(q^(10^6))^(10^9)",
    ):
        with pytest.raises(TooLargeError):
            read(text).asymptotics()
    with pytest.raises(ValueError, match="E4 is no product"):
        read("p + E4").asymptotics()
    with pytest.raises(ValueError, match="the precision must be at least 2, not 1"):
        read("p").asymptotics().enclosure(5, 1)


def test_the_report_and_the_export():
    found = read("J(3, 8)/J(1, 8)").sign_pattern()
    threshold, report = found.certificate.threshold, found.certificate.report()
    parts = ["bessel_I(1, ", "|E(n)| <= ", f"n >= {threshold}", f"from 0 to {threshold - 1} were"]
    assert all(part in report for part in parts) and report == found.report()
    assert "The checker does not cover" in report and "E(n)" not in repr(found)
    status, message = check((text := found.certificate.to_json()).encode())
    assert status == 3 and "does not cover sign patterns" in message
    data = json.loads(text)
    assert data["exceptions"] == ["4"] and data["checked"] == ["0", str(threshold - 1)]
    assert [check(json.dumps(x).encode()).status for x in data["lemmas"]] == [0, 0]


@pytest.mark.parametrize(
    "text, formula",
    [
        ("f[2]/f[1]^2", "exp(pi*sqrt(n))/(8*n)"),
        ("p", "exp(pi*sqrt(2*n/3))/(4*sqrt(3)*n)"),
        ("(1 - q)*p", "pi*exp(pi*sqrt(2*n/3))/(12*sqrt(2)*n^(3/2))"),
        ("f[2]/f[1]", "exp(pi*sqrt(n/3))/(4*3^(1/4)*n^(3/4))"),
        ("G", "exp(2*pi*sqrt(n/15))/(4*15^(1/4)*sin(pi/5)*n^(3/4))"),
        ("1/eta^24", "exp(4*pi*sqrt(n))/(sqrt(2)*n^(27/4))"),
    ],
)
def test_published_main_terms(text, formula):
    """They are those of Hardy and Ramanujan, and for G of Lehner."""
    assert f"a(n) ~ {formula}\n" in repr(read(text).asymptotics())


def evaluated(report, left, n):
    """Return the right side of a printed formula, by PARI. The text is the package's own."""
    formulas = dict(re.findall(r"^    (\S+ (?:=|~|<=)) (.*)$", report, re.MULTILINE))
    text = re.sub(r"A\d+\(n\)", lambda x: f"({formulas[x[0] + ' =']})", formulas[left])
    text = text.replace("E(n)", "0").replace("pi", "Pi").replace("bessel_I", "besseli")
    return pari(f"localprec(200); my(n = {n}); real({text})")


@pytest.mark.parametrize("text", lines(SERIES + "; (G/H)^5; G; eta^24; G.progression(7, 2)"))
def test_the_printed_formulas_hold(text):
    value = read(text)
    found = value.asymptotics()
    report, start = found.report(), 600 + value.valuation() - value.valuation().floor()
    for n in (start + i for i in range(4)):
        main, error = evaluated(report, "a(n) =", n), evaluated(report, "|E(n)| <=", n)
        assert abs(main - value[n]) <= error and found.enclosure(n).contains_exact(value[n])
        assert abs(pari(found.enclosure(n, 600).mid()) - main) <= 1e-30 * (1 + abs(main))
        if "a(n) ~" in report:
            far = n + 10**12
            leading, main = (evaluated(report, left, far) for left in ("a(n) ~", "a(n) ="))
            if not found.enclosure(far).contains_zero():
                assert abs(leading / main - 1) < 0.01
            symbolic = found.main_term().subs({SR.symbol("n"): n}).n(300)
            assert abs(pari(symbolic) - evaluated(report, "a(n) ~", n)) < 1e-30 * (1 + error)
    assert latex(found).count("{") == latex(found).count("}") and "*" not in found.report(
        latex=True
    )


def test_where_the_main_term_vanishes():
    assert "except for n = 0 modulo 3" in repr(read("f[1]^9/f[3]^9").asymptotics())
    assert "where the right side is not 0" in repr(read("1/f[101]").asymptotics())
    assert "except" not in repr(read("(G/H)^5").asymptotics())
    assert read("(1 + q)*f[1]^7/f[2]^4").asymptotics().main_term().is_trivial_zero()
    assert read("1/eta").asymptotics().enclosure(Fraction(5)).is_zero()


def test_an_enclosure_far_out():
    ball = read("p").asymptotics().enclosure(10**6, 1000)
    assert ball.contains_exact(ZZ(pari.numbpart(10**6))) and ball.accuracy() > 990
    assert read("p").asymptotics().enclosure(QQ(10) ** 40).accuracy() > 45


@pytest.mark.parametrize("text", ["f[1]/f[5]", "1/eta", "eta^24"])
def test_pickles(text):
    pattern = read(text).sign_pattern()
    for value in (pattern, pattern.certificate, read(text).asymptotics()):
        copy = pickle.loads(pickle.dumps(value))
        assert copy == value and hash(copy) == hash(value) and copy.report() == value.report()
    assert pattern != read("p").sign_pattern()
