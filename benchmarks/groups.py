"""Eta quotients, units of low degree, and class groups. A section yields a header and rows."""

import json
import os
from dataclasses import replace
from pathlib import Path

from sage.modular.arithgroup.congroup_gamma0 import Gamma0_constructor as Gamma0

from benchmarks import peers
from benchmarks.harness import figure, measure, ratio, timed
from sage_gamma1 import CuspidalClassGroup, CuspOrbits, ModularUnits, ProductForms
from sage_gamma1.sagemath import Gamma1, Infinity

_PATIENCE = 20  # seconds for Normaliz
_WEIGHTS = (2, 4, 6, 12)


def eta_quotients():
    """Once Normaliz is stopped in one weight, it is not run in the higher ones."""
    yield "Level", "Weight", "Eta quotients", "This package", "Normaliz", "Ratio"
    for level in (12, 24, 36, 48, 60, 120, 180, 240, 360):
        stopped = False
        for weight in _WEIGHTS if level < 360 else _WEIGHTS[:1]:
            group = Gamma0(level)
            if stopped and weight < _WEIGHTS[-1]:
                continue
            ours = measure(lambda g=group, k=weight: ProductForms(g, k).cardinality(threads=1), int)
            if stopped:
                yield level, weight, ours.value, ours, "", ""
                continue
            patience = min(max(_PATIENCE, 11 * ours.seconds), 6 * _PATIENCE)
            peer = timed(peers.normaliz_count(group, weight), patience)
            stopped = peer.stopped
            if peer.seconds > 0.1:
                yield level, weight, ours.value, ours, peer, ratio(ours, peer)


def eta_formulas():
    yield "Level", "This package", "Peak memory", "Degree", "Period", "Normaliz", "Ratio"
    for level in (36, 48, 60, 72, 96, 120, 144, 168, 180, 192, 216, 240, 288):
        ours = measure(
            lambda n=level: ProductForms(Gamma0(n)).counting_function(threads=1),
            lambda f: (int(f.degree()), int(f.period()), [int(f(2 * k)) for k in peers.PROBES]),
        )
        shape, ours.value, theirs = ours.value[:2], ours.value[2], ("", "")
        if level <= 120:
            peer = timed(peers.normaliz_formula(Gamma0(level)), _PATIENCE)
            theirs = peer, ratio(ours, peer)
        yield level, ours, f"{figure(ours.megabytes)} MB", *shape, *theirs


def degrees():
    yield "Job", "Time", "Result"
    ours = measure(lambda: [int(ModularUnits(n).least_degree()) for n in range(2, 41)])
    yield "least degrees, levels 2 to 40", ours, f"{ours.value[-4]} at level 37"
    for level in (43, 47, 53, 60):
        ours = measure(lambda n=level: int(ModularUnits(n).least_degree()))
        yield f"least degree, level {level}", ours, ours.value
    levels = range(41, 131)
    ours = measure(lambda: [int(ModularUnits(n).short_units()[0].degree()) for n in levels])
    result = ""
    if folder := os.environ.get("SAGE_GAMMA1_REFERENCE"):
        known = json.loads((Path(folder) / "groups.json").read_text())["degree_of_a_known_unit"]
        gaps = [found - known[str(n)] for n, found in zip(levels, ours.value, strict=True)]
        result = (
            f"{gaps.count(0)} equal the published bound, and {sum(x > 0 for x in gaps)} exceed it"
        )
    yield "short units, levels 41 to 130", ours, result
    for level in (211, 360):
        ours = measure(lambda n=level: int(ModularUnits(n).short_units()[0].degree()))
        yield f"short units, level {level}", ours, ours.value


def _on_the_processor(timing):
    return timing if timing.stopped else replace(timing, seconds=timing.core_seconds)


def whole_class_groups():
    """Modular symbols run only where they take under a minute."""
    yield "Group", "Cusps", "Invariants", "This package", "Modular symbols", "Ratio", "One class"
    compared = [*map(Gamma1, (40, 43, 48, 53, 60)), *map(Gamma0, (288, 360, 499))]
    for group in [*compared, *map(Gamma1, (120, 180, 199, 200, 300)), Gamma0(900)]:
        whole, theirs = CuspidalClassGroup(group, rational=False), ("", "")
        ours = _on_the_processor(measure(whole.invariants, lambda found: [*map(int, found)]))
        if group in compared:
            peer = _on_the_processor(timed(peers.modular_symbols(group), 3 * _PATIENCE))
            theirs = peer, ratio(ours, peer)
        one = ""
        if group.level() != 300:
            one = _on_the_processor(measure(lambda c=whole: c({0: 1, Infinity: -1}), bool, quick=0))
        name, cusps = str(group).split()[-1], CuspOrbits(group, rational=False).cardinality()
        yield name, cusps, len(ours.value), ours, *theirs, one
