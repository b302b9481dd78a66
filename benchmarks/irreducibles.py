"""Irreducible members, and the factors of one. A section yields a header and rows."""

import random
from math import prod

import numpy as np
from sage.modular.arithgroup.congroup_gamma0 import Gamma0_constructor as Gamma0

from benchmarks import peers
from benchmarks.harness import measure, ratio, timed
from sage_gamma1 import ProductForms, eta_quotient
from sage_gamma1.counting.irreducibles import generators
from sage_gamma1.counting.normaliz.algorithm import inequalities
from sage_gamma1.runtime.jobs import Resources
from sage_gamma1.spaces.irreducibles import Monoid

_PATIENCE = 10  # seconds for Normaliz, or 11 times ours up to a minute
#: A level or a group, and the greatest weight if there is one.
CASES = [
    (11, 5), (13, 4), (16, 4), (17, 3), (19, 3), (23, 2), (24, 2), (20, 3), (17, 6), (18, None),
    (20, None), (24, None), (17, None), (Gamma0(36), None), (Gamma0(48), None),
]  # fmt: skip


def _grading(group):
    return Monoid(ProductForms(group)._members).grading("the benchmark")


def _normaliz(group, weight, bounded):
    """
    Normaliz takes no bound on the degree of a Hilbert basis.

    So it finds the whole basis, or else lists the points up to the weight and reduces them.
    """

    def prepare():
        import PyNormaliz

        PyNormaliz.NmzSetNumberOfNormalizThreads(1)
        problem = _grading(group).problem
        rows = [list(row) for row in inequalities(problem, problem.step)]
        degree = [0] * problem.dimension + [1]

        def whole():
            cone = PyNormaliz.NmzCone(inequalities=rows, grading=[degree])
            return [
                x for x in PyNormaliz.NmzResult(cone, "HilbertBasis") if x[-1] <= (weight or x[-1])
            ]

        def reduced():
            slab = [[*row, 0] for row in rows] + [[*degree, -1], [*(-x for x in degree), weight]]
            cone = PyNormaliz.NmzCone(inhom_inequalities=slab)
            PyNormaliz.NmzCompute(cone, ["LatticePoints", "Projection"])
            points = [x[:-1] for x in PyNormaliz.NmzResult(cone, "LatticePoints")]
            return PyNormaliz.NmzResult(PyNormaliz.NmzCone(monoid=points), "HilbertBasis")

        return reduced if bounded else whole, lambda x: peers.set_digest(
            np.array(x) @ np.array(rows).T
        )

    return prepare


def irreducibles(cases=CASES):
    """Both sides give vectors of integers. One more column has the time with Sage's products."""
    yield "Group", "To weight", "Irreducibles", "This package", "As products", "Normaliz", "Ratio"
    for group, weight in cases:
        ours = measure(
            lambda g=group, k=weight: generators.up_to(_grading(g), k, Resources(1)).run(),
            peers.set_digest,
        )
        public = measure(
            lambda g=group, k=weight: ProductForms(g).monoid_generators(k, threads=1), len
        )
        patience = min(max(_PATIENCE, 11 * ours.seconds), 60)
        ways = (False, True) if weight else (False,)
        theirs = [timed(_normaliz(group, weight, way), patience) for way in ways]
        best, name = min(theirs, key=lambda x: x.seconds), ProductForms(group)._members.gamma.name()
        yield name, weight or "all", public.value, ours, public, best, ratio(ours, *theirs)


def factors(levels=(19, 37, 53, 72)):
    yield "Level", "Member", "Time", "Distinct factors"
    for level in levels:
        five = prod(random.Random(level).sample(ProductForms(level, 1).list(), 5))
        delta = eta_quotient({1: 24})
        cases = {
            "Delta": delta,
            "five of weight 1": five,
            "those, with Delta^(10^30)": five * delta**10**30,
        }
        for name, member in cases.items():
            ours = measure(lambda n=level, f=member: ProductForms(n).factor(f), len)
            yield level, name, ours, ours.value
