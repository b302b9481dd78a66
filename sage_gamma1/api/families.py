"""The public calls that prove and find infinite families of congruences, and their results."""

from functools import cached_property
from typing import Any

from sage_gamma1.api.certificates import Certificate, certified, written
from sage_gamma1.api.expressions import levels
from sage_gamma1.api.expressions.conversion import from_terms, rational_terms
from sage_gamma1.api.family_records import CongruenceFamily, instance_of, record
from sage_gamma1.discovery.families import finder
from sage_gamma1.discovery.families.prover import Prover
from sage_gamma1.proofs.families.family import Family
from sage_gamma1.proofs.families.records import Decision
from sage_gamma1.proofs.proof import Outcome
from sage_gamma1.reports.families import export, theorems
from sage_gamma1.reports.families.symbolic import formulas_of, symbolic
from sage_gamma1.reports.verdicts import Verdict
from sage_gamma1.runtime.budget import budgeted
from sage_gamma1.runtime.marks import cheap
from sage_gamma1.runtime.registry import Recipe, reads, recipe
from sage_gamma1.sagemath import QQ, ZZ, SageObject, arguments
from sage_gamma1.sagemath.typeset import Typeset
from sage_gamma1.terms import q_series
from sage_gamma1.terms.grading import fractional_part
from sage_gamma1.terms.scalars import number
from sage_gamma1.terms.term import Terms


def _expression(terms: Terms) -> Any:
    return from_terms(terms, levels.typed_level(terms), short=True)


@reads("certificate of a family")
class FamilyCertificate(Typeset, SageObject):
    """
    The outcome of :func:`.prove_family`. It prints as a theorem, and only a proof is true.

    It has the attributes

    - ``status`` -- ``'proved'``, ``'refuted'`` or ``'undecided'``
    - ``series``, ``start`` -- as they were given
    - ``step``, ``residue``, ``modulus`` -- symbolic expressions in ``k``
    - ``counterexample`` -- for a refutation, a `k`, an exponent of its instance, and its value
    - ``reason`` -- for an undecided family, why
    - ``proved_instead`` -- for an undecided family, the certificate of the greatest modulus that
      was proved for its step and residue, or ``None``

    EXAMPLES::

        sage: from sage_gamma1 import *
        sage: from sage_gamma1.notation import f
        sage: k = var('k')
        sage: c = prove_family(1/f[1], 7^k, 1/24, 7^k, start=1)     # Ramanujan's conjecture
        sage: c.status, c.counterexample
        ('refuted', (3, 243, 133978259344888))
    """

    def __init__(self, decision: Decision, counterexample: tuple[Any, Any, Any] | None) -> None:
        self._decision, family = decision, decision.family
        self.status, self.reason = decision.status(), decision.reason
        self.series, self.start = _expression(family.terms), ZZ(family.start)
        self.step, self.residue, self.modulus = map(symbolic, family[1:4])
        self.counterexample = counterexample
        self.proved_instead = decision.weaker and FamilyCertificate(decision.weaker, None)

    def __reduce__(self) -> Recipe:
        return recipe("certificate of a family", self._decision, self.counterexample)

    @cheap
    def __eq__(self, other: object) -> bool:
        return isinstance(other, FamilyCertificate) and self._decision == other._decision

    @cheap
    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((self.status, *self._decision.family[1:]))

    @cheap
    def __bool__(self) -> bool:
        return self.status == "proved"

    @cached_property
    def lemmas(self) -> tuple[Certificate, ...]:
        """
        The single identities and congruences on which a proof rests.

        OUTPUT: a tuple of :class:`~.Certificate`, each with a report of its own

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: from sage_gamma1.notation import f
            sage: k = var('k')
            sage: first = prove_family(1/f[1], 5^k, 1/24, 5^k, start=1).lemmas[0]
            sage: first.lhs, first.rhs
            ((1/f[1]).progression(5, 4), 5*f[5]^5/f[1]^6)
        """
        return tuple(
            certified(_expression(lhs), _expression(rhs), Outcome(proof), ZZ(modulus) or None)
            for case in self._decision.cases
            for lhs, rhs, modulus, proof in case.facts()
        )

    @budgeted
    def instance(self, k: Any) -> tuple[Any, Any, Any]:
        """
        Return the congruence for one `k`, as :meth:`.CongruenceFamily.instance` does.

        OUTPUT: a step, a residue and a modulus

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: from sage_gamma1.notation import f
            sage: k = var('k')
            sage: prove_family(1/f[1], 5^k, 1/24, 5^k, start=1).instance(3)
            (125, 99, 125)
        """
        return instance_of(self._decision.family, k)

    def _refutation(self) -> Verdict | None:
        if not (self._decision.counterexample and self.counterexample):
            return None
        (k, n), family = self._decision.counterexample, self._decision.family
        instance, difference = family.instance(k), (QQ(n), self.counterexample[2], QQ(0))
        sides = instance.series(family.terms), dict[Any, Any]()
        return Verdict(*sides, ZZ(instance.modulus) or None, True, None, difference, None)

    @budgeted
    def to_json(self, path: Any = None) -> str | None:
        """
        Write the family and its proof or refutation, for a second program to check.

        INPUT:

        - ``path`` -- a file; without one, the text is returned

        OUTPUT: a string, or ``None`` if a path is given

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: from sage_gamma1.notation import f
            sage: k = var('k')
            sage: print(prove_family(1/f[1], 5^k, 1/24, 5^k, start=1).to_json())
            {
             "format": "sage_gamma1 family",
             "version": 1,
             "series": "1/f[1]",
             "step": "5^k",
            ...

        .. SEEALSO:: :doc:`/checking`
        """
        return written(
            path, self.reason, lambda: export.of_decision(self._decision, self._refutation())
        )

    @cheap
    def report(self, latex: bool = False) -> str:
        """
        Return the theorem and its proof, as text or as LaTeX for a document that loads ``amsmath``.

        For a modulus that grows, the proof has the modular equation, the initial identities, the
        table of valuations and the induction. For a fixed one it has the internal congruence.

        OUTPUT: a string

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: from sage_gamma1.notation import *
            sage: k = var('k')
            sage: print(prove_family(phi^3, 8*4^k, 7*4^k, 0).report())
            Let f[2]^15/(f[1]^6*f[4]^6) be the sum of the a(n) q^n.
            Proved for all n and all k >= 0:
                a(8*4^k*n + 7*4^k) = 0
            Proof. ...
                (1) F_1 = F_0
            ...
        """
        return theorems.text(self._decision, self.counterexample, bool(latex), whole=True)

    def _repr_(self) -> str:
        return theorems.text(self._decision, self.counterexample, False)

    def _latex_(self) -> str:
        return theorems.text(self._decision, self.counterexample, True, in_math=True)


@budgeted
def prove_family(
    F: Any, step: Any, residue: Any, modulus: Any, start: Any = 0
) -> FamilyCertificate:
    r"""
    Prove or refute that `a(sn + r)` is divisible by `m`, for all `n` and all `k` from a start.

    Here `F = \sum a(x) q^x`, and `s`, `r` and `m` depend on `k`. Agreement for the first `k` is
    never taken for a proof. A false family is refuted if a wrong coefficient is within reach, and
    is otherwise undecided.

    INPUT:

    - ``F`` -- an expression or one of Sage's modular forms, with rational coefficients
    - ``step``, ``residue``, ``modulus`` -- numbers, or symbolic expressions in one variable that
      are built from powers and ``floor``. A residue that is a fraction is read modulo the step. The
      modulus 0 says that the coefficients vanish.
    - ``start`` -- the least `k`

    OUTPUT: a :class:`~sage_gamma1.api.families.FamilyCertificate`

    ALGORITHM:

    A fixed modulus follows by induction from an internal congruence. For one that grows, the
    progressions are put in a module over the polynomials in a Hauptmodul, and the induction is on
    the valuations of their coordinates. See :doc:`/families` for what is in reach.

    EXAMPLES:

    Ramanujan's congruences for powers of 5::

        sage: from sage_gamma1 import *
        sage: from sage_gamma1.notation import f
        sage: k = var('k')
        sage: prove_family(1/f[1], 5^k, 1/24, 5^k, start=1)
        Let 1/f[1] be the sum of the a(n) q^n.
        Proved for all n and all k >= 1:
            a(5^k*n + r) = 0 modulo 5^k, where r = 1/24 modulo 5^k

    A family for the overpartitions::

        sage: prove_family(f[2]/f[1]^2, 40*4^k, 35*4^k, 5).status
        'proved'

    .. SEEALSO:: :func:`~.find_families`, :func:`~.prove_congruence`
    """
    terms = rational_terms(F)
    fractional_part(terms)
    given = formulas_of({"step": step, "residue": residue, "modulus": modulus})
    family = Family(terms, given[0], given[1], given[2], arguments.integer(start, "start"))
    if not (decision := Prover(terms).decided(family)).counterexample:
        return FamilyCertificate(decision, None)
    k, n = decision.counterexample
    x = family.instance(k).step * n + family.instance(k).residue
    c = q_series.coefficient(terms, x).run()
    return FamilyCertificate(decision, (ZZ(k), number(x), ZZ(c) if c in ZZ else c))


@budgeted
def find_families(F: Any, prime: Any, modulus: Any = None) -> list[CongruenceFamily]:
    r"""
    Find and prove the families of congruences whose step grows by powers of a prime.

    The residues tend to the power of `q` that `F` lacks to be modular, such as `1/24` for the
    partitions. Every family in the list is proved, and has the greatest modulus that was found. An
    empty list does not show that there is none, and a series that is out of reach draws a warning.

    INPUT:

    - ``F`` -- an expression or one of Sage's modular forms, with rational coefficients
    - ``prime`` -- the prime `\ell`
    - ``modulus`` -- a fixed modulus, or 0 for coefficients that vanish; by default, powers of
      `\ell` that grow

    OUTPUT: a list of :class:`~.CongruenceFamily`. That with the step `\ell^k` comes first. The
    others are for finer progressions, and do not follow from it.

    EXAMPLES::

        sage: from sage_gamma1 import *
        sage: from sage_gamma1.notation import f
        sage: find_families(1/f[1]^2, 5)[0]
        a(5^k*n + r) = 0 modulo 5^(floor(1/2*k) + 1), where r = 1/12 modulo 5^k, for k >= 1
        sage: find_families(f[13]/f[1], 3, modulus=3)
        [a(3^(k + 1)*n + 5/2*3^k - 1/2) = 0 modulo 3, for k >= 1]

    .. SEEALSO:: :func:`~.prove_family`, :func:`~.find_congruences`
    """
    terms, prime = rational_terms(F), arguments.prime(prime)
    if modulus is None:
        found = finder.growing(terms, prime)
    else:
        found = finder.fixed(terms, prime, arguments.modulus(modulus))
    return [record(x.family, FamilyCertificate(x, None)) for x in found]
