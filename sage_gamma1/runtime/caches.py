"""
The results that the package keeps, under one bound on their memory.

Together they take at most ``BUDGET`` bytes, and those that were used longest ago go first. One
result that is larger than the whole budget may stay beside them, until the next comes.
"""

import functools
import sys
from collections.abc import Callable, Hashable
from dataclasses import dataclass, fields, is_dataclass
from itertools import count, islice
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from sage_gamma1.runtime.plans import Plan, done

V = TypeVar("V")
_Arguments = ParamSpec("_Arguments")

BUDGET = 2**28
_SMALL = 2**14  # bytes; what is smaller is bounded by the number of entries alone
_clock = count()


def footprint(value: object) -> float:
    """Return about how many bytes some plain data takes, from a sample of its entries."""
    if isinstance(value, int):
        return sys.getsizeof(value)
    if isinstance(value, np.ndarray):
        if value.dtype != object or not value.size:
            return value.nbytes
        return value.size * (8 + footprint(value.flat[value.size // 2]))
    if isinstance(value, dict):
        return sys.getsizeof(value) + footprint([*value.items()])
    if isinstance(value, tuple | list) and value:
        sample = value[:: len(value) // 4 + 1]
        return len(value) * (8 + sum(map(footprint, sample)) / len(sample))
    if is_dataclass(value):
        return footprint([getattr(value, field.name) for field in fields(value)])
    return sys.getsizeof(value)


@dataclass(slots=True)
class _Entry:
    value: Any
    size: float
    used: int


_tables: list[dict[Hashable, _Entry]] = []


def held() -> float:
    """Return the bytes that all results take."""
    return sum(entry.size for table in _tables for entry in table.copy().values())


def clear() -> None:
    """Forget every result."""
    for table in _tables:
        table.clear()


def _make_room(size: float) -> None:
    """Drop what must go before a result of this size comes."""
    entries = [(entry, key, table) for table in _tables for key, entry in table.copy().items()]
    total = 0.0 if size > BUDGET else size
    for entry, key, table in sorted(entries, key=lambda found: -found[0].used):
        if entry.size <= BUDGET:
            total += entry.size
        if (size if entry.size > BUDGET else total) > BUDGET:
            table.pop(key, None)


class Store(Generic[V]):
    """At most ``most`` results of one kind. ``size`` measures one, in bytes."""

    def __init__(self, most: int, size: Callable[[V], float] = footprint) -> None:
        self._most, self._size = most, size
        self._table: dict[Hashable, _Entry] = {}
        _tables.append(self._table)

    def get(self, key: Hashable) -> V | None:
        """Return the result, if it is still kept."""
        if (entry := self._table.get(key)) is None:
            return None
        entry.used = next(_clock)
        return entry.value

    def put(self, key: Hashable, value: V) -> V:
        """Keep a result, and return it."""
        if (size := self._size(value) + _key_size(key)) > _SMALL:
            _make_room(size)
        if len(self._table) >= self._most:
            entries = sorted(self._table.copy().items(), key=lambda item: item[1].used)
            for old, _ in islice(entries, self._most // 4 + 1):
                self._table.pop(old, None)
        self._table[key] = _Entry(value, size, next(_clock))
        return value

    def keeping(self, key: Hashable, plan: Plan[V]) -> Plan[V]:
        """Return a plan that keeps its result. Where that may be large, it first makes room."""

        def work() -> V:
            if plan.cost.memory > BUDGET:
                _make_room(plan.cost.memory)
            return self.put(key, plan.work())

        return Plan(plan.cost, work, plan.any_thread)

    def plan(self, key: Hashable, planner: Callable[[], Plan[V]]) -> Plan[V]:
        """Return the result at no cost if it is kept, and otherwise a plan that keeps it."""
        value = self.get(key)
        return self.keeping(key, planner()) if value is None else done(value)


def _key_size(key: Hashable) -> float:
    """A key may hold a long table of exponents."""
    return sum(map(sys.getsizeof, key)) if isinstance(key, tuple) else 0


def kept(
    most: int, size: Callable[[Any], float] = footprint
) -> Callable[[Callable[_Arguments, V]], Callable[_Arguments, V]]:
    """Keep the results of a function of positional arguments. ``None`` is not kept."""

    def decorate(function: Callable[..., V]) -> Callable[..., V]:
        store = Store[V](most, size)

        @functools.wraps(function)
        def call(*key: Hashable) -> V:
            value = store.get(key)
            return store.put(key, function(*key)) if value is None else value

        return call

    return decorate


def kept_plan(
    most: int, size: Callable[[Any], float] = footprint
) -> Callable[[Callable[_Arguments, Plan[V]]], Callable[_Arguments, Plan[V]]]:
    """Keep the results of the plans that a function of positional arguments returns."""

    def decorate(planner: Callable[..., Plan[V]]) -> Callable[..., Plan[V]]:
        store = Store[V](most, size)

        @functools.wraps(planner)
        def call(*key: Hashable) -> Plan[V]:
            return store.plan(key, lambda: planner(*key))

        return call

    return decorate
