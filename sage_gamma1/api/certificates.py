"""What :func:`.prove_identity` and :func:`.prove_congruence` return."""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from sage_gamma1.api.expressions.formal import terms_of
from sage_gamma1.api.expressions.ring import element, prints_short
from sage_gamma1.curve.modular_curve import Curve
from sage_gamma1.curve.orbits import CuspOrbits
from sage_gamma1.proofs import congruences
from sage_gamma1.proofs.denominators import reciprocals_in
from sage_gamma1.proofs.moduli import Modulus
from sage_gamma1.proofs.proof import Outcome, PartProof, Proof
from sage_gamma1.proofs.statement import Statement
from sage_gamma1.reports import export
from sage_gamma1.reports.verdicts import Verdict
from sage_gamma1.runtime.budget import budgeted
from sage_gamma1.runtime.files import as_path, write_atomically
from sage_gamma1.runtime.marks import cheap
from sage_gamma1.runtime.registry import Recipe, reads, recipe
from sage_gamma1.runtime.threads import require_main_thread
from sage_gamma1.sagemath import QQ, Gamma1, Integer, SageObject, arguments
from sage_gamma1.sagemath.typeset import Typeset
from sage_gamma1.terms import algebra, q_series
from sage_gamma1.terms.term import Term


class _Fields(NamedTuple):
    terms: Any
    weight: Any
    divided_by: Any
    level: Any
    orders: Any
    bound: Any
    checked: Any


class ProvedPart(_Fields):
    r"""
    The proof that one part of a statement holds, as a named tuple.

    The ``terms``, of this ``weight``, divided by the product ``divided_by``, make a function `h`.
    A power of it is a function on :meth:`group`, which has this ``level`` `N`. Away from infinity
    the ``orders`` of `h` on `X_1(N)` are at least those of the divisor given. So `h` is zero if it
    vanishes through the power ``bound`` of `q`. To see that it does, ``checked`` coefficients were
    computed. :meth:`Certificate.report` has the rest, such as the poles of a quotient.

    EXAMPLES::

        sage: from sage_gamma1 import *
        sage: f = eta_quotient({1: 2, 11: 2})
        sage: part, = prove_identity(f.u_operator(11), f).parts
        sage: part.weight, part.divided_by == f
        (2, True)
    """

    _proof: PartProof

    def __reduce__(self) -> Recipe:
        return recipe("proved part", self.terms.parent(), self._proof)

    @cheap
    def group(self) -> Any:
        """
        Return the group on which the bound was found.

        OUTPUT: one of Sage's congruence subgroups

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: f = eta_quotient({1: 2, 11: 2})
            sage: prove_identity(f.u_operator(11), f).parts[0].group()
            Congruence Subgroup Gamma0(11)
        """
        from sage.modular.arithgroup.congroup_gammaH import GammaH_constructor

        require_main_thread()
        if (curve := self._proof.curve).is_gamma1():
            return Gamma1(curve.level)
        return GammaH_constructor(curve.level, [-1, *curve.subgroup])


@reads("proved part", version=2)
def proved_part(ring: Any, proof: PartProof) -> ProvedPart:
    """Return the proof of a part in Sage's objects."""
    level, below = proof.curve.level, proof.reference
    part = ProvedPart(
        element(ring, proof.terms, level),
        QQ(proof.weight),
        element(ring, {Term(below): Fraction(1)}, below.period),
        Integer(level),
        CuspOrbits(level).divisor(proof.orders_on_x1()),
        QQ(proof.bound),
        Integer(proof.checked),
    )
    vars(part)["_proof"] = proof
    return part


@reads("certificate", version=3)
class Certificate(Typeset, SageObject):
    """
    The outcome of :func:`.prove_identity` or :func:`.prove_congruence`. Only a proof is true.

    It has the attributes

    - ``status`` -- ``'proved'``, ``'refuted'`` or ``'undecided'``
    - ``lhs``, ``rhs`` -- the two sides
    - ``modulus`` -- that of a congruence, or ``None``
    - ``parts`` -- for a proof, a :class:`ProvedPart` for each group of terms
    - ``first_difference`` -- for a refutation, the least exponent at which the sides differ, and
      their two coefficients there
    - ``reason`` -- for an undecided statement, why

    If the sides print short, a proof prints as its :meth:`report`, without any long table.
    Certificates with the same data are equal.

    EXAMPLES::

        sage: from sage_gamma1 import *
        sage: c = prove_identity(pochhammer([1], 1), 1 - q_power(1) - q_power(2)); c
        Refuted: the coefficient of q^5 is 1 on the left and 0 on the right.
        sage: bool(c), c.status, c.first_difference
        (False, 'refuted', (5, 1, 0))
    """

    def __init__(
        self, lhs: Any, rhs: Any, modulus: Any, proof: Proof | None,
        first_difference: tuple[Any, Any, Any] | None = None, reason: str | None = None,
    ) -> None:  # fmt: skip
        self.lhs, self.rhs, self.modulus = lhs, rhs, modulus
        self.first_difference, self.reason = first_difference, reason
        plain = terms_of(lhs), terms_of(rhs), modulus, prints_short(lhs.parent())
        self._verdict = Verdict(*plain, proof, first_difference, reason)
        self.status = self._verdict.status()

    @cached_property
    def parts(self) -> tuple[ProvedPart, ...]:
        """
        The parts of a proof.

        OUTPUT: a tuple of :class:`ProvedPart`, which is empty unless this is a proof

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: prove_identity(1, 2).parts
            ()
        """
        found = proof.every_part() if (proof := self._verdict.proof) else ()
        return tuple(proved_part(self.lhs.parent(), x) for x in found)

    def __reduce__(self) -> Recipe:
        outcome = self._verdict.proof, self.first_difference, self.reason
        return recipe("certificate", self.lhs, self.rhs, self.modulus, *outcome)

    def _key(self) -> tuple[Any, ...]:
        """Return the data with terms for sums, whose own comparison may warn."""
        parts = [(terms_of(part.terms), *part[1:]) for part in self.parts]
        sides = terms_of(self.lhs), terms_of(self.rhs)
        return self.status, self.modulus, sides, parts, self.first_difference, self.reason

    @cheap
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Certificate) and self._key() == other._key()

    @cheap
    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((self.status, self.lhs, self.rhs))

    @cheap
    def __bool__(self) -> bool:
        return self.status == "proved"

    def _whole(self) -> Verdict:
        """Return the verdict. A proof that was saved without its lemmas is made again."""
        if not (proof := self._verdict.proof) or proof.is_whole:
            return self._verdict
        outcome = congruences.divisibility(Statement(proof.terms), Modulus(self.modulus or 0))
        if not outcome.proof:
            again = certified(self.lhs, self.rhs, outcome, self.modulus)
            raise ValueError(f"an earlier release saved this as proved, by a fault. {again}")
        return self._verdict._replace(proof=outcome.proof)

    @budgeted
    def to_json(self, path: Any = None) -> str | None:
        """
        Write the statement and its proof or refutation, for a second program to check.

        INPUT:

        - ``path`` -- a file; without one, the text is returned

        OUTPUT: a string, or ``None`` if a path is given

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: from sage_gamma1.notation import *
            sage: print(prove_congruence((1/f[1]).progression(5, 4), 0, 5).to_json())
            {
             "format": "sage_gamma1 certificate",
             "version": 1,
             "lhs": "(1/f[1]).progression(5, 4)",
             "rhs": "0",
             "modulus": 5,
            ...

        .. SEEALSO:: :doc:`/checking`
        """
        field = self.lhs.base_ring()
        return written(path, self.reason, lambda: export.of_verdict(self._whole(), field))

    @cheap
    def report(self, latex: bool = False) -> str:
        """
        Return the proof for a referee, as text or as LaTeX for a document that loads ``amsmath``.

        It gives the denominators, the group, why each term transforms on it, the orders of each
        term at the cusps, the bound, the coefficients compared, and the lemmas.

        OUTPUT: a string

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: from sage_gamma1.notation import *
            sage: print(prove_identity(phi^4 - phi(-q)^4, 16*q*psi(q^2)^4).report())
            Proved:
            ...
            The group is Gamma1(4), of index 6 up to sign.
            ...
        """
        return self._whole().report(latex)

    def _repr_(self) -> str:
        return self._verdict.text()

    def _latex_(self) -> str:
        return self._verdict.latex()


def written(path: Any, reason: str | None, record: Callable[[], export.Record]) -> str | None:
    """Export to a file or as text, unless there is a reason why a statement is undecided."""
    file = None if path is None else as_path(path, "the path")
    if reason:
        raise ValueError(f"an undecided statement has no proof to export: {reason}")
    text = export.as_json(record())
    if file is None:
        return text
    write_atomically(file, text + "\n")
    return None


def certified(lhs: Any, rhs: Any, outcome: Outcome, modulus: Any = None) -> Certificate:
    """Return the certificate of an outcome, for two sides in one ring."""
    if (x := outcome.exponent) is None:
        return Certificate(lhs, rhs, modulus, outcome.proof, reason=outcome.reason)
    left, right = (q_series.coefficient(terms_of(side), x).run() for side in (lhs, rhs))
    return Certificate(lhs, rhs, modulus, None, (QQ(x), left, right))


@reads("proved part", version=1)
def _old_part(fields: tuple[Any, ...], working: tuple[Any, ...] | None) -> ProvedPart:
    """Rebuild a part from Sage's objects. Release 0.1.0 saved no ``working``."""
    terms, weight, below, level, orders, bound, checked = fields
    exact = [arguments.rational(x, "a saved number") for x in (weight, bound, *orders.vector())]
    sums = terms_of(terms), algebra.ONE_SUM, next(iter(terms_of(below))).monomial
    proof = PartProof(
        *sums, Curve(int(level)), None, exact[0], (*exact[2:],), exact[1], int(checked)
    )
    if working:
        units, generators, summands, phases, reasons, factors, rows, least, *rest = working
        depth, index, poles, power, unknown = rest
        proof = proof._replace(
            terms=algebra.added(*map(terms_of, summands)), unknown=terms_of(unknown),
            curve=Curve(int(level), units), modulus=power and Modulus(power).powers[0],
            orders=least, generators=generators, multipliers=phases, reasons=reasons,
            factors=factors, rows=rows, depth=depth, kernel_index=index, poles=poles,
        )  # fmt: skip
    return proved_part(terms.parent(), proof)


@reads("certificate", version=2)
@reads("certificate", version=1)
def _old_certificate(
    lhs: Any, rhs: Any, status: str, parts: Any, first_difference: Any, reason: str | None,
    modulus: Any = None, steps: Any = None,
) -> Certificate:  # fmt: skip
    """Rebuild a certificate that was saved without its lemmas."""
    if status != "proved":
        return Certificate(lhs, rhs, modulus, None, first_difference, reason)
    found = (x if isinstance(x, ProvedPart) else _old_part(x, None) for x in parts)
    proof = Proof(algebra.difference(terms_of(lhs), terms_of(rhs)))
    proof = proof._replace(parts=tuple(part._proof for part in found))
    if steps:
        proof = proof._replace(denominator=terms_of(steps[0]), is_rewritten=steps[1], root=steps[2])
    changes = {x[0] for part in proof.parts for factors in part.factors for x in factors}
    has_lemmas = modulus is not None and (changes - {"E2"} or reciprocals_in(proof.terms))
    is_whole = not has_lemmas and all(part.generators for part in proof.parts)
    return Certificate(lhs, rhs, modulus, proof._replace(is_whole=is_whole))
