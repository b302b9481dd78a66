"""
Where a sum meets an object that only a proof can compare with it.

Proofs lie above the ring, so they register the types that they know with these functions.
"""

from functools import singledispatch
from typing import Any

from sage_gamma1.expressions.terms import Terms
from sage_gamma1.runtime.plans import Plan


@singledispatch
def equality(value: object, terms: Terms) -> Plan[bool] | None:
    """Plan whether a value is the same function as a sum, if its type is known."""
    return None


@singledispatch
def conversion(value: object) -> Plan[tuple[Terms, int]] | None:
    """Plan the terms and the level of a value, if its type is known."""
    return None


@singledispatch
def element_of(space: object, terms: Terms) -> Plan[Any]:
    """Plan the element of a parent that a sum is. It is ``None`` if there is none."""
    raise TypeError(f"a sum of products does not convert into {space}")


@singledispatch
def introduce(parent: object) -> None:
    """Prepare a parent for sums, before Sage first converts one into it."""
