"""
The multiplier v(g): the root of unity by which g = (a b; c d) in Gamma0(N) multiplies a product.

In weight k, f(g tau) is v(g) (c tau + d)^k times a product, with the principal power. A function
here returns the *phase* x of v(g) = exp(2 pi i x). For eta and g = (1 1; 0 1), that is 1/24. A
product is a quotient of eta functions and Klein forms, so v follows from their laws.

Proof: "Multipliers" in doc/methods_proofs.rst, after [KL1981]_.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

from sage_gamma1.arithmetic.dedekind import eta_exponents
from sage_gamma1.arithmetic.vectors import Array, Vector
from sage_gamma1.curve import frames
from sage_gamma1.products.monomial import Monomial
from sage_gamma1.products.thetas import theta_powers
from sage_gamma1.runtime.caches import kept
from sage_gamma1.sagemath import pari

Entries = tuple[int, int, int, int]
#: The sum of the q^(n^2).
THETA = Monomial(Fraction(0), frames.THETA)


def _eta_exponent(a: int, b: int, c: int, d: int) -> int:
    """Return 24 times :func:`eta_multiplier`, by Dedekind's law."""
    if c < 0 or (c == 0 and d < 0):
        return _eta_exponent(-a, -b, -c, -d) + (6 if c else -6)
    if c == 0:
        return b
    return (a + d - int(pari.sumdedekind(d, c) * (12 * c))) // c - 3


def eta_multiplier(a: int, b: int, c: int, d: int) -> Fraction:
    """Return x with eta(A tau) = e(x) (c tau + d)^(1/2) eta(tau)."""
    if a * d - b * c != 1:
        raise ArithmeticError("the law of eta needs the determinant 1: please report this fault")
    return Fraction(_eta_exponent(a, b, c, d), 24)


def permuted(exponents: Vector, d: int) -> Vector:
    """Return the exponents of the image of a product under a matrix with last entry d."""
    period = len(exponents)
    return tuple(exponents[n * d % period] for n in range(period))


@kept(4096)
def is_invariant(exponents: Vector, d: int) -> bool:
    """Return whether :func:`permuted` changes nothing."""
    period = len(exponents)
    return all(exponents[n * d % period] == e for n, e in enumerate(exponents) if e)


def _exponent(exponents: Vector, matrix: tuple[Any, ...], of_eta: Callable[..., Any]) -> Any:
    """Return 24 N times :func:`of_product`. A theta series is eta(N tau)^3 times a Klein form."""
    (a, b, c, d), period, total = matrix, len(exponents), 0 * matrix[0]
    eta = cache(lambda n: of_eta(a, b * n, c // n, d) % 24)
    for (j, level), r in theta_powers(exponents).items():
        if level == 3 * j:
            exponent = period * eta(j)
        else:
            x, y = j * (a % (2 * level)), j * (b % (2 * level)) % (2 * level)
            klein = level * (x // level) * (1 - y) + y * (x % level - level)
            exponent = period // level * (3 * level * eta(level) + 12 * (klein % (2 * level)))
        total = (total + r % (24 * period) * exponent) % (24 * period)
    return total


def of_product(exponents: Vector, matrix: Entries) -> Fraction:
    """
    Return x such that the matrix takes a product to e(x) times the :func:`permuted` one.

    The period N must divide c.
    """
    return Fraction(_exponent(exponents, matrix, _eta_exponent), 24 * len(exponents))


def of_product_at_many(exponents: Vector, matrices: tuple[Array, ...]) -> Array:
    """Return 24 N times :func:`of_product`, for arrays of entries in which N b has room."""
    return _exponent(exponents, matrices, eta_exponents)


def diamond_matrix(level: int, d: int) -> Entries:
    """Return a matrix of Gamma0(level) whose last entry is d."""
    a = pow(d, -1, level)
    return a, (a * d - 1) // level, level, d


def sign(phase: Fraction) -> Fraction:
    """Return e(phase), which must be 1 or -1."""
    if phase.denominator > 2:
        raise ArithmeticError("a diamond operator gave no sign: please report this fault")
    return 1 - 4 * (phase % 1)


def diamond(monomial: Monomial, matrix: Entries) -> tuple[Fraction, Monomial]:
    """Return the sign and the product into which a matrix takes a product. Its shift stays."""
    moved = Monomial.make(permuted(monomial.exponents, matrix[3]))
    return sign(of_product(monomial.exponents, matrix)), moved._replace(t=moved.t + monomial.shift)
