"""Towers and their inductions. A forged file is wrong in just one condition."""

import json
import random
from fractions import Fraction

import pytest
from exported import changed
from polynomials import at_prime, divisible, family, induction, is_true, target, text, zero
from test_checker_families import HINT, SAMPLE
from test_checker_hints import run

from sage_gamma1.checker import inductions, limits, notation, scalars, syntax

pytestmark = pytest.mark.same_in_every_sage

G = {(0, 0): 1}  # the first generator
#: With t = q and l = 2, the operator U kills q and takes q^2 to q. So C is minus the slope.
FALLING = (["q"], 0, [(0, [{}, G])])
#: It keeps 1 and kills q, so C is 0.
KEEPING = (["1"], 0, [(0, [G, {}])])
#: With no t, it takes q^4 to q^2, and that to q, and that to 0.
CHAIN = (["q", "q^2", "q^4"], 0, [(0, [{}]), (0, [G]), (0, [{(0, 1): 1}])])
TWINS = (["q", "q"], 0, [(0, [{}])] * 2)


def diagonal(*scalars, rank=1):
    return [{divmod(place, rank): x} for place, x in enumerate(scalars)]


def tower(series, modulus, modules, initial, stages, claim=("2^k", "0"), ell=2, **entries):
    hint = induction(text(series), ell, modules, initial, stages, **entries)
    return family(text(series), *claim, modulus, 0, at_prime(ell, hint))


def falling(series, modulus, *scalars, exponent=0, module=FALLING, **entries):
    """Claim that the modulus divides a(2^k n), by one stage with a diagonal basis."""
    initial, basis = {(n - 1, 0): c for n, c in series.items()}, diagonal(*scalars or [1])
    return tower(
        series, modulus, [module], initial, [(exponent, basis)], width=len(basis), **entries
    )


def keeping(c, modulus, *stages, modules=(KEEPING,), **entries):
    """Make a claim about a constant."""
    stages = [(e, diagonal(x)) for e, x in stages or [(0, 1)]]
    return tower({0: c}, modulus, modules, {(0, 0): c}, stages, **entries)


def chain(series, modulus, basis, **entries):
    initial = {(0, n.bit_length() - 1): c for n, c in series.items()}
    return tower(series, modulus, [CHAIN], initial, [(0, basis)], t=None, **entries)


def generated(g, modulus, *lemmas, claim=("2^k", "0"), exponent=0):
    """Make a claim about a series that U kills, which is the one generator."""
    stages, targets = [(exponent, [{(0, 0): Fraction(1, 2) ** exponent}])], [target(0, *lemmas)]
    hint = induction(g, 2, [([g], 0, [(0, [{}])])], G, stages, t=None, gain=5, targets=targets)
    return family(g, *claim, modulus, 0, at_prime(2, hint))


def altered(data, *path_and_value):
    *path, value = path_and_value
    return changed(data, (*HINT, *path), value)


def in_turn(c, modulus, claim, stage, exponents=(1, 1), **entries):
    """Make a claim about c/q^2 for l = 3, where U takes 1/q^2 to 1/q, and that back to 1/q^2."""
    modules = [(["q^-2"], 1, [(0, [G])]), (["q^-1"], 5, [(0, [G])])]
    stages, entries = [(e, [G]) for e in exponents], {"targets": [target(stage)]} | entries
    return tower({-2: c}, modulus, modules, {(0, 0): c}, stages, claim, 3, t=None, **entries)


def swinging(series, modulus, exponents, **entries):
    """Claim that the modulus divides a(4^k n), where the generator is q/4 and q in turn."""
    modules = [(["q/4"], 0, [(0, [{}, {(0, 0): "1/4"}])]), (["q"], 0, [(0, [{}, {(0, 0): 4}])])]
    initial, stages = {(n - 1, 0): 4 * c for n, c in series.items()}, [(e, [G]) for e in exponents]
    return tower(series, modulus, modules, initial, stages, ("4^k", "0"), **entries)


def scaled_tail(c, modulus, *scalars, **entries):
    """Make a claim about c q^5 for l = 3, with the generator q/3."""
    modules, stages = [(["q/3"], 0, [(0, [{}, {}, G])])], [(1, diagonal(*scalars))]
    entries |= {"width": len(scalars), "slope": "1/2"}
    return tower({5: c}, modulus, modules, {(4, 0): 3 * c}, stages, ("3^k", "0"), 3, **entries)


def halves(claim, lemma, n=1, **entries):
    """Claim that 2 divides 2 q^n, whose first series is the sum of the generators q and q."""
    initial, stages = {(0, 0): 1, (0, 1): 1}, [(-2, [{(0, 0): 8}, {(0, 0): 4, (0, 1): 4}])]
    entries |= {"t": None, "targets": [target(0, divisible(lemma, 2))]}
    return tower({n: 2}, "2", [TWINS], initial, stages, claim, **entries)


def doubled(image, *scalars):
    """Claim that 2^k divides a(2^k n) for 0, with the generators q and 2q."""
    modules = [(["q", "2*q"], 0, [(0, [{}, image]), (0, [{}, {(0, 1): 1}])])]
    return tower({}, "2^k", modules, {}, [(0, diagonal(*scalars, rank=2))], gain=1, width=2)


TIGHT = falling({1: 1, 2: 2}, "2^k", gain=1)
WIDE = falling({2: 2, 4: 4}, "2^k", 1, 2, 1, 4, gain=1)
EARLY = (["q"], 0, [(-4, [{}, {(-2, 0): 1}])])
THIRDS = {"ell": 3, "claim": ("3^k", "0"), "module": (["q"], 0, [(0, [{}, {}, G])])}
LATER = {"repeat": 1, "claim": ("2^(k + 1)", "0"), "targets": [target(1)]}
SOONER = {"claim": ("2^k", "0")}
MIXED = [{(0, 0): 8}, {(0, 0): 8, (0, 1): 4}]
SKEW = [G, {(0, 1): 2}, {(0, 0): 1, (0, 1): 1, (0, 2): 4}]
ODD = text({1: 2, 3: 1})
NO_T = chain({2: 2, 4: 4}, "2^k", diagonal(1, 2, 4, rank=3), gain=1)


def cubic(c, *scalars, **entries):
    """Use the equation t^3 = T t + c (t^2 - T)."""
    equation = (3, {(0, 2): c, (1, 0): -c, (1, 1): 1})
    module = (["q"], 0, [(-1, [{(-1, 0): 1}, {}, G])])
    return falling(
        {2: 2, 4: 4}, "2^k", *scalars, gain=1, equation=equation, module=module, **entries
    )


TRUE = {
    "no slack": TIGHT,
    "an exponent": falling({1: 4, 2: 8}, "4*2^k", exponent=2, gain=1),
    "a long tail": falling({1: 1, 2: 2, 4: 8, 8: 2**7}, "2^k", gain=1),
    "a slope": falling({2: 4}, "4^k", gain=2, slope=2),
    "a slope that is rounded": falling({2: 2}, "2^k", gain=1, slope="1/2"),
    "a wide head": WIDE,
    "a tail that just lasts": falling({2: 4}, "4^k", 1, 4, gain=2, tail=1),
    "one for another prime": falling({3: 3**6}, "3^k", 1, 1, gain=1, tail=4, **THIRDS),
    "a tail that just divides": falling({2: 3}, "3", exponent=1, tail=-1, **THIRDS),
    "one with a scalar": scaled_tail(27, "9", 9, 9, tail=1),
    "early images": falling({2: 2, 4: 4}, "2^k", 1, 2, 1, 4, gain=1, module=EARLY),
    "a cubic equation": cubic(Fraction(1, 2), 1, 2, 1, 4, 4, 4),
    "another prime": falling({3: 9}, "9^k", gain=2, **THIRDS),
    "a fixed modulus": keeping(4, "4", (2, 1)),
    "a later stage": keeping(2, "2", (1, 1), (1, 1), **LATER),
    "a finer step": keeping(2, "2", (1, 1), claim=("3*2^k", "2^k")),
    "a first progression": tower(
        {1: 1, 3: 2, 4: 2},
        "2",
        [KEEPING],
        {(0, 0): 2},
        [(1, [G])],
        ("3*2^k", "3"),
        step=3,
        residue="3",
    ),
    "a moving residue": tower(
        {-3: 2},
        "2",
        [(["1/q"], 1, [(0, [G])])],
        {(0, 0): 2},
        [(1, [G])],
        ("3*2^k", "-3"),
        t=None,
        step=3,
    ),
    "a head of many images": falling({8: 8}, "2^k", 1, 2, 1, 4, 1, 2, 1, 8, gain=1),
    "modules of two ranks": tower(
        {1: 1},
        "4^k",
        [(["q"], 0, [(0, [{}])]), ([], 0, [])],
        G,
        [(0, [G]), (0, [])],
        ("4^k", "0"),
        t=None,
        gain=2,
    ),
    "two generators": doubled(G, 1, 1, 2, 2),
    "three modules": keeping(
        2,
        "2",
        (1, 1),
        (1, 1),
        (1, 1),
        claim=("8^k", "0"),
        t=None,
        modules=[([g], 0, [(0, [{(0, 0): x}])]) for g, x in (("1", "1/3"), ("3", "3/5"), ("5", 5))],
    ),
    "a lemma with no shift": halves(("2^k", "2"), "2*q", 3, residue="2"),
    "no t": NO_T,
    "a basis that is not diagonal": chain({1: 2, 2: 1, 4: 4}, "1", SKEW),
    "a lemma for a progression": generated(
        ODD, "2", divisible(f"({ODD}).progression(4, 1)", 2), claim=("4*2^k", "2^k")
    ),
    "a lemma for a whole vector": halves(("2^k", "0"), "2*q"),
    "one for the step 2": halves(("2*2^k", "2^k"), "2"),
    "scalars of a generator": generated("4*q + 8*q^3", "4", exponent=3),
    "two modules": in_turn(3, "3", ("9^k", "2*9^k - 2"), 0),
    "the second of them": in_turn(3, "3", ("3*9^k", "3*9^k - 2"), 1),
    "two losses": swinging({4: 16}, "4^k", (2, 1), gain=2),
    "no generator": tower({}, "8^k", [([], 0, [])], {}, [(0, [])], gain=3, slope=3),
}


@pytest.mark.parametrize("name", TRUE)
def test_a_true_family(name):
    assert run(TRUE[name]).status == 0, run(TRUE[name]).message


def sinking(g, first, vectors):
    """Claim that 2^k divides a(2^k n) for q^4, by a module that U does not keep."""
    initial = {(4 - g, 0): 1}
    return tower({4: 1}, "2^k", [([f"q^{g}"], 0, [(first, vectors)])], initial, [(0, [G])], gain=1)


#: Each claim is false.
FORGED = [
    ("the gain must be at least 2", falling({2: 2}, "4^k", gain=1)),
    ("not about the first series", TIGHT | {"series": text({2: 1})}),
    ("head of the initial vector", falling({1: 1}, "2*2^k", exponent=1, gain=1)),
    ("head of the initial vector", chain({2: 1}, "2^k", diagonal(1, 2, 4, rank=3), gain=1)),
    ("tail of the initial vector", falling({2: 1}, "2^k", gain=1)),
    ("tail of the initial vector", falling({2: 2}, "2*2^k", exponent=1, gain=1)),
    ("tail of the initial vector", falling({2: 2, 4: 2, 3: 4}, "2^k", gain=1)),
    (
        "initial vector has a negative",
        tower({0: 2}, "2^k", [FALLING], {(-1, 0): 2}, [(0, [G])], gain=1),
    ),
    ("n < d has a negative", sinking(2, 0, [{(-1, 0): 1}, {}])),
    ("n < d has a negative", sinking(3, -2, [{}, {(-2, 0): 1}])),
    ("image of a vector of the basis", chain({4: 2}, "2^k", diagonal(1, 2, 2, rank=3), gain=1)),
    ("image of a vector of the basis", falling({2: 1}, "2^k", 1, 1, gain=1)),
    ("image of a vector of the basis", falling({4: 2}, "2^k", 1, 2, 1, 2, gain=1)),
    ("image of a vector of the basis", keeping(1, "2", (0, 1), (1, 1), **LATER)),
    ("image of a vector of the basis", keeping(1, "2^k", (0, 1), (0, 1), gain=1, **LATER)),
    ("tail of an image", falling({4: 32}, "8^k", gain=3, tail=2)),
    ("image of a tail", falling({2: 2}, "4^k", gain=2)),
    ("image of a tail", falling({3: 9}, "27^k", gain=3, **THIRDS)),
    ("a tail may not", falling({2: 1}, "3", exponent=1, tail=-2, **THIRDS)),
    ("no lemma shows", keeping(2, "4", (1, 1))),
    ("no lemma shows", generated(ODD, "2")),
    ("no lemma shows", generated(ODD, "2", exponent=3)),
    ("no lemma shows", generated(ODD, "2", divisible(f"({ODD}).progression(4, 1)", 2))),
    ("no lemma shows", generated(ODD, "2", divisible(f"2*({ODD})", 2))),
    ("no lemma shows", generated(ODD, "2", divisible("2", 2), claim=("2*2^k", "2^k"))),
    ("modulo 2", generated(text({1: 3}), "2", divisible("3*q", 3))),
    ("not one of those", keeping(1, "2", (0, 1), targets=[target(-1)])),
    ("not one of those", keeping(1, "2", (0, 1), targets=[target(1)])),
    (
        "not one of those",
        tower(
            {2: 2},
            "2*2^k",
            [FALLING],
            {(1, 0): 2},
            [(1, [G]), (1, diagonal("1/2"))],
            gain=1,
            repeat=1,
            tail=-1,
        ),
    ),
    ("another ratio of steps", falling({1: 1}, "2^k", gain=1, claim=("1", "0"))),
    ("residues of the stages", falling({1: 1}, "2^k", gain=1, claim=("2^k", "1"))),
    ("w is 1/2", tower({0: 2, 1: 1}, "2", [KEEPING], {(0, 0): 2}, [(1, [G])], step=2)),
    ("u is 1/2", tower({1: 1}, "2", [KEEPING], {}, [(1, [G])], ("2*2^k", "2^k"), step=2)),
    ("w is 1/2", tower({1: 1}, "2", [FALLING], G, [(0, [G]), (1, [G])], **LATER | SOONER)),
    ("no lemma shows", tower({1: 3}, "2", [TWINS], {(0, 0): 2, (0, 1): 1}, [(-2, MIXED)], t=None)),
    ("has no argument", falling({2: 1}, "2^k", tail=-1, targets=[])),
]


@pytest.mark.parametrize(("reason", "data"), FORGED, ids=[reason for reason, _ in FORGED])
def test_a_forged_proof_of_a_false_family(reason, data):
    status, message = run(data)
    assert not is_true(data) and status == 1 and reason in message, message


def with_t(t):
    return altered(TIGHT, "equation", "t", t)


def with_entries(*entries):
    return altered(TIGHT, "equation", "entries", [*map(list, entries)])


IMAGES = ("modules", 0, "images", 0)
FAULTY = [
    *[
        ("t is not a product", with_t(t))
        for t in ("2*q", "q + 1", "0", "q*E4", "q^(1/2)", "f[1/2]")
    ],
    ("slope is not positive", keeping(4, "4", (2, 1), slope=0)),
    ("no entry at (-1, 0)", with_entries((-1, 0, "1"))),
    ("no entry at (0, 2)", with_entries((0, 2, "1"))),
    ("no entry at (1, -1)", with_entries((1, -1, "1"))),
    ("entry at (1, 0) has too low", with_entries((1, 0, "1/2"))),
    ("entry at (2, 1) has too low", with_entries((1, 0, "1"), (2, 1, "4"))),
    ("entry at (2, 1) has too low", altered(with_entries((2, 1, "32")), "equation", "slope", "2")),
    ("entry at (0, 2) has too low", cubic(Fraction(1, 4), 1)),
    ("not about the equation", with_entries((1, 0, "1"), (2, 1, "8"))),
    ("not an identity", altered(TIGHT, "equation", "lemma", divisible("0", 2))),
    ("not an identity", altered(TIGHT, "initial", "lemma", divisible("0", 2))),
    ("not an identity", altered(TIGHT, *IMAGES, "lemmas", 1, divisible("0", 2))),
    ("not about the image", altered(TIGHT, *IMAGES, "vectors", 1, [])),
    ("not about the image", altered(TIGHT, "modules", 0, "residue", 1)),
    ("images for each generator", altered(TIGHT, "modules", 0, "images", [])),
    ("2 vector(s), and as many", altered(TIGHT, *IMAGES, "lemmas", [zero("0")])),
    ("2 vector(s), and as many", falling({}, "2", module=(["q"], 0, [(0, [{}])]))),
    ("cannot start at n = 1", falling({}, "2", module=(["q"], 0, [(1, [G, {}])]))),
    ("cannot start at n = -1", altered(NO_T, *IMAGES, "first", -1)),
    ("no entry at (0, 1)", altered(TIGHT, *IMAGES, "vectors", 0, [[0, 1, "1"]])),
    ("no entry at (0, -1)", altered(TIGHT, "initial", "vector", [[0, -1, "1"]])),
    ("no entry at (1, 0)", altered(NO_T, "initial", "vector", [[1, 0, "1"]])),
    ("the width must be 1", chain({}, "2", diagonal(*[1] * 6, rank=3), width=2)),
    ("no stage 1 to repeat", altered(TIGHT, "repeat", 1)),
    ("no stage -1 to repeat", altered(TIGHT, "repeat", -1)),
    ("no stage 0 to repeat", altered(TIGHT, "stages", [])),
    ("number of modules", altered(TIGHT, "modules", [])),
    ("number of modules", in_turn(3, "3", ("9^k", "-2"), 1, repeat=1)),
    ("must have 2 vector(s)", altered(TIGHT, "width", 2)),
    ("must have 3 vector(s)", altered(WIDE, "width", 3)),
    ("must end at (0, 0)", altered(TIGHT, "stages", 0, "basis", 0, [])),
    ("must end at (1, 0)", altered(WIDE, "stages", 0, "basis", 1, [[0, 0, "1"]])),
    ("must end at (1, 0)", altered(WIDE, "stages", 0, "basis", 1, [[1, 0, "1"], [2, 0, "1"]])),
    *[
        ("outside the head", altered(WIDE, "stages", 0, "basis", 1, [[n, i, "1"], [1, 0, "2"]]))
        for n, i in ((-1, 0), (0, -1), (0, 1))
    ],
    ("head of the initial vector", chain({2: 2, 4: 4}, "1", SKEW)),
    ("tail of an image", falling({2: 4}, "4^k", gain=2, tail=1)),
    ("tail of an image", falling({}, "2^k", 1, 2, 1, 4, gain=1, tail=3)),
    ("tail of an image", falling({}, "3^k", 1, 1, gain=1, tail=5, **THIRDS)),
    ("tail of an image", falling({}, "8^k", 8, gain=3, tail=1)),
    ("image of a tail", falling({}, "2^k", 1, 8, gain=1)),
    ("image of a tail", swinging({4: 16}, "4^k", (2, 2), gain=2)),
    ("image of a tail", swinging({4: 16}, "4^k", (2, 0), gain=2)),
    ("image of a tail", falling({}, "2^k", 1, 4, gain=1, slope="1/2")),
    ("image of a tail", doubled({(0, 1): "1/2"}, 1, 1, 4, 2)),
    ("image of a tail", falling({}, "2^k", gain=1, module=(["0"], 0, [(0, [{}, {}])]))),
    ("a tail may not", scaled_tail(27, "9", 1, 1, tail=0)),
]


@pytest.mark.parametrize(("reason", "data"), FAULTY, ids=[reason for reason, _ in FAULTY])
def test_a_condition_fails(reason, data):
    status, message = run(data)
    assert status == 1 and reason in message, message


@pytest.mark.parametrize(
    "vector",
    [[[1, 0, "1"], [0, 0, "1"]], [[0, 0, "1"]] * 2, [[0, 0, "0"]], [[0, 0]], [[0, 0, "1", 0]]],
)
def test_what_is_no_vector(vector):
    assert run(altered(TIGHT, "initial", "vector", vector)).status == 2


@pytest.mark.parametrize(
    ("generator", "valuation"),
    [
        *[("8*f[1] + 12*q*E4", 2), ("q/2 + 1", -1), ("2/E4", 1), ("1/(4 + 8*q)", -2), ("0", 0)],
        *[("1/(2 + q)", None), ("lambert_series(-1, [1])", None), ("1/E4 + 1/(2 + q)", None)],
    ],
)
def test_the_valuation_of_a_generator(generator, valuation):
    with limits.budget(1):
        g, two = notation.Reader(None).sum(syntax.parse(generator)), scalars.PrimePower(2, None, 1)
        if valuation is None:
            with pytest.raises(limits.Rejected, match="may not be integral"):
                inductions.least_valuation(g, two)
        else:
            assert inductions.least_valuation(g, two) == valuation


def test_what_is_verified_is_true():
    generator, verified = random.Random(1), 0
    choose = generator.choice
    for _ in range(150):
        series = {n: 2 ** choose(range(n + 2)) for n in generator.sample([1, 2, 3, 4, 8], 2)}
        basis, gain = [2 ** choose(range(n + 2)) for n in range(choose([1, 1, 2]))], choose([1, 2])
        hints = {"gain": gain, "tail": choose([-1, 0, 1]), "slope": choose(["1/2", 1, "3/2"])}
        data = falling(series, f"{2**gain}^k", *basis, **hints)
        if run(data).status == 0:
            verified += 1
            assert is_true(data), (series, basis, hints)
    assert verified > 5


def stored(modulus):
    lines = map(json.loads, SAMPLE.read_bytes().splitlines())
    return next(data for data in lines if data["modulus"] == modulus)


def test_watsons_tower_for_seven():
    data = stored("7^(k + 2)")
    assert run(data).status == 0 and run(data | {"modulus": "7^(k + 3)"}).status == 1


def test_lehners_modulus_cannot_be_raised():
    """The coefficients of q^2 and q^4 in j are 2^11 * 10495 and 2^14 * 1235709."""
    data = stored("2^(3*k + 8)")
    assert run(data).status == 0
    for modulus, exponent, gain in (("2^(3*k + 9)", 12, 3), ("2^(4*k + 7)", 11, 4)):
        false = altered(altered(data, "gain", gain), "stages", 0, "exponent", exponent)
        for tail in range(-6, 7):
            assert run(altered(false, "tail", tail) | {"modulus": modulus}).status == 1


@pytest.mark.parametrize(
    ("data", "status"),
    [
        (altered(TIGHT, "width", 10**100), 1),
        (altered(TIGHT, "initial", "vector", [[2**61 - 1, 0, "1"]]), 3),
        (altered(TIGHT, "equation", "degree", 10**100), 1),
        (altered(TIGHT, "stages", 0, "exponent", -(10**400)), 1),
        (altered(TIGHT, "gain", 10**400), 1),
        (altered(TIGHT, "tail", -(10**400)), 1),
        (falling({}, "2", module=(["q"], 0, [(-2 * 10**6, [{}, {(-(10**6), 0): 1}])])), 3),
    ],
)
def test_absurd_towers_are_refused(data, status):
    assert run(data).status == status
