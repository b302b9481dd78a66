"""Bindings to the C kernels. A call through ``ctypes`` releases the interpreter's lock."""

import ctypes
import importlib.util
import sys
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from sage_gamma1.counting import kernels
from sage_gamma1.counting.shapes import Array, Family, Lattice, Shifts

_PATHS = ("portable", "avx2", "avx512")
_FUNCTIONS = (
    "widest_path", "recursion_advance", "table_walk", "chirp", "multiply", "residue_sum",
    "sparse_step", "bare_multiplications", "lattice_search",
)  # fmt: skip
SPARSE_STRIP = 32  # as in sparse.c


def _sources(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in folder.glob("*.[ch]")}


def _installed_twin() -> str | None:
    """
    Return an installed library that was built from the same C as this copy of the package has.

    A Sage that is started at the top of a clone imports the clone, where nothing was compiled.
    """
    for entry in sys.path:
        for library in Path(entry, *__package__.split(".")).glob("_native*.so"):
            if _sources(library.parent) == _sources(Path(__file__).parent):
                return str(library)
    return None


@cache
def _loaded() -> tuple[ctypes.CDLL | None, str]:
    """Return the library, or ``None`` and the reason that there is none."""
    found = importlib.util.find_spec(f"{__package__}._native")
    path = found.origin if found is not None else _installed_twin()
    if path is None:
        return None, "was installed without its compiled kernels"
    try:
        library = ctypes.CDLL(path)
        for name in _FUNCTIONS:
            getattr(library, name).restype = ctypes.c_int64
    except (OSError, AttributeError) as error:
        return None, f"cannot load its compiled kernels ({error})"
    return library, ""


def failure() -> str:
    """Return why there are no :func:`paths`, as the rest of a sentence about the package."""
    return _loaded()[1]


@cache
def paths() -> tuple[str, ...]:
    """Return the instruction sets that this build and this processor have in common."""
    return () if failure() else _PATHS[: _call("widest_path") + 1]


def _path() -> int:
    return _PATHS.index(kernels.kernel_name())


def _call(name: str, *arguments: Any) -> int:
    """Call a kernel. Integers go as words, tuples as arrays of words, and arrays in place."""
    held = [np.array(a, dtype=np.int64) if isinstance(a, tuple) else a for a in arguments]
    if not all(a.flags.c_contiguous for a in held if isinstance(a, np.ndarray)):
        raise ValueError(f"the kernel {name} needs contiguous arrays")
    result = getattr(_loaded()[0], name)(
        *(ctypes.c_void_p(a.ctypes.data) if isinstance(a, np.ndarray) else ctypes.c_int64(a)
          for a in held)
    )  # fmt: skip
    if result < 0:
        raise MemoryError(f"the kernel {name} ran out of memory")
    return result


def _spread(shifts: Shifts) -> tuple[Any, ...]:
    return len(shifts.sizes), shifts.sizes, shifts.blocks, shifts.width, shifts.back, shifts.turns


def recursion_advance(
    shifts: Shifts, modulus: int, rings: Array, first: int, last: int, wanted: Array, found: Array
) -> None:
    """Compute some rows of the recursion. See ``recursion.c``."""
    _call(
        "recursion_advance", _path(), *_spread(shifts), modulus, rings, first, last, wanted, found
    )


def table_walk(shifts: Shifts, gaps: Array, target: int, following: Array, rows: int) -> Array:
    """Return the next solutions in lexicographic order. See ``recursion.c``."""
    out = np.empty((rows, len(shifts.sizes)), dtype=np.int32)
    degree = gaps.shape[1] - 1
    return out[: _call("table_walk", *_spread(shifts), gaps, degree, target, following, rows, out)]


def chirp(prime: int, root: int, length: int) -> Array:
    """Return the powers ``root^(j(j-1)/2)``."""
    out = np.empty(length, dtype=np.uint64)
    _call("chirp", prime, root, length, out)
    return out


def multiply(prime: int, left: Array, right: Array) -> Array:
    """Multiply elementwise. Each row of ``left`` is one integer, its low word first."""
    out = np.empty(len(right), dtype=np.uint64)
    _call("multiply", prime, len(right), left.shape[1], left, right, out)
    return out


def residue_sum(
    family: Family, prime: int, root: int, order: int, degree: int, period: int, first: int,
    last: int,
) -> Array:  # fmt: skip
    """Sum the residues in a range of rows. See ``residues.c``."""
    sums = np.zeros((len(family.sizes), period) if period else (1, 1), dtype=np.uint64)
    top = _call(
        "residue_sum", _path(), prime, root, order, degree, period, len(family.sizes), family.sizes,
        family.pole, len(family.radices), family.table_digits, family.inner_digits, family.chunk,
        family.radices, family.generators, len(family.actions), family.actions, first, last, sums,
    )  # fmt: skip
    return sums[: top + 1].copy()


def sparse_step(
    modulus: int, divide: bool, terms: Array, series: Array, result: Array, start: int, stop: int
) -> None:
    """Multiply or divide by a sparse series. See ``sparse.c``. Without it, FLINT does the work."""
    _call(
        "sparse_step", _path(), modulus, divide, terms.shape[1], *terms, series, result, start, stop
    )


def bare_multiplications(prime: int, count: int) -> int:
    """Do about ``count`` modular multiplications and nothing else, and return how many."""
    return _call("bare_multiplications", _path(), prime, count)


def lattice_search(
    lattice: Lattice, starts: Array, stops: Array, budget: int, capacity: int
) -> tuple[int, int, int, Array]:
    """
    Explore ranges of coordinates. See ``search.c``.

    Return the numbers of finished ranges, of nodes and of leaves, and the leaves that were kept.
    """
    depth = starts.shape[1]
    request = np.array([depth, budget, capacity, 0, 0, 0, 0], dtype=np.int64)
    out = np.empty((capacity, depth), dtype=np.int32)
    finished = _call(
        "lattice_search", _path(), len(lattice.origin), lattice.basis, lattice.origin, lattice.box,
        len(starts), starts, stops, request, out,
    )  # fmt: skip
    leaves, nodes = int(request[3]), int(request[4])
    return finished, nodes, leaves, out[:leaves].copy()
