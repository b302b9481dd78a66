"""Look for a q-expansion in the spaces of modular forms of Sage and PARI."""

from functools import lru_cache
from math import floor
from typing import Any

from sage_gamma1._messages import shown
from sage_gamma1._sage import QQ, ZZ, Gamma1, matrix, pari, vector
from sage_gamma1.curve import orders
from sage_gamma1.runtime.limits import Estimate, as_float
from sage_gamma1.series import expansion
from sage_gamma1.series.monomial import Monomial


def sturm_bound(level: int, weight: int) -> int:
    """Return the greatest order at infinity that a nonzero form can have."""
    return floor(weight * orders.weight_one_degree(level))


def default_precision(level: int, weight: int, period: int) -> int:
    """Return a precision far past the Sturm bound, that also shows every exponent twice."""
    return 3 * sturm_bound(level, weight) + 2 * max(level, period) + 20


def cost(level: int, weight: int, prec: int) -> Estimate:
    """Return the rough cost of a basis of the space."""
    size, terms = as_float(sturm_bound(level, weight) + 1), as_float(prec)
    task = f"finding a basis of the forms of weight {shown(weight)} on Gamma1({level})"
    return Estimate(task, 1e-6 * size * size * terms * (1 + size / 100), 50 * size * size * terms)


@lru_cache(maxsize=16)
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


def contains(monomial: Monomial, level: int, prec: int) -> bool:
    """Return whether the first coefficients are those of a nonzero form of the product's weight."""
    weight, t = monomial.weight, monomial.t
    if (
        weight.denominator != 1
        or t.denominator != 1
        or not 0 <= t <= sturm_bound(level, int(weight))
    ):
        return False
    series = expansion.expand(monomial.exponents, prec - int(t)) << int(t)
    if weight == 0:
        return bool(series == 1)
    basis, pivots = _pari_space(level, int(weight), prec)
    return bool(
        vector(QQ, [series[i] for i in pivots]) * basis == vector(ZZ, series.padded_list(prec))
    )


def sage_space(level: int, weight: int) -> Any:
    """Return Sage's M_k(Gamma1(N))."""
    from sage.modular.modform.constructor import ModularForms

    return ModularForms(Gamma1(level), weight)
