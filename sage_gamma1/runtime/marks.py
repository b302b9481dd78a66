"""The mark of a public call that needs no plan."""

from collections.abc import Callable
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])


def cheap(function: _Function) -> _Function:
    """Mark a public call that takes about as long as it takes to read its arguments."""
    vars(function)["cheap"] = True
    return function
