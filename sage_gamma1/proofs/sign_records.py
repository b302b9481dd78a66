"""A proved pattern of signs, as plain data."""

from fractions import Fraction
from typing import Any, NamedTuple

from sage_gamma1.analytic.circle.main_terms import MainTerms
from sage_gamma1.analytic.circle.waves import Shape
from sage_gamma1.proofs.proof import Fact
from sage_gamma1.runtime.registry import Recipe, reads, recipe


class Class(NamedTuple):
    """The exponents that are ``residue`` modulo ``modulus``."""

    residue: Fraction
    modulus: int


class Decided(NamedTuple):
    """
    A class has this ``sign`` far out, from the terms with the rate of a ``shape``.

    For the sign 0 there is a ``lemma`` instead, unless no term has an exponent in the class.
    """

    members: Class
    sign: int
    shape: Shape | None = None
    lemma: Fact | None = None


class Pattern(NamedTuple):
    """
    The ``signs`` of one period, from the least exponent that is not negative.

    The ``main`` terms decide them from their least n on. From ``first`` up to there, the
    coefficients were computed, and have other signs only at the ``exceptions``.
    """

    signs: tuple[int, ...]
    exceptions: tuple[Fraction, ...]
    classes: tuple[Decided, ...]
    main: MainTerms
    first: Fraction

    def __reduce__(self) -> Recipe:
        classes = tuple((*x, sign, shape and (*shape,), y) for x, sign, shape, y in self.classes)
        return recipe("pattern of signs", *self[:2], classes, self.main.saved(), self.first)


@reads("pattern of signs")
def _restore(signs: Any, exceptions: Any, classes: Any, main: Any, first: Fraction) -> Pattern:
    found = (Decided(Class(r, m), sign, x and Shape(*x), y) for r, m, sign, x, y in classes)
    return Pattern(signs, exceptions, tuple(found), MainTerms.restored(main), first)
