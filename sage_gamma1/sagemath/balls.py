"""Sage's fields of balls. Precisions are rounded up to a few, since a new field is slow to make."""

from functools import cache
from typing import Any

from sage_gamma1.runtime.threads import require_main_thread


def _rounded(bits: int) -> int:
    step = max(64, 2 ** (bits.bit_length() - 3))
    return -(-bits // step) * step


@cache
def _fields(bits: int) -> tuple[Any, Any]:
    from sage.rings.complex_arb import ComplexBallField
    from sage.rings.real_arb import RealBallField

    require_main_thread()
    return RealBallField(bits), ComplexBallField(bits)


def reals(bits: int = 128) -> Any:
    """Return real balls with at least this many bits."""
    return _fields(_rounded(bits))[0]


def complexes(bits: int = 128) -> Any:
    """Return complex balls with at least this many bits."""
    return _fields(_rounded(bits))[1]
