"""The C kernels as functions. ``signatures`` checks each array's type, and these its size."""

import numpy as np

from sage_gamma1.arithmetic.vectors import Array
from sage_gamma1.kernels import signatures
from sage_gamma1.kernels.library import call, path_number
from sage_gamma1.kernels.shapes import (
    BEYOND,
    Effort,
    Explored,
    Family,
    Lattice,
    Links,
    Pass,
    Range,
    Shifts,
)
from sage_gamma1.kernels.walks import walk

SPARSE_STRIP, SPARSE_DIGIT = 256, 48  # as in sparse.c
_MOST_DIGITS = 64  # as in families.h
_MOST_FACTORS = 64  # as in simple_poles.c


def _require(kernel: str, *conditions: bool) -> None:
    if not all(conditions):
        raise ValueError(f"the arrays for the kernel {kernel} do not fit together")


def _shifts(shifts: Shifts) -> signatures.Shifts:
    n = len(shifts.sizes)
    _require(
        "of the recursion", shifts.back.shape == (n, shifts.blocks), len(shifts.rotations) == n
    )
    return signatures.Shifts(
        (n, shifts.blocks, shifts.width), (shifts.sizes, shifts.back, shifts.rotations)
    )


def recursion_advance(
    shifts: Shifts, modulus: int, rings: Array, first: int, last: int, wanted: Array, found: Array
) -> None:
    """Compute some rows of the recursion. See ``recursion.c``."""
    n, order = len(shifts.sizes), shifts.blocks * shifts.width
    _require(
        "recursion_advance",
        rings.shape == (sum(shifts.sizes) + n + 1, order),
        len(wanted) == len(found) >= last // n - first // n,
        wanted.max(initial=0) < order,
    )
    call(
        "recursion_advance", path_number(), _shifts(shifts), modulus, rings, first, last, wanted,
        found,
    )  # fmt: skip


def table_walk(shifts: Shifts, gaps: Array, target: int, following: Array, rows: int) -> Array:
    """Return the next solutions in lexicographic order. See ``recursion.c``."""
    n, order = len(shifts.sizes), shifts.blocks * shifts.width
    _require("table_walk", gaps.shape[::2] == (n, order), len(following) == n, 0 <= target < order)
    out, degree = np.empty((rows, n), dtype=np.int32), gaps.shape[1] - 1
    return out[: call("table_walk", _shifts(shifts), gaps, degree, target, following, rows, out)]


def trellis_advance(
    links: Links, word: int, sums: Array, first: int, last: int, found: Array,
    share: int = 0, shares: int = 1,
) -> None:  # fmt: skip
    """Carry some links of a trellis, modulo 2^64 or a word below 2^63. See ``trellis.c``."""
    (n, fields), table = links.table.shape, links.table
    ends = table[:, 6::3] + table[:, 5::3] * (3 + table[:, 2:3] + table[:, 3:4])
    _require(
        "trellis_advance",
        fields == 10 and len(sums) == links.lines and 0 <= share < shares,
        len(found) >= last // n - first // n and last <= n * 2**31,
        ends.max() <= len(links.data),
    )
    call(
        "trellis_advance", path_number(), table, n, links.data, word % 2**64, sums, len(sums),
        first, last, found, share, shares,
    )  # fmt: skip


def chirp(prime: int, root: int, length: int) -> Array:
    """Return the powers ``root^(j(j-1)/2)``."""
    out = np.empty(length, dtype=np.uint64)
    call("chirp", prime, root, length, out)
    return out


def multiply(prime: int, left: Array, right: Array) -> Array:
    """Multiply elementwise. Each row of ``left`` is one integer, its low word first."""
    _require("multiply", len(left) == len(right))
    out = np.empty(len(right), dtype=np.uint64)
    call("multiply", prime, len(right), left.shape[1], left, right, out)
    return out


def _family(family: Family, order: int) -> signatures.Family:
    n, digits = len(family.sizes), len(family.radices)
    generators, actions = (np.array(a, dtype=np.int64) for a in (family.generators, family.actions))
    _require(
        "of the residues",
        generators.shape == (digits, n + 1),
        0 < family.table_digits <= family.inner_digits <= digits <= _MOST_DIGITS,
        actions.size == len(actions) * (digits - family.inner_digits) ** 2,
        0 <= family.pole < n > 1,
        0 < order < 2**61,
    )
    shape = digits, family.table_digits, family.inner_digits, family.chunk, len(actions)
    return signatures.Family(
        (n, family.pole, family.depth, *shape), (family.sizes, family.radices, generators, actions)
    )


def residue_sum(family: Family, this_pass: Pass, first: int, last: int) -> Array:
    """Sum the residues in a range of rows, modulo a prime. See ``residues.c``."""
    _require("residue_sum", family.depth <= this_pass.least <= this_pass.most <= len(family.sizes))
    sums = np.zeros((this_pass.most, this_pass.period or 1), dtype=np.uint64)
    arguments = _family(family, this_pass.order), signatures.Pass(this_pass), first, last, sums
    return sums[: call("residue_sum", path_number(), *arguments) + 1].copy()


def simple_sum(family: Family, order: int, first: int, last: int) -> list[float]:
    """Return two terms of a sum over simple poles, its error and size. See ``simple_poles.c``."""
    _require("simple_sum", len(family.sizes) <= _MOST_FACTORS + 1)
    out = np.empty(4)
    call("simple_sum", path_number(), _family(family, order), order, first, last, out)
    return out.tolist()


def residue_bound(
    family: Family, order: int, least: int, power: int, first: int, last: int
) -> float:
    """Bound the residues in a range of rows. See ``majorant.c``."""
    out = np.empty(1)
    call(
        "residue_bound", path_number(), _family(family, order), order, least, power, first, last,
        out,
    )  # fmt: skip
    return float(out[0])


def _sparse(bits: int, modulus: int, terms: Array, series: Array, *ends: int) -> signatures.Sparse:
    wraps = modulus & (modulus - 1) == 0
    _require(
        "of sparse series",
        bits in (1, 8, 16, 32, 64) and 0 <= modulus * (1 if wraps else 8) <= 2**bits,
        len(terms) == 2 and terms[0].min(initial=0) >= 0,
        all(end % SPARSE_STRIP == 0 <= end <= len(series) - SPARSE_STRIP for end in ends),
    )
    return signatures.Sparse((bits, modulus, terms.shape[1]), [*terms])


def sparse_add(
    bits: int, modulus: int, terms: Array, source: Array, target: Array, start: int, stop: int
) -> None:
    """Add a product with a sparse series. See ``sparse.c``. Without it, FLINT does the work."""
    _require("sparse_add", len(source) >= len(target))
    by = _sparse(bits, modulus, terms, target, start, stop)
    call("sparse_add", path_number(), by, source, target, start, stop)


def sparse_solve(
    bits: int, modulus: int, terms: Array, series: Array, carries: Array, start: int, stop: int
) -> None:
    """Divide by 1 less a sparse series. Only the modulus 0 has ``carries``. See ``sparse.c``."""
    _require("sparse_solve", bits > 1, modulus > 0 or (bits == 64 and len(carries) >= len(series)))
    by = _sparse(bits, modulus, terms, series, start, stop)
    call("sparse_solve", path_number(), by, series, carries, start, stop)


def bare_multiplications(prime: int, count: int) -> int:
    """Do about ``count`` modular multiplications and nothing else, and return how many."""
    return call("bare_multiplications", path_number(), prime, count)


def lattice_search(lattice: Lattice, stretch: Range, effort: Effort) -> Explored:
    """Explore a range of the tree. See ``search_tree.h``."""
    table, box, images = walk(lattice)
    m, depth = len(box), len(stretch.start)
    change, start = np.array(stretch.change, dtype=np.int64), np.zeros(m, dtype=np.int64)
    _require("lattice_search", change.shape == (2, m, m), stretch.fixed <= depth <= m)
    _require("lattice_search", 0 <= stretch.fixed < m, abs(change).max() < BEYOND)
    start[:depth], out = stretch.start, np.empty((effort.capacity, m), dtype=np.int32)
    arrays = signatures.Walk((m, len(images), lattice.block), (box, images))
    asked = signatures.Request((depth, stretch.fixed, stretch.stop, *effort))
    ran = call("lattice_search", path_number(), arrays, table, change, start, asked, out)
    _require("lattice_search", bool(ran))
    rest = stretch._replace(change=change, start=tuple(start[: asked.depth].tolist()))
    return Explored(
        None if asked.finished else rest, asked.nodes, asked.work, asked.points,
        out[: asked.leaves].copy(), asked.last, asked.size,
    )  # fmt: skip
