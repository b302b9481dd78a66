"""What ``F.asymptotics()`` returns."""

from typing import Any

from sage_gamma1.analytic.circle.main_terms import MainTerms
from sage_gamma1.api.expressions.formal import terms_of
from sage_gamma1.reports.asymptotics import Estimates, leading_term
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.budget import budgeted, enforce
from sage_gamma1.runtime.limits import Estimate, as_float
from sage_gamma1.runtime.messages import shown
from sage_gamma1.runtime.registry import Recipe, reads, recipe
from sage_gamma1.sagemath import QQ, arguments
from sage_gamma1.sagemath.pages import Page
from sage_gamma1.spaces import coefficients


class Asymptotics(Page):
    """
    The main term of the coefficients of a series, with an explicit bound on the error.

    It prints as a passage of a paper.

    EXAMPLES::

        sage: from sage_gamma1.notation import f
        sage: (f[2]/f[1]^2).asymptotics()
        Let f[2]/f[1]^2 be the sum of the a(n) q^n.
        As n grows,
            a(n) ~ exp(pi*sqrt(n))/(8*n)
        For n >= 1,
            a(n) = pi*bessel_I(3/2, pi*sqrt(n))/(4*sqrt(2)*n^(3/4)) + E(n)
        where
            |E(n)| <= 1.95*exp(pi*sqrt(n)/3)/n
    """

    def __init__(self, series: Any, main: MainTerms) -> None:
        self._series, self._main = series, main

    def __reduce__(self) -> Recipe:
        return recipe("asymptotics", self._series, self._main.saved())

    def _blocks(self, tex: bool) -> list[str]:
        words = Estimates(tex, self._main.least % 1)
        opening = words.series(terms_of(self._series))
        return [opening, *words.first_order(self._main), *words.estimate(self._main)]

    @budgeted
    def main_term(self) -> Any:
        r"""
        Return the elementary function to which `a(n)` is asymptotic, wherever that is not 0.

        OUTPUT: a symbolic expression in ``n``; it is 0 if there is no such term

        EXAMPLES::

            sage: from sage_gamma1.notation import f
            sage: n = var('n')
            sage: hardy_ramanujan = exp(pi*sqrt(2*n/3))/(4*n*sqrt(3))
            sage: bool((1/f[1]).asymptotics().main_term()(n=6) == hardy_ramanujan(n=6))
            True
        """
        return leading_term(self._main)

    @budgeted
    def enclosure(self, n: Any, prec: Any = 53) -> Any:
        """
        Return a ball that holds `a(n)`: the Bessel terms, widened by the bound on the error.

        Below the range of that bound, it comes from the coefficient itself.

        INPUT:

        - ``n`` -- an exponent
        - ``prec`` -- the bits of the ball

        OUTPUT: an element of ``RealBallField(prec)``

        EXAMPLES::

            sage: from sage_gamma1.notation import f
            sage: A = (1/f[1]).asymptotics()
            sage: A.enclosure(100), (1/f[1])[100]
            ([1.9057e+8 +/- ...], 190569292)
            sage: A.enclosure(10^20).log(10)
            [11140086259.26... +/- ...]
        """
        from sage.rings.real_arb import RealBallField

        x, bits = arguments.rational(n, "n"), arguments.integer(prec, "the precision", 2)
        size = as_float(bits + x.numerator.bit_length())
        task = f"enclosing a coefficient to {shown(bits)} bits"
        enforce(Estimate(task, rates.BESSEL_BIT * size * size, 100 * size))
        if x < self._main.least or (x - self._main.least) % 1:
            return RealBallField(bits)(
                QQ(coefficients.coefficient(terms_of(self._series), x).run())
            )
        return RealBallField(bits)(self._main.enclosure(x, bits))


@reads("asymptotics")
def _restore(series: Any, main: Any) -> Asymptotics:
    return Asymptotics(series, MainTerms.restored(main))
