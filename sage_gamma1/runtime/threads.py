"""PARI keeps its stack for each thread, and only the main thread has one. Others would crash."""

import contextlib
import gc
import operator
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any

# Fixed now: a fork from another thread makes that the main thread, still without a stack.
_MAIN = threading.main_thread().ident


def is_main_thread() -> bool:
    """Return whether this thread may call PARI."""
    return threading.get_ident() == _MAIN


def require_main_thread() -> None:
    """Raise an error where a call to PARI would end the process."""
    if not is_main_thread():
        raise RuntimeError(
            "sage_gamma1 uses PARI, which works only in the main thread, and this call is in "
            f"{threading.current_thread().name!r}: use processes, or the keyword threads="
        )


def _hide_garbage(phase: str, details: dict[str, int]) -> None:
    (gc.freeze if phase == "start" else gc.unfreeze)()


def _hide_garbage_beside_dask(phase: str, details: dict[str, int]) -> None:
    if "distributed" in sys.modules:
        _hide_garbage(phase, details)


class _CollectionHook(threading.local):
    """
    Calls the ``action`` of the thread that collects. The thread that made the hook has none.

    No Python code runs on the way, or in the main thread's action: a Ctrl-C that came during the
    collection would be raised there, and ignored.
    """

    action: Callable[..., object] = staticmethod(_hide_garbage)
    __call__: Any = property(operator.attrgetter("action"))

    def install(self) -> None:
        self.action = operator.is_  # any built-in of two arguments does nothing
        gc.callbacks.append(self)


class _DaskHook(_CollectionHook):
    action: Callable[..., object] = staticmethod(_hide_garbage_beside_dask)


def keep_garbage_from_dask() -> None:
    """Guard the garbage for good once Dask is loaded, since its threads run between jobs too."""
    _DaskHook().install()


@contextlib.contextmanager
def garbage_left_to_this_thread() -> Iterator[None]:
    """
    Show a garbage collection in any other thread no objects.

    Python collects in whichever thread allocates next, and a PARI object that is freed outside the
    main thread corrupts PARI's heap.
    """
    hook = _CollectionHook()
    hook.install()
    try:
        yield
    finally:
        gc.callbacks.remove(hook)
        gc.unfreeze()  # in case another thread is in the middle of a collection
