"""Fit the table of rates to this machine, on the first sizes of the jobs in ``estimates``."""

import argparse
import re
from pathlib import Path

import numpy as np

from benchmarks.estimates import estimated, in_a_fork, jobs, performed
from benchmarks.harness import figure
from sage_gamma1.runtime import rates

NAMES = [name for name in vars(rates) if name.isupper()]
_NUDGE = 0.01  # too small to change the choice of an algorithm
_PRIOR = 0.05  # the weight of leaving a rate as it is
_NOISE = 1.3  # a smaller change is not written
_LEAST_SECONDS, _LEAST_BYTES = 0.2, 8e7  # a smaller measurement is mostly overhead


def _shares(*call):
    """Return an estimate, and how many of its seconds and bytes come from each rate."""
    read = set()

    class Watched(type(rates)):
        def __getattribute__(self, name):
            read.add(name)
            return super().__getattribute__(name)

    rates.__class__ = Watched
    estimated(*call)  # quick steps run, and are then kept
    cost, shares = estimated(*call), np.zeros((2, len(NAMES)))
    for name in read.intersection(NAMES):
        before = getattr(rates, name)
        setattr(rates, name, before * (1 + _NUDGE))
        nudged = estimated(*call)
        setattr(rates, name, before)
        shares[:, NAMES.index(name)] = nudged.seconds - cost.seconds, nudged.memory - cost.memory
    return cost, np.maximum(shares / _NUDGE, 0)


def _fit(estimates, shares, truths):
    """Return the factors that minimise the squared logarithmic errors, by Gauss and Newton."""
    fixed, logs = np.maximum(estimates - shares.sum(axis=1), 0), np.zeros(len(NAMES))
    for _ in range(200):
        parts = shares * np.exp(logs)
        totals = fixed + parts.sum(axis=1)
        slopes = parts / totals[:, None]
        normal = slopes.T @ slopes + _PRIOR * np.eye(len(NAMES))
        logs += np.linalg.solve(normal, slopes.T @ np.log(truths / totals) - _PRIOR * logs) / 4
    return np.exp(logs)


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.calibrate", description=__doc__)
    parser.add_argument("only", nargs="*", help="keep the jobs that hold such a text")
    parser.add_argument("--faster", type=float, default=1, help="aim at a machine this much faster")
    parser.add_argument("--write", action="store_true", help="rewrite the table")
    arguments, rows = parser.parse_args(), []
    for call, value in jobs(0):
        if not any(text in call for text in arguments.only or [""]):
            continue
        (cost, shares), truth = (
            in_a_fork(call, value, _shares).value,
            in_a_fork(call, value, performed),
        )
        print(
            f"{call}, n = {value}: {figure(cost.seconds)} s for {truth}, "
            f"{cost.memory / 1e6:.0f} MB for {truth.growth / 1e6:.0f}",
            flush=True,
        )
        if truth.seconds > _LEAST_SECONDS and cost.seconds and not truth.stopped:
            rows.append((cost.seconds, shares[0], truth.seconds / arguments.faster))
        if truth.growth > _LEAST_BYTES and cost.memory:
            rows.append((cost.memory, shares[1], truth.growth))
    estimates, shares, truths = map(np.array, zip(*rows, strict=True))
    path, weights = Path(rates.__file__), (shares / estimates[:, None]).max(axis=0)
    text = path.read_text()
    for name, factor in zip(NAMES, _fit(estimates, shares, truths), strict=True):
        if not 1 / _NOISE < factor < _NOISE:
            new = float(f"{getattr(rates, name) * factor:.2g}")
            print(f"{name}: {getattr(rates, name):g} becomes {new:g}")
            text = re.sub(rf"(?m)^{name} = \S+", f"{name} = {new:g}", text)
    print(
        "Under a tenth of every job:", *(n for n, w in zip(NAMES, weights, strict=True) if w < 0.1)
    )
    if arguments.write:
        path.write_text(text)


if __name__ == "__main__":
    main()
