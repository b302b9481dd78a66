"""
The format of pickles, and so of Sage's ``save`` and ``load``.

Every pickle names :func:`restore` and holds plain data, never a class or a cache, so the rest of
the package is free to move. This module keeps its name, and reads every version ever written.
"""

from typing import Any

import sage_gamma1
from sage_gamma1._sage import QQ, Cusp

_VERSION = 1


def recipe(kind: str, *data: Any) -> tuple[Any, ...]:
    """Return the value of ``__reduce__`` for an object of this kind."""
    return restore, (_VERSION, kind, data)


def restore(version: int, kind: str, data: tuple[Any, ...]) -> Any:
    """Rebuild a saved object."""
    if version != _VERSION:
        raise ValueError(
            f"this object was saved in format {version}, and this sage_gamma1 reads "
            f"format {_VERSION}: upgrade sage_gamma1"
        )
    if kind in ("CuspOrbits", "ModularUnits", "CuspidalClassGroup", "ProductForms"):
        return getattr(sage_gamma1, kind)(*data)
    if kind == "cusp orbit":
        return sage_gamma1.CuspOrbits(data[0])(Cusp(*data[1:]))
    if kind == "divisor":
        return sage_gamma1.CuspOrbits(data[0]).divisor(list(map(QQ, data[1])))
    if kind == "divisors":
        return sage_gamma1.CuspOrbits(data[0]).divisor({}).parent()
    if kind == "divisor class":
        return sage_gamma1.CuspidalClassGroup(data[0])(data[1])
    if kind == "subset":
        return sage_gamma1.ProductForms(data[0], data[1]).subset(data[2])
    if kind == "quasipolynomial":
        return sage_gamma1.Quasipolynomial._from_tables(*data)
    if kind == "quasipolynomial ring":
        return sage_gamma1.Quasipolynomial._from_tables(1, []).parent()
    if kind == "sum":
        return sage_gamma1.q_power(0).parent()._restore(*data)
    if kind == "product ring":
        return sage_gamma1.q_power(0).parent()
    if kind == "certificate":
        from sage_gamma1.proofs.certificate import restore_certificate

        return restore_certificate(*data)
    raise ValueError(f"this sage_gamma1 cannot load a saved {kind!r}: upgrade sage_gamma1")
