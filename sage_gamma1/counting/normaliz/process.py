"""Counts, formulas and Hilbert bases from Normaliz, the engine of Sage's Ehrhart support."""

import contextlib
import importlib.metadata
import importlib.util
import json
import re
import subprocess
import sys
import tempfile
import time
from math import inf, isfinite, log
from typing import Any

from sage_gamma1.arithmetic.vectors import Matrix, Vector, dot
from sage_gamma1.counting import simplex
from sage_gamma1.counting.normaliz import worker
from sage_gamma1.counting.problem import Problem, Target
from sage_gamma1.quasipolynomials.ring import Quasipolynomial, from_tables
from sage_gamma1.runtime.limits import TooLargeError, as_float, capacity, current_limits, duration

# Normaliz before 3.11.0 could skip parts of very large simplices without a word (its issue 439).
# The wheels of PyNormaliz 2.24 carry Normaliz 3.11.
_LEAST_VERSION = (2, 24)


def _require() -> None:
    advice = "install it with: python -m pip install 'pynormaliz>=2.24'"
    if importlib.util.find_spec("PyNormaliz") is None:
        raise ModuleNotFoundError(f"this computation needs PyNormaliz; {advice}", name="PyNormaliz")
    version = importlib.metadata.version("pynormaliz")
    if tuple(map(int, re.findall(r"\d+", version)[:2])) < _LEAST_VERSION:
        raise ImportError(f"PyNormaliz {version} may miscount, and a newer one is needed; {advice}")


def _run_worker(request: dict[str, Any], task: str, seconds: float) -> tuple[int, str, str]:
    """
    Return the exit status, the output and the errors of a process that answers the request.

    The request goes by a file. After a timeout, ``communicate`` does not send the rest of its
    input (CPython issue 141473), and the process would wait for it.
    """
    deadline = time.monotonic() + seconds
    command, pipe = [sys.executable, "-P", worker.__file__], subprocess.PIPE
    with tempfile.TemporaryFile("w+") as file:
        json.dump(request, file)
        file.seek(0)
        with subprocess.Popen(command, stdin=file, stdout=pipe, stderr=pipe, text=True) as child:
            try:
                while time.monotonic() <= deadline:
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        output, errors = child.communicate(timeout=0.1)
                        return child.returncode, output, errors
            finally:
                child.kill()
    raise TooLargeError(
        f"{task} ran past the limit of {duration(seconds)}; raise it with set_limits(seconds=...)"
    )


def _ask(task: str, cone: dict[str, Any], goal: str, options: list[str], threads: int) -> Any:
    """Run Normaliz. Its cost is hard to foresee, so the limits also apply while it runs."""
    _require()
    limits = current_limits()
    memory = int(limits.memory) + 2**28 if isfinite(limits.memory) else 0
    request = {
        "input": cone,
        "goal": goal,
        "options": options,
        "threads": threads,
        "memory": memory,
    }
    status, output, errors = _run_worker(request, task, limits.seconds)
    if status == worker.OUT_OF_MEMORY or "bad_alloc" in errors:
        raise TooLargeError(
            f"{task} ran past the limit of {capacity(limits.memory)}; "
            "raise it with set_limits(memory=...)"
        )
    if status:
        raise RuntimeError(f"Normaliz failed in {task}: {errors.strip() or status}")
    return json.loads(output)


def _inequalities(problem: Problem, vector: Vector) -> Matrix:
    origin = simplex.nearest_to_centre(problem, problem.reduced_relations, vector)
    return tuple(zip(*problem.reduced_relations, origin, strict=True))


def _graded_cone(problem: Problem) -> dict[str, Any]:
    grading = [problem.unit_vector(problem.dimension)]
    return {"inequalities": _inequalities(problem, problem.step), "grading": grading}


def count_cost(target: Target) -> tuple[float, float]:
    """Return rough seconds and bytes: the projections grow fourfold with each dimension."""
    problem = target.problem
    if problem.dimension > 40:
        return inf, inf
    members = as_float(problem.leading_coefficient() * (target.weight + 1) ** problem.dimension)
    return 0.1 + 1e-9 * 4.0**problem.dimension + 5e-7 * members, 1e8


def count(target: Target, threads: int) -> int:
    """Return the number of solutions, by project-and-lift."""
    cone = {"inhom_inequalities": _inequalities(target.problem, target.vector)}
    task = f"counting {target.name}"
    if target.degree == 0:  # Normaliz lists a polytope that is one point, but will not count it
        return len(_ask(task, cone, "LatticePoints", [], threads))
    return _ask(task, cone, "NumberLatticePoints", ["Projection"], threads)


def _simplex_volume(problem: Problem) -> float:
    """Return the index that the extreme rays of the graded cone generate in its lattice."""
    if problem.dimension > 40:
        return inf
    rays, degree = simplex.ray_degrees(problem), problem.degree(problem.step)
    logarithm = sum(log(k * degree / size) for k, size in zip(rays, problem.sizes, strict=True))
    return as_float(2 ** int((logarithm - log(degree * problem.order)) / log(2)))


def formula_cost(problem: Problem) -> tuple[float, float]:
    """Return rough seconds and bytes. Normaliz splits a large simplex, so volume counts little."""
    return 0.1 + 1e-4 * _simplex_volume(problem) ** 0.45, 1e8


def counting_function(problem: Problem, task: str, threads: int) -> Quasipolynomial:
    """Return the number of solutions for k steps, as a function of k."""
    answer = _ask(task, _graded_cone(problem), "HilbertQuasiPolynomial", [], threads)
    *constituents, denominator = answer
    return from_tables(denominator, list(zip(*constituents, strict=True)))


def hilbert_basis(problem: Problem, task: str, threads: int) -> list[tuple[int, Vector]]:
    """
    Return the number of steps and the vector of each indecomposable solution, in order.

    It costs about as much as the formula does.
    """
    cone = _graded_cone(problem)
    points = _ask(task, cone, "HilbertBasis", [], threads)
    return sorted((x[-1], tuple(dot(row, x) for row in cone["inequalities"])) for x in points)
