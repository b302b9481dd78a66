"""Congruences with large steps, which are deduced from those with small ones."""

import random
from fractions import Fraction

import pytest
from prompt import read

from sage_gamma1 import prove_congruence
from sage_gamma1.api.expressions.formal import terms_of
from sage_gamma1.discovery.congruent import steps
from sage_gamma1.proofs import deductions
from sage_gamma1.proofs.moduli import Modulus, PrimePower
from sage_gamma1.proofs.proof import Deduction, Fact, Use

pytestmark = pytest.mark.same_in_every_sage

ATKIN = "p.progression(59^4*13, 111247), 0, 13"


@pytest.mark.parametrize(
    "arguments",
    [
        ATKIN,
        "p.progression(11^3*13, 237), 0, 13",
        "p.progression(5^4*23, 3474), 0, 23",
        "(f[4]^3/(f[1]^6*f[2]^3)).progression(5184, 216), 0, 8",
        "p.progression(5^7*11, (5^7*11*17 + 1)/24), 0, 55",
        "E4*p.progression(13^5, (13^5*11 + 1)/24), 6^2*11*E4*f[1]^11, 13",  # Newman's period
    ],
)
def test_published_congruences(arguments):
    assert read(f"prove_congruence({arguments})").status == "proved"


def test_the_report_has_the_lemmas():
    found = read(f"prove_congruence({ATKIN})")
    assert "(1/f[1]).progression(13, 6) = 11*f[1]^11 modulo 13" in repr(found)
    assert "Proof of congruence 2" in found.report() and len(found.parts) == 2
    assert found.report(latex=True).count("T_{3481}") >= 2


def test_a_false_one_is_refuted_by_its_first_coefficient():
    found = read("prove_congruence(p.progression(11^3*13, 250), 0, 13)")
    assert found.first_difference == (0, 230793554364681, 0)


def test_deductions_agree_with_direct_proofs(monkeypatch, checked):
    """With a low threshold, small steps are deduced too. The checker sees each proof."""
    source, deduced = random.Random(28), 0
    for name, value in (("_SMALL", 1), ("_DIRECT", 100), ("_early_fault", lambda *_: None)):
        monkeypatch.setattr(steps, name, value)
    for _ in range(16):
        series = read(source.choice(["p", "phi^3", "f[2]/f[1]^2", "f[1]^11", "eta^24"]))
        step, modulus = source.choice([6, 10, 25, 27, 35]), source.choice([2, 3, 4, 5, 7, 15])
        values = series.q_expansion(8 * step).padded_list()
        residue = max(range(step), key=lambda r: [c % modulus == 0 for c in values[r::step]])
        arguments = series.progression(step, residue), 0, modulus
        found, direct = prove_congruence(*arguments), prove_congruence(*arguments, max_terms=10**6)
        assert (found.status, found.first_difference) == (direct.status, direct.first_difference)
        deduced += "summand" in found.report()
    assert deduced >= 2


def use(factor, progression, lhs, modulus):
    fact = Fact(terms_of(read(lhs)), {}, modulus, None)
    place = progression and (progression[0], Fraction(progression[1]))
    return Use(terms_of(read(f"q^0*{factor}")), place, fact)


@pytest.mark.parametrize(
    ("claim", "uses", "holds"),
    [
        ("p.progression(10, 9)", [("1", (2, 1), "p.progression(5, 4)", 25)], True),
        ("p.progression(10, 9)", [("1", (2, 1), "p.progression(5, 4)", 0)], True),
        ("p.progression(10, 9)", [("1", (2, 1), "p.progression(5, 4)", 5)], False),
        ("p.progression(10, 9)", [("1", (2, 0), "p.progression(5, 4)", 25)], False),
        ("26*p + E4*f[1]", [("1", None, "p", 25), ("E4", None, "f[1]", 25)], True),
        ("p + f[1]", [("1", None, "p", 25), ("1", None, "f[1]", 5)], False),
        ("6*p", [("1", None, "p", 25)], False),
        ("p/5", [("1/5", None, "p", 25)], False),
        ("p/2", [("1/2", None, "p", 25)], True),
        ("p/(5 + q)", [("1/(5 + q)", None, "p", 25)], False),
        ("25/(5 + q)", [], False),
    ],
)
def test_the_hypotheses_of_a_deduction(claim, uses, holds):
    terms, found = terms_of(read(claim)), tuple(use(*x) for x in uses)
    assert deductions.follows(terms, PrimePower(5, 2), found) == holds
    if not holds:
        with pytest.raises(ArithmeticError):
            deductions.proof(terms, Modulus(25), [Deduction(5, found)])
