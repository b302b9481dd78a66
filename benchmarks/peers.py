"""
The peers, each on one thread. Every function returns a ``prepare`` for :func:`harness.timed`.

The peers get the polytope in an LLL-reduced basis, and building it is not part of their time.
"""

import hashlib
from fractions import Fraction

import numpy as np

from sage_gamma1 import CuspidalClassGroup, ProductForms
from sage_gamma1.counting.normaliz.algorithm import inequalities
from sage_gamma1.sagemath import Gamma1, pari
from sage_gamma1.spaces.all_weights import AllWeights

PROBES = (1, 2, 3, 100, 1001)  # weights at which two formulas are compared


def _rows(level, weight):
    target = ProductForms(level, weight)._members.target()
    return [list(row) for row in inequalities(target.problem, target.vector)]


def _normaliz(goal, options, **cone):
    import PyNormaliz

    PyNormaliz.NmzSetNumberOfNormalizThreads(1)

    def call():
        handle = PyNormaliz.NmzCone(**cone)
        PyNormaliz.NmzCompute(handle, [goal, *options])
        return PyNormaliz.NmzResult(handle, goal)

    return call


def normaliz_count(level, weight):
    def prepare():
        rows = _rows(level, weight)
        return _normaliz("NumberLatticePoints", ["Projection"], inhom_inequalities=rows), int

    return prepare


def set_digest(rows):
    rows = np.array(rows, dtype=np.int64)
    return hashlib.sha256(rows[np.lexsort(rows.T)].tobytes()).hexdigest()


def normaliz_list(level, weight):
    def prepare():
        rows = _rows(level, weight)

        def digest(points):
            orders = np.array(points) @ np.array(rows).T
            return set_digest(ProductForms(level, weight)._members.exponent_rows(orders))

        return _normaliz("LatticePoints", ["Projection"], inhom_inequalities=rows), digest

    return prepare


def sage_points(level, weight):
    """Normaliz as a Sage user meets it, through ``integral_points``."""

    def prepare():
        import PyNormaliz

        PyNormaliz.NmzSetNumberOfNormalizThreads(1)
        members = ProductForms(level, weight)
        return members.polytope(backend="normaliz").integral_points, len

    return prepare


def normaliz_formula(level):
    def digest(answer):
        *parts, denominator = answer
        totals = (sum(c * k**i for i, c in enumerate(parts[k % len(parts)])) for k in PROBES)
        return [Fraction(total, denominator) for total in totals]

    def prepare():
        problem = AllWeights(ProductForms(level, 0)._members).problem()
        rows = [list(row) for row in inequalities(problem, problem.step)]
        grading = [[0] * problem.dimension + [1]]
        return _normaliz("HilbertQuasiPolynomial", [], inequalities=rows, grading=grading), digest

    return prepare


def _isl_set(level, weight):
    import islpy

    names = [f"x{i}" for i in range(level // 2)]
    rows = _rows(level, weight or 1)
    forms = (
        " + ".join(f"{c}*{x}" for c, x in zip(row, [*names, "k"], strict=True)) for row in rows
    )
    text = f"{{[{', '.join(names)}]: {' and '.join(f'{form} >= 0' for form in forms)}}}"
    return islpy.Set(f"[k] -> {text}" if weight is None else text.replace("*k", ""))


def barvinok_formula(level):
    def digest(answer):
        return [answer.eval_with_dict({"k": k}) for k in PROBES]

    return lambda: (_isl_set(level, None).card, digest)


def barvinok_count(level, weight):
    return lambda: (_isl_set(level, weight).card, lambda answer: answer.eval_with_dict({}))


def matsnf(level):
    def prepare():
        pari.allocatemem(2**30, 2**33, silent=True)
        square = pari(CuspidalClassGroup(level).class_matrix())
        return square.matsnf, lambda answer: sorted(int(d) for d in answer if d != 1)

    return prepare


def modular_symbols(group):
    def call():
        return group.modular_abelian_variety().cuspidal_subgroup().invariants()

    def prepare():
        Gamma1(11).modular_abelian_variety().cuspidal_subgroup().invariants()  # loads its modules
        return call, lambda invariants: [*map(int, invariants)]

    return prepare
