"""Counts and formulas. Each section yields a header and then its rows."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks import peers
from benchmarks.harness import figure, measure, ratio, timed
from sage_gamma1 import ProductForms, estimate_cost, get_limits, kernels
from sage_gamma1.counting.residues import sums
from sage_gamma1.kernels import library

_PATIENCE = 60  # seconds for a peer


def formulas():
    yield "Job", "This package", "Normaliz", "barvinok", "Ratio to the faster"
    levels = range(5, 17)
    ours = measure(lambda: [ProductForms(n).counting_function(threads=1) for n in levels], len)
    seconds = sum(timed(peers.normaliz_formula(n)).seconds for n in levels)
    job = f"formulas, levels 5 to 16 (peak {figure(ours.megabytes)} MB)"
    yield job, ours, f"{figure(seconds)} s", "", figure(seconds / ours.seconds)
    for level in (16, 17, 20, 21, 24):
        ours = measure(
            lambda n=level: ProductForms(n).counting_function(threads=1),
            lambda formula: [int(formula(k)) for k in peers.PROBES],
        )
        both = peers.normaliz_formula(level), peers.barvinok_formula(level)
        theirs = [timed(peer, _PATIENCE) for peer in both]
        yield f"formula, level {level}", ours, *theirs, ratio(ours, *theirs)
    ours = measure(lambda: ProductForms(17, 100).cardinality(threads=1), int)
    peer = timed(peers.barvinok_count(17, 100), _PATIENCE)
    yield "count of L_17(100)", ours, "", peer, ratio(ours, peer)


def reach():
    yield "Job", "Time", "Peak memory", "Result"
    for level in (*range(17, 29), 30, 32, 34, 36):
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


def _coefficients(level, powers):
    monoid = ProductForms(level)
    return measure(lambda: [int(monoid.counting_coefficient(j).period()) for j in powers], quick=0)


def coefficients():
    yield "Job", "Time", "Peak memory", "Longest period"
    for level in (29, 31, 37, 41, 43, 47, 59):
        least = 2 if level == 41 else 1
        ours = _coefficients(level, range(least, level // 2 + 1))
        job = f"all j from {least} on, level {level}"
        yield job, ours, f"{figure(ours.megabytes)} MB", max(ours.value)
    ours = measure(lambda: ProductForms(41).counting_coefficient(1, weight=1000))
    yield "j = 1 at one weight, level 41", ours, f"{figure(ours.megabytes)} MB", ""
    tops = {n: _coefficients(n, range(max(n // 2 - 3, 0), n // 2 + 1)) for n in range(5, 61)}
    level = max(tops, key=lambda n: tops[n].seconds)
    job, ours = f"the top four, at the slowest level up to 60, which is {level}", tops[level]
    yield job, ours, f"{figure(ours.megabytes)} MB", max(ours.value)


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


def _modular_pass():
    sums.Whole.or_in_parts = lambda whole, *_: whole  # in this fork alone
    return int(ProductForms(29, 1).cardinality("residues", threads=1))


def kernel():
    """Time one pass of each kind at level 29. Cycles are those of the nominal clock."""
    yield (
        "Path", "Modular pass", "Cycles a multiplication", "Bare loop", "Floating-point pass",
        "Gain from 2 threads", "The same for the bare loop",
    )  # fmt: skip
    problem = ProductForms(29, 1)._members.target().problem
    for name in reversed(library.paths()):
        os.environ["SAGE_GAMMA1_KERNEL"] = name
        modular = measure(_modular_pass)
        floating, two = (
            measure(partial(ProductForms(29, 1).cardinality, "residues", threads=threads), int)
            for threads in (1, 2)
        )
        ratio(floating, modular)
        alone, together = (median(_bare_rate(t) for _ in range(3)) for t in (1, 2))
        # Symmetry leaves |G| pairs of conjugates, each with m + 4 multiplications.
        cycles = _hertz() * modular.seconds / (problem.order * (problem.dimension + 4))
        yield (
            name, modular, figure(cycles), figure(_hertz() / alone), floating,
            ratio(two, floating), figure(together / alone),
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
