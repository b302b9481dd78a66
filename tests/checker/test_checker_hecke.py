"""Hecke images in half-integral weight, against Shimura's formula and his theorems."""

from fractions import Fraction
from math import gcd

import pytest
from test_checker_hints import refuted, run, vanishes

from sage_gamma1.checker.agreement import normal
from sage_gamma1.checker.expansions import coefficient
from sage_gamma1.checker.laws import NoMultiplier, bound, law, phase
from sage_gamma1.checker.limits import budget
from sage_gamma1.checker.notation import Reader
from sage_gamma1.checker.syntax import parse
from sage_gamma1.checker.terms import Hecke

pytestmark = pytest.mark.same_in_every_sage

SQUARES = "theta_series(QuadraticForm(ZZ, 3, [1, 0, 0, 1, 0, 1]))"
TERNARY = "theta_series(QuadraticForm(ZZ, 3, [1, 1, 0, 1, 0, 1]))"
#: A form, its lambda, the D for which it is a series in q^(1/D), the character of F(D tau), and l.
FORMS = [
    ("phi", 0, 1, 1, 3), ("phi^3", 1, 1, 1, 3), ("phi^3", 1, 1, 1, 5), ("phi(q^2)^5", 2, 1, 8, 3),
    (SQUARES, 1, 1, 1, 7), (TERNARY, 1, 1, 12, 5), ("eta^3", 1, 8, 1, 3), ("eta^11", 5, 24, 12, 5),
    ("eta^11", 5, 24, 12, 7), ("1/eta", -1, 24, 12, 5), ("1/eta^3", -2, 8, 1, 3),
    ("eta^7*E4", 7, 24, 12, 5), ("phi*E4(-q)", 4, 1, 1, 3), ("phi*a", 1, 1, 12, 5),
    ("eta^27", 13, 8, 1, 3), ("phi(q^5)", 0, 1, 5, 3),
    ("phi*theta_series(BinaryQF(1, 0, 1))(-q)", 1, 1, 1, 3),
]  # fmt: skip


@pytest.fixture(autouse=True)
def ledger():
    with budget(1):
        yield


def read(text):
    return normal(Reader(None).sum(parse(text)))


def legendre(n, ell):
    return (pow(n, (ell - 1) // 2, ell) + 1) % ell - 1


@pytest.mark.parametrize(("text", "lam", "D", "character", "ell"), FORMS)
def test_the_coefficients_are_shimuras(text, lam, D, character, ell):
    form, image = read(text), read(f"({text}).hecke_operator({ell**2})")
    first = int(next(iter(form)).shift * D)

    def b(n):
        return coefficient(form, Fraction(n) / D)

    for n in range(first + 12 * D, -D * ell**2 - D, -D):
        symbol = legendre(character * (-1) ** (lam % 2) * n, ell)
        expected = b(ell**2 * n) + symbol * Fraction(ell) ** (lam - 1) * b(n)
        expected += Fraction(ell) ** (2 * lam - 1) * b(Fraction(n, ell**2))
        assert coefficient(image, Fraction(n, D)) == expected, n


@pytest.mark.parametrize(("n", "expected"), [(-9, 1), (-8, 0), (0, 27)])
def test_the_polar_part_alone(n, expected):
    """With lambda = -14, the coefficient of q^(9y) in 3^29 times the image is b(y) modulo 3^14."""
    found = coefficient(read("3^29*(1/f[1]^27).hecke_operator(9)"), n)
    assert found % 3**14 == expected


@pytest.mark.parametrize(
    ("text", "level", "ell"),
    [("eta^11", 1, 5), ("1/eta^3", 1, 3), ("phi^3", 4, 3), ("eta(q^2)^5/eta^2", 2, 5)],
)
def test_the_image_has_the_law_of_the_form(text, level, ell):
    ((form,), (image,)) = read(text), read(f"({text}).hecke_operator({ell**2})")
    assert law(image) == law(form)
    for c in (level, 2 * level, ell * level, ell**2 * level):
        for d in (d for d in (-1, 1, 3, 5, 7, 11) if gcd(c, d) == 1):
            a = pow(d, -1, c)
            gamma = (a, (a * d - 1) // c, c, d)
            assert phase(image, gamma) == phase(form, gamma)
        for a in (a for a in (1, 2, 3) if gcd(a, c) == 1):
            order = bound(form, a, c)
            assert bound(image, a, c) == min(order * ell**2, Fraction(order) / ell**2)


@pytest.mark.parametrize(
    ("c", "a"), [(1, 1), (6, 1), (6, 5), (3, 2), (2, 1), (10, 1), (10, 9), (14, 5)]
)
def test_bounds_and_multipliers_below_the_level(c, a):
    """The operator keeps each cusp of Gamma0(4), and gives no multiplier outside that group."""
    ((form,), (image,)) = read("1/phi"), read("(1/phi).hecke_operator(9)")
    assert bound(image, a, c) == 9 * bound(form, a, c)
    with pytest.raises(NoMultiplier):
        phase(image, (1, 0, c, 1))


@pytest.mark.parametrize("text", ["q^2*phi^3", "1/f[1]^3", "q^(1/2)*f[1]^27"])
@pytest.mark.parametrize("step", [1, 2, 3, 6, 9, 18])
def test_progressions_are_written_out_where_the_manual_says(text, step):
    image = read(f"({text}).hecke_operator(9)")
    (term,) = image
    for r in (term.shift + n for n in range(-1, min(step, 9))):
        found = read(f"({text}).hecke_operator(9).progression({step}, {r})")
        for n in range(2, -3, -1):
            assert coefficient(found, n) == coefficient(image, step * n + r)
        sources = [factor.series.source for t in found for factor, _ in t.factors]
        kept = any(isinstance(f.series, Hecke) for source in sources for f, _ in source.factors)
        y = Fraction(r - law(term).sigma)
        assert kept == (step % 9 != 0 and (step % 3 != 0 or y.numerator % 3 == 0))


def test_a_progression_of_an_image_times_more_is_kept():
    for factor in ("phi", "E4"):
        text = f"{factor}*phi.hecke_operator(9)"
        assert coefficient(read(f"({text}).progression(9, 1)"), 1) == coefficient(read(text), 10)


def eigenform(text, ell, eigenvalue, last, level=1):
    terms = [f"({text}).hecke_operator({ell**2})", f"-({eigenvalue})*{text}"]
    return vanishes(terms, text, last, level)


def test_eigenforms():
    """The sums of three squares have the eigenvalue l + 1, and a single square 1 + 1/l."""
    assert run(eigenform("phi^3", 5, 6, 1, 4)).status == 0
    assert run(eigenform("phi", 3, "4/3", 1, 4)).status == 0
    assert "not 0" in run(eigenform("phi^3", 5, 4, 1, 4)).message


def test_a_forged_proof_that_an_image_vanishes():
    """The image of eta^27 starts at q^(1/8)."""
    assert coefficient(read("(eta^27).hecke_operator(9)"), Fraction(1, 8))
    image = "(f[1]^27).hecke_operator(9)"
    status, message = run(vanishes([image], "f[1]^27", -2))
    assert status == 1 and "must be at least 0" in message
    assert "not 0" in run(vanishes([image], "f[1]^27", 0)).message


def test_an_image_of_low_weight_is_not_integral():
    """The constant term of the image of phi under T(9) is 4/3."""
    assert run(refuted("phi.hecke_operator(9)", "0", "0", "4/3", "0", 3)).status == 0
    assert read("3*phi.hecke_operator(9)").popitem()[1] == 1
    assert read("9*(1/f[1]^3).hecke_operator(9)").popitem()[1] == Fraction(1, 27)
    assert read("(phi^3).hecke_operator(9)").popitem()[1] == 1
    assert read("(phi^5).hecke_operator(9)").popitem()[1] == 1


def test_each_term_has_its_own_image():
    both = read("(q*phi + 2*phi(q^2) - 1/2*phi*E4).hecke_operator(9)")
    parts = "q*phi.hecke_operator(9) + 2*phi(q^2).hecke_operator(9)"
    assert both == read(f"{parts} - 1/2*(phi*(1 + 240*lambert_series(3, [1]))).hecke_operator(9)")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        *[(f"phi.hecke_operator({n})", "outside the notation") for n in (0, 1, 3, 4, 10, 81, -9)],
        ("phi.hecke_operator()", "outside the notation"),
        ("phi.hecke_operator(9, 1)", "outside the notation"),
        ("phi.progression(2, 0).hecke_operator(9)", "has a progression"),
        ("(E4*phi.hecke_operator(9)).hecke_operator(25)", "has a progression"),
        ("(phi/E4).hecke_operator(9)", "has a progression"),
        ("(phi*lambert_series(0, [1])).hecke_operator(9)", "no law"),
        ("phi(q^(1/2)).hecke_operator(9)", "no law"),
        ("(phi*E2).hecke_operator(9)", "no form of half-integral"),
        ("(phi^2).hecke_operator(9)", "no form of half-integral"),
        ("(phi + 1).hecke_operator(9)", "no form of half-integral"),
        ("eta.hecke_operator(9)", "does not keep"),
        ("J(1, 7).hecke_operator(9)", "does not keep"),
        ("J(1, 8).hecke_operator(9)", "does not keep"),
        ("phi(q^3).hecke_operator(9)", "does not keep"),
        ("(phi*a).hecke_operator(9)", "does not keep"),
        ("(phi*lambert_series(1, [0, 1, 0, -1], [0, 1, -1])).hecke_operator(9)", "does not keep"),
        ("(phi*lambert_series(1, [0, 1, -1], [0, 1, 0, -1])).hecke_operator(9)", "does not keep"),
        (f"{TERNARY}.hecke_operator(9)", "does not keep"),
        ("(phi*R^5).hecke_operator(9)", "neither sign"),
        ("phi.hecke_operator(1009^2)", "--work"),
        ("phi.hecke_operator(10^10^6)", "--work"),
    ],
)
def test_what_has_no_image(text, reason):
    status, message = run(refuted(text, "0", "0", "1", "0"))
    assert status == 3 and reason in message, message
