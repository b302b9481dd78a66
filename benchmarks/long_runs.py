"""Checkpoints and clusters. Each section yields a header and then its rows."""

import tempfile
import time
from pathlib import Path

from benchmarks.counting import residue_work
from benchmarks.harness import Timing, figure, measure, ratio
from sage_gamma1 import ProductForms
from sage_gamma1.counting.residues import sums
from sage_gamma1.runtime.jobs import Resources, steps


def cluster():
    from distributed import Client, LocalCluster

    yield "Job", "Two threads", "Two Dask workers", "Ratio"
    members = ProductForms(31, 10**4)
    threads = measure(lambda: members.cardinality("residues", threads=2), int)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as workers, Client(workers) as client:
        start = time.perf_counter()
        value = int(members.cardinality("residues", executor=client))
        dask = Timing(time.perf_counter() - start, value)
    yield "count of L_31(10^4)", threads, dask, ratio(threads, dask)


def _sampled_core_hours(members, seconds):
    """Run the start of the residue sum on one thread, and scale its time up to the whole."""
    target, start = members._members.target(), time.perf_counter()
    job = sums.Count(target)._sum.job("a sample", {}, target.degree)
    for _ in steps(job, Resources(threads=1)):
        if time.perf_counter() - start > seconds:
            break
    return (time.perf_counter() - start) / job.share_done() / 3600


def checkpoints():
    yield "Job", "Cost", "Count"
    small, large = ProductForms(31, 2), ProductForms(37, 2)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "level31.json"
        summed = measure(lambda: small.cardinality("residues", threads=1, checkpoint=path), int)
    searched = measure(lambda: small.cardinality("search", threads=1), int)
    ratio(searched, summed)
    yield "L_31(2) by residues, with checkpoints", f"{summed} on one core", summed.value
    yield "L_31(2) by search", f"{searched} on one core", searched.value
    hours = summed.seconds / 3600 * residue_work(large)[1] / residue_work(small)[1]
    yield "L_37(2) by residues, at the rate of level 31", f"{figure(hours)} core-hours", "not run"
    hours = measure(lambda: _sampled_core_hours(large, 10)).value
    yield "L_37(2) by residues, at the rate of its start", f"{figure(hours)} core-hours", "not run"
    searched = measure(lambda: large.cardinality("search", threads=2), int)
    yield "L_37(2) by search", f"{searched} on two cores", searched.value
