"""PARI keeps its stack for each thread, and only the main thread has one. Others would crash."""

import threading

# Fixed now: a fork from another thread makes that the main thread, still without a stack.
_MAIN = threading.main_thread().ident


def require_main_thread() -> None:
    """Raise an error where a call to PARI would end the process."""
    if threading.get_ident() != _MAIN:
        raise RuntimeError(
            "sage_gamma1 uses PARI, which works only in the main thread, and this call is in "
            f"{threading.current_thread().name!r}: use processes, or the keyword threads="
        )
