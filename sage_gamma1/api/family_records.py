"""The record of one family of congruences."""

from typing import Any, NamedTuple

from sage_gamma1.proofs.families.family import Family
from sage_gamma1.reports.families import theorems
from sage_gamma1.reports.families.symbolic import symbolic
from sage_gamma1.runtime.budget import budgeted
from sage_gamma1.runtime.marks import cheap
from sage_gamma1.runtime.registry import Recipe, reads, recipe
from sage_gamma1.sagemath import ZZ, arguments
from sage_gamma1.sagemath.typeset import Typeset
from sage_gamma1.terms.scalars import number


def instance_of(family: Family, k: Any) -> tuple[Any, Any, Any]:
    """Return one congruence of a family in Sage's numbers."""
    step, residue, modulus = family.instance(arguments.integer(k, "k", family.start))
    return ZZ(step), number(residue), ZZ(modulus)


class _Fields(NamedTuple):
    step: Any
    residue: Any
    modulus: Any
    start: Any
    certificate: Any


class CongruenceFamily(Typeset, _Fields):
    r"""
    One result of :func:`.find_families` or of :meth:`.Support.family`, as a named tuple.

    Its ``step``, ``residue`` and ``modulus`` are symbolic expressions in ``k``. With its ``start``
    they are the arguments of :func:`.prove_family`, and ``certificate`` is the proof.

    EXAMPLES::

        sage: from sage_gamma1 import *
        sage: from sage_gamma1.notation import f
        sage: family = find_families(1/f[1], 7)[0]
        sage: family.step, family.residue, family.modulus, family.start
        (7^k, 1/24, 7^(floor(1/2*k) + 1), 1)
    """

    _family: Family

    def __reduce__(self) -> Recipe:
        return recipe("family of congruences", self._family, self.certificate)

    @cheap
    def __eq__(self, other: object) -> bool:
        return isinstance(other, CongruenceFamily) and self.__reduce__() == other.__reduce__()

    @cheap
    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._family[1:])

    @budgeted
    def instance(self, k: Any) -> tuple[Any, Any, Any]:
        """
        Return the step, the least residue and the modulus for one `k`.

        OUTPUT: three integers. The residue is a fraction only if the exponents of the series are.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: from sage_gamma1.notation import f
            sage: find_families(1/f[1], 7)[0].instance(3)
            (343, 243, 49)
        """
        return instance_of(self._family, k)

    def __repr__(self) -> str:
        return theorems.brief(self._family, False)

    def _latex_(self) -> str:
        return theorems.brief(self._family, True)


@reads("family of congruences")
def record(family: Family, certificate: Any) -> CongruenceFamily:
    """Return a family in Sage's objects."""
    step, residue, modulus = map(symbolic, family[1:4])
    found = CongruenceFamily(step, residue, modulus, ZZ(family.start), certificate)
    vars(found)["_family"] = family
    return found
