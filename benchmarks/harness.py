"""Time a call in a fresh fork of a process that has loaded Sage and has no answer cached."""

import gc
import multiprocessing
import resource
import time
from dataclasses import dataclass
from typing import Any

from sage.modular.arithgroup.all import GammaH

from sage_gamma1 import ProductForms

_MEMORY = 11 * 10**9  # bytes for one measurement


@dataclass
class Timing:
    seconds: float
    value: Any = None
    megabytes: float = 0
    #: Whether the call was stopped or ran out of memory, so that ``seconds`` is a lower bound.
    stopped: bool = False
    #: The bytes by which the call raised the peak.
    growth: float = 0
    #: The time of all its threads together.
    core_seconds: float = 0

    def __str__(self):
        return f"{'> ' if self.stopped else ''}{figure(self.seconds)} s"


def figure(x):
    return f"{float(f'{x:.3g}'):,.0f}" if x >= 100 else f"{x:.3g}"


def _warm_up():
    """Pay Sage's one-off costs of a first call, and the fork's, on one tiny set."""
    for algorithm in ("recursion", "residues", "search", "trellis"):
        ProductForms(7, 2).cardinality(algorithm)
    ProductForms(7, 2).exponent_vectors()
    ProductForms(GammaH(7, [3]), 6).cardinality()
    gc.collect()  # the first collection in a fork copies every page of Sage's objects


def _peak():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def _child(pipe, prepare):
    resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY, _MEMORY))
    _warm_up()
    call, digest = prepare()
    pipe.send("ready")
    before, busy, start = _peak(), time.process_time(), time.perf_counter()
    try:
        value = call()
    except Exception as error:
        if not isinstance(error, MemoryError) and "bad_alloc" not in str(error):
            raise
        pipe.send("out of memory")
        pipe.send(Timing(time.perf_counter() - start, stopped=True))
        return
    seconds, busy = time.perf_counter() - start, time.process_time() - busy
    peak = _peak()
    pipe.send("done")
    pipe.send(Timing(seconds, digest(value), peak, growth=1e6 * (peak - before), core_seconds=busy))


def timed(prepare, patience=3600):
    """
    Make one measurement, and stop it after ``patience`` seconds.

    ``prepare`` returns the call to time, and a function that turns its result into plain data.
    """
    pipe, other = multiprocessing.Pipe()
    process = multiprocessing.get_context("fork").Process(target=_child, args=(other, prepare))
    process.start()
    other.close()
    try:
        pipe.recv()
        if not pipe.poll(patience):
            return Timing(patience, stopped=True)
        pipe.recv()
        return pipe.recv()
    finally:
        process.kill()
        process.join()


def measure(call, digest=lambda value: value, quick=1):
    """Time a call. If it takes under ``quick`` seconds it is run thrice, and the median is kept."""
    runs = [timed(lambda: (call, digest))]
    if runs[0].stopped:
        raise RuntimeError(f"the call did not finish: {runs[0]}")
    if runs[0].seconds < quick:
        runs += [timed(lambda: (call, digest)) for _ in range(2)]
    return sorted(runs, key=lambda timing: timing.seconds)[len(runs) // 2]


def ratio(ours, *peers):
    """Return the ratio to the fastest peer, after checking that all who finished agree."""
    for peer in peers:
        if not peer.stopped and peer.value != ours.value:
            raise AssertionError(f"the answers differ: {ours.value} and {peer.value}")
    fastest = min(peers, key=lambda timing: timing.seconds)
    return f"{'> ' if fastest.stopped else ''}{figure(fastest.seconds / ours.seconds)}"
