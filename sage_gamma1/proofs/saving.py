"""Lets the named tuples of a proof be saved by their fields, with no class in the pickle."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from sage_gamma1.runtime.registry import Recipe, reads, recipe
from sage_gamma1.terms import algebra
from sage_gamma1.terms.term import Terms

_Record = TypeVar("_Record", bound=type)


class _SavedSum:
    def __init__(self, terms: Terms) -> None:
        self._terms = terms

    def __reduce__(self) -> Recipe:
        return recipe("terms", algebra.saved(self._terms))


reads("terms")(algebra.restored)


def _saved(value: Any) -> Any:
    if isinstance(value, Mapping):
        return _SavedSum(value)
    return tuple(map(_saved, value)) if type(value) is tuple else value


def saved_as(kind: str) -> Callable[[_Record], _Record]:
    """Register a named tuple. Its fields are plain data, sums of terms, or other such tuples."""

    def register(record: Any) -> Any:
        record.__reduce__ = lambda self: recipe(kind, *map(_saved, self))
        return reads(kind)(record)

    return register
