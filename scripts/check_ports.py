"""
Check under qemu that the kernels give the same bits on aarch64, as built by GCC and by Clang.

Run it in a Sage that has the package, on x86-64 with fused multiply-add. On Debian it needs
qemu-user, gcc-aarch64-linux-gnu and clang.

Each call of a kernel in some small jobs is recorded, and replayed in every build. All builds must
leave the same memory. The first is the same portable C for this processor, and but for rounding it
must also agree with the installed kernels. The search may take another route to its leaves, so its
jobs are run on each build in turn, and their answers are compared.
"""

import contextlib
import ctypes
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from unittest.mock import patch

import numpy as np

from sage_gamma1 import ProductForms, pochhammer
from sage_gamma1.counting.residues import schedule
from sage_gamma1.kernels import compiled, library, shapes
from sage_gamma1.kernels.signatures import ARGUMENTS
from sage_gamma1.runtime import caches

#: The command that compiles each build, and what runs it.
BUILDS = {
    "this processor": ("cc -mfma -DSAGE_GAMMA1_PORTABLE", []),
    "aarch64 with GCC": ("aarch64-linux-gnu-gcc", ["qemu-aarch64"]),
    "aarch64 with Clang": ("clang --target=aarch64-linux-gnu", ["qemu-aarch64"]),
}
FLAGS = "-O3 -std=gnu11 -ffp-contract=off -fwrapv -static"
SEARCH = "lattice_search"
MOST_ARGUMENTS = 12  # as in replay.c


class Record:
    """The memory of a call, as flat arrays, and the pointers in it. See ``replay.c``."""

    def __init__(self, name, arguments):
        self.name, self.pointers = name, []
        self.blocks = [np.zeros(MOST_ARGUMENTS, np.int64)]
        for place, argument in enumerate(arguments):
            if isinstance(argument, np.ndarray | ctypes.Structure):
                self._point(0, place, argument)
            else:
                self.blocks[0][place] = argument

    def _point(self, block, place, target):
        self.pointers.append((block, place, index := len(self.blocks)))
        if isinstance(target, np.ndarray):
            self.blocks.append(target.reshape(-1))
            return
        self.blocks.append(np.frombuffer(target, np.int64))
        held = {array.ctypes.data: array for array in target._held}
        for field, kind in target._fields_:
            if kind is ctypes.c_void_p:
                self._point(
                    index, getattr(type(target), field).offset // 8, held[getattr(target, field)]
                )

    def __bytes__(self):
        head = [[*ARGUMENTS].index(self.name), len(self.blocks), len(self.pointers)]
        sizes = np.array([*head, *(block.nbytes for block in self.blocks)], np.int64)
        return b"".join(
            x.tobytes() for x in (sizes, *self.blocks, np.array(self.pointers, np.int64))
        )


class Build:
    """A process that replays records."""

    def __init__(self, process):
        self._process = process

    def replay(self, record):
        """Return the result of the call and what it leaves in each block, as arrays."""
        self._process.stdin.write(bytes(record))
        self._process.stdin.flush()
        reply = [np.zeros(1, np.int64), *map(np.empty_like, record.blocks)]
        for array in reply:
            if self._process.stdout.readinto(array) != array.nbytes:
                sys.exit(f"{self._process.args} ended in {record.name}")
        for block, place, _ in record.pointers:
            reply[1 + block][place] = record.blocks[block][place]
        return reply

    def call(self, name, *arguments):
        """Stand in for the installed kernels."""
        record = Record(name, arguments)
        result, *blocks = self.replay(record)
        for block, after in zip(record.blocks, blocks, strict=True):
            if block.flags.writeable:
                block[:] = after
        return int(result[0])


@contextlib.contextmanager
def built(compiler, runner):
    sources = [*Path(library.__file__).parent.glob("*.c"), Path(__file__).with_name("replay.c")]
    kernels = "-DKERNELS=" + " ".join(f"KERNEL({name})" for name in ARGUMENTS)
    with tempfile.TemporaryDirectory() as folder:
        program, pipe = f"{folder}/replay", subprocess.PIPE
        command = [*compiler.split(), *FLAGS.split(), kernels, *sources, "-o", program, "-lm"]
        subprocess.run(command, check=True)
        with subprocess.Popen([*runner, program], stdin=pipe, stdout=pipe) as process:
            yield Build(process)


def jobs():
    """Call every kernel but the search. Those of the residues get primes of both sizes."""
    for bits in (shapes.VECTOR_BITS, shapes.WORD_BITS):
        with patch.object(schedule, "VECTOR_BITS", bits):
            caches.clear()
            for level in (5, 19, 24, 30):
                ProductForms(level, 10**6).cardinality("residues", threads=1)
                ProductForms(level).counting_function("residues", threads=1)
            ProductForms(27).counting_function("residues", threads=1)
            ProductForms(29).counting_coefficient(1, threads=1)
        compiled.bare_multiplications(2**bits - 1, 960)  # a whole number of groups on any path
    for algorithm in ("recursion", "trellis"):
        ProductForms(13, 3).cardinality(algorithm, threads=1)
        ProductForms(12, 10**4).cardinality(algorithm, threads=1)
    ProductForms(13, 3).exponent_vectors(algorithm="recursion")
    series = pochhammer([1, 4], 5) ** 2 / pochhammer([2, 3], 5)
    series.q_expansion(20000)
    for modulus in (2, 3, 4, 125, 10**6, 10**9 + 7):
        series.coefficient_array(20000, modulus)


def searches():
    caches.clear()
    counted = [(38, 1), (47, 1), (48, 1), (23, 2)]
    listed = (ProductForms(n, 1).exponent_vectors(algorithm="search", threads=1) for n in (17, 34))
    counts = [ProductForms(*job).cardinality("search", threads=1) for job in counted]
    return counts, [sorted(array.tolist()) for array in listed]


def same_bits(a, b):
    return a.tobytes() == b.tobytes()


def require(same, name, kernel):
    if not same:
        sys.exit(f"the kernel {kernel} differs on {name}")


def check(builds):
    calls = Counter()

    def replayed(kernel, *arguments):
        record = Record(kernel, arguments)
        replies = [build.replay(record) for build in builds.values()]
        for name, reply in zip(builds, replies, strict=True):
            require(all(map(same_bits, reply, replies[0])), name, kernel)
        calls[kernel] += 1
        return record, replies[0]

    def compared(kernel, *arguments):
        if kernel == SEARCH:
            return library.call(kernel, *arguments)
        record, (result, *blocks) = replayed(kernel, *arguments)
        installed = library.call(kernel, *arguments)
        exact = [(a, b) for a, b in zip(blocks, record.blocks, strict=True) if a.dtype.kind != "f"]
        same = installed == result[0] and all(same_bits(*pair) for pair in exact)
        require(same, "the installed build", kernel)
        return installed

    for kernel, arguments in ARGUMENTS.items():
        if not arguments:  # it describes the build
            replayed(kernel)
    with patch.object(compiled, "call", compared):
        jobs()
    expected = searches()
    for name, build in builds.items():
        with patch.object(compiled, "call", wraps=build.call) as call:
            require(searches() == expected, name, SEARCH)
        calls[SEARCH] = sum(made.args[0] == SEARCH for made in call.mock_calls)
    for kernel in ARGUMENTS:
        if not calls[kernel]:
            sys.exit(f"no job calls the kernel {kernel}")
        print(f"{kernel} agrees in {calls[kernel]} calls")


if __name__ == "__main__":
    with contextlib.ExitStack() as stack:
        check({name: stack.enter_context(built(*how)) for name, how in BUILDS.items()})
