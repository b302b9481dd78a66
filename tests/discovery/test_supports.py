"""The exponents outside which a sum of theta series has no term, and the families at primes."""

from fractions import Fraction
from math import gcd, isqrt

import pytest
from prompt import coefficients, lines
from theorems import read

from sage_gamma1.api.expressions.conversion import from_terms
from sage_gamma1.products import unary
from sage_gamma1.proofs.supports import Values, missed
from sage_gamma1.terms.term import Term


@pytest.mark.parametrize("level", [20, 36, 42])
def test_every_unary_product_has_its_exponents(level):
    """Their square roots over c are integers with no common factor."""
    found = dict(unary.thetas(level))
    assert len(found) > 30
    for product, c in found.items():
        series = from_terms({Term(product.normalized()): Fraction(1)}, level)
        values = series.coefficient_list(12 * level)
        squares = [(product.normalized().t + n) / c for n, x in enumerate(values) if x]
        assert all(x.denominator == 1 and isqrt(int(x)) ** 2 == x for x in squares)
        assert gcd(*map(int, squares)) == 1


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("(f[5]/f[1]).progression(2, 0).support(2)", "modulo 2 unless 12n + 1 is a square"),
        ("(f[2]/f[1]^2).support(4)", "modulo 4 unless n is a square"),
        ("J(1, 5).support()", "unless 40n + 9 is a square"),
        ("(f[1]^3).support()", "unless 8n + 1 is a square"),
        ("(psi*psi(q^2)).support()", "unless 8n + 3 is of the form x^2 + 2y^2"),
        ("(1 + 4*L(0, [0, 1, 0, -1])).support()", "unless n is of the form x^2 + y^2"),
        (
            "theta_series(BinaryQF(2, 1, 3))(q^2).support()",
            "unless n is of the form 4x^2 + 2xy + 6y^2",
        ),
        ("p.progression(5, 4).support(5)", "modulo 5"),
    ],
)
def test_known_supports(call, expected):
    assert repr(read(call)) == f"a(n) = 0 {expected}" and read(call).certificate


@pytest.mark.same_in_every_sage
@pytest.mark.parametrize(
    "line",
    lines("""f[1]^2, 0; f[1]^4, 0; eta^6/q, 0; a(q^2), 0; c, 0; f[1]*f[23], 0; phi + 3*q*psi(q^8), 0
    f[1]*J(1, 5), 0; f[9]/f[1], 3; f[1]^9, 2; (f[4]/f[1]).progression(3, 1), 4; 3*f[2]^5/f[1]^2, 6
    theta_series(QuadraticForm(ZZ, 1, [3]))(-q), 0; b(q^2) - 2*a, 0"""),
)
def test_no_coefficient_lies_outside_and_the_families_hold(line):
    value, modulus = read(line)[0], int(read(line)[1])
    support = value.support(modulus)
    values = {x for x, c in coefficients(value, 600).items() if (c % modulus if modulus else c)}
    exponents = [min(values) + n for n in range(590)]
    assert all(x in support for x in values) and sum(x in support for x in exponents) < 500
    count = 0
    for prime in (5, 7, 11, 13):
        try:
            family = support.family(prime)
        except ValueError:
            continue
        for step, residue, divisor in (x.instance(k) for x in family for k in (0, 1)):
            count += 1
            missing = [x for x in exponents if (x - Fraction(str(residue))) % int(step) == 0]
            assert divisor == modulus and not any(x in support for x in missing)
    assert count


def test_membership_against_a_search():
    for form in [(1, 0, 1), (2, 1, 3), (3, 0, 48), (2, 2, 2), (5, 0, 5), (5, 0, 0)]:
        a, b, c = form
        found = {a * x * x + b * x * y + c * y * y for x in range(-20, 21) for y in range(21)}
        values = Values(Fraction(-1, 3), 3, *form)
        assert all(
            values.holds(Fraction(n, 6)) == (Fraction(n, 2) + 1 in found) for n in range(-9, 400)
        )


@pytest.mark.parametrize("scale", [1, 2, 7])
@pytest.mark.parametrize(
    "forms", [[(1, 0, 1)], [(2, 1, 3)], [(3, 0, 0)], [(1, 0, 0), (2, 0, 0)], [(1, 0, 0), (1, 1, 1)]]
)
def test_just_the_classes_that_hold_no_value_are_missed(forms, scale):
    pieces = [(Values(Fraction(0), scale, *form),) for form in forms]
    for prime in (2, 3, 5, 7, 11):
        box = [(x, y) for x in range(prime * prime) for y in range(2 * prime)]
        found = {
            (a * x * x + b * x * y + c * y * y) % prime**2 for a, b, c in forms for x, y in box
        }
        free = [
            (0, j) for j in range(1, prime) if scale * j % prime not in {n % prime for n in found}
        ]
        odd = [(1, j) for j in range(1, prime) if scale * j * prime % prime**2 not in found]
        is_ramified = any(2 * scale * (b * b - 4 * a * c or a) % prime == 0 for a, b, c in forms)
        if is_ramified or not odd:
            with pytest.raises(ValueError, match=f"no family at the prime {prime}"):
                next(missed(pieces, prime))
        else:
            assert [*missed(pieces, prime)] == free + odd


def test_one_way_to_write_a_series_is_enough_for_a_class_to_be_missed():
    piece = Values(Fraction(0), 1, 1, 0, 1), Values(Fraction(0), 1, 1, 1, 1)
    assert [len([*missed([piece], prime)]) for prime in (5, 7)] == [4, 6]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("p.support(2)", "does not show"),
        ("(f[1]^2).support().family(13)", "-4 as a square"),
        ("f[1].support().family(3)", "divides 48"),
        ("f[1].support().family(25)", "not 25"),
        ("(phi + psi).support().family(5)", "different powers of q: -1/8, 0"),
        ("(zeta*phi).support()", "rational scalars"),
        ("(eta + 1).support()", "differ by integers"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ValueError, match=words):
        read(call)
