"""What ``F.sign_pattern()`` returns."""

from fractions import Fraction
from functools import cached_property
from typing import Any

from sage_gamma1.api.certificates import Certificate, certified, written
from sage_gamma1.api.expressions import levels
from sage_gamma1.api.expressions.formal import terms_of
from sage_gamma1.api.expressions.ring import element, sibling
from sage_gamma1.proofs.proof import Outcome
from sage_gamma1.proofs.sign_records import Pattern
from sage_gamma1.reports import signs as words
from sage_gamma1.runtime.budget import budgeted
from sage_gamma1.runtime.marks import cheap
from sage_gamma1.runtime.registry import Recipe, reads, recipe
from sage_gamma1.sagemath import ZZ, pages
from sage_gamma1.terms.scalars import number
from sage_gamma1.terms.term import Terms


def _blocks(series: Any, outcome: Pattern | str, tex: bool, whole: bool) -> list[str]:
    writer = words.Signs(tex, Fraction(0) if isinstance(outcome, str) else outcome.first % 1)
    opening = writer.series(terms_of(series))
    if isinstance(outcome, str):
        return [opening, writer.undecided(outcome)]
    return [opening, *writer.theorem(outcome, whole), *(writer.proof(outcome) if whole else ())]


@reads("certificate of signs")
class SignCertificate(pages.Page):
    """
    The proof of a pattern of signs, or the reason that there is none. Only a proof is true.

    It prints the main terms, the bound on their error, and the range that was computed. It has the
    attributes

    - ``status`` -- ``'proved'`` or ``'undecided'``
    - ``series`` -- the expression
    - ``threshold`` -- for a proof, the exponent from which the main terms decide
    - ``reason`` -- for an undecided pattern, why

    EXAMPLES::

        sage: from sage_gamma1.notation import *
        sage: c = (G/H).sign_pattern().certificate
        sage: c.status, c.threshold
        ('proved', 185)
    """

    def __init__(self, series: Any, outcome: Pattern | str) -> None:
        self.series, self._outcome = series, outcome
        self.reason = outcome if isinstance(outcome, str) else None
        self.threshold = None if isinstance(outcome, str) else number(outcome.main.least)
        self.status = "undecided" if self.reason else "proved"

    def __reduce__(self) -> Recipe:
        return recipe("certificate of signs", self.series, self._outcome)

    def __hash__(self) -> int:
        return hash((self.series, self.status))

    def _blocks(self, tex: bool) -> list[str]:
        return _blocks(self.series, self._outcome, tex, whole=True)

    @cheap
    def __bool__(self) -> bool:
        return self.status == "proved"

    @cached_property
    def lemmas(self) -> tuple[Certificate, ...]:
        """
        The identities that give the classes whose coefficients are 0. The checker covers these.

        OUTPUT: a tuple of :class:`~.Certificate`, each with a report of its own

        EXAMPLES::

            sage: from sage_gamma1.notation import *
            sage: [x.lhs for x in (f[1]/f[5]).sign_pattern().certificate.lemmas]
            [(f[1]/f[5]).progression(5, 3), (f[1]/f[5]).progression(5, 4)]
        """

        def side(terms: Terms) -> Any:
            return element(
                sibling(self.series.parent(), short=True), terms, levels.typed_level(terms)
            )

        classes = () if isinstance(self._outcome, str) else self._outcome.classes
        facts = (x.lemma for x in classes if x.lemma)
        return tuple(certified(side(x.lhs), side(x.rhs), Outcome(x.proof)) for x in facts)

    @budgeted
    def to_json(self, path: Any = None) -> str | None:
        """
        Write the claim and its lemmas. The checker answers that it does not cover such a claim.

        INPUT:

        - ``path`` -- a file; without one, the text is returned

        OUTPUT: a string, or ``None`` if a path is given

        EXAMPLES::

            sage: from sage_gamma1.notation import *
            sage: print((f[1]/f[3]).sign_pattern().certificate.to_json())
            {
             "format": "sage_gamma1 signs",
             "version": 1,
             "series": "f[1]/f[3]",
             "signs": [1, -1, -1],
            ...
        """
        pattern: Any = self._outcome
        return written(path, self.reason, lambda: words.record(terms_of(self.series), pattern))


@reads("sign pattern")
class SignPattern(pages.Page):
    """
    The signs of all coefficients of a series. It prints as a theorem, and only a proof is true.

    It has the attributes

    - ``signs`` -- 1, -1 or 0 for each exponent of the least period, from the first that is not
      negative
    - ``exceptions`` -- all exponents at which the sign is another, from 0 or any pole on
    - ``certificate`` -- a :class:`SignCertificate`
    - ``reason`` -- why the signs are undecided, if they are; then the first two are ``None``

    EXAMPLES::

        sage: from sage_gamma1.notation import *
        sage: (f[1]/f[3]).sign_pattern()
        Let f[1]/f[3] be the sum of the a(n) q^n.
        Proved for n >= 0:
        a(n) > 0 for n = 0 modulo 3;
        a(n) < 0 for n = 1, 2 modulo 3.
        The only exception is at n = 5.
    """

    def __init__(self, series: Any, outcome: Pattern | str) -> None:
        self._data, self.certificate = (series, outcome), SignCertificate(series, outcome)
        self.reason, self.signs, self.exceptions = self.certificate.reason, None, None
        if not isinstance(outcome, str):
            self.signs = tuple(map(ZZ, outcome.signs))
            self.exceptions = tuple(map(number, outcome.exceptions))

    def __reduce__(self) -> Recipe:
        return recipe("sign pattern", *self._data)

    def __hash__(self) -> int:
        return hash(self.certificate)

    def _blocks(self, tex: bool) -> list[str]:
        return _blocks(*self._data, tex, whole=True)

    def _repr_(self) -> str:
        return pages.joined(_blocks(*self._data, False, whole=False), False)

    def _latex_(self) -> str:
        return pages.joined(_blocks(*self._data, True, whole=False), True, in_math=True)

    @cheap
    def __bool__(self) -> bool:
        return bool(self.certificate)
