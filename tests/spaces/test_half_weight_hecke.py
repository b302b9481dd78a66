"""Hecke operators in half-integral weight, eigenvalues and twists."""

import random
from fractions import Fraction
from itertools import product
from math import gcd

import pytest
from balls import BALLS, close, e, random_matrix, slashed
from prompt import coefficients, lines, read

from sage_gamma1 import prove_identity
from sage_gamma1.api.expressions.conversion import from_terms
from sage_gamma1.api.expressions.formal import terms_of
from sage_gamma1.products import multipliers
from sage_gamma1.products.multipliers import diamond_matrix
from sage_gamma1.sagemath import QQ, pari
from sage_gamma1.spaces import operators
from sage_gamma1.terms import algebra
from sage_gamma1.terms.laws import NotModularError


@pytest.mark.parametrize(
    ("series", "level", "n"),
    [("phi^3", 4, 9), ("phi^9", 4, 25), ("phi", 4, 49), ("phi^5", 4, 9 * 25), ("phi^7", 4, 36),
     ("phi^2*phi(q^2)", 8, 9), ("phi^2*phi(q^3)^3", 12, 25), ("phi^2*phi(q^3)", 12, 9)],
)  # fmt: skip
@pytest.mark.parametrize("as_one_atom", [True, False])
def test_against_pari(series, level, n, as_one_atom, monkeypatch):
    def refuse(*arguments):
        raise NotModularError

    if not as_one_atom:
        monkeypatch.setattr(operators, "hecke_image", refuse)
    value = read(series)
    form = value.modular_form(level)
    expected = pari.mfcoefs(pari.mfhecke(pari.mfinit(form, 4), form, n), 9)
    assert [*value.hecke_operator(n).q_expansion(10).padded_list()] == [*map(QQ, expected)]


@pytest.mark.parametrize("series", ["f[1]^11", "p", "eta^3", "f[1]*f[2]^2", "p^5*E4"])
def test_a_multiplier_is_that_of_shimura_after_rescaling(series):
    value = read(series)
    (shift,) = {term.law().shift for term in terms_of(value)}
    whole = (value * read("q") ** QQ(-shift)).rescale(24)
    found = (value.hecke_operator(25) * read("q") ** QQ(-shift)).rescale(24)
    a, half = coefficients(whole, 25 * 72), int(value.weight() - QQ(1) / 2)
    sign = (whole.modular_parameters()[2](5)) * QQ(-1).numerator().kronecker(5) ** half
    for n in range(-130, 72):
        middle = int(sign * QQ(n).numerator().kronecker(5)) * Fraction(5) ** (half - 1)
        expected = a.get(25 * n, 0) + middle * a.get(n, 0)
        expected += Fraction(5) ** (2 * half - 1) * a.get(Fraction(n, 25), 0)
        assert QQ(expected) == found[n]


@pytest.mark.parametrize(
    ("series", "n"), [("eta^5", 25), ("eta^3", 9), ("eta^2/eta(q^2)^5", 49), ("phi*a(q^4)", 25)]
)
def test_the_law_holds_at_a_point_and_bounds_the_orders(series, n):
    value = read(series).hecke_operator(n)
    (law,) = (term.law() for term in terms_of(value))
    level, tau = law.level(), BALLS(QQ(1) / 2, 1)
    for entries in [(1, 1, 0, 1), (1, 0, level, 1), diamond_matrix(level, 11)]:
        phase = e(QQ(law.multiplier(entries)))
        assert close(slashed(value, entries, tau), phase * value.evaluate(tau, 100))
    assert QQ(law.least_order(1, 0)) <= value.valuation()


@pytest.mark.parametrize(
    ("series", "prime"),
    [("1/(J(1, 13)*J(3, 13)*J(4, 13))", 3), ("eta(q^3)^2/eta^5", 5), ("psi", 3)],
)
def test_the_law_is_that_of_all_primitive_matrices(series, prime, monkeypatch, uncached):
    """The image keeps the multiplier of its source, which is asked only at matrices of SL_2."""

    def strict(exponents, matrix, plain=multipliers.of_product):
        assert matrix[0] * matrix[3] - matrix[1] * matrix[2] == 1
        return plain(exponents, matrix)

    monkeypatch.setattr(multipliers, "of_product", strict)
    ((source, _),) = terms_of(read(series)).items()
    (law,) = (term.law() for term in terms_of(read(series).hecke_operator(prime**2)))
    own, size, draw = source.law(), prime**2, random.Random(prime)
    matrices = [(size // m, j, m) for m in (1, prime, size) for j in range(m) if j or m != prime]
    for a, c in product(range(size), (1, prime, law.level(), prime * law.level())):
        cusps = [(Fraction(s * a + j * c, m * c), m * c) for s, j, m in matrices]
        bounds = [
            own.least_order(*x.as_integer_ratio()) * (n // x.denominator) ** 2 for x, n in cusps
        ]
        assert gcd(a, c) > 1 or law.least_order(a, c) == min(bounds) / size
    for matrix in (random_matrix(draw, law.level()) for _ in range(20)):
        assert law.multiplier(matrix) == own.multiplier(matrix)
    assert law.multiplier((1, 0, 1, 1)) is None


def test_the_bound_at_a_pole_is_attained():
    """T(l^2) raises a pole to l^2 times its order, and lowers no zero by more than that."""
    for series, cusp, order in [
        ("1/eta", (1, 0), -25),
        ("1/eta", (2, 5), -25),
        ("eta", (0, 1), Fraction(1, 25)),
    ]:
        (law,) = (x.law() for x in terms_of(read(series).hecke_operator(25)))
        assert law.least_order(*cusp) == Fraction(order) / 24 and law.level() == 1
    (law,) = (x.law() for x in terms_of(read("eta(q^2)^2/eta^5").hecke_operator(49)))
    assert (law.least_order(0, 1), law.least_order(1, 2)) == (Fraction(-49, 6), Fraction(-49, 24))


def test_a_form_with_no_character():
    """It is the sum of two with characters of order 4, which have Shimura's formula."""
    value = read("phi*f[5]^2*G^3/H^2")
    field = read("CyclotomicField(4)")
    other = (value / read("phi")).diamond(2, 5) * read("phi")
    total = 0
    for i in (field.gen(), -field.gen()):  # <2> multiplies this piece by i. Theta adds (-4/3)
        a = ((value - i * other) / 2).q_expansion(90)
        total += a.parent()(
            [
                a[9 * n]
                + QQ(-n).numerator().kronecker(3) * i * a[n]
                - 3 * (0 if n % 9 else a[n // 9])
                for n in range(10)
            ]
        )
    assert value.hecke_operator(9).q_expansion(10).padded_list() == total.padded_list(10)


@pytest.mark.parametrize(
    ("step", "residue"), [(5, 1), (5, 2), (25, 4), (25, 24), (50, 49), (5, 4), (3, 1)]
)
def test_a_progression_of_an_image(step, residue):
    series = read("(q^2*p).hecke_operator(25)").progression(step, residue + 2)
    found = from_terms(algebra.resolved(terms_of(series)), 1, short=True)
    assert coefficients(found, 4) == coefficients(series, 4)
    assert ("hecke" in str(found)) == ((step, residue) in [(5, 4), (3, 1)])


@pytest.mark.parametrize(
    "line",
    lines("""(eta^24).hecke_eigenvalue(2) == -24; (eta^48).hecke_eigenvalue(2) is None
    (phi^3).hecke_eigenvalue(49) == 8; (phi^5).hecke_eigenvalue(9) == 28
    (eta^3).hecke_eigenvalue(9) == -4
    (phi^9).hecke_eigenvalue(9) is None; (eta^24).hecke_eigenvalue(2, 691) == 1 + 2^11 - 2*691
    (f[1]^11).hecke_eigenvalue(59^2, modulus=13) == 0; (eta^48).hecke_eigenvalue(2, 101) is None
    (2*eta^24).hecke_eigenvalue(5, 8) == 4830 % 4; (zeta*eta^24).hecke_eigenvalue(3) == 252
    (eta^48).hecke_eigenvalue(1) == 1; (5*E4).hecke_eigenvalue(2, 5) == 0
    (eta^24).twist(kronecker_character(-3)).modular_parameters()[0] == 9
    eta.twist(kronecker_character(5)).coefficient_list(3) == [1, 0, -1]"""),
)
def test_known_values(line):
    assert read(line)


@pytest.mark.parametrize("series", ["phi^2", "p", "zeta*a", "1/eta^24"])
def test_a_twist_multiplies_the_coefficients(series):
    value, field = read(series), read("CyclotomicField(20)")
    for chi in read("[*DirichletGroup(5), *DirichletGroup(8)]")[::3]:
        found = value.twist(chi)
        assert all(field(found[n]) == field(chi(n)) * field(value[n]) for n in range(-1, 12))


def test_the_relation_of_shimura_in_the_operators():
    twist, value = read("(phi^3).twist(kronecker_character(-3))"), read("phi^3")
    assert prove_identity(
        value.hecke_operator(9), value.u_operator(9) - twist + 3 * value.rescale(9)
    )


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        ("(phi^3).hecke_operator(81)", ValueError, "divides 81"),
        ("eta.hecke_operator(9)", ValueError, "not modular"),
        ("eta.hecke_operator(4)", ValueError, "not modular"),
        ("(phi - phi).hecke_eigenvalue(9)", ValueError, "is 0"),
        ("(zeta*phi).hecke_eigenvalue(9, 5)", ValueError, "modulo 5"),
        ("phi.twist(5)", TypeError, "not 5"),
        ("eta.twist(kronecker_character(-3))", ValueError, "1/24 has no residue modulo 3"),
    ],
)
def test_refusals(call, error, words):
    with pytest.raises(error, match=words):
        read(call)
