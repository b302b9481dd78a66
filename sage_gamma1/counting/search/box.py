"""The solutions as the lattice points in a box, in a basis that suits the search."""

import random

from sage_gamma1._sage import pari
from sage_gamma1.arithmetic.lattices import columns_of, pari_columns, unimodular
from sage_gamma1.arithmetic.vectors import Matrix, dot
from sage_gamma1.counting.problem import Problem, Target
from sage_gamma1.counting.simplex import nearest_to_centre, vertex_coordinates
from sage_gamma1.kernels.shapes import Lattice
from sage_gamma1.runtime.caches import kept


@kept(8)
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
    vertices = vertex_coordinates(problem, basis, origin)
    box = tuple(max(int(abs(x[i]).floor()) for x in vertices) for i in range(len(basis)))
    reach = max(map(abs, origin)) + dot(box, tuple(max(map(abs, row)) for row in basis))
    if reach >= 2**22 or max(abs(entry) for row in basis for entry in row) >= 2**13:
        return None
    return Lattice(basis, origin, box)
