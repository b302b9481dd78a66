"""Bases of the relations, and coordinates in them, for algorithms that work with the simplex."""

import random
from functools import lru_cache
from math import lcm
from typing import Any

from sage_gamma1._sage import pari
from sage_gamma1.arithmetic.lattices import columns_of, pari_columns, unimodular
from sage_gamma1.arithmetic.vectors import Matrix, Vector, dot
from sage_gamma1.counting.problem import Problem, Target
from sage_gamma1.kernels.shapes import Lattice


@lru_cache(maxsize=8)
def _inverse(basis: Matrix) -> Any:
    """Return the matrix from a vector of degree 0, less its last entry, to its coordinates."""
    return pari_columns(tuple(row[:-1] for row in basis)) ** -1


def coordinates(basis: Matrix, vector: Any) -> Any:
    """Return, as a PARI column, the coordinates of a rational vector of degree 0."""
    return _inverse(basis) * pari(list(vector)[:-1]).Col()


def nearest_to_centre(problem: Problem, basis: Matrix, vector: Vector) -> Vector:
    """Return a vector with the degree and class of this one, near the centre of its simplex."""
    share = pari(problem.degree(vector)) / len(vector)
    offset = [share / size - entry for size, entry in zip(problem.sizes, vector, strict=True)]
    x = tuple(map(int, coordinates(basis, offset).round()))
    return tuple(v + dot(x, row) for v, row in zip(vector, zip(*basis, strict=True), strict=True))


def _vertex_coordinates(problem: Problem, basis: Matrix, origin: Vector) -> list[Any]:
    degree = pari(problem.degree(origin))
    return [
        coordinates(basis, [degree / size * (r == i) - entry for i, entry in enumerate(origin)])
        for r, size in enumerate(problem.sizes)
    ]


def ray_degrees(problem: Problem) -> list[int]:
    """Return, for each orbit, the least number of steps with a solution on that orbit alone."""
    vertices = _vertex_coordinates(problem, problem.reduced_relations, problem.step)
    return [lcm(*(int(entry.denominator()) for entry in vertex)) for vertex in vertices]


@lru_cache(maxsize=8)
def _search_basis(problem: Problem, variant: int) -> Matrix:
    """
    Return a basis whose first coordinates vary least over the simplex.

    Those coordinates are a reduced basis of the dual lattice. Each variant reduces it in another
    metric, which changes the whole search tree.
    """
    m, basis = problem.dimension, pari_columns(problem.reduced_relations)
    noise = random.Random(variant)
    weights = [size * (noise.randint(8, 12) if variant else 1) for size in problem.sizes]
    scaled = pari.matdiagonal(weights) * basis
    dual = (scaled.mattranspose() * scaled) ** -1
    change = unimodular((dual * (2**40 / dual.trace() * m)).round().qflllgram())
    return columns_of(basis * change.mattranspose() ** -1)


def search_lattice(target: Target, variant: int = 0) -> Lattice | None:
    """Return the solutions as lattice points in a box, if the search kernel can hold them."""
    problem = target.problem
    if problem.dimension > 64:
        return None
    basis = _search_basis(problem, variant)
    origin = nearest_to_centre(problem, basis, target.vector)
    vertices = _vertex_coordinates(problem, basis, origin)
    box = tuple(max(int(abs(x[i]).floor()) for x in vertices) for i in range(len(basis)))
    reach = max(map(abs, origin)) + dot(box, tuple(max(map(abs, row)) for row in basis))
    if reach >= 2**22 or max(abs(entry) for row in basis for entry in row) >= 2**13:
        return None
    return Lattice(basis, origin, box)
