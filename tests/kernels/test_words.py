"""Numbers at the edges of machine words, and past Python's limit on the digits of an integer."""

import pickle
import random
import sys
from bisect import bisect
from fractions import Fraction

import numpy as np
import pytest
import released
from second_methods import paper_order, rows

from sage_gamma1 import (
    GeneralizedEtaProduct,
    ProductForms,
    TooLargeError,
    eta_quotient,
    pochhammer,
    q_power,
)
from sage_gamma1.arithmetic import moduli
from sage_gamma1.arithmetic.echelon import PRIME
from sage_gamma1.cli import main
from sage_gamma1.counting.recursion import rings
from sage_gamma1.curve import coordinates
from sage_gamma1.curve.modular_curve import Curve
from sage_gamma1.kernels import compiled, fallback, library
from sage_gamma1.kernels.shapes import VECTOR_BITS, WORD_BITS, Family, Pass
from sage_gamma1.products import batch_series
from sage_gamma1.sagemath import QQ, ZZ, Cusp, Infinity

pytestmark = pytest.mark.same_in_every_sage

#: Weights at which an order, 5k, or an exponent, up to 19k/5, passes the size of some word.
WEIGHTS = sorted(
    {2**61 + 1, 10**30}
    | {
        2**bits * 5 // factor + d
        for bits in (22, 31, 32, 53, 62, 63, 64)
        for factor in (25, 19, 5)
        for d in (0, 2)
    }
)


@pytest.mark.parametrize("k", WEIGHTS)
def test_a_small_set_of_huge_weight(k):
    """The member of weight 5 that vanishes only at infinity carries one set to the other."""
    turns, low = divmod(k - 1, 5)
    factor = GeneralizedEtaProduct(11, [19, 4, -1, -11, -16], 5) ** turns
    expected = [factor * f for f in ProductForms(11, low + 1).subset({Infinity: 5 * low})]
    members = ProductForms(11, k).subset({Infinity: 5 * k - 5})
    assert members.list() == [*members] == members[:] == expected != []
    assert members.first() in members and members.rank(members.last()) == len(expected) - 1
    vectors = [f.exponents() for f in expected]
    for algorithm in ("recursion", "search"):
        array = members.exponent_vectors(algorithm=algorithm)
        fits = all(-(2**63) <= x < 2**63 for a in vectors for x in a)
        assert rows(array) == vectors and array.dtype == (np.int64 if fits else object)
        assert rows(np.concatenate([*members.exponent_vectors(True, 3, algorithm)])) == vectors
    for algorithm in ("recursion", "residues", "search", "characters"):
        assert members.cardinality(algorithm) == len(expected)
    assert [orbit[0] for orbit in members.diamond_orbits()] == expected
    assert members.from_polytope_point(members.polytope_point(expected[0])) == expected[0]


@pytest.mark.parametrize("bits", [30, 52, 59, 60, 61, 62, 63, 64, 100])
def test_eta_quotients_of_huge_weight(bits):
    power, least = 2**bits, [0, 0, 0, 2**bits]
    factor = eta_quotient({1: 1, 2: -2, 3: -3, 6: 6}) ** power  # of weight 1, and q + ...
    expected = [factor * f for f in ProductForms(6, 2).list() if f.is_eta_quotient()]
    assert ProductForms(6, power + 2).subset(least).eta_quotients() == expected != []


@pytest.mark.parametrize("level", [5, 11, 24])
def test_exponents_by_floating_point_up_to_its_last_degree(level):
    draw, units = np.random.default_rng(level), ProductForms(level, 1).list()
    paths = set()
    for bits in range(15, 35):
        pairs = draw.choice(len(units), (9, 2))
        found = [units[i] ** (2**bits - 2) * units[j] for i, j in pairs.tolist()]
        orders = np.array([[*map(int, f.divisor().vector())] for f in found])
        degree = int(found[0].divisor().degree())
        assert rows(coordinates.exponent_rows(Curve(level), degree, orders)) == [
            f.exponents() for f in found
        ]
        paths.add(coordinates._fixed_point(Curve(level), degree) is None)
    assert paths == {True, False}


@pytest.mark.parametrize("level, sign", [(5, 1), (7, 1), (11, -1), (16, 1), (24, -1)])
def test_the_floating_point_table_at_its_last_degrees(level, sign, monkeypatch):
    """Its rounding moves an exponent by at most 1/4, and no partial sum needs over 53 bits."""
    (numerators, denominator), rounded = (
        coordinates._inverse(Curve(level)),
        coordinates._fixed_point.__wrapped__,
    )
    numerators = sign * numerators
    monkeypatch.setattr(coordinates, "_inverse", lambda level: (numerators, denominator))
    last = bisect(range(1, 2**40), False, key=lambda degree: rounded(Curve(level), degree) is None)
    for degree in (2**10 - 1, last // 2, last):
        table = [*map(Fraction, rounded(Curve(level), degree).flat)]
        errors = (x - Fraction(n, denominator) for x, n in zip(table, numerators.flat, strict=True))
        assert max(map(abs, errors)) * degree <= 0.25
        assert max(map(abs, table)) * degree * max(x.denominator for x in table) < 2**53


def test_orders_with_exponents_of_every_size():
    """The signs are those of B_2, so that nothing cancels at the cusp 7/120."""
    signs = [1 if 6 * (7 * j % 120) * (-7 * j % 120) < 120**2 else -1 for j in range(1, 61)]
    for bits in range(30, 68):
        a = [sign * (2**bits - 1) for sign in signs]
        for cusp in (Cusp(0), Cusp(1, 60), Cusp(7, 120)):
            found = GeneralizedEtaProduct(120, a).order_at_cusp(cusp)
            assert found == QQ(paper_order(120, a, 0, cusp))


@pytest.mark.parametrize("bits", [23, 29, 31, 32, 53, 61, 62, 63, 64])
def test_moduli_at_the_edges(bits):
    partitions = ~pochhammer([1], 1)
    exact = partitions.q_expansion(3000).list()
    for modulus in (2**bits - 1, 2**bits, 2**bits + 1):
        assert partitions.q_expansion(3000, modulus).padded_list() == [c % modulus for c in exact]
        assert ProductForms(5, 2).ramanujan_congruences(modulus, 5) == []


@pytest.mark.parametrize("bits", [VECTOR_BITS, WORD_BITS])
@pytest.mark.parametrize("n, order", [(2, 8), (3, 8), (12, 8), (30, 8), (64, 2)])
def test_poles_of_every_order_at_the_largest_primes(n, order, bits, monkeypatch):
    """A pole of order z has sums of z products, which overflow unless they are reduced in time."""
    draw = random.Random(n)
    generators = [(0, *(draw.randrange(order) for _ in range(n))) for _ in range(2)]
    sizes = tuple(draw.randrange(1, 2**40) for _ in range(n))
    family = Family(sizes, 0, 1, (order, order), tuple(generators), 1, 2, order, ((),))
    (prime,) = moduli.primes_with_roots(order, 1, [bits])
    this_pass = Pass(prime, moduli.root_of_unity(order, prime), order, prime // 3, 0, 1, n)
    expected = fallback.residue_sum(family, this_pass, 0, order).tolist()
    assert prime > 0.999 * 2**bits and len(expected) == n
    for path in library.paths():
        monkeypatch.setenv("SAGE_GAMMA1_KERNEL", path)
        assert compiled.residue_sum(family, this_pass, 0, order).tolist() == expected


def test_batches_of_series_at_the_largest_modulus():
    members, modulus = ProductForms(12, 40).subset({Infinity: 155}), batch_series.LARGEST_MODULUS
    tables = np.array([[80, *a[:-1], 2 * a[-1]] for a in members.exponent_vectors()])
    found = batch_series.unit_series(12, tables, 200, modulus - 1)
    for column, f in zip(found.T.tolist(), members, strict=True):
        unit = f / q_power(f.order_at_cusp(Infinity))
        assert column == [c % (modulus - 1) for c in unit.q_expansion(200).padded_list()]
    assert 2**17 * (PRIME - 1) ** 2 < 2**63 and ZZ(PRIME).is_prime()


def test_counts_that_pass_one_word_and_two():
    """Level 6 has C(k + 3, 3) members, and level 12 passes 2^124 before weight 10^6."""
    for k in (3024614, 3024617, 3810776, 3810779, 4801278, 4801281):
        assert ProductForms(6, k).cardinality("recursion") == ZZ(k + 3).binomial(3)
    formula = ProductForms(16).counting_function("residues")
    for k in (200, 350, 50000, 70000):
        assert ProductForms(16, k).cardinality("recursion") == formula(k)
    assert all(len(rings.coprime_words(2**62 + d)) == 1 + (d >= 0) for d in (-1, 0, 1))


@pytest.mark.parametrize("bits", [31, 32, 61])
def test_series_with_a_huge_pole(bits):
    found = (q_power(-(2**bits)) / pochhammer([1], 1)).q_expansion(5 - 2**bits)
    assert (found.valuation(), found.list()) == (-(2**bits), [1, 1, 2, 3, 5])


@pytest.fixture
def few_digits():
    """Python's default, which only some distributions of Sage lift."""
    before = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(4300)
    yield
    sys.set_int_max_str_digits(before)


SETUP = released.SETUP + "n = 10^5000\nq = q_power(1)\nLn = ProductForms(11, n)"


@pytest.mark.parametrize(
    "line",
    [
        "(q*n)[1] == n == (q/n)[1]^-1 == QQ(q*n/q)",
        "(n*D).degree() == 10*n and D/n*n == D",
        "q_power(1/n)^n == q and q_power(n).coefficient(n) == 1",
        "(f^n).weight() == 2*n and (f^n).order_at_cusp(0) == n and f^n in ProductForms(11, 2*n)",
        "f.order_at_cusp(n/11) == 1 and f.diamond(n) == f",
        "f.expansion_at_cusp(1/(11*n), 3).list() == [0, 1, -2]",
        "f.expansion_at_cusp(n/(n + 1), 2).valuation() == 1",
        "f.progression(n, 1).q_expansion(1) == 1",
        "recognize_product((n*G).q_expansion(30)) == n*G",
        "prove_identity(n*G, G).first_difference == (0, n, 1)",
        "prove_identity(n*R^-5 - n*R^5, n*(11 + eta_quotient({1: 6, 5: -6})))",
        "linear_relations([f, n*f])[0][0] == n",
        "polynomial_relation(t, n) == ZZ['x', 'y'].gen(1) - n",
        "Quasipolynomial.from_json((n*Q).to_json())(2) == 226*n",
        "Ln.cardinality() == Q(n)",
        "Ln.subset({Infinity: 5*n}).first().order_at_cusp(Infinity) == 5*n",
        "C(n*C.gen(1).divisor()) == 0",
        "CuspidalClassGroup(5).unit({Infinity: n, 2/5: -n}) == t^n",
        "(f^n).is_cusp_form() and len((f^-n).is_modular_form(explain=True)[1]) == 6",
        "len((G^(n + 1)).is_modular_form(explain=True)[1]) > 2",
    ],
)
def test_answers_with_thousands_of_digits(line, few_digits):
    assert released.prompt(SETUP)(line)


@pytest.mark.parametrize(
    "line",
    [
        *("n*q", "q/n", "q_power(n/3)", "f^n", "n*D", "D/n", "n*Q", "Ln", "Ln.subset({0: n})"),
        *("f.progression(n, n + 1).rescale(n)", "klein_form(n + 1, 5)", "O(1/n)"),
        "ProductForms(2^14000 - 1, 1)",
    ],
)
def test_objects_with_thousands_of_digits_print_and_save(line, few_digits):
    value = released.prompt(SETUP)(line)
    assert pickle.loads(pickle.dumps(value)) == value and all(released.printed(value))


REFUSED = """
f.coefficient_array(n, 2); f.coefficient_array(1, n); (~f).coefficient(n, n); (~f)[n]
f.q_expansion(n); f.q_expansion(-n); (~f).q_expansion(-n); f.coefficient(n + 1); f.rescale(n)
f.expansion_at_cusp(0, -n); f.expansion_at_cusp(0, n); f.expansion_at_cusp([[n, 0], [0, 1]])
q_power(1/n).q_expansion(0); q_power(-n).q_expansion(1 - n); (f/n).q_expansion(3, n); (2*f)^n
s^n; (n*f)^n; f.at_level(n); f.diamond(11*n); f.evaluate(1, n); f.evaluate(-n); f.divisor(11*n)
f.check_modularity(prec=n); f.check_modularity(n); (f^n).modular_form(); (f^-n).modular_form()
q_power(1/n).negate_q(); q_power(1/n).progression(n, n); q_power(n).divisor(); (G^n).minimal_level()
(n*f).eta_product(); pochhammer([n], 5); pochhammer([1], n); pochhammer([n + 1], n)
klein_form(n, 5); klein_form(n, n); eta_quotient({n: 1}); eta_quotient({-n: 1})
GeneralizedEtaProduct(n, [1]); GeneralizedEtaProduct(6, [0, 0, 1/n]); GeneralizedEtaProduct(5, [n])
GeneralizedEtaProduct(5, [1, 1], 1/n); L.unrank(n); L[n]; L[-n]; O[n]; C[n]; C.gen(n); C.unrank(n)
L(f^n); L(n*f); Ln(f); L([n]*5); L.from_order_vector([n]*6); Ln.from_order_vector([0]*6); len(Ln)
Ln.from_order_vector([0, 1, 0, 0, 0, 5*n - 1]); L.subset({0: n})(f); L.subset({0: n}).first()
Ln.list(); Ln.first(); Ln.basis(); Ln.plot(); Ln.ramanujan_congruences(); Ln.eta_quotients()
Ln.cardinality('recursion'); Ln.cardinality('normaliz'); Ln.cardinality('search'); Ln.express(f)
L.ramanujan_congruences(2, n, n); L.q_expansion_basis(n); L.express(f^n)
ProductForms(n, 1); CuspOrbits(n); CuspidalClassGroup(n); ModularUnits(n); C({Infinity: n})
prove_identity(t^n + eta_quotient({1: 6, 5: -6}) + 11, 1/t - t); polynomial_relation(t^n, t)
find_congruences(f, n); find_congruences(f/n, 2); f.dissection(n); as_sum_of_products(f, level=n)
as_sum_of_products((t^n).u_operator(5)); linear_relations([f, t], degree=n); f.dissection(-n)
polynomial_relation(q^0*n, n); Q.plot(range(n)); set_limits(seconds=-n); Q(1/n)
"""


@pytest.mark.parametrize("line", released._split(REFUSED))
def test_refusals_with_thousands_of_digits(line, few_digits):
    errors = TooLargeError, ValueError, IndexError, OverflowError
    with pytest.raises(errors) as caught:
        released.prompt(SETUP)(line)
    last = caught.traceback[-1]
    assert "sage_gamma1" in str(last.path) and str(last.statement).lstrip().startswith("raise")
    assert "Exceeds the limit" not in str(caught.value)


def test_the_command_takes_a_weight_of_any_length(few_digits, capsys):
    assert main(["count", "6", "1" + "0" * 5000]) == 0
    assert ZZ(capsys.readouterr().out) == ZZ(10**5000 + 3).binomial(3)
    assert sys.get_int_max_str_digits() == 4300
