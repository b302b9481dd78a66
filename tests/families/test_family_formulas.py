"""Formulas in k, and the subfamilies that they give."""

import random
from fractions import Fraction
from math import floor

import pytest
from theorems import read

from sage_gamma1.api.expressions.formal import terms_of
from sage_gamma1.proofs.families import formulas
from sage_gamma1.proofs.families.family import Family
from sage_gamma1.proofs.families.formulas import NoClosedFormError
from sage_gamma1.reports.families.symbolic import formulas_of, symbolic

FORMULAS = [
    "7^(floor(k/2) + 1)", "(17*9^k - 1)/8", "3^(2*ceil((k - 1)/3))", "(5*3^(k - 1) - 1)/2",
    "(2^k + 3)^2", "5^k*(12 + 7*(-1)^k)/24", "2^floor(floor(3*k/2)/2)", "1/2^k", "0", "3/4",
]  # fmt: skip


def formula(text):
    return formulas_of({"step": read(text)})[0]


def family(step, residue, modulus="1", series="p"):
    return Family(terms_of(read(series)), *map(formula, (step, residue, modulus)), 0)


@pytest.mark.parametrize("text", FORMULAS)
def test_values_are_those_of_sage(text):
    expected = read(f"SR({text})")
    assert (symbolic(formula(text)) - expected).is_trivial_zero()
    for first in (-3, 0, 5):
        found = formulas.powers(formula(text), first, 12)
        for j in range(3):
            value = Fraction(str(expected.subs(k=first + 12 * j)))
            assert formulas.value(formula(text), first + 12 * j) == value
            assert sum(c * base**j for base, c in found.items()) == value


@pytest.mark.parametrize(
    "text", ["k*2^k", "2^(k^2)", "2^(2^k)", "2^floor(k/2)", "1/(2^k + 1)", "k^k", "(2^k + 1)^100"]
)
def test_what_is_no_sum_of_powers_is_refused(text):
    with pytest.raises(NoClosedFormError):
        formulas.powers(formula(text), 1, 1)


def test_a_quasilinear_formula_has_its_values():
    source = random.Random(28)
    for _ in range(60):
        first, gain = source.randrange(-3, 6), source.randrange(5)
        values = [source.randrange(9) for _ in range(source.randrange(1, 7))]
        found = formulas.quasilinear(first, values, gain)
        for n in range(3 * len(values)):
            expected = values[n % len(values)] + gain * floor(n / len(values))
            assert formulas.value(found, first + n) == expected


def test_a_subfamily_has_the_instances_of_its_family():
    """Whatever is accepted must be right, and both outcomes must be common."""
    source, accepted = random.Random(28), 0
    for _ in range(600):
        size, ratio, base = (source.choice(x) for x in ([1, 2, 3, 5, 8], [1, 2, 5], [1, 2, 3, 5]))
        shift, c = (
            Fraction(source.randrange(-9, 9), source.choice([1, 1, 2, 3, 24])) for _ in "ab"
        )
        residue = (
            "+",
            shift,
            ("*", c, ("^", Fraction(ratio * base + source.randrange(8) // 7), "k")),
        )
        whole = family("1", "0", series=source.choice(["p", "eta"]))._replace(
            step=("*", Fraction(size), ("^", Fraction(ratio), "k")), residue=residue
        )
        first, period = source.randrange(3), source.choice([1, 2, 4])
        try:
            found = whole.subfamily(first, period)
        except NoClosedFormError:
            continue
        accepted += 1
        for j in range(4):
            step, least, _ = found.instance(j)
            assert (step, least % step) == whole.instance(first + period * j)[:2]
    assert 100 < accepted < 500


@pytest.mark.parametrize(
    ("step", "residue", "period", "holds"),
    [("2^k", "4*3^k", 1, False), ("2^k", "(4^k + 6^k)/2", 1, False), ("5^k", "25^k/7", 6, True)],
)
def test_the_residue_must_keep_up_with_the_step(step, residue, period, holds):
    whole = family(step, residue, "0")
    if holds:
        assert whole.subfamily(1, period) == (5, 5**6, 0, 0, 0, 1)
    else:
        with pytest.raises(NoClosedFormError):
            whole.subfamily(0, period)


def test_a_subfamily_starts_with_its_least_residue():
    assert family("5^k", "1/24").subfamily(1, 2).instance(0) == (5, 4, 1)


def test_powers_that_sage_would_simplify():
    zero, two = Fraction(0), ("^", Fraction(2), "k")
    assert formulas.value(("^", zero, Fraction(2)), 0) == 0
    assert formulas.powers(("^", ("+", two, Fraction(1)), zero), 0, 1) == {1: 1}
    for tree in [("^", two, "k"), ("^", "k", Fraction(2)), ("^", Fraction(4), Fraction(1, 2))]:
        with pytest.raises(NoClosedFormError):
            formulas.powers(tree, 1, 1)


def test_coarser_progressions_repeat_just_where_one_progression_leads_on():
    whole = family("24*5^k", "1/24 + 95/24*5^k", "3*7^k").subfamily(0, 2)
    assert whole.instance(2) == (24 * 625, Fraction(1 + 95 * 625, 24), 3 * 7**4)
    for step in (1, 2, 3, 4, 6, 24):
        first, second = map(whole.coarser(step).instance, (0, 1))
        assert first[:2] == (step, 4 % step)
        assert whole.coarser(step).repeats() == ((second.residue - first.residue) % step == 0)
    assert family("3*4^k", "2*4^k").subfamily(0, 1).repeats()


@pytest.mark.parametrize(
    ("step", "modulus"),
    [("2^k + 1", "1"), ("-2^k", "1"), ("2^k/3", "1"), ("(3/2)^k", "1"), ("(-2)^k", "1"), ("0", "1"),
     ("2^k", "-1"), ("2^k", "1/2"), ("2^k", "8/2^k"), ("2^k", "1 + 3^k")],
)  # fmt: skip
def test_a_subfamily_has_positive_integers(step, modulus):
    with pytest.raises(NoClosedFormError):
        family(step, "0", modulus).subfamily(0, 1)
