"""What ``F.support()`` returns."""

from fractions import Fraction
from typing import Any

from sage_gamma1.api.certificates import Certificate
from sage_gamma1.api.expressions.formal import terms_of
from sage_gamma1.api.family_records import CongruenceFamily, record
from sage_gamma1.proofs import supports
from sage_gamma1.proofs.families import formulas
from sage_gamma1.proofs.families.family import Family, least_exponent
from sage_gamma1.proofs.supports import Piece
from sage_gamma1.reports import supports as words
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.budget import budgeted, enforce
from sage_gamma1.runtime.limits import Estimate, as_float
from sage_gamma1.runtime.messages import shown
from sage_gamma1.runtime.registry import Recipe, reads, recipe
from sage_gamma1.sagemath import arguments
from sage_gamma1.sagemath.pages import Page


@reads("support")
class Support(Page):
    """
    A set of exponents, outside which the coefficients of a series are 0, or are divisible.

    ``n in S`` tests an exponent. The attribute ``certificate`` is the proof that the series is a
    sum of theta series, and ``modulus`` is a number or ``None``. A coefficient inside the set may
    vanish too.

    EXAMPLES::

        sage: from sage_gamma1.notation import f
        sage: S = f[1].support(); S
        a(n) = 0 unless 24n + 1 is a square
        sage: [n for n in range(16) if n in S]
        [0, 1, 2, 5, 7, 12, 15]
    """

    def __init__(self, pieces: tuple[Piece, ...], certificate: Certificate) -> None:
        self._pieces, self.certificate, self.modulus = pieces, certificate, certificate.modulus

    def __reduce__(self) -> Recipe:
        return recipe("support", self._pieces, self.certificate)

    def _blocks(self, tex: bool) -> list[str]:
        return [words.sentence(self._pieces, self.modulus, tex)]

    @budgeted
    def __contains__(self, n: object) -> bool:
        if not arguments.is_accepted(n, lambda x: arguments.rational(x, "n")):
            return False
        x = arguments.rational(n, "n")
        return any(all(values.holds(x) for values in piece) for piece in self._pieces)

    @budgeted
    def family(self, p: Any) -> list[CongruenceFamily]:
        r"""
        Return the family of congruences at a prime, as one record for each residue.

        With two variables, the discriminant of each form must be no square modulo `p`. Then `p`
        divides no value to an odd power. With one variable, half of the other classes are missed
        too. The certificate of each record is that of this set.

        OUTPUT: a list of :class:`~.CongruenceFamily`

        EXAMPLES::

            sage: from sage_gamma1.notation import f
            sage: family = (f[1]^2).support().family(7)
            sage: sorted(x.instance(0)[1] for x in family), family[0].instance(0)[0]
            ([11, 18, 25, 32, 39, 46], 49)
        """
        p, terms = arguments.prime(p), terms_of(self.certificate.lhs)
        task = f"listing the progressions at {shown(p)}"
        enforce(
            Estimate(
                task, 10 * rates.POINT_VALUE * as_float(p), 100 * rates.MEMBER_BYTES * as_float(p)
            )
        )
        shift, found = self._pieces[0][0].shift if self._pieces else Fraction(0), []
        for e, j in supports.missed(self._pieces, p):
            least = least_exponent(terms, shift + p**e * j, p ** (e + 1))
            step = formulas.multiple(1, p, 2, e + 1)
            residue = "+", shift, formulas.multiple((least or 0) - shift, p, 2, 0)
            family = Family(terms, step, residue, Fraction(int(self.modulus or 0)), 0)
            found.append(record(family, self.certificate))
        return found
