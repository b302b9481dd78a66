"""What ``F.coefficient_formula()`` returns."""

from fractions import Fraction
from typing import Any

from sage_gamma1.api.expressions.formal import terms_of
from sage_gamma1.arithmetic.numbers import factoring_cost
from sage_gamma1.reports import coefficients
from sage_gamma1.runtime.budget import budgeted, enforce
from sage_gamma1.runtime.messages import shown
from sage_gamma1.runtime.registry import Recipe, reads, recipe
from sage_gamma1.sagemath import arguments
from sage_gamma1.sagemath.pages import Page
from sage_gamma1.spaces.parts import formulas, pieces
from sage_gamma1.terms import q_series


@reads("coefficient formula")
class CoefficientFormula(Page):
    r"""
    The coefficients of a holomorphic expression, in divisor sums and coefficients of newforms.

    It prints as a passage of a paper, and a call evaluates it. A function is 0 at a fraction.

    EXAMPLES:

    The number of ways to write `n` as a sum of eight squares::

        sage: from sage_gamma1.notation import phi
        sage: r8 = (phi^8).coefficient_formula(); r8
        For n >= 1,
            a(n) = 16*sigma_3(n) - 32*sigma_3(n/2) + 256*sigma_3(n/4)
        sage: r8(3), r8(10^12 + 39)
        (448, 16000000001872000000073008000000949120)
    """

    @budgeted
    def __init__(self, value: Any) -> None:
        self._value = value
        self._summands = formulas.summands(
            pieces.in_whole_powers(terms_of(value)), value.base_ring()
        )

    def __reduce__(self) -> Recipe:
        return recipe("coefficient formula", self._value)

    def _blocks(self, tex: bool) -> list[str]:
        return coefficients.blocks(self._summands, tex)

    @budgeted
    def __call__(self, n: Any) -> Any:
        field = self._value.base_ring()
        if (n := arguments.integer(n, "n", 0)) == 0:
            return field(q_series.coefficient(terms_of(self._value), Fraction(0)).run())
        enforce(factoring_cost(f"factoring {shown(n)}", n))
        return field.sum(field(x.plan(n).run()) for x in self._summands)
