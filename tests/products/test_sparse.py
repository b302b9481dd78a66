"""The sparse passes against FLINT, and arrays of residues against exact coefficients."""

import random
from fractions import Fraction

import numpy as np
import pytest
from prompt import lines, read

from sage_gamma1 import TooLargeError, estimate_cost
from sage_gamma1.kernels import compiled, library
from sage_gamma1.products import expansion
from sage_gamma1.products.monomial import Monomial
from sage_gamma1.products.sparse import digits, factors, passes, residues, schedule
from sage_gamma1.sagemath import QQ, ZZ, Zmod, pari

compiled_only = pytest.mark.skipif(not library.paths(), reason="needs the compiled kernels")
#: For each size of lane, the greatest moduli that it takes and the least that it does not.
EDGES = [2**bits + d for bits in (5, 8, 13, 16, 29, 32) for d in (-1, 0, 1)] + [2**61 - 1, 2**61]
MODULI = [2, 3, 4, 5, 7, 8, 9, 12, 25, 27, *EDGES]


def random_powers(draw, length):
    level = draw.choice([1, 2, 3, 4, 5, 6, 8, 9, 12, 25, 60])
    if draw.random() < 0.5:
        product = Monomial.from_eta({d: draw.randint(-9, 9) for d in ZZ(level).divisors()[-3:]})
    else:
        product = Monomial.from_half(level, [draw.randint(-2, 2) for _ in range(level // 2 + 1)])
    return expansion._powers(tuple(map(int, product.exponents)), length)


def by_flint(powers, length, base=ZZ):
    return [*map(int, expansion._by_polynomials(powers, base["q"], length).padded_list(length))]


@pytest.mark.same_in_every_sage
@pytest.mark.parametrize("path", library.paths())
def test_random_products_agree_with_flint(path, monkeypatch):
    monkeypatch.setenv("SAGE_GAMMA1_KERNEL", path)
    draw = random.Random(path)
    for length in [1, 2, 31, 32, 33, 256, 257, 2049] * 3:
        expected = by_flint(powers := random_powers(draw, length), length)
        assert digits.expand(powers, length) == expected
        for modulus in [2, *draw.sample(MODULI, 7)]:
            found = residues.expand(powers, length, modulus).tolist()
            assert found == [c % modulus for c in expected]


@compiled_only
@pytest.mark.parametrize("modulus", [2, 3, 16, 125, 10**9 + 7])
def test_long_series_on_several_threads(modulus, monkeypatch):
    """The tasks are short, so that terms reach out of a block and out of a chunk."""
    monkeypatch.setattr(passes, "_threads", lambda size: 3)
    monkeypatch.setattr(passes, "_TASK", 3 * 2**14)
    monkeypatch.setattr(residues, "_UNPACKED", 2**12)
    powers, length = {(1, 3): -1, (2, 5): 1, (1, 5): 1, (6, 18): -1}, 160001
    expected = [c % modulus for c in by_flint(powers, length, Zmod(2 * modulus))]
    assert residues.expand(powers, length, modulus).tolist() == expected


@compiled_only
def test_far_partition_numbers():
    exact = digits.expand({(1, 3): -1}, 70001)
    arrays = {m: residues.expand({(1, 3): -1}, 2 * 10**6, m) for m in (2, 3, 5)}
    assert all(exact[n] == pari.numbpart(n) for n in range(0, 70001, 1000))
    for n in range(2 * 10**6 - 1, 0, -99991):
        assert all(int(array[n]) == pari.numbpart(n) % m for m, array in arrays.items())


@compiled_only
@pytest.mark.parametrize("modulus", MODULI[1:])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_greatest_sums_fit_their_lanes(modulus, sign):
    """All terms have one sign, and the residues are all greatest or all least."""
    bits, length = residues.lane_bits(modulus), 700
    terms = np.array([range(length), [sign] * length])
    with passes.passes(bits, modulus, length) as run:
        for value in (0, modulus - 1):
            source = passes.padded(np.full(length, value, f"uint{bits}"), length)
            target = passes.padded(np.full(length, modulus - 1, f"uint{bits}"), length)
            run.add(terms, source, target)
            found = passes.lanes(target, f"uint{bits}")[:length].tolist()
            assert found == [(sign * (n + 1) * value - 1) % modulus for n in range(length)]


def test_the_greatest_sums_get_the_narrowest_lanes():
    moduli = [2, 3, 4, 31, 32, 33, 34, 256, 257, 2**13 - 1, 2**13 + 1, 2**16, 2**32, 2**32 + 2]
    assert [*map(residues.lane_bits, moduli)] == [1, 8, 8, 8, 8, 16, 16, 8, 16, 16, 32, 16, 32, 64]


def test_the_longest_exact_series_leaves_room_for_its_sums():
    """The densest theta series, with a digit for each term and one more for the carry."""
    terms = factors.Factor(1, 2).terms(digits.LONGEST).shape[1]
    assert (terms + 2) * 2 ** (compiled.SPARSE_DIGIT - 1) < 2**63


@compiled_only
def test_the_kernel_refuses_what_does_not_fit():
    series, terms = passes.padded(np.ones(1, np.uint8), 1), np.array([[1], [1]])
    for bits, modulus, stop in [(8, 33, 256), (8, 512, 256), (8, 3, 512), (8, 3, 1), (4, 2, 256)]:
        with pytest.raises(ValueError, match="do not fit"):
            compiled.sparse_add(bits, modulus, terms, series, series.copy(), 0, stop)
    with pytest.raises(ValueError, match="do not fit"):
        compiled.sparse_solve(64, 0, terms, series, series[:256], 0, 256)


@compiled_only
@pytest.mark.parametrize("etas", factors.QUOTIENTS.values(), ids=str)
def test_a_sparse_quotient_takes_one_pass(etas):
    for scale, power in [(1, 1), (1, -3), (5, 2)]:
        powers = {(scale * d, 3 * scale * d): power * r for d, r in etas.items()}
        assert sum(map(abs, factors.fewest(powers).values())) == abs(power)
        expected = by_flint(powers, 1500)
        assert digits.expand(powers, 1500) == expected
        for modulus in (3, 16, 2**61 - 1):
            assert residues.expand(powers, 1500, modulus).tolist() == [
                c % modulus for c in expected
            ]


def test_frobenius_makes_the_powers_small():
    assert schedule.by_frobenius({(1, 3): -1}, 20, 2) == {(1, 4): 1, (4, 16): 1, (16, 64): 1}
    assert schedule.by_frobenius({(1, 3): -26}, 100, 25) == {(1, 3): -1, (5, 15): -5}
    assert schedule.by_frobenius({(1, 5): 24}, 100, 5) == {(1, 5): -1, (25, 125): 1}
    assert schedule.by_frobenius({(1, 3): 3, (1, 4): 1}, 100, 2) == {(1, 4): 2}
    assert schedule.by_frobenius({(1, 3): 24}, 100, 6) == {(1, 3): 24}


@compiled_only
def test_huge_powers_modulo_a_prime():
    """The power 3^40 of f[1] is 1 modulo 3, as far as anyone can expand."""
    found = read("f[1]^(3^40 - 1)").coefficient_array(5000, 3)
    assert found.tolist() == [pari.numbpart(n) % 3 for n in range(5000)]


SERIES = """
p; q^0; 0*q; q^3; eta; 1/eta(q^3)^2; G/H; 3*p/7; p - q^5*f[2]/f[1]^2 + 2*q^4000; f[1](q^(1/2)) + p
p.progression(5, 4); q*p.progression(3, 1)(-q^2) - p; (q^3*p).progression(2, 0)(-q); p + eta
p*p.progression(2, 0); (p*E4).progression(3, 2); E4; E4*E6; 1/E4; (E4^3 - E6^2)/1728
(phi - phi(-q))/4; L(3, [1])(-q); (p.progression(2, 1)(q^3)*q).progression(2, 0); 1/(1 + q)
"""


@pytest.mark.parametrize("text", lines(SERIES))
def test_arrays_hold_the_listed_coefficients(text):
    value = read(text)
    exact = [QQ(c) for c in value.coefficient_list(1300)]
    for modulus in (2, 9, 256, 257, 2**32, 2**61 + 2, 2**64):
        found = value.coefficient_array(1300, modulus)
        assert found.tolist() == [c % modulus for c in exact]
        assert found.itemsize == next(size for size in (1, 2, 4, 8) if modulus <= 256**size)
        assert found.dtype.kind == "u" and value.coefficient_array(0, modulus).shape == (0,)


def test_arrays_of_coefficients_that_are_fractions():
    value = read("L(-1, [1])")
    expected = [QQ(pari.sigma(n)) / n % 101 for n in range(1, 101)]
    assert value.coefficient_array(100, 101).tolist() == expected
    with pytest.raises(ValueError, match=r"q\^101 has a denominator .* modulo 101"):
        value.coefficient_array(101, 101)
    with pytest.raises(ValueError, match=r"q\^4 has a denominator .* modulo 6"):
        read("(4*p + q^4)/4").coefficient_array(9, 6)


@pytest.mark.parametrize(
    "arguments, error, message",
    [
        ((5, 1), ValueError, "the modulus must be at least 2, not 1"),
        ((5, 2**64 + 1), ValueError, "at most 2.64, not 18446744073709551617"),
        ((-1, 5), ValueError, "the number of coefficients"),
        ((Fraction(1, 2), 5), (TypeError, ValueError), "1/2"),
        ((10**12, 2), TooLargeError, "modulo 2 needs about"),
        ((10**400, 2), TooLargeError, "out of reach"),
    ],
)
def test_bad_arguments_of_an_array(arguments, error, message):
    with pytest.raises(error, match=message):
        read("p").coefficient_array(*arguments)


def test_an_irrational_series_has_no_array():
    with pytest.raises(ValueError, match="cannot reduce modulo 3"):
        read("zeta*p").coefficient_array(5, 3)


@compiled_only
def test_a_billion_parities_are_within_the_limits():
    assert 10**9 < estimate_cost(read("p").coefficient_array, 10**9, 2).memory < 2e9


def test_a_long_series_modulo_two_is_a_sage_series():
    found = read("p").q_expansion(30001, 2)
    assert found.base_ring() is Zmod(2) and found.prec() == 30001
    assert [*map(int, found.padded_list())] == [
        c % 2 for c in by_flint({(1, 3): -1}, 30001, Zmod(4))
    ]
