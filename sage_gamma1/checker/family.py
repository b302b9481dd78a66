"""The shape of the file of a family. All of it is read and parsed before any of it is believed.

Definitions: "A family" in doc/certificate_format.rst.
"""

from __future__ import annotations

from typing import NamedTuple

from .certificate import Certificate, Entry, Text
from .limits import Malformed, foresee
from .scalars import Rational

FORMAT = "sage_gamma1 family"
ROUNDINGS = ("floor", "ceil")

Vector = dict[tuple[int, int], Rational]  # the coefficients of the g_i t^n that are not 0


class Recurrence(NamedTuple):
    place: str
    subfamily: int
    step: int
    coefficients: list[Rational]
    lemma: Certificate
    instances: list[Certificate]


class Equation(NamedTuple):
    place: str
    t: Text
    degree: int
    entries: Vector
    slope: Rational
    lemma: Certificate


class Images(NamedTuple):
    place: str
    first: int
    vectors: list[Vector]
    lemmas: list[Certificate]


class Module(NamedTuple):
    place: str
    generators: list[Text]
    residue: int
    images: list[Images]


class Initial(NamedTuple):
    place: str
    vector: Vector
    lemma: Certificate


class Stage(NamedTuple):
    place: str
    exponent: int
    basis: list[Vector]


class Target(NamedTuple):
    place: str
    subfamily: int
    stage: int
    lemmas: list[Certificate]


class Induction(NamedTuple):
    place: str
    step: int
    residue: Rational
    equation: Equation | None
    modules: list[Module]
    initial: Initial
    width: int
    tail: int
    stages: list[Stage]
    repeat: int
    gain: int
    targets: list[Target]


class Case(NamedTuple):
    place: str
    prime: int | None
    first: int
    period: int
    instances: list[Certificate | None]
    arguments: list[Recurrence | Induction]


class Counterexample(NamedTuple):
    k: int
    lemma: Certificate


class Family(NamedTuple):
    series: Text
    step: Text
    residue: Text
    modulus: Text
    start: int
    proof: list[Case] | Counterexample


def triple(entry: Entry) -> tuple[tuple[int, int], Rational]:
    if len(members := entry.each(lambda member: member)) != 3:
        raise entry.wrong("a list of two integers and a rational number")
    n, i = members[0].integer(), members[1].integer()
    # Longer integers could be chosen to have one hash, and would make a dictionary slow.
    foresee(abs(n) + abs(i), "so high a place in a vector")
    return (n, i), members[2].rational()


def vector(entry: Entry) -> Vector:
    triples = entry.each(triple)
    result = dict(triples)
    if triples != sorted(result.items()) or not all(result.values()):
        raise Malformed(f"{entry.place} must be in increasing order, with no coefficient 0")
    return result


def recurrence(entry: Entry) -> Recurrence:
    keys = "kind subfamily step coefficients lemma instances"
    kind, subfamily, step, coefficients, lemma, instances = entry.fields(keys)
    kind.choice("recurrence", "induction")
    numbers = subfamily.integer(), step.positive(), coefficients.each(Entry.rational)
    return Recurrence(entry.place, *numbers, lemma.lemma(), instances.each(Entry.lemma))


def equation(entry: Entry) -> Equation:
    t, degree, entries, slope, lemma = entry.fields("t degree entries slope lemma")
    numbers = degree.positive(), vector(entries), slope.rational()
    return Equation(entry.place, t.text(), *numbers, lemma.lemma())


def images(entry: Entry) -> Images:
    first, vectors, lemmas = entry.fields("first vectors lemmas")
    return Images(entry.place, first.integer(), vectors.each(vector), lemmas.each(Entry.lemma))


def module(entry: Entry) -> Module:
    generators, residue, found = entry.fields("generators residue images")
    return Module(entry.place, generators.each(Entry.text), residue.integer(), found.each(images))


def initial(entry: Entry) -> Initial:
    x, lemma = entry.fields("vector lemma")
    return Initial(entry.place, vector(x), lemma.lemma())


def stage(entry: Entry) -> Stage:
    exponent, basis = entry.fields("exponent basis")
    return Stage(entry.place, exponent.integer(), basis.each(vector))


def target(entry: Entry) -> Target:
    subfamily, p, lemmas = entry.fields("subfamily stage lemmas")
    return Target(entry.place, subfamily.integer(), p.integer(), lemmas.each(Entry.lemma))


def induction(entry: Entry) -> Induction:
    keys = "kind step residue equation modules initial width tail stages repeat gain targets"
    _, step, residue, modular, modules, first, *rest = entry.fields(keys)
    width, tail, stages, repeat, gain, targets = rest
    tower = step.positive(), residue.rational(), modular.optional(equation), modules.each(module)
    lattices = initial(first), width.positive(), tail.integer(), stages.each(stage)
    cycle = repeat.integer(), gain.integer()
    return Induction(entry.place, *tower, *lattices, *cycle, targets.each(target))


def argument(entry: Entry) -> Recurrence | Induction:
    return induction(entry) if entry.has("kind", "induction") else recurrence(entry)


def case(entry: Entry) -> Case:
    keys = "prime first period instances arguments"
    prime, first, period, instances, arguments = entry.fields(keys)
    numbers = prime.optional(Entry.positive), first.integer(), period.positive()
    lemmas = instances.each(lambda instance: instance.optional(Entry.lemma))
    return Case(entry.place, *numbers, lemmas, arguments.each(argument))


def read_family(entry: Entry) -> Family:
    entry.require_version()
    keys = "format version series step residue modulus start status proof"
    _, version, series, step, residue, modulus, start, status, proof = entry.fields(keys)
    version.integer()
    formulas = step.text(ROUNDINGS), residue.text(ROUNDINGS), modulus.text(ROUNDINGS)
    claim = series.text(), *formulas, start.integer()
    if status.choice("proved", "refuted") == "proved":
        return Family(*claim, proof.fields("cases")[0].each(case))
    k, lemma = proof.fields("k lemma")
    return Family(*claim, Counterexample(k.integer(), lemma.lemma()))
