"""The bounds that make a count exact. ``scripts/mutate.py`` confirms that weaker ones fail here."""

import random
from collections import Counter
from math import comb, factorial, gcd, lcm, prod

import pytest
from published import COUNTS
from second_methods import compositions

from sage_gamma1 import ProductForms
from sage_gamma1._sage import QQ, ZZ, Gamma1, matrix, pari, vector
from sage_gamma1.arithmetic import moduli
from sage_gamma1.counting import simplex
from sage_gamma1.counting.problem import Problem, Target
from sage_gamma1.counting.recursion import rings
from sage_gamma1.counting.residues import sums
from sage_gamma1.curve import unit_lattice
from sage_gamma1.expressions import ambient
from sage_gamma1.forms import spans


def random_problem(draw):
    m = draw.randint(1, 3)
    sizes = (*(draw.choice([1, 1, 2, 3]) for _ in range(m)), 1)
    while not (square := matrix(ZZ, m, m, lambda i, j: draw.randint(-3, 3))).det():
        pass
    relations = tuple((*map(int, row), -int(row * vector(sizes[:-1]))) for row in square)
    step = (0,) * m + (draw.randint(1, 3),)
    return Problem(sizes, relations, step, (), abs(int(square.det())))


def test_count_bound_against_the_fullest_class():
    draw, tight = random.Random(0), Counter()
    for _ in range(250):
        problem, degree = random_problem(draw), draw.choice([0, 1, 2, 3, 5, 8, 13, 30])
        most = max(Counter(map(problem.classes, compositions(problem.sizes, degree))).values())
        assert problem.count_bound(degree) >= most
        tight[problem.dimension] += problem.count_bound(degree) == most
    assert len(+tight) == 3


def test_count_bound_covers_the_three_volumes():
    """The cells around the solutions must fit in the simplex whose volume is taken."""
    draw = random.Random(1)
    for _ in range(120):
        problem, degree = random_problem(draw), draw.choice([0, 2, 9, 40, 1000])
        m, sizes = problem.dimension, vector(problem.sizes)
        simplex = QQ(1) / (factorial(m) * prod(sizes))
        reach = sum(vector(map(abs, row)) for row in problem.reduced_relations) / 2
        volumes = [
            comb(degree + m, m),
            simplex * (degree + sum(sizes[:-1])) ** m,
            simplex * (degree + reach * sizes) ** m / problem.order,
        ]
        assert problem.count_bound(degree) == QQ(min(volumes)).floor()
    for level, counts in COUNTS.items():
        problem = unit_lattice.counting_problem(level)
        assert all(
            problem.count_bound(k * problem.degree(problem.step)) >= n for k, n in enumerate(counts)
        )


def test_period_bound_kills_every_vertex():
    """Ehrhart's period: the least weight at which each orbit alone holds a solution."""
    draw = random.Random(2)
    for problem in [
        *(random_problem(draw) for _ in range(60)),
        *map(unit_lattice.counting_problem, range(5, 25)),
    ]:
        exponent, degree = max(problem.classes.orders, default=1), problem.degree(problem.step)
        period = problem.period_bound(exponent)
        assert all(period % k == 0 for k in simplex.ray_degrees(problem))
        fits = (n for n in range(exponent, period + 1, exponent))
        assert period == next(
            n for n in fits if all(n * degree % (mu * exponent) == 0 for mu in problem.sizes)
        )


@pytest.mark.parametrize("level", [5, 7, 11, 13, 14, 16, 18, 24])
@pytest.mark.parametrize("mean", [False, True])
def test_formula_has_primes_for_the_bound_in_the_manual(level, mean):
    problem, known = (
        unit_lattice.counting_problem(level),
        ProductForms(level).counting_function("interpolation"),
    )
    method = sums.Formula(problem, {}, int(ProductForms(level).period_bound()) if mean else None)
    m, period = problem.dimension, ProductForms(level).period_bound() if mean else method._buckets
    assert period % known.period() == 0
    assert method._buckets == (1 if mean else lcm(*simplex.ray_degrees(problem)))
    counts = problem.count_bound((m + 1) * int(period) * problem.degree(problem.step))
    assert method._denominator == factorial(m) * period ** (m + mean)
    assert method._sum._span == 2 * 2 ** (m + 1) * counts * method._denominator
    primes = method._sum.job("", {}, 0).plan.primes
    assert prod(primes) > method._sum._span and method._sum._avoid == problem.order * period


def test_moduli_pass_the_bound_and_are_coprime():
    full = rings.coprime_words(2**900)
    assert lcm(*full) == prod(full) and 1 < min(full) <= max(full) <= 2**62
    primes = moduli.primes_with_roots(60, 2**200, [30])
    assert all(ZZ(p).is_prime() and p % 60 == 1 and p < 2**30 for p in primes)
    for n in range(1, 5):
        assert [len(rings.coprime_words(prod(full[:n]) + d)) for d in (-1, 0)] == [n, n + 1]
        found = (moduli.primes_with_roots(60, prod(primes[:n]) + d, [30]) for d in (-1, 0))
        assert [*found] == [primes[:n], primes[: n + 1]]
    assert moduli.primes_with_roots(60, 1, [30], avoid=7 * primes[0]) == primes[1:2]
    assert moduli.primes_with_roots(2, 1, [30]) == [ZZ(2**30).previous_prime()]
    scarce = moduli.primes_with_roots(2**18, 2**200, [22, 23, 30])
    assert len({*scarce}) == len(scarce) and prod(scarce) > 2**200 > 2**23 > min(scarce) > 2**20
    assert moduli.primes_with_roots(2**18, 2**200, [22]) == []


@pytest.mark.parametrize("level, weight", [(5, 9), (11, 3), (24, 2), (36, 1)])
def test_search_box_reaches_every_vertex(level, weight):
    target = ProductForms(level, weight)._target
    found, sizes = simplex.search_lattice(target), target.problem.sizes
    corners = matrix.diagonal([QQ(target.degree) / size for size in sizes])
    points = matrix(found.basis).solve_left(matrix([c - vector(found.origin) for c in corners]))
    assert found.box == tuple(max(map(abs, column)).floor() for column in points.columns())


def test_search_box_keeps_within_the_words_of_the_kernel():
    """The C needs a basis below 2^13, and points below 2^22 on the whole box."""

    def held(order, degree, m=1):
        rows = [[order * (i == j) for j in range(m)] + [-order] for i in range(m)]
        problem = Problem((1,) * (m + 1), tuple(map(tuple, rows)), (0,) * m + (1,), (), order**m)
        found = simplex.search_lattice(Target(problem, degree, (0,) * (m + 1), "", {}))
        return found is not None

    assert (held(2**13 - 1, 5), held(2**13, 5)) == (True, False)
    assert (held(1, 2**22 - 2), held(1, 2**22), held(64, 2**22)) == (True, False, False)
    for sign in (1, -1):  # here the second coordinate is the one that grows
        for order, degree in [(2730, 5), (2731, 5), (1, 2**22 - 6), (1, 2**22 + 6)]:
            problem = Problem((3, 1), ((sign * order, -3 * sign * order),), (0, 1), (), order)
            found = simplex.search_lattice(Target(problem, degree, (0, 0), "", {}))
            assert (found is not None) == (3 * order < 2**13 and degree < 2**22)
    assert (held(1, 1, 64), held(1, 1, 65)) == (True, False)


@pytest.mark.parametrize("level", [1, 2, 3, 4, 5, 11, 24, 36, 60, 120])
def test_sturm_bound_and_dimension(level):
    group = Gamma1(level)
    for weight in (0, 1, 2, 3, 11, 12, 13):
        assert ambient.sturm_bound(level, weight) == weight * group.projective_index() // 12
        if level > 4:
            span = spans.Span(ProductForms(level, weight))
            assert span._length == weight * group.projective_index() // 12 + 1
            assert weight == 1 or span.dimension_bound() == group.dimension_modular_forms(weight)


def test_sturm_dimensions_in_weight_one():
    """Half the cusps, and the dihedral forms: Q(sqrt(-N)) has class number 3, 3, 1 and 5."""
    for level, cuspidal in {23: 1, 31: 1, 43: 0, 47: 2}.items():
        assert spans.ambient_dimension(level, 1) == Gamma1(level).ncusps() / 2 + cuspidal
    for level in (
        46,
        52,
        124,
    ):  # old forms, a character of order 6, and a form that is not dihedral
        characters = (pari.Mod(n, level) for n in range(level) if gcd(n, level) == 1)
        total = sum(pari.mfdim([level, 1, character], 4) for character in characters)
        assert spans.ambient_dimension(level, 1) == total
