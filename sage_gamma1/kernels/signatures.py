"""
The structs and signatures of the C functions, for ``ctypes``.

By itself ``ctypes`` would wrap an integer that is too large, and take any array for any other.
"""

import ctypes
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.ctypeslib import ndpointer

from sage_gamma1.arithmetic.vectors import Array
from sage_gamma1.runtime.messages import shown


class Word(ctypes.c_int64):
    """An argument of type ``i64``, or a ``u64`` that fits in one."""

    @classmethod
    def from_param(cls, value: int) -> ctypes.c_int64:
        if not -(2**63) <= value < 2**63:
            raise OverflowError(f"{shown(value)} does not fit in a word")
        return ctypes.c_int64(value)


class _Struct(ctypes.Structure):
    """Words, and then pointers to arrays of words, which it keeps alive."""

    def __init__(self, words: Sequence[int], arrays: Sequence[Any] = ()) -> None:
        self._held: list[Array] = [np.ascontiguousarray(a, dtype=np.int64) for a in arrays]
        super().__init__(*map(Word.from_param, words), *(a.ctypes.data for a in self._held))


def _fields(words: str, arrays: str = "") -> list[tuple[str, Any]]:
    return [
        *((name, ctypes.c_int64) for name in words.split()),
        *((name, ctypes.c_void_p) for name in arrays.split()),
    ]


class Shifts(_Struct):
    _fields_ = _fields("n blocks width", "sizes back rotations")


class Family(_Struct):
    _fields_ = _fields(
        "n pole depth digits table_digits inner_digits chunk symmetries",
        "sizes radices generators actions",
    )


class Pass(_Struct):
    _fields_ = _fields("prime root order degree period least most")


class Walk(_Struct):
    _fields_ = _fields("m symmetries block", "box images")


class Request(_Struct):
    _fields_ = _fields(
        "depth fixed stop most_nodes most_work capacity large "
        "leaves nodes points work size finished last"
    )


class Sparse(_Struct):
    _fields_ = _fields("bits modulus terms", "offsets signs")


def _read(kind: type, axes: int) -> Any:
    return ndpointer(kind, axes, flags="C_CONTIGUOUS")


def _written(kind: type, axes: int) -> Any:
    return ndpointer(kind, axes, flags=("C_CONTIGUOUS", "WRITEABLE"))


_to = ctypes.POINTER

#: The arguments of each function. All return an ``i64``, which is -1 if there was no memory.
ARGUMENTS: dict[str, list[Any]] = {
    "widest_path": [],
    "portable_is_fused": [],
    "recursion_advance": [
        Word, _to(Shifts), Word, _written(np.int64, 2), Word, Word, _read(np.int64, 1),
        _written(np.int64, 1),
    ],
    "table_walk": [
        _to(Shifts), _read(np.uint8, 3), Word, Word, _written(np.int64, 1), Word,
        _written(np.int32, 2),
    ],
    "trellis_advance": [
        Word, _read(np.int64, 2), Word, _read(np.uint32, 1), Word, _written(np.uint64, 1), Word,
        Word, Word, _written(np.uint64, 1), Word, Word,
    ],
    "chirp": [Word, Word, Word, _written(np.uint64, 1)],
    "multiply": [
        Word, Word, Word, _read(np.uint64, 2), _read(np.uint64, 1), _written(np.uint64, 1)
    ],
    "residue_sum": [Word, _to(Family), _to(Pass), Word, Word, _written(np.uint64, 2)],
    "simple_sum": [Word, _to(Family), Word, Word, Word, _written(np.float64, 1)],
    "residue_bound": [Word, _to(Family), Word, Word, Word, Word, Word, _written(np.float64, 1)],
    "sparse_add": [Word, _to(Sparse), _read(np.uint8, 1), _written(np.uint8, 1), Word, Word],
    "sparse_solve": [Word, _to(Sparse), _written(np.uint8, 1), _written(np.uint8, 1), Word, Word],
    "bare_multiplications": [Word, Word, Word],
    "lattice_search": [
        Word, _to(Walk), _read(np.float64, 3), _written(np.int64, 3), _written(np.int64, 1),
        _to(Request), _written(np.int32, 2),
    ],
}  # fmt: skip
