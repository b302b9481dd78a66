"""
The bounds of the circle method: against exact values, and against the methods page in floats.

Exact values leave each bound some room. So the second comparison is what notices a weaker one.
"""

from fractions import Fraction
from itertools import product
from math import e, exp, factorial, gcd, log, pi, sin, sqrt

import pytest
from prompt import lines, read

from sage_gamma1.analytic.circle import bounds, cusps, main_terms, moments, series, waves
from sage_gamma1.analytic.circle.bounds import Growth
from sage_gamma1.analytic.circle.waves import Shape, Wave
from sage_gamma1.products.klein.laws import Constant
from sage_gamma1.proofs import signs
from sage_gamma1.proofs.sign_records import Class, Decided
from sage_gamma1.sagemath import QQ, pari
from sage_gamma1.sagemath.balls import reals

pytestmark = pytest.mark.same_in_every_sage
F = Fraction


def cusps_of(text):
    return cusps.cusps_of(read(text)._monomial.exponents)


def near(ball, value):
    return float(ball.mid()) == pytest.approx(value, rel=1e-12, abs=1e-300)


def bessel(order, x):
    return float(pari.besseli(float(order), float(x)).real())


PRODUCTS = """
p; p^30; f[2]/f[1]^2; G; G/H; (G/H)^6; f[1]^4/f[2]^2/f[3]^2*f[6]^2; f[1]^7/f[2]^4; J(1, 8)/f[4]^4
"""


@pytest.mark.parametrize("text", lines(PRODUCTS))
def test_strength_and_majorant_against_the_expansions_at_all_cusps(text):
    found = cusps_of(text)
    level, k = len(found.exponents), float(found.weight)
    form = read(text) * read(f"q^({found.start})")
    totals, strengths, rates = [], [], set()
    for a, c in product(range(level), range(1, level + 1)):
        if gcd(a, c) == 1 and a < max(c, 2):
            slash = form.expansion_at_cusp(QQ((a, c)), 3 * (width := level // gcd(c, level)))
            pairs = zip(slash.exponents(), slash.coefficients(), strict=True)
            sizes = {x / width: abs(complex(y)) for x, y in pairs}
            totals.append(sum(y * exp(-2 * pi * x) for x, y in sizes.items()))
            strengths.append(sum(y * float(-x) ** (0.5 - k / 2) for x, y in sizes.items() if x < 0))
            rates |= {F(str(-x)) / (c + i * level) ** 2 for x in sizes if x < 0 for i in range(9)}
    assert near(found.strength, max(strengths)) and max(totals) < float(found.majorant)
    rate = None
    for expected in sorted(rates, reverse=True)[:8]:
        assert (rate := found.next_rate(rate)) == expected


def progression(first, gap):
    y = exp(-2 * pi * first * gap)
    return -log(1 - y) + pi * y / (12 * gap)


def test_the_majorant_is_that_of_the_page():
    assert near(cusps_of("p^3").majorant, exp(2 * pi / 8 + 3 * progression(1, 1)))
    at_zero = sqrt(1 / 2) * exp(2 * pi / 16 + 2 * progression(1, 1) + progression(1, 1 / 2))
    assert near(cusps_of("f[2]/f[1]^2").majorant, at_zero)
    found = cusps_of("J(2, 7)^2")
    for cusp in found.cusps:
        a, _, c, _ = cusp.matrix
        if c % 7:
            size = 4 * sin(2 * pi * pow(c, -1, 7) / 7) ** 2 / 7
            logarithm = -2 * pi / 28 + 6 * progression(1, 1 / 7)
        else:
            size, u = 1, 2 * a % 7 / 7
            logarithm = -2 * pi * 7 * (u - 0.5) ** 2 + 2 * sum(
                progression(x, 7) for x in (1, u, 1 - u)
            )
        assert near(cusps._majorant(found.exponents, cusp), size * exp(logarithm))


@pytest.mark.parametrize(
    "text", lines("p; p^4; G/H; f[1]^4/f[2]^2; f[1]^6/f[2]^4; f[1]^9/f[2]^5; f[1]^3")
)
def test_the_error_is_that_of_the_page(text):
    found = cusps_of(text)
    k, big_b, big_m = float(found.weight), float(found.strength), float(found.majorant)
    for rate, least in product([F(1, 50), F(1, 10**5)], [F(1), F(7, 2), F(900)]):
        rho = sqrt(rate)
        reach, u = sqrt(found.deepest) / rho, big_b * (pi / 2 if k == 1 else 1) / sqrt(2 * rho)
        ell = max(sqrt(4 * pi), reach / sqrt(least)) + 1 / sqrt(least)
        if k < 0:
            expected = {(rate, k / 2 - 0.75, 0): reach * (1 + 1 / abs(k)) * u}
        else:
            expected = {(0, k, 0): 30 * big_m * (2 * ell**2) ** k}
            expected |= {(rate, k / 2 - 0.25, 0): ell * u} if found.deepest else {}
        error = bounds.error(found, rate, least)
        assert error.keys() == expected.keys() and all(near(error[x], expected[x]) for x in error)
    assert found.deepest or [*bounds.error(found, F(0), F(1))] == [(0, k, 0)]
    assert 11 * e < 30 and (pi + 4) * sqrt(2) < 11


@pytest.mark.parametrize(
    "text, last, tightness",
    [
        ("p^20", 1, 0.6),
        ("p", 1, 0.3),
        ("p^2", 2, 0.1),
        ("f[2]/f[1]", 1, 0.02),
        ("f[1]^7/f[2]^4", 2, 0.002),
    ],
)
def test_the_error_holds_where_it_is_tightest(text, last, tightness):
    """The first term that is left out is then a good part of the bound."""
    found, exact = cusps_of(text), read(text).coefficient_list(400)
    rate, ratios = found.deepest / last**2, []
    for n in [*range(3, 30), 399]:
        ratios.append(
            abs(series.partial_sum(found, n, rate) - exact[n]) / series.error_at(found, n, rate)
        )
    assert tightness < max(map(float, ratios)) < 1


def test_a_modulus_leaves_room_for_the_ball():
    for text, last in product(["p", "G/H", "p^9"], range(1, 40)):
        found = cusps_of(text)
        bits = series._bits(found, 500, rate := found.deepest / last**2)
        assert series.error_at(found, 500, rate) < QQ((49, 100)) * QQ(2) ** bits
    for bits in range(-2, 200):
        words = series._words(bits)
        assert pari(words).lcm() == pari.vecprod(words) >= 2**bits


@pytest.mark.parametrize("weight", [F(n, 2) for n in range(-3, 7)])
def test_the_bounds_on_a_bessel_function(weight):
    def scaled(order, x):
        return sqrt(2 * pi * x) * exp(-x) * bessel(order, x)

    xs, order = [0.01, 0.3, 0.79, 2, 9, 15], abs(1 - weight)
    for place, x in enumerate(xs):
        low, high = (
            bound(weight, reals()(x)) for bound in (bounds.bessel_floor, bounds.bessel_ceiling)
        )
        assert near(low, scaled(order or 0.5, x)) and near(
            high, 1 if order else min(pi / 2, 1 + 2 / x)
        )
        assert all(float(low) - 1e-12 <= scaled(order, y) <= float(high) for y in xs[place:])


def test_a_shape_and_its_growth():
    shape, n = Shape(F(3, 7), F(-5, 2), F(2, 9)), F(11)
    rho, m = sqrt(3 / 7), 11 + 2 / 9
    value = 2 * pi * rho**3.5 * m**-1.75 * bessel(3.5, 4 * pi * rho * sqrt(m))
    assert near(shape.at(n, reals()), value)
    assert near(shape.growth().at(n, reals()), m**-2 * exp(4 * pi * rho * sqrt(m)))
    assert near(shape.limit(), rho**3 / sqrt(2))


def test_constants_are_rounded_up():
    for size in [QQ((1, 3)), QQ(1000), QQ((9991, 10**9)), QQ(1231) * 10**400 + 1, QQ((1, 8))]:
        digits, power = main_terms._rounded_up(reals()(size))
        assert size <= digits * QQ(10) ** power <= size * QQ((101, 100)) and 99 < digits < 1002


def test_the_errors_of_a_sum_add_up():
    """A progression of step 5 has the coefficients of q^(5n + 4), and so on."""
    circle = main_terms.Circle(read("p.progression(5, 4)*q^3 - 2*G(q^2)/3 + 7*q^9")._terms)
    assert circle.least == 10
    main, n = circle.main_terms({}, F(1, 100), F(20)), F(20)
    own = series.error_at(cusps_of("p"), 5 * 17 + 4, F(1, 500))
    own += 2 * series.error_at(cusps_of("G"), 10, F(1, 50)) / 3
    assert 1 <= float(main.enclosure(n, 53).rad()) / float(own) < 1.01
    late = main_terms.Circle(read("q^50*f[1]^6/f[2]^4")._terms).main_terms({}, F(1, 100), F(52))
    found, m = cusps_of("f[1]^6/f[2]^4"), 2 - F(1, 12)
    own = sum(size * x.at(m, reals()) for x, size in bounds.error(found, F(1, 100), m).items())
    assert near(series.error_at(found, 2, F(1, 100)), float(own))
    assert 1 <= float(late.enclosure(F(52), 53).rad()) / float(own) < 1.01


@pytest.mark.parametrize(
    "text, least",
    [("p", 2), ("q^7*G(q^3)", 11), ("eta", "25/24"), ("p.progression(5, 4)/q^9", 0), ("q^4", 5),
     ("(q^7).progression(3, 1)(q^2)", 5), ("eta^-24", 1)],
)  # fmt: skip
def test_the_bound_starts_where_each_form_has_the_exponent_one(text, least):
    assert main_terms.Circle(read(text)._terms).least == F(least)


GROWTHS = [
    Growth(F(r, 100), F(a, 4), F(d, 3)) for r, a, d in product([0, 1, 4], [-3, 0, 9], [-2, 0, 40])
]


def test_a_ratio_of_growths_lies_between_its_bounds():
    for x, to, n in product(GROWTHS, GROWTHS[-9:], [1, 12, 13, 200]):
        if x[:2] > to[:2]:
            continue
        gap, u, v = 4 * pi * (sqrt(to.rate) - sqrt(x.rate)), n + to.shift, n + x.shift
        if (found := signs._ratio(x, to, F(n))) is None:
            assert gap * sqrt(u) <= 2 * (x.power - to.power) > 0
            continue
        assert gap * sqrt(u) >= 2 * (x.power - to.power)
        first, second = float(v / u) ** x.power, exp(4 * pi * sqrt(x.rate) * (sqrt(v) - sqrt(u)))
        third = float(u) ** (x.power - to.power) * exp(-gap * sqrt(u))
        assert near(found[0], min(first, 1) * min(second, 1) * (x[:2] == to[:2]))
        assert near(found[1], max(first, 1) * max(second, 1) * third)
        for m in map(F, (n + 1, 2 * n, 100 * n)):
            ratio = x.at(m, reals()) / to.at(m, reals())
            assert not (ratio < found[0] or ratio > found[1])


def wave(square, phase=0, frequency=0, sines=()):
    return Wave(Constant(F(phase), F(square), tuple((F(y), F(r)) for y, r in sines)), F(frequency))


def test_waves_on_a_class():
    own = [
        wave(4, "1/6"),
        wave(9, 0, "1/2"),
        wave(1, 0, "1/3"),
        wave(1, "1/4", "1/3"),
        wave(25, 0, "1/5"),
    ]
    constant, rest = waves.on_class(own, F(1), 2)
    assert near(constant, 1 - 3) and near(rest, sqrt(2) + 5)
    assert waves.period(own) == 30 and waves.on_class(own[2:], F(1), 2)[0].is_zero()


def test_waves_that_cancel_only_in_a_cyclotomic_field():
    """The product of 2 sin(pi/5) and 2 sin(2 pi/5) is the root of 5, which is 4 cos(pi/5) - 1."""
    sines = wave(1, "1/2", sines=[("1/5", 1), ("2/5", 1)])
    for others in ([wave(5)], [wave(16, "1/10"), wave(1, "1/2")]):
        assert waves.value([sines, *others], F(0)).is_zero()
    tiny = waves.value([sines, wave(5), wave(F(3, 10**400))], F(0))
    assert near(tiny * 10**200, sqrt(3)) and tiny.accuracy() >= 64
    assert near(waves.value([wave(1), wave(F(2**200 - 1, 2**200) ** 2, "1/2")], F(0)) * 2**200, 1)
    assert waves.cancel([wave(1, "1/4"), wave(1, "1/4", "1/2")], F(0))
    assert not waves.cancel([wave(1, "1/4", "1/3")], F(0))
    assert not waves.cancel([wave(1, "1/6", "1/12")], F(0))
    assert not waves.cancel([wave(1, 0, "1/4")], F(3))


@pytest.mark.parametrize("weight", [F(-1, 2), F(1, 2), F(1), F(2), F(9, 2)])
@pytest.mark.parametrize("sign", [1, -1])
def test_taylors_formula_for_a_second_difference(weight, sign):
    rate, n = F(1, 30), F(40)
    pairs = [
        (F(1, 3), wave(4)),
        (F(4, 3), wave(9, "1/2")),
        (F(10, 3), wave(1)),
        (F(9), wave(1, "1/4")),
    ]
    tier = {Shape(rate, weight, shift): [own] for shift, own in pairs}
    (moment,) = moments.first_moments(tier, lambda own: waves.value(own, n).is_zero())
    found = [*moments.least_amplitudes(moment, n, sign)]
    last = 3 if weight == F(9, 2) else 8
    sizes = [(j, ((6 * pi) ** j - 3 * (2 * pi) ** j) / factorial(j)) for j in range(2, last)]
    expected = [((rate, weight - j, F(1, 3)), sign * size) for j, size in sizes]
    for d, size in [(0, 2), (1, 3), (3, 1)]:
        rest = size * (2 * pi * d) ** last / factorial(last)
        expected.append(((rate, weight - last, F(1, 3) + d), -rest))
    assert [x for x, _ in found] == [x for x, _ in expected]
    assert all(near(x, y) for (_, x), (_, y) in zip(found, expected, strict=True))
    exact = sign * sum(waves.value(own, n) * x.at(n, reals()) for x, own in tier.items())
    least = sum(a * x.at(n, reals()) for x, a in found)
    assert least < exact < least + abs(exact) * (1 if last == 3 else QQ((1, 1000)))


@pytest.mark.parametrize("weight, order", [(F(3, 2), 0), (F(5, 2), 0), (F(7, 2), 1), (F(3), 1)])
def test_taylors_formula_takes_no_derivative_in_weight_three_halves(weight, order):
    tier = {Shape(F(1), weight, F(0)): [wave(1)], Shape(F(1), weight, F(1)): [wave(1, "1/2")]}
    (moment,) = moments.first_moments(tier, lambda own: waves.value(own, F(0)).is_zero())
    assert moment.order == order


class Race(signs._Race):
    """Main terms that are given, against an error that is given."""

    def __init__(self, terms, errors, top, sign=1):
        self.errors = errors
        super().__init__(self, terms, None, [Decided(Class(F(0), 2), sign, top)])

    def main_terms(self, terms, rate, n):
        return main_terms.MainTerms(n, terms, self.errors)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_threshold_is_where_the_worst_case_has_the_sign(sign):
    top, twin = Shape(F(1, 100), F(1), F(0)), Shape(F(1, 100), F(1), F(-1))
    light, low = Shape(F(1, 100), F(0), F(0)), Shape(F(1, 400), F(3), F(0))
    good, bad = F(1 - sign, 4), F(1 + sign, 4)
    terms = {
        Shape(F(1), F(0), F(0)): [wave(1, "1/4")], Shape(F(1, 100), F(2), F(0)): [wave(1, "1/4")],
        top: [wave(400, good)], twin: [wave(25, bad)], light: [wave(900, bad)],
        low: [wave(4, bad), wave(9, 0, "1/3")],
    }  # fmt: skip
    race = Race(terms, {Growth(F(0), F(3)): (100, -2)}, top, sign)

    def margin(n):
        x = 0.4 * pi * sqrt(n)
        floor = sqrt(2 * pi * x) * exp(-x) * bessel(0.5, x)
        worst = (20 * floor - 5 * (1 + 5 / (pi * sqrt(n - 1))) * (1 - 1 / n) ** -0.25) / sqrt(0.2)
        worst -= 30 * sqrt(0.05 / n) + 5 * 0.05**-2.5 / sqrt(2) * n * exp(-x / 2)
        return worst - n**3.25 * exp(-x)

    first = next(n for n in range(50, 1000) if margin(n) > 0)
    assert [bool(race.decides(F(n))) for n in (2, first - 1, first)] == [False, False, True]
    assert first <= race.threshold(F(2)).least <= 1.01 * first + 1
    assert race.threshold(F(first + 5)).least == first + 5


def test_a_threshold_takes_the_least_of_each_term_that_helps():
    top, twin = Shape(F(1, 100), F(5), F(0)), Shape(F(1, 100), F(5), F(-20))
    low = Shape(F(1, 400), F(5), F(0))
    terms = {top: [wave(1)], twin: [wave(16)], low: [wave(9, 0, "1/3")]}
    race = Race(terms, {Growth(F(1, 200), F(7, 4)): (300, 3)}, top)

    def margin(n):
        x, y = (0.4 * pi * sqrt(m) for m in (n, n - 20))
        first, second = (sqrt(2 * pi * z) * exp(-z) * bessel(4, z) for z in (x, y))
        worst = (first + 4 * second * (1 - 20 / n) ** 1.75 * exp(y - x)) * 0.1**-4.5
        worst -= 3 * 0.05**-4.5 * exp(-x / 2)
        return worst / sqrt(2) - 300000 * exp(x / sqrt(2) - x)

    first = next(n for n in range(21, 1000) if margin(n) > 0)
    assert [bool(race.decides(F(n))) for n in (first - 1, first)] == [False, True]


def test_an_error_that_still_rises_decides_nothing():
    top = Shape(F(1, 10**4), F(3, 2), F(0))
    race = Race({top: [wave(1)]}, {Growth(F(0), F(5)): (100, -10)}, top)
    assert race.decides(F(2)) is None and race.threshold(F(2)).least > 10**4
    rising = {top: [wave(1)], Shape(F(1, 10**5), F(12), F(0)): [wave(F(1, 10**70), "1/2")]}
    assert Race(rising, {}, top).decides(F(2)) is None
