"""Sums, products and congruences that are found modulo a number."""

import random

import pytest
from prompt import coefficients, lines, read

from sage_gamma1 import as_sum_of_products, find_congruences, recognize_product
from sage_gamma1.sagemath import latex


def congruent(left, right, modulus, limit=60):
    difference = coefficients(left - right, limit).values()
    return all(c.numerator % modulus == 0 for c in difference)


@pytest.mark.parametrize(
    ("series", "modulus", "expected"),
    [
        ("p.progression(13, 6)", 13, "11*f[1]^11"),  # Zuckerman's, and Newman's next
        ("p.progression(169, 162)", 13, "10*f[1]^23"),
        ("(f[2]/f[1]^2).progression(5, 0)", 5, "phi(-q)^3"),  # Treneer's
        ("f[4]^3/(f[1]^6*f[2]^3)", 8, "phi(-q)*phi(-q^2)"),  # as phi^4 is 1
        ("p.progression(5, 4)", 25, "5*f[1]^19"),
        ("E4", 240, "q^0"),
        ("f[7]*R(q^(1/2))", 7, "f[7]*R(q^(1/2))"),
    ],
)
def test_one_product(series, modulus, expected):
    found = as_sum_of_products(read(series), modulus=modulus)
    assert found == recognize_product(read(series), modulus=modulus)
    assert found == read(expected) or ("R" in series and congruent(found, read(expected), 7))


@pytest.mark.parametrize(
    "line",
    lines("""p.progression(17, 5), 17; p.progression(23, 1), 23; p.progression(11, 3), 11; E2, 5
    (f[2]/f[1]^2).progression(3, 1), 6; E4 + eta + 7*a, 7; (E4 - 1)/240, 9
    G.progression(2, 1), 4"""),
)
def test_a_sum_is_congruent(line):
    value, modulus = read(line)
    found = as_sum_of_products(value, modulus=modulus)
    assert congruent(found, value, modulus) and "progression" not in str(found)


def test_the_level_drops_modulo_its_prime():
    """Exactly, this needs level 23 and dozens of products."""
    found = read("as_sum_of_products(p.progression(23, 1), modulus=23)")
    assert found.level() <= 4 and congruent(found, read("f[1]*E4*E6"), 23)


def test_a_dissection():
    found = read("p.dissection(7, modulus=7)")
    assert found[5] == 0 and all(len(x.terms()) <= 1 for x in found)
    assert congruent(found.formula(), read("p"), 7, 100)


def test_random_products_from_their_residues():
    source = random.Random(28)
    for _ in range(12):
        modulus, level = source.choice([2, 3, 4, 5, 9, 10, 13]), source.choice([1, 2, 5, 6])
        factors = [f"f[{d}]" for d in range(1, 7) if level % d == 0] + ["G"] * (level == 5)
        value = read("q^2*" + "*".join(f"{x}^{source.randint(-4, 4)}" for x in factors))
        series = value.q_expansion(200, modulus=modulus)
        found, confirming = recognize_product(series, certificate=True, modulus=modulus)
        assert confirming > 100 and congruent(found, value, modulus, 200)


def test_congruences_for_one_modulus():
    assert [x[:3] for x in read("find_congruences(p, 35, modulus=5)")] == [(5, 4, 5)]
    assert [x[:3] for x in read("find_congruences(p, 25, modulus=25)")] == [(25, 24, 25)]
    assert [x[:3] for x in read("find_congruences(phi^3, 9, modulus=0)")] == [(8, 7, 0)]
    (candidate,) = read("find_congruences(L(0, [1]), 3, modulus=2)")
    assert candidate[:3] == (3, 2, 2) and not candidate.certificate


def test_internal_congruences():
    """It is known that the overpartitions of 20n and of 5n agree up to (-1)^n modulo 5."""
    found = read("find_congruences(f[2]/f[1]^2, 40, modulus=5, internal=True)")
    assert [*map(repr, found)] == [
        "a(40n) = a(10n) modulo 5",
        "a(40n + 20) = -a(10n + 5) modulo 5",
        "a(40n + 35) = 0 modulo 5",
    ]
    assert latex(found[1]) == r"a(40n + 20) \equiv -a(10n + 5) \pmod{5}"


@pytest.mark.parametrize("series", ["phi^3", "f[4]/f[1]", "6*eta^8*eta(q^2)^8", "f[3]^3/f[1]"])
def test_each_internal_congruence_holds_and_is_sharp(series):
    values = coefficients(read(series), 1200)
    found = [x for x in find_congruences(read(series), 9, internal=True) if len(x) > 4]
    assert found
    for step, residue, modulus, certificate, c, lower, other in found:
        gaps = [
            values.get(int(step * n + residue), 0) - int(c) * values.get(int(lower * n + other), 0)
            for n in range(-2, 120)
        ]
        assert certificate and not any(x % int(modulus) if modulus else x for x in gaps)
        assert modulus == 0 or any(gaps)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("as_sum_of_products(p, modulus=1)", "not 1"),
        ("as_sum_of_products(p/5, modulus=10)", "no residue modulo 10"),
        ("as_sum_of_products(zeta*p, modulus=5)", "cannot reduce modulo 5"),
        ("recognize_product(E4, modulus=11)", "does not show"),
        ("recognize_product(E4.q_expansion(60), modulus=11)", "60 coefficients are too few"),
        ("recognize_product([1, 1/2], modulus=4)", "1/2 has no residue"),
        ("recognize_product([5, 10], modulus=5)", "no nonzero coefficient modulo 5"),
        ("find_congruences(p, 5, modulus=-5)", "not -5"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ValueError, match=words):
        read(call)
