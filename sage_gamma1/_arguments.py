"""Checks of the arguments that users pass. Each error names the value it refuses."""

import numbers
import operator
import sys
from collections.abc import Callable, Iterable, KeysView, Mapping, Set, Sized
from fractions import Fraction
from itertools import islice
from typing import Any

from sage_gamma1._messages import shown

_LEVEL_BITS = 14000  # so that Python, with its limit of 4300 digits, can write any level


def described(value: Any) -> str:
    """Return :func:`shown` with the parent, without which 1 modulo 5 looks like an integer."""
    parent = value.parent() if hasattr(value, "base_ring") and hasattr(value, "parent") else None
    return shown(value) if parent is None else f"{shown(value)} in {shown(parent)}"


def pari_type(value: Any) -> str | None:
    """Return PARI's name for the type of one of its objects."""
    return value.type() if type(value).__module__ == "cypari2.gen" else None


def _exact(value: Any) -> Fraction | None:
    if isinstance(value, bool):
        return None
    if isinstance(value, numbers.Integral):
        return Fraction(operator.index(value))
    if isinstance(value, Fraction):
        return value
    if isinstance(value, numbers.Rational) or pari_type(value) in ("t_INT", "t_FRAC"):
        parts: Any = value.numerator, value.denominator  # in Sage and PARI these are methods
        return Fraction(*(int(part() if callable(part) else part) for part in parts))
    return None


def rational(value: object, name: str) -> Fraction:
    """Return ``value`` as a fraction. Floats are refused, since they may have been rounded."""
    exact = _exact(value)
    if exact is None:
        raise TypeError(f"{name} must be an exact rational number, not {described(value)}")
    return exact


def integer(value: object, name: str, least: int | None = None) -> int:
    """Return ``value`` as a Python integer that is at least ``least``."""
    exact = _exact(value)
    if exact is None:
        raise TypeError(f"{name} must be an integer, not {described(value)}")
    if exact.denominator != 1:
        raise ValueError(f"{name} must be an integer, not {shown(value)}")
    if least is not None and exact < least:
        raise ValueError(f"{name} must be at least {shown(least)}, not {shown(value)}")
    return exact.numerator


def level(value: Any, least: int = 1) -> int:
    """Return the level N, given as an integer or as ``Gamma1(N)``."""
    if hasattr(value, "is_congruence"):
        from sage_gamma1._sage import Gamma1

        if not (hasattr(value, "level") and value == Gamma1(value.level())):
            raise ValueError(f"the group must be Gamma1(N), not {value}")
        value = value.level()
    if (checked := integer(value, "the level", least)).bit_length() > _LEVEL_BITS:
        raise ValueError(f"the level must be below 2^{_LEVEL_BITS}, not {shown(value)}")
    return checked


def is_listlike(value: Any) -> bool:
    """Return whether a loop over ``value`` gives its entries, and not digits or coefficients."""
    from sage_gamma1._sage import ModularForm_abstract, Parent, RingElement

    if kind := pari_type(value):
        return kind in ("t_VEC", "t_COL", "t_VECSMALL", "t_LIST")
    if isinstance(value, str | bytes | Mapping | RingElement | ModularForm_abstract):
        return False
    if isinstance(value, Parent):
        return isinstance(value, Iterable) and hasattr(value, "is_finite") and value.is_finite()
    return isinstance(value, Iterable) or (
        isinstance(value, Sized) and hasattr(value, "__getitem__")
    )


def sequence(value: Any, name: str, length: int | None = None, ordered: bool = True) -> list[Any]:
    """
    Return the entries of a list, tuple or vector, of the given length if there is one.

    A set is taken only where the entries are not ``ordered``.
    """
    from sage_gamma1._sage import Set_object

    if not is_listlike(value):
        raise TypeError(f"{name} must be a list, tuple or vector, not {shown(value)}")
    if ordered and isinstance(value, Set | Set_object) and not isinstance(value, KeysView):
        raise TypeError(f"{name} must be in order, and the set {shown(value)} has none")
    if length is None:
        return list(value)
    entries = list(islice(value, min(length + 1, sys.maxsize)))  # an iterator may have no end
    if len(entries) != length:
        number = "more" if len(entries) > length else len(entries)
        raise ValueError(
            f"{name} must have {shown(length)} entries, but {shown(value)} has {number}"
        )
    return entries


def is_accepted(value: Any, convert: Callable[[Any], Any]) -> bool:
    """Return whether a conversion takes ``value`` as valid input."""
    try:
        convert(value)
    except (TypeError, ValueError):
        return False
    return True
