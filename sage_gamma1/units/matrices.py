"""The matrices of the paper for the modular units on X_1(N), as plans for Sage's matrices."""

from typing import Any

from sage_gamma1._messages import shown
from sage_gamma1._sage import QQ, ZZ, matrix, pari
from sage_gamma1.arithmetic.lattices import elimination_cost, matrix_cost, unimodular
from sage_gamma1.curve import unit_lattice
from sage_gamma1.curve.modular_curve import Curve
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.caches import kept_plan
from sage_gamma1.runtime.limits import Estimate, as_float
from sage_gamma1.runtime.plans import Plan, opaque


def immutable(value: Any) -> Any:
    """Return a Sage matrix after making it immutable, so that a cache may hand it out."""
    value.set_immutable()
    return value


def _size(value: Any) -> float:
    return rates.MATRIX_ENTRY_BYTES / 4 * value.nrows() * value.ncols()


def square_cost(curve: Curve) -> Estimate:
    """Return the cost of building one such matrix."""
    m = curve.level // 2
    return matrix_cost(f"building a matrix for level {shown(curve.level)}", m, m)


@kept_plan(16, _size)
def basis(curve: Curve) -> Plan[Any]:
    """Plan B_N."""
    return Plan(
        square_cost(curve),
        lambda: immutable(matrix(ZZ, unit_lattice.explicit_basis(curve.level).tolist())),
    )


@kept_plan(16, _size)
def reduced_basis(curve: Curve) -> Plan[Any]:
    """Plan an LLL-reduced basis of Pi_N."""

    def work() -> Any:
        short = matrix(ZZ, unit_lattice.short_basis(curve.level).tolist())
        return immutable(short * unimodular(pari(short).qflll()).sage())

    m, task = curve.level // 2, f"reducing the lattice of units of level {shown(curve.level)}"
    seconds = elimination_cost(task, rates.LLL, m).seconds
    return opaque(Estimate(task, seconds, rates.LLL_BYTES * as_float(m * m)), work)


@kept_plan(16, _size)
def orders(curve: Curve) -> Plan[Any]:
    """Plan A_N."""

    def work() -> Any:
        scaled = curve.scaled_orders(curve.exponent_classes())[:-1, :-1]
        return immutable(matrix(QQ, scaled.tolist()) / (12 * curve.level))

    return Plan(square_cost(curve) + square_cost(curve), work)


@kept_plan(16, _size)
def classes(curve: Curve) -> Plan[Any]:
    """Plan V_N = A_N B_N."""
    return (orders(curve) + basis(curve)).then(
        lambda pair: immutable((pair[0] * pair[1]).change_ring(ZZ)), square_cost(curve)
    )
