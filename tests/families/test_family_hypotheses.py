"""Each hypothesis of the arguments for a family is checked, just as it is stated."""

import random
from fractions import Fraction
from functools import cache
from math import ceil, inf

import pytest
from theorems import LEHNER, proved, read

from sage_gamma1.api.expressions.formal import terms_of
from sage_gamma1.discovery.congruent.steps import divisibility
from sage_gamma1.proofs.families import induction, recurrences, towers
from sage_gamma1.proofs.families.facts import Facts, NotProvedError
from sage_gamma1.proofs.families.family import Subfamily
from sage_gamma1.proofs.families.records import Equation, Lattices, Module, Tower
from sage_gamma1.sagemath import QQ

pytestmark = pytest.mark.same_in_every_sage

FACTS = Facts(divisibility)
RAMANUJAN, WATSON = "p, 5^k, 1/24, 5^k, 1", "p, 7^k, 1/24, 7^(floor(k/2) + 1), 1"


@cache
def argument_of(arguments):
    family, (case,), *_ = proved(arguments).__reduce__()[1][2][0]
    return family.subfamilies(case.first, case.period), case.arguments[0]


def accepts(function, *arguments):
    try:
        function(*arguments)
    except NotProvedError:
        return False
    return True


def v(x, prime):
    return int(QQ(x).valuation(int(prime))) if x else inf


def plain_images(tower, place, count):
    """Return U(g t^n) for each g and each n below a count, as dictionaries with nothing cut off."""
    module, found = tower.modules[place % len(tower.modules)], {}
    for i, (first, run) in enumerate(zip(module.firsts, module.images, strict=True)):
        rows = [{(n, j): c for n, j, c in vector} for vector in run]
        while tower.equation and len(rows) < count - first:
            row = {}
            for m, j, c in tower.equation.entries:
                for (n, g), x in rows[j - tower.equation.degree].items():
                    row[n + m, g] = row.get((n + m, g), 0) + c * x
            rows.append({place: x for place, x in row.items() if x})
        found.update({(n, i): row for n, row in enumerate(rows, first)})
    return found


def in_lattice(vector, basis, prime):
    rest = dict(vector)
    for *_, (n, i, last) in (rows := basis[::-1]):
        row, c = next(x for x in rows if x[-1][:2] == (n, i)), rest.get((n, i), 0) / last
        if v(c, prime) < 0:
            return False
        rest.update({(m, j): rest.get((m, j), 0) - c * x for m, j, x in row})
    return True


def by_the_manual(tower, lattices):
    """Return whether the conditions of "The induction" hold."""
    width, tail, exponents, bases, repeat, gain = lattices
    prime, gamma = Fraction(tower.prime), tower.equation.slope if tower.equation else 0
    first = {(n, i): c / prime ** exponents[0] for n, i, c in tower.initial}
    found = [in_lattice(first, bases[0], prime)]
    found += [v(c, prime) >= gamma * n + tail for (n, _), c in first.items() if n >= width]
    for p, basis in enumerate(bases):
        after = p + 1 if p + 1 < len(bases) else repeat
        rise = exponents[after] + gain * (after <= p) - exponents[p]
        images = plain_images(tower, p, width)
        for x in basis:
            image = {}
            for n, i, c in x:
                for place, y in images[n, i].items():
                    image[place] = image.get(place, 0) + c * y / prime**rise
            found.append(in_lattice(image, bases[after], prime))
        if tower.equation:
            entries = ((n, m, c) for (n, _), row in images.items() for (m, _), c in row.items())
            loss = max(gamma * (prime * m - n) - int(v(c, prime)) for n, m, c in entries)
            least = min(tail, *(int(v(c, prime)) - gamma * n for x in basis for n, _, c in x))
            found.append(least + gamma * (prime - 1) * width - loss - rise >= tail)
            for *_, (m, i, _) in bases[after]:
                size = prime ** ceil(tail + gamma * prime * m - loss - rise)
                found.append(in_lattice({(m, i): size}, bases[after], prime))
    return all(found)


def random_tower(source):
    """Return made-up identities for Lehner's t or for none, and lattices that may be kept."""
    equation = argument_of(LEHNER)[1].tower.equation if source.randrange(4) else None
    ranks, width = [source.randint(1, 2) for _ in range(source.choice([1, 1, 2, 3]))], 1
    width += source.randrange(3) if equation else 0

    def vector(places, least):
        sizes = ((n, i, least(n) + source.randrange(3)) for n, i in places)
        return tuple((n, i, source.choice([1, 3, -1]) * Fraction(2) ** x) for n, i, x in sizes)

    def images(rank):
        runs = range(2) if equation else [0]
        places = [(m, i) for m in runs for i in range(rank)]
        return tuple(vector(places, lambda m, n=n: 8 * m - 4 * n + 4) for n in runs)

    modules = tuple(
        Module((None,) * rank, 0, (0,) * rank, tuple(images(below) for _ in range(rank)))
        for rank, below in zip(ranks, ranks[1:] + ranks[:1], strict=True)
    )
    repeat, slope = source.randrange(2), source.randint(2, 7)
    stages = [ranks[p % len(ranks)] for p in range(repeat + len(ranks))]
    bases = tuple(
        tuple(
            vector([(0, 0)] * (n + i > 0 == source.randrange(4)) + [(n, i)], lambda m: slope * m)
            for n in range(width) for i in range(rank)
        )
        for rank in stages
    )  # fmt: skip
    initial = vector([(n, 0) for n in range(3 if equation else 1)], lambda n: 6 * n + 3)
    exponents = tuple(source.randint(0, 3) + p for p in range(len(stages)))
    lattices = Lattices(
        width, source.randint(-2, 7), exponents, bases, repeat, source.randint(0, 4)
    )
    return Tower(2, 1, Fraction(0), equation, modules, initial), lattices


def test_lattices_are_accepted_just_as_the_manual_says():
    source, outcomes = random.Random(28), []
    for _ in range(700):
        tower, lattices = random_tower(source)
        outcomes.append(accepts(induction.check_lattices, tower, lattices))
        assert outcomes[-1] == by_the_manual(tower, lattices), (tower, lattices)
    assert 50 < sum(outcomes) < 630


@pytest.mark.parametrize("arguments", [RAMANUJAN, WATSON, LEHNER])
def test_real_lattices_with_small_changes(arguments):
    """Here gamma and C are fractions, and the images start at a negative power."""
    source, argument, outcomes = random.Random(28), argument_of(arguments)[1], []
    tower, own = argument.tower, argument.lattices
    for _ in range(40):
        width = source.randint(1, 3)
        bases = tuple(
            tuple(
                ((n, 0, Fraction(tower.prime) ** (n * source.randint(0, 2))),) for n in range(width)
            )
            for _ in own.bases
        )
        lattices = own._replace(width=width, bases=bases, tail=own.tail + source.randint(-2, 2))
        outcomes.append(accepts(induction.check_lattices, tower, lattices))
        assert outcomes[-1] == by_the_manual(tower, lattices), lattices
    assert any(outcomes) and not all(outcomes)


def test_the_matrix_is_watsons():
    """The first row for the prime 5 is his, and the third is compared with a series."""
    tower = argument_of("E4^3/eta^24 - 744, 5^k, 0, 5^(k + 1), 1")[1].tower
    first, _, third = towers.operator(tower, 0, 5).rows()[:3]
    assert [*first] == [63 * 5, 52 * 5**4, 63 * 5**6, 6 * 5**9, 5**11]
    t = read("t5").q_expansion(30)
    assert sum(c * t**n for n, c in enumerate(third, 1)).list()[:6] == (t**3).list()[::5][:6]


@pytest.mark.parametrize(
    "change",
    [
        {"repeat": 2}, {"repeat": -2}, {"repeat": 1},
        {"bases": ((((1, 0, Fraction(1)),),),) * 2}, {"bases": ((((0, 0, Fraction(0)),),),) * 2},
    ],
)  # fmt: skip
def test_lattices_must_have_their_shape(change):
    argument = argument_of(RAMANUJAN)[1]
    assert accepts(induction.check_lattices, argument.tower, argument.lattices)
    assert not accepts(
        induction.check_lattices, argument.tower, argument.lattices._replace(**change)
    )


def test_the_lattices_must_pass_all_modules():
    tower, _, own, _ = argument_of(LEHNER)[1]
    tower = tower._replace(modules=tower.modules * 2)
    longer = own._replace(exponents=(11, 14), bases=own.bases * 2, gain=6)
    assert accepts(induction.check_lattices, tower, longer)
    assert not accepts(induction.check_lattices, tower, own)


def changed_module(tower, **change):
    return tower._replace(modules=(tower.modules[0]._replace(**change), *tower.modules[1:]))


def test_a_tower_must_have_its_shape():
    argument = argument_of(LEHNER)[1]
    tower, lattices = argument.tower, argument.lattices._replace(tail=20, gain=-200)
    lattices = lattices._replace(exponents=(-9,), bases=((((0, 0, Fraction(1)),),),), tail=0)
    big, plain = Fraction(2**40), ((0, 0, Fraction(2**40)),)
    assert accepts(
        induction.check_lattices,
        changed_module(tower, firsts=(0,), images=((plain,) * 2,)),
        lattices,
    )
    for wrong in [
        tower._replace(initial=((-1, 0, big), *tower.initial)),
        tower._replace(equation=tower.equation._replace(slope=Fraction(5))),
        changed_module(tower, firsts=(1,), images=((plain,) * 2,)),
        changed_module(tower, firsts=(0,), images=((plain,) * 3,)),
        changed_module(tower, firsts=(0,), images=((((-1, 0, big),), plain),)),
        changed_module(tower, firsts=(0,), images=((plain, ((-1, 0, big),)),)),
        changed_module(tower, firsts=(-1,), images=((((-2, 0, big),), plain),)),
        changed_module(tower, firsts=(-1,), images=((plain, ((-1, 0, big),)),)),
    ]:
        assert not accepts(induction.check_lattices, wrong, lattices)
    finite = changed_module(tower, firsts=(0,), images=((plain,),))._replace(
        equation=None, initial=plain
    )
    wide = lattices._replace(width=2, bases=((((0, 0, Fraction(1)),), ((1, 0, Fraction(1)),)),))
    assert accepts(induction.check_lattices, finite, lattices)
    assert not accepts(induction.check_lattices, finite, wide)


def test_the_modular_equation_has_the_slope_of_the_manual():
    for arguments, prime in ((LEHNER, 2), (RAMANUJAN, 5), (WATSON, 7)):
        equation = argument_of(arguments)[1].tower.equation
        assert equation.slope == Fraction(12, prime**2 - 1) and equation.degree == prime
        assert accepts(towers.check_equation, equation, prime)
        assert not accepts(
            towers.check_equation,
            equation._replace(slope=equation.slope * Fraction(101, 100)),
            prime,
        )


@pytest.mark.parametrize(
    ("t", "entries", "slope", "holds"),
    [
        ("t5", [(0, 0, 1), (1, 1, 4)], 2, True), ("t5", [(1, 1, 2)], 2, False),
        ("t5", [(0, 0, Fraction(1, 16))], 2, True), ("t5", [(0, 0, Fraction(1, 32))], 2, False),
        ("t5", [(0, 0, 1)], 0, False), ("t5", [(0, 0, 1)], Fraction(1, 2), True),
        ("t5", [(-1, 0, 1)], 1, False), ("t5", [(0, 2, 8)], 1, False),
        ("t5", [(0, -1, 1)], 1, False),
        ("t5/2", [], 1, False), ("R", [], 1, False), ("1/E4", [], 1, False),
    ],
)  # fmt: skip
def test_the_hypotheses_on_an_equation(t, entries, slope, holds):
    equation = Equation(terms_of(read(t)), 2, tuple(entries), Fraction(slope))
    assert accepts(towers.check_equation, equation, 2) == holds


def test_every_identity_is_proved():
    subfamilies, argument = argument_of(LEHNER)
    tower, terms = argument.tower, terms_of(read("E4^3/eta^24 - 744"))

    def holds(tower, lattices=argument.lattices):
        return accepts(induction.proved, terms, tower, lattices, {0: (subfamilies[0], 0)}, FACTS)

    def off(vector):
        return (*vector[:-1], (*vector[-1][:2], vector[-1][2] * 3))

    (first, second), equation = tower.modules[0].images[0], tower.equation
    assert holds(tower) and not holds(tower, argument.lattices._replace(gain=4))
    assert not holds(tower._replace(initial=off(tower.initial)))
    assert not holds(tower._replace(equation=equation._replace(entries=off(equation.entries))))
    assert not holds(changed_module(tower, images=((off(first), second),)))
    assert not holds(changed_module(tower, images=((first, off(second)),)))


@pytest.mark.parametrize(
    ("change", "stage", "holds"),
    [
        ({}, 0, True), ({}, 1, False), ({"modulus": 25}, 0, False), ({"growth": 125}, 0, False),
        ({"ratio": 5}, 0, False), ({"ratio": 625}, 0, False), ({"step": 1}, 0, False),
        ({"step": 15}, 0, True), ({"offset": Fraction(119, 24)}, 0, False),
        ({"shift": Fraction(25, 24), "offset": Fraction(71, 24)}, 0, False),
        ({"step": 25, "offset": Fraction(575, 24), "modulus": 25}, 1, True),
        ({"step": 25, "offset": Fraction(575, 24), "modulus": 125}, 1, False),
        ({"step": 125, "offset": Fraction(2375, 24), "modulus": 5}, 2, False),
        ({"step": 25, "offset": Fraction(215, 24), "modulus": 25}, 0, False),
        ({"step": 25, "offset": Fraction(215, 24)}, 0, True),
    ],
)  # fmt: skip
def test_a_subfamily_must_fit_its_stage(change, stage, holds):
    (first, _), (tower, _, lattices, _) = argument_of(RAMANUJAN)
    assert (
        accepts(induction.target, tower, lattices, 0, first._replace(**change), stage, FACTS)
        == holds
    )


def test_a_stage_before_the_repeat_gives_no_subfamily():
    (first,), (tower, _, own, _) = argument_of(LEHNER)
    lattices = own._replace(exponents=(11, 14), bases=own.bases * 2, repeat=1)
    later = first._replace(step=4, modulus=2**14)
    assert accepts(induction.target, tower, lattices, 0, later, 1, FACTS)
    assert not accepts(induction.target, tower, lattices, 0, first, 0, FACTS)
    assert not accepts(induction.target, tower, own, 0, first._replace(ratio=3), 0, FACTS)


@pytest.mark.parametrize(
    ("generators", "last", "tail", "step", "lemmas"),
    [
        (["t5", "t5/2"], [(0, 0, 1), (1, 1, 2)], -7, 1, 0),
        (["t5", "t5/2"], [(0, 0, 1), (1, 1, 2)], -8, 1, None),
        (["t5", "t5/2"], [(0, 0, 1), (1, 1, 1)], 0, 1, None),
        (["t5", "E4 + t5/2"], [(1, 1, 1)], 0, 1, None),
        (["t5", "E4 + 1/(2 + t5)"], [(1, 1, 2)], 0, 1, None),
        (["t5", "phi/2"], [(1, 1, 1)], 0, 1, None),
        (["t5", "phi/2"], [(1, 1, 1)], 0, 2, 1),
    ],
)
def test_a_target_with_two_generators(generators, last, tail, step, lemmas):
    """The width is 2. Lehner's t has odd coefficients only at odd powers, and phi is 1 modulo 2."""
    (first,), (tower, _, own, _) = argument_of(LEHNER)
    tower = changed_module(tower, generators=tuple(terms_of(read(x)) for x in generators))
    vectors = [[(0, 0, 2)], [(0, 1, 2)], [(1, 0, 2)], last]
    basis = tuple(tuple((n, i, Fraction(c)) for n, i, c in x) for x in vectors)
    lattices = own._replace(width=2, tail=tail, bases=(basis,))
    data = tower, lattices, 0, first._replace(step=2 * step), 0, FACTS
    assert accepts(induction.target, *data) == (lemmas is not None)
    assert lemmas is None or len(induction.target(*data).facts) == lemmas


@pytest.mark.parametrize(
    ("generator", "entry", "tail", "lemmas"),
    [
        ("t5", 1, -4, 0), ("t5", 1, -5, None), ("t5/2", 2, -3, 0), ("t5/2", 2, -4, None),
        ("t5/2", 1, 0, None), ("(E4 - 1)/16", 1, 0, 1), ("(E4 - 1)/32", 1, 9, None),
        ("t5", Fraction(1, 2), 0, None), ("2*t5", Fraction(1, 2), 0, 0), ("1/(2 + t5)", 1, 9, None),
    ],
)  # fmt: skip
def test_the_lattice_of_a_target_must_be_integral(generator, entry, tail, lemmas):
    """Here gamma is 4 and the width is 1. Without a number of lemmas it is refused."""
    (first,), (tower, _, own, _) = argument_of(LEHNER)
    tower = changed_module(tower, generators=(terms_of(read(generator)),))
    lattices = own._replace(width=1, tail=tail, bases=((((0, 0, Fraction(entry)),),),))
    if lemmas is None:
        assert not accepts(induction.target, tower, lattices, 0, first, 0, FACTS)
    else:
        assert len(induction.target(tower, lattices, 0, first, 0, FACTS).facts) == lemmas


@pytest.mark.parametrize(
    ("series", "subfamily", "prime", "step", "coefficients", "holds"),
    [
        ("phi^3", (8, 4, 0, 7, 0, 1), None, 1, [1], True),
        ("phi^3", (8, 4, 0, 3, 0, 1), None, 1, [1], False),  # the first case
        ("phi^3", (8, 4, 0, 3, 8, 1), 2, 1, [9], True),
        ("phi^3", (8, 4, 0, 3, 8, 1), 2, 1, [5], False),  # the relation holds only modulo 4
        ("phi^3", (8, 4, 0, 3, 8, 2), 2, 1, [1], False),  # it gains nothing
        ("phi^3", (8, 2, 0, 7, 0, 1), None, 1, [1, 0], False),  # the second case
        ("phi^3", (8, 4, 0, 7, 0, 1), None, 8, [], False),  # the progressions do not repeat
        ("p", (1, 25, Fraction(1, 24), Fraction(95, 24), 5, 1), 5, 5, [], False),  # no divisor
        ("2*eta^8*eta(q^2)^8", (1, 2, 0, 0, 1, 8), 2, 1, [-8], True),
        ("eta^8*eta(q^2)^8/2", (1, 2, 0, 0, 1, 8), 2, 1, [-8], False),  # it is not integral
        ("eta^8*eta(q^2)^8", (1, 2, 0, 0, 1, 8), 2, 1, [-8], True),
        ("eta^8*eta(q^2)^8", (1, 2, 0, 0, 1, 16), 2, 1, [-8], False),
        ("eta^8*eta(q^2)^8", (1, 2, 0, 0, 2, 8), 2, 1, [-8], False),
        ("eta^8*eta(q^2)^8", (1, 2, 0, 0, 1, 8), 2, 1, [8], False),  # it must be exact
        ("eta^24", (1, 2, 0, 0, 1, 8), 2, 1, [-2048, -24], True),
        (
            "eta^8*eta(q^2)^8",
            (1, 2, 0, 0, 1, 8),
            2,
            1,
            [32, -4],
            False,
        ),  # true, but gains too little
        ("eta^2*eta(q^11)^2", (1, 2, 0, 0, 1, 2), 2, 1, [-2, -2], False),  # half a power a step
        ("2*E4", (1, 2, 0, 0, 2, 1), 2, 1, [Fraction(1, 2)], False),
    ],
)
def test_the_hypotheses_of_a_recurrence(series, subfamily, prime, step, coefficients, holds):
    size, ratio, shift, offset, modulus, growth = subfamily
    subfamily = Subfamily(size, ratio, Fraction(shift), Fraction(offset), modulus, growth)
    data = terms_of(read(series)), 0, subfamily, prime, step, [*map(Fraction, coefficients)]
    assert accepts(recurrences.proved, *data, FACTS) == holds
