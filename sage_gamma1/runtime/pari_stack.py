"""
Let PARI's stack grow as far as the limit on memory, for the length of one call.

Sage caps it at 1 GiB. PARI only reserves addresses up to the cap, and takes memory as it needs it.
"""

import contextlib
import os
import resource
import sys
import threading
from typing import Any

OVERFLOW = 17  # PARI's number for the error e_STACK
_MAIN = threading.main_thread().ident
#: While a call runs, one entry: the size and cap to go back to, if they were changed.
_sizes: list[tuple[int, int] | None] = []


def _pari() -> Any:
    """Return Sage's PARI, or ``None`` in a worker, which must not load it."""
    return getattr(sys.modules.get("sage.libs.pari"), "pari", None)


def _most() -> int:
    """Return the memory of the machine, or half of what ``ulimit -v`` or ``ulimit -d`` allows."""
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min([memory, *(n // 2 for n in limits if n != resource.RLIM_INFINITY)])


def is_overflow(error: BaseException) -> bool:
    """Return whether an error says that the stack has reached its cap."""
    errors = sys.modules.get("cypari2.handle_error")
    return errors is not None and type(error) is errors.PariError and error.args[0] == OVERFLOW


def cap() -> int:
    """Return the bytes to which the stack may now grow."""
    return int(_pari().stacksizemax())


def begin() -> bool:
    """Return whether this is the outermost call in the main thread, which must then :func:`end`."""
    if _sizes or threading.get_ident() != _MAIN:
        return False
    _sizes.append(None)
    return True


def widen(memory: float) -> None:
    """Within a call, raise the cap to this many bytes, if the machine has them."""
    if not _sizes or threading.get_ident() != _MAIN or (pari := _pari()) is None:
        return
    if (wanted := int(min(memory, _most()))) > cap():
        before = pari.stacksize(), cap()
        with contextlib.suppress(RuntimeError):  # it cannot move while PARI calls back into Python
            pari.allocatemem(before[0], wanted, silent=True)
            _sizes[0] = _sizes[0] or before


def end() -> None:
    """Leave the stack as it was found, which frees the memory that it took."""
    if before := _sizes.pop():
        _pari().allocatemem(*before, silent=True)
