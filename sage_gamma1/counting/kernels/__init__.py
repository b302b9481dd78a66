"""
The inner loops, in C and again in Python. They need NumPy, but not Sage.

:mod:`.compiled` and :mod:`.fallback` have the same functions for counting, with the same answers.
"""

import os
import warnings
from functools import cache
from types import ModuleType

from sage_gamma1 import _arguments
from sage_gamma1.counting.kernels import compiled, fallback

_VARIABLE = "SAGE_GAMMA1_KERNEL"


def available() -> tuple[str, ...]:
    """Return the kernels that can run here, the fastest last."""
    return ("python", *compiled.paths())


def kernel_name() -> str:
    """
    Return the kernels in use: ``'avx512'``, ``'avx2'``, ``'portable'`` or ``'python'``.

    The fastest that the processor runs are chosen, unless the environment variable
    ``SAGE_GAMMA1_KERNEL`` names others. All give the same answers. The last are much slower,
    and are the only ones if there was no C compiler, or if the compiled ones do not load.

    EXAMPLES::

        sage: from sage_gamma1 import *
        sage: kernel_name() in ['avx512', 'avx2', 'portable', 'python']
        True
    """
    return _arguments.choice(os.environ.get(_VARIABLE) or available()[-1], _VARIABLE, available())


@cache
def _warn_once() -> None:
    warnings.warn(
        f"sage_gamma1 {compiled.failure()}, and uses much slower ones in Python; "
        "reinstall it on this machine, with a C compiler",
        RuntimeWarning,
        stacklevel=2,
    )


def kernels() -> ModuleType:
    """Return the module whose functions are to be used."""
    if kernel_name() != "python":
        return compiled
    if not compiled.paths():
        _warn_once()
    return fallback
