"""The proof of a family as plain data. Nothing here computes."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from sage_gamma1.proofs.families.family import Family
from sage_gamma1.proofs.proof import Fact
from sage_gamma1.proofs.saving import saved_as
from sage_gamma1.terms.term import Terms

#: The sum of the c g_i t^n, as triples (n, i, c) in increasing order.
Coordinates = tuple[tuple[int, int, Fraction], ...]


@saved_as("recurrence")
class Recurrence(NamedTuple):
    """
    The argument for one subfamily, by an internal congruence.

    Let F_j be its progressions, made coarser to this ``step``. The ``fact`` says that F_d is the
    sum of the F_i with these d ``coefficients``. The ``cases`` are the first d instances.
    """

    subfamily: int
    step: int
    coefficients: tuple[Fraction, ...]
    fact: Fact
    cases: tuple[Fact, ...]


@saved_as("modular equation")
class Equation(NamedTuple):
    """t^``degree`` is the sum of the c t^j t(q^l)^m, over the ``entries`` (m, j, c)."""

    t: Terms
    degree: int
    entries: Coordinates
    slope: Fraction  # gamma


@saved_as("module")
class Module(NamedTuple):
    """
    The ``generators`` g_i over Q[t], and what the progression with this ``residue`` does to them.

    ``images[i]`` has the images of g_i t^n in the next module, for a run of n from ``firsts[i]``.
    """

    generators: tuple[Terms, ...]
    residue: int
    firsts: tuple[int, ...]
    images: tuple[tuple[Coordinates, ...], ...]


@saved_as("tower")
class Tower(NamedTuple):
    """
    A cycle of ``modules``, each of which a progression of step ``prime`` takes to the next.

    The series has a progression with this ``step`` and ``residue``, which is the ``initial`` member
    of the first module. With no ``equation`` there is no t, and the modules are vector spaces.
    """

    prime: int
    step: int
    residue: Fraction
    equation: Equation | None
    modules: tuple[Module, ...]
    initial: Coordinates


@saved_as("lattices")
class Lattices(NamedTuple):
    """
    A lattice for each stage p, which holds the p-th progression over l^``exponents[p]``.

    Below t^``width`` it has a triangular basis. From there on the coefficient of t^n has a
    valuation of at least gamma n + ``tail``. After the last stage comes the one numbered
    ``repeat``, with an exponent that is higher by the ``gain``.
    """

    width: int
    tail: int
    exponents: tuple[int, ...]
    bases: tuple[tuple[Coordinates, ...], ...]
    repeat: int
    gain: int


@saved_as("target")
class Target(NamedTuple):
    """A subfamily follows from a stage. The ``facts`` are for members that are not plainly so."""

    subfamily: int
    stage: int
    facts: tuple[Fact, ...]


@saved_as("induction")
class Induction(NamedTuple):
    """The argument for some subfamilies, by valuations. The ``facts`` are the tower's claims."""

    tower: Tower
    facts: tuple[Fact, ...]
    lattices: Lattices
    targets: tuple[Target, ...]


@saved_as("case of a family")
class Case(NamedTuple):
    """
    The proof at one ``prime`` of the modulus or, with none, that the coefficients vanish.

    The ``arguments`` are for the subfamilies with this ``first`` k and ``period``. The
    ``instances`` are for each k before those, with ``None`` where there is nothing to prove.
    """

    prime: int | None
    first: int
    period: int
    instances: tuple[Fact | None, ...]
    arguments: tuple[Recurrence | Induction, ...]

    def facts(self) -> Iterator[Fact]:
        """Yield all single statements that it rests on."""
        yield from filter(None, self.instances)
        for argument in self.arguments:
            if isinstance(argument, Recurrence):
                yield from (argument.fact, *argument.cases)
            else:
                yield from argument.facts
                yield from (fact for target in argument.targets for fact in target.facts)


@saved_as("decision")
class Decision(NamedTuple):
    """
    What became of a family: the ``cases`` of a proof, a k and an n that refute it, or a reason.

    With a reason there may be a ``weaker`` family that was proved.
    """

    family: Family
    cases: tuple[Case, ...] = ()
    counterexample: tuple[int, Fraction] | None = None
    reason: str | None = None
    weaker: "Decision | None" = None

    def status(self) -> str:
        """Return the outcome in one word."""
        return "proved" if self.cases else "refuted" if self.counterexample else "undecided"


saved_as("family")(Family)
