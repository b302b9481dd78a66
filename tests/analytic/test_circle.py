"""Far coefficients, against expansions and closed formulas."""

import random
import threading
from fractions import Fraction
from math import gcd

import numpy as np
import pytest
from prompt import lines, read

from sage_gamma1 import TooLargeError, estimate_cost, set_limits
from sage_gamma1.analytic.circle import cusps, farey, series
from sage_gamma1.arithmetic import dedekind
from sage_gamma1.arithmetic.numbers import divisor_sum
from sage_gamma1.products import expansion, multipliers
from sage_gamma1.products.monomial import Monomial
from sage_gamma1.sagemath import QQ, ZZ, Zmod, pari
from sage_gamma1.spaces import coefficients
from sage_gamma1.terms import q_series
from sage_gamma1.terms.sources import source_of

PRIME = 10**9 + 7


def random_matrix(draw, level, size):
    while gcd(c := level * draw.randint(-size, size), d := draw.randint(-size, size)) != 1:
        pass
    _, a, b = map(int, ZZ(d).xgcd(-c))
    shift = draw.randint(-size, size)
    return a + shift * c, b + shift * d, c, d


@pytest.mark.parametrize("size, kind", [(2, np.int64), (300, np.int64), (10**30, object)])
def test_the_law_of_eta_at_many_matrices(size, kind):
    """One at a time, the Dedekind sums are PARI's."""
    draw = random.Random(size)
    matrices = [random_matrix(draw, 1, size) for _ in range(200)]
    found = dedekind.eta_exponents(*np.array(matrices, dtype=kind).T).tolist()
    assert found == [24 * multipliers.eta_multiplier(*matrix) for matrix in matrices]


def test_multipliers_at_many_matrices_stay_within_a_word():
    exponents = read("J(1, 7)^(10^18 + 1)*J(5, 21)^3/f[3]")._monomial.exponents
    draw = random.Random(1)
    matrices = [random_matrix(draw, 21, 10**8) for _ in range(50)]
    found = multipliers.of_product_at_many(exponents, tuple(np.array(matrices).T)).tolist()
    assert found == [24 * 21 * multipliers.of_product(exponents, x) for x in matrices]


def random_product(draw, level):
    """Return the cusps of a product with a pole."""
    while True:
        if level > 24 or draw.random() < 0.3:
            divisors = [int(d) for d in ZZ(level).divisors()]
            product = Monomial.from_eta({draw.choice(divisors): draw.randint(-4, 4) for _ in "abc"})
            if level > 24:
                pair = [int(j == 1) for j in range(level // 2 + 1)]
                product = product.times(Monomial.from_half(level, pair))
        else:
            half = [draw.randint(-3, 3) * (draw.random() < 0.6) for _ in range(level // 2 + 1)]
            product = Monomial.from_half(level, half)
        if (found := cusps.cusps_of(product.exponents)).deepest:
            return found


@pytest.mark.parametrize("level", [*range(1, 14), 16, 18, 24, 37, 60, 120])
def test_the_series_gives_the_coefficients_of_random_products(level):
    """Few terms need several primes, and many a small modulus or none."""
    draw = random.Random(level)
    found, n = random_product(draw, level), draw.randint(1000, 1500)
    expected = expansion._by_polynomials(expansion._powers(found.exponents, n + 1), ZZ["q"], n + 1)
    for last in (1, 7, 3 * level + 30):
        rate = found.deepest / last**2
        ball, error = series.partial_sum(found, n, rate), series.error_at(found, n, rate)
        assert abs(ball - expected[n]) < error
    bits = series._bits(found, n, rate)
    assert series._coefficient(found, n, rate, bits) == expected[n]
    assert series.coefficient(found, n).run() == expected[n]


def test_every_plan_of_the_series_is_exact():
    found = cusps.cusps_of(read("1/f[1]^3")._monomial.exponents)
    expected = int((ZZ["q"]([pari.numbpart(n) for n in range(2001)]) ** 3)[2000])
    seen = set()
    for last in (1, 2, 3, 5, 8, 12, 20, 30, 45, 70):
        bits = series._bits(found, 2000, rate := found.deepest / last**2)
        assert series._coefficient(found, 2000, rate, bits) == expected
        seen.add(ZZ.prod(series._words(bits)))
    assert {1, 2**8, 2**16, 2**32, 2**61} < seen


def test_a_wrong_bound_is_noticed(monkeypatch):
    found = cusps.cusps_of((-1,))
    monkeypatch.setattr(series, "error_at", lambda *_: series.reals()(0))
    with pytest.raises(ArithmeticError, match="please report"):
        series._coefficient(found, 200, found.deepest / 4, 0)
    monkeypatch.setattr(series, "error_at", lambda *_: series.reals()(QQ((1, 2))))
    with pytest.raises(ArithmeticError, match="please report"):
        series._coefficient(found, 200, found.deepest / 400, 0)


def test_the_terms_are_rademachers():
    found, n = cusps.cusps_of((-1,)), 200
    expected = pari(f"""localprec(60); my(m = {n} - 1/24); sum(c = 1, 9,
        2*Pi/c * (24*m)^(-3/4) * besseli(3/2, Pi*sqrt(2*m/3)/c)
        * sum(h = 0, c - 1, (gcd(h, c) == 1) * cos(Pi*sumdedekind(h, c) - 2*Pi*{n}*h/c)))""")
    ball = series.partial_sum(found, n, found.deepest / 100)
    assert abs(ball - QQ((int((expected * 10**12).round()), 10**12))) < QQ((1, 10**11))


def test_phases_past_a_word():
    """At such denominators the products of the entries do not fit in 64 bits."""
    found = cusps.cusps_of(read("J(1, 7)^2/J(3, 7)/f[1]")._monomial.exponents)
    for c in (7 * 10**4 + 1, 7 * 10**7 + 1, 7 * 10**9 + 1):
        place, lift = found.places[1][0], found.lifts[1][0]
        d = next(d for d in range(6 * c + (lift - 6 * c) % 7, 7 * c, 7) if gcd(c, d) == 1)
        (arcs,) = farey._arcs(found, np.array([[c], [place], [d]]), Fraction(1, 10**30))
        h, cusp = pow(d, -1, c), found.cusps[place]
        direct = cusps._cusp(Monomial.make(found.exponents), (h, (h * d - 1) // c, c, d), 0)
        expected = direct.leading.phase + (arcs.mu * d - found.start * h) / c
        assert (Fraction(int(arcs.phases[0]), arcs.unit) + cusp.leading.phase - expected) % 1 == 0


def test_the_source_of_nested_progressions():
    draw = random.Random(5)
    for _ in range(60):
        value = read(draw.choice(["p", "G(q^2)", "q^3*p(q^3)", "E4(-q^2)", "q^5", "p*E4(q^3)/q"]))
        for _ in range(draw.randint(0, 3)):
            value = value.progression(draw.randint(1, 4), draw.randint(-3, 3))
            value = read(f"q^{draw.randint(-2, 2)}") * value.rescale(draw.randint(1, 3))
            value = value.negate_q() if draw.random() < 0.5 else value
        ((term, _),) = value.rescale(QQ((1, root := draw.randint(1, 2))))._terms.items()
        source, expected = source_of(term), q_series.coefficients({term: Fraction(1)}, 6)
        for x in (Fraction(n, root) for n in range(-6, 6 * root)):
            sign, n = (source and source.place(x)) or (0, 0)
            own = sign and q_series.coefficient({source.base: Fraction(1)}, Fraction(n)).run()
            assert sign * own == expected.get(x, 0)


SUMS = """
f[2]/f[1]^2; G/H - 3*q^7*p/4; p.progression(3, 1)(-q^2) + f[5]/f[1]; 1/f[3]^2 + 1/f[2]; f[1]^24
phi^8; phi^12 - E4*q; E4*E6 + D(E2); a^2*q^3; f[1]^2*f[11]^2; (phi^4).progression(3, 1); psi(-q)^4
L(2, [1, 0, -2], [3, 1])(-q^2); f[5]^6/f[1]; f[1]*f[23]; E4*p - q^5040
"""


@pytest.mark.parametrize("text", lines(SUMS))
def test_far_coefficients_of_sums_agree_with_an_expansion(text, monkeypatch):
    """Expansions are made to look slow, so that every other method is taken."""
    value, n = read(text), 5040
    expected = value.q_expansion(n + 2)
    plain = coefficients._expanded

    def slow(*arguments):
        return plain(*arguments).then(lambda x: x, coefficients.Estimate("", 100, 0))

    monkeypatch.setattr(coefficients, "_expanded", slow)
    for x in (n, n + 1):
        assert coefficients._by_terms(value._terms, Fraction(x), 0).run() == expected[x]
        assert value.coefficient(x, modulus=PRIME) == Zmod(PRIME)(expected[x])
    assert coefficients._by_terms(value._terms, Fraction(2 * n + 1, 2), 0).run() == 0


def test_a_form_that_turns_out_to_have_a_pole_is_expanded():
    value = read("f[1]^5/f[5]*(G/H).progression(2, 0)")
    plan = q_series.coefficient(value._terms, Fraction(50))
    rival = plan.then(lambda x: x, coefficients.Estimate("", 1000, 0))
    assert coefficients._by_formula(value._terms, 5, Fraction(50), rival).run() == plan.run()


def test_coefficients_that_no_expansion_reaches():
    n = 10**12
    with set_limits(memory=10**8):
        assert read("E4")[n] == 240 * pari.sigma(n, 3)
        assert read("E4^2")[n + 39] == 480 * pari.sigma(n + 39, 7)
        assert read("phi^4")[n + 1] == 8 * pari.sigma(n + 1)
        assert read("eta^24")[7 * n] == pari.ramanujantau(7 * n)
        assert read("f[1]^2*f[11]^2")[121 * n - 1] == pari("ellinit([0, -1, 1, 0, 0])").ellak(
            121 * n
        )
        assert read("D(phi^4)")[n**9] == n**9 * 24 * pari.sigma(5**108)
        assert read("(eta^24).coefficient_formula()")(n**9) == pari.ramanujantau(n**9)
        assert read("L(-1, [1])")[n] == pari.sigma(n, -1)
        assert read("(zeta*p + E4)(q^2)")[2 * 10**7] == (
            read("zeta") * ZZ(pari.numbpart(10**7)) + 240 * ZZ(pari.sigma(10**7, 3))
        )
        assert read("p.progression(5^4, 599)").coefficient(10**5, modulus=625) == 0


def test_overpartitions_far_out_keep_their_congruences():
    """Modulo 8 they are 2 at an odd square, and 40 divides those at 40n + 35 (Chen and Xia)."""
    value = read("f[2]/f[1]^2")
    assert value[1001**2] % 8 == 2 and value[40 * 25000 + 35] % 40 == 0


def test_divisor_sums():
    for n in (1, 2, 720, 1001, 2**10):
        for w in (-2, 0, 3):
            terms = ((d, [2, 0, -1][d % 3] * [1, 5, 0, 7][n // d % 4]) for d in ZZ(n).divisors())
            assert divisor_sum(n, w, (2, 0, -1), (1, 5, 0, 7)) == sum(c * d**w for d, c in terms)


@pytest.mark.parametrize("text", ["p", "(E4^3 - E6^2)/1728", "(phi - phi(-q))/4", "p/7", "1/E4"])
def test_a_residue_is_that_of_the_coefficient(text):
    value = read(text)
    for n, modulus in [(0, 2), (-3, 5), (25, 8), (49, 12), (60, 2**70), (QQ((1, 2)), 3)]:
        found = value.coefficient(n, modulus=modulus)
        assert found.parent() is Zmod(modulus) and found == Zmod(modulus)(value[n])


def test_bad_input_for_a_coefficient():
    with pytest.raises(ValueError, match=r"q\^3 has a denominator .* modulo 14"):
        read("p/7").coefficient(3, modulus=14)
    with pytest.raises(ValueError, match="cannot reduce modulo 3"):
        read("zeta*p").coefficient(3, modulus=3)
    with pytest.raises(ValueError, match="the modulus must be at least 2, not 1"):
        read("p").coefficient(3, modulus=1)
    for text in ("p", "G/H", "f[2]/f[1]^2", "phi^3", "1/E4"):
        for n in (10**25, 10**400):
            with pytest.raises(TooLargeError):
                read(text)[n]
    assert read("p")[-(10**400)] == 0


def test_the_series_is_planned_where_it_is_quicker():
    assert "summing the series" in estimate_cost(read("f[2]/f[1]^2").coefficient, 10**8).task
    assert estimate_cost(read("1/(f[1]*f[2])").coefficient, 10**8).memory < 10**9


def test_another_thread_expands():
    value, found = read("1/f[1]^2"), []
    expected = value[60000]
    thread = threading.Thread(target=lambda: found.append(value[60000]))
    thread.start()
    thread.join()
    assert found == [expected]
