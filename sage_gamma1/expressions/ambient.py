"""Look for a q-expansion in the spaces of modular forms of Sage and PARI."""

from collections.abc import Sequence
from typing import Any

from sage_gamma1._messages import shown
from sage_gamma1._sage import QQ, ZZ, Gamma1, matrix, pari, vector
from sage_gamma1.curve.modular_curve import Curve
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.caches import kept
from sage_gamma1.runtime.limits import Estimate, as_float
from sage_gamma1.series import expansion
from sage_gamma1.series.monomial import Monomial


def default_precision(curve: Curve, weight: int, period: int) -> int:
    """Return a precision far past the Sturm bound, that also shows every exponent twice."""
    return 3 * curve.sturm_bound(weight) + 2 * max(curve.level, period) + 20


def _task(curve: Curve, weight: int) -> str:
    return f"finding a basis of the forms of weight {shown(weight)} on Gamma1({shown(curve.level)})"


def pari_cost(curve: Curve, weight: int, prec: int) -> Estimate:
    """Return the rough cost of PARI's spaces, to some precision."""
    size, terms = as_float(curve.sturm_bound(weight) + 1), as_float(prec)
    seconds = rates.PARI_SPACE * size * terms * (1 + size / (20 if weight == 1 else 300))
    return Estimate(_task(curve, weight), seconds, rates.PARI_SPACE_BYTES * size * terms)


def sage_cost(curve: Curve, weight: int) -> Estimate:
    """Return the rough cost of a basis of Sage's space."""
    size = as_float(curve.sturm_bound(weight) + 1)
    cube = size * size * size
    seconds = rates.SAGE_SPACE * cube * (1 + size / 100)
    return Estimate(_task(curve, weight), seconds, rates.SAGE_SPACE_BYTES * cube)


@kept(16, lambda found: rates.MATRIX_ENTRY_BYTES * found[0].nrows() * found[0].ncols())
def _pari_space(level: int, weight: int, prec: int) -> Any:
    """
    Return the rational expansions in M_k(Gamma1(N)), as the rows of an echelon form.

    The space is the sum of those with a character, and it is stable under Galois action on the
    coefficients. So the coordinates of their forms in a power basis span its rational forms.
    """
    from sage.modular.dirichlet import DirichletGroup

    rows = []
    for orbit in DirichletGroup(level).galois_orbits():
        if orbit[0](-1) != (-1) ** weight:
            continue
        character = pari.Mod(orbit[0].conrey_number(), level) if level > 1 else 1
        space = pari.mfinit([level, weight, character], 4)
        for column in pari.mfcoefs(space, prec - 1) if pari.mfdim(space) else ():
            entries = [entry.lift().Vecrev() for entry in column]
            for i in range(max(map(len, entries))):
                rows.append([QQ(entry[i]) if i < len(entry) else 0 for entry in entries])
    echelon = matrix(QQ, len(rows), prec, rows).echelon_form()
    return echelon[: echelon.rank()], echelon.pivots()


def contains(monomial: Monomial, curve: Curve, prec: int) -> bool:
    """Return whether the first coefficients are those of a nonzero form of the product's weight."""
    weight, t = monomial.weight, monomial.t
    if (
        weight.denominator != 1
        or t.denominator != 1
        or not 0 <= t <= curve.sturm_bound(int(weight))
    ):
        return False
    series = expansion.expand(monomial.exponents, prec - int(t)) << int(t)
    if weight == 0:
        return bool(series == 1)
    basis, pivots = _pari_space(curve.level, int(weight), prec)
    return bool(
        vector(QQ, [series[i] for i in pivots]) * basis == vector(ZZ, series.padded_list(prec))
    )


def sage_space(level: int, weight: int, field: Any = QQ) -> Any:
    """Return Sage's M_k(Gamma1(N))."""
    from sage.modular.modform.constructor import ModularForms

    return ModularForms(Gamma1(level), weight, base_ring=field)


def extended(level: int, weight: int, head: Sequence[Any], prec: int) -> Any:
    """Return more coefficients of the form with this head, or ``None`` if no form has it."""
    basis, pivots = _pari_space(level, weight, prec)
    found = vector(QQ, [head[i] for i in pivots]) * basis
    return found if list(found[: len(head)]) == list(head) else None
