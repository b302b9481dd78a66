"""Counts and formulas. Each section yields a header and then its rows."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks import peers
from benchmarks.harness import Run, figure, measure, ratio
from sage_gamma1 import ProductForms, estimate_cost, get_limits, kernels
from sage_gamma1.counting.residues import sums
from sage_gamma1.kernels import library


def formulas():
    yield "Job", "This package", "Normaliz", "barvinok", "Ratio to the faster"
    levels = range(5, 17)
    ours = measure(lambda: [ProductForms(n).counting_function(threads=1) for n in levels], len)
    seconds = sum(Run(peers.normaliz_formula(n)).result().seconds for n in levels)
    job = f"formulas, levels 5 to 16 (peak {figure(ours.megabytes)} MB)"
    yield job, ours, f"{figure(seconds)} s", "", figure(seconds / ours.seconds)
    for level, patience in [(16, 30), (17, 400), (20, 30), (21, 400), (24, 100)]:
        ours = measure(
            lambda n=level: ProductForms(n).counting_function(threads=1),
            lambda formula: [int(formula(k)) for k in peers.PROBES],
        )
        both = peers.normaliz_formula(level), peers.barvinok_formula(level)
        runs = (Run(peer, patience) for peer in both)
        theirs = [run.result() for run in (list(runs) if patience == 400 else runs)]
        yield f"formula, level {level}", ours, *theirs, ratio(ours, *theirs)
    ours = measure(lambda: ProductForms(17, 100).cardinality(threads=1), int)
    peer = Run(peers.barvinok_count(17, 100), 400).result()
    yield "count of L_17(100)", ours, "", peer, ratio(ours, peer)


def reach():
    yield "Job", "Time", "Peak memory", "Result"
    for level in (*range(17, 29), 30, 32, 36):
        ours = measure(
            lambda n=level: ProductForms(n).counting_function(), lambda f: int(f.period())
        )
        yield (
            f"formula, level {level}",
            ours,
            f"{figure(ours.megabytes)} MB",
            f"period {ours.value}",
        )
    for level in (29, 33, 35):
        ours = measure(lambda n=level: ProductForms(n, 1000).cardinality(), str)
        yield f"count of L_{level}(1000)", ours, f"{figure(ours.megabytes)} MB", ours.value


def residue_work(members):
    """Return the characters that a count at prime level sums, and their multiplications."""
    # There are (N - 1) |G| characters, and symmetry leaves one in (N - 1) / 2. A character and
    # its conjugate share m + 4 multiplications.
    target = members._members.target()
    characters = 2 * target.problem.order * sums.Count(target)._sum.passes()
    return characters, characters / 2 * (target.problem.dimension + 4)


def _hertz():
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    return 1e6 * float(next(line for line in lines if "MHz" in line).split(":")[1])


def _bare_rate(threads):
    """Return the multiplications a second in a loop that does nothing else."""
    count = 10**9 if kernels.kernel_name() == "portable" else 10**10
    with ThreadPoolExecutor(threads) as pool:
        start = time.perf_counter()
        loop = partial(kernels.compiled.bare_multiplications, 2**50 - 27)
        return sum(pool.map(loop, [count] * threads)) / (time.perf_counter() - start)


def kernel():
    """Time a count at level 29. Cycles are those of the nominal clock."""
    yield (
        "Path", "Characters a second", "Cycles a multiplication", "Bare loop", "Ratio",
        "Gain from 2 threads", "The same for the bare loop",
    )  # fmt: skip
    for name in reversed(library.paths()):
        os.environ["SAGE_GAMMA1_KERNEL"] = name
        members = ProductForms(29, 1 if name == "portable" else 100)
        characters, multiplications = residue_work(members)
        one, two = (
            measure(partial(members.cardinality, "residues", threads=threads), int, quick=30)
            for threads in (1, 2)
        )
        alone, together = (median(_bare_rate(t) for _ in range(3)) for t in (1, 2))
        cycles, bare = _hertz() * one.seconds / multiplications, _hertz() / alone
        yield (
            name, f"{characters / one.seconds:.2e}", figure(cycles), figure(bare),
            figure(cycles / bare), ratio(two, one), figure(together / alone),
        )  # fmt: skip
    del os.environ["SAGE_GAMMA1_KERNEL"]


def _timed_choice(call_for, names):
    """Time the default and each explicit algorithm that is not estimated to be hopeless."""
    default = measure(lambda: call_for()(), str)
    chosen = measure(lambda: estimate_cost(call_for()).algorithm, quick=0).value
    timings = {}
    for name in names:
        cost = measure(lambda a=name: estimate_cost(call_for(), a), quick=0).value
        if cost.seconds < 10 * default.seconds + 1 and cost.memory < get_limits()["memory"]:
            timings[name] = measure(lambda a=name: call_for()(a), str)
    best = min(timings, key=lambda name: timings[name].seconds)
    return f"{default} ({chosen})", f"{timings[best]} ({best})", ratio(timings[best], default)


def choice():
    yield "Job", "Default", "Best explicit choice", "Ratio"
    counts = [(26, 500), (28, 20), (28, 2000), (29, 2), (29, 3), (30, 3000), (31, 2), (32, 2),
              (32, 3), (33, 2), (36, 2), (36, 3), (48, 1)]  # fmt: skip
    for level, weight in counts:
        names = ("recursion", "trellis", "residues", "search")
        row = _timed_choice(lambda n=level, k=weight: ProductForms(n, k).cardinality, names)
        yield f"count of L_{level}({weight})", *row
    for level in (27, 28):
        names = ("interpolation", "trellis", "residues")
        row = _timed_choice(lambda n=level: ProductForms(n).counting_function, names)
        yield f"formula, level {level}", *row
