"""
The coefficients of a product, as a polynomial.

The product is a quotient of two products of sparse theta series, both with small coefficients.
The inverse of the denominator has huge ones, even where the quotient does not, so long quotients
are found block by block and that inverse is needed only for the length of one block.
Unless the powers are high, the passes of :mod:`.sparse` are quicker.
"""

from itertools import zip_longest
from math import inf, log2, pi, sqrt
from typing import Any

import numpy as np

from sage_gamma1.arithmetic.vectors import Array, Vector
from sage_gamma1.curve.modular_curve import Curve
from sage_gamma1.kernels import kernel_name
from sage_gamma1.products.monomial import stride_of
from sage_gamma1.products.sparse import digits, residues
from sage_gamma1.products.thetas import Theta, theta_powers, theta_terms
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.caches import kept
from sage_gamma1.runtime.limits import as_float
from sage_gamma1.runtime.progress import announced
from sage_gamma1.sagemath import ZZ, Polynomial_zmod_flint, Zmod

_BLOCK = 256
_SHORT = 1000  # coefficients, below which the costs are not compared


@kept(256)
def worst_pole(exponents: Vector) -> float:
    """Return the greatest pole order in q over c^2, at a cusp a/c. It sets the growth."""
    period = len(exponents)
    if period > 2000:
        return as_float(max(abs(e) for e in exponents)) / 24
    pairs = zip(Curve(period).orders(exponents), Curve(period).labels(), strict=True)
    return max(as_float(-order / (period * g)) if order < 0 else 0.0 for order, (g, _) in pairs)


def _powers(exponents: Vector, length: int) -> dict[Theta, int]:
    return {theta: r for theta, r in theta_powers(exponents).items() if theta[0] < length}


def _bits(exponents: Vector, powers: dict[Theta, int], n: float) -> float:
    size = sum(map(abs, powers.values()))
    bits = as_float(size) * log2(n + 1) / 4
    if n > 1000 or size > 1000:
        bits += 4 * pi * sqrt(worst_pole(exponents) * n) * 1.45
    return min(bits, n * log2(size + 2))


def coefficient_bits(exponents: Vector, length: int) -> float:
    """Return about how long the numbers get in an expansion of this length."""
    return _bits(exponents, _powers(exponents, length), as_float(length))


def _polynomial_cost(exponents: Vector, length: int, modulus: int) -> tuple[float, float]:
    n, powers = as_float(length), _powers(exponents, length)
    bits = log2(modulus + 1) if modulus else _bits(exponents, powers, n)
    # Over the integers, all but the last few squarings have short coefficients.
    products = sum(min(abs(r).bit_length(), inf if modulus else 4) for r in powers.values())
    divides = any(r < 0 for r in powers.values())
    words = n * (1 + bits / 32)
    seconds = rates.SERIES_WORD * words * (products + 6 * divides) * (1 + log2(words) / 40)
    if divides and modulus == 2:
        seconds += rates.BIT_INVERSE * n
    return seconds, rates.SERIES_WORD_BYTES * words


def _sparse_cost(exponents: Vector, length: int, modulus: int) -> tuple[float, float]:
    """Return the cost of sparse passes, which is infinite where they do not apply."""
    if not _SHORT <= length < 2**40 or kernel_name() == "python":
        return inf, inf
    if not (powers := _powers(exponents, length)):
        return inf, inf
    if 0 < modulus <= residues.LARGEST_MODULUS:
        return residues.cost(powers, length, modulus)
    if modulus or length > digits.LONGEST:
        return inf, inf
    bits = _bits(exponents, powers, length)
    if not worst_pole(exponents):  # a holomorphic form of weight k has about n^(k-1)
        bits = min(bits, as_float(max(exponents[0] - 2, 0)) * log2(length) / 2)
    return digits.cost(powers, length, bits)


def conversion_cost(length: float, modulus: int) -> tuple[float, float]:
    """Return the seconds and bytes for :func:`from_array`."""
    each = rates.BIT_COEFFICIENT if modulus == 2 else rates.SPARSE_LIFT
    return each * length, rates.SPARSE_BYTES * length


def _listed_cost(exponents: Vector, length: int, modulus: int) -> tuple[float, float]:
    """Return the cost of sparse passes whose result becomes a polynomial."""
    seconds, memory = _sparse_cost(exponents, length, modulus)
    more_seconds, more = conversion_cost(as_float(length), modulus) if modulus else (0, 0)
    return seconds + more_seconds, memory + more


def _reduced(exponents: Vector, length: int) -> tuple[int, Vector, int]:
    """Return the stride, and the exponents and the length in that power of q."""
    stride = stride_of(exponents) or 1
    return stride, exponents[::stride], -(-length // stride)


def cost(exponents: Vector, length: int, modulus: int | None = None) -> tuple[float, float]:
    """Return the seconds and bytes for this many coefficients."""
    if not any(exponents) or length <= 0:
        return 0.0, 0.0
    job = *_reduced(exponents, length)[1:], modulus or 0
    seconds, memory = min(_polynomial_cost(*job), _listed_cost(*job))
    return seconds, memory + 16 * as_float(length)


def _unlisted_cost(exponents: Vector, length: int, modulus: int) -> tuple[float, float]:
    """Return the cost of a polynomial that is read into an array."""
    seconds, memory = _polynomial_cost(exponents, length, modulus)
    return seconds + rates.LISTED_COEFFICIENT * as_float(length), memory


def array_cost(exponents: Vector, length: int, modulus: int) -> tuple[float, float]:
    """Return the seconds and bytes for :func:`array`."""
    whole = as_float(length) * unsigned(modulus).itemsize
    if not any(exponents) or length <= 0:
        return 0.0, whole
    stride, exponents, size = _reduced(exponents, length)
    seconds, memory = min(way(exponents, size, modulus) for way in (_unlisted_cost, _sparse_cost))
    return seconds, memory + whole * (stride > 1)


def _is_in_words(ring: Any) -> bool:
    """Return whether FLINT holds the residues. Sage's checked ways into that ring are very slow."""
    return isinstance(ring.zero(), Polynomial_zmod_flint)


def _theta_series(theta: Theta, ring: Any, length: int) -> Any:
    terms = theta_terms(theta, length)
    if not _is_in_words(ring):
        return ring(terms)
    modulus, dense = int(ring.characteristic()), [0] * (max(terms) + 1)
    for n, sign in terms.items():
        dense[n] = sign % modulus
    return ring(dense, check=False)


def _product(powers: dict[Theta, int], ring: Any, length: int) -> Any:
    """Multiply nonnegative powers, with one chain of squarings for them all."""
    series = {theta: _theta_series(theta, ring, length) for theta in powers}
    result = ring.one()
    for bit in reversed(range(max(powers.values(), default=0).bit_length())):
        result = result.multiplication_trunc(result, length)
        factors = [series[theta] for theta, r in powers.items() if r >> bit & 1]
        while factors:  # pair them off, since sparse factors have the smallest coefficients
            factor = factors.pop()
            if factors:
                factors.insert(0, factor.multiplication_trunc(factors.pop(), length))
            else:
                result = result.multiplication_trunc(factor, length)
    return result


def _quotient(top: Any, bottom: Any, inverse: Any, length: int) -> Any:
    """Divide to the given length, with the inverse of ``bottom`` known for one block."""
    if length <= _BLOCK:
        return top.multiplication_trunc(inverse, length)
    half = (length + 1) // 2
    low = _quotient(top.truncate(half), bottom.truncate(half), inverse, half)
    rest = (top - bottom.multiplication_trunc(low, length)) >> half
    return low + (_quotient(rest, bottom.truncate(length - half), inverse, length - half) << half)


def quotient(top: Any, bottom: Any, length: int) -> Any:
    """Divide by a series over ZZ that starts with 1, whose inverse may have huge coefficients."""
    if bottom.is_one():
        return top.truncate(length)
    return _quotient(top, bottom, bottom.inverse_series_trunc(min(length, _BLOCK)), length)


def shifted(polynomial: Any, n: int) -> Any:
    """Multiply by q^n. Sage's own shift goes through a list, and FLINT's product does not."""
    return polynomial * polynomial.parent().gen() ** n if 0 < n < 64 else polynomial << n


def inflated(polynomial: Any, d: int) -> Any:
    """Substitute q^d for q."""
    if d == 1 or polynomial.degree() < 1:
        return polynomial
    values = [0] * (polynomial.degree() * d + 1)
    values[::d] = polynomial.list()
    return polynomial.parent()(values)


def _by_polynomials(powers: dict[Theta, int], ring: Any, length: int) -> Any:
    top = _product({theta: r for theta, r in powers.items() if r > 0}, ring, length)
    if not (below := {theta: -r for theta, r in powers.items() if r < 0}):
        return top
    bottom = _product(below, ring, length)
    if ring.base_ring() is not ZZ:
        return top.multiplication_trunc(bottom.inverse_series_trunc(length), length)
    return quotient(top, bottom, length)


def unsigned(modulus: int) -> np.dtype:
    """Return the least unsigned type that holds the residues, or else that of Python's objects."""
    return np.min_scalar_type(modulus - 1)


def _from_bits(values: Array, ring: Any) -> Any:
    """Join polynomials of 8 bits in pairs. Sage's own way into GF(2)[q] is quadratic."""
    packed, size = np.packbits(values, bitorder="little").tolist(), 8
    table = {byte: ring([byte >> i & 1 for i in range(size)]) for byte in {*packed}}
    parts = [table[byte] for byte in packed]
    while len(parts) > 1:
        pairs = zip_longest(parts[::2], parts[1::2], fillvalue=ring.zero())
        parts, size = [low + (high << size) for low, high in pairs], 2 * size
    return parts[0] if parts else ring.zero()


def from_array(values: Array, base: Any) -> Any:
    """Return the polynomial with these residues."""
    if _is_in_words(ring := base["q"]):
        return ring(values.tolist(), check=False)
    return _from_bits(values, ring) if base.characteristic() == 2 else ring(values.tolist())


def to_array(polynomial: Any, length: int, modulus: int) -> Array:
    """Return the first residues of a polynomial over a quotient of ZZ."""
    return np.fromiter(map(int, polynomial.padded_list(length)), unsigned(modulus), length)


def expand(exponents: Vector, length: int, base: Any = ZZ) -> Any:
    """Return the product of the (1 - q^n)^e(n) modulo q^length, over ZZ or a quotient of it."""
    ring, modulus = base["q"], int(base.characteristic())
    if length <= 0 or not any(exponents):
        return ring(int(length > 0))
    stride, exponents, length = _reduced(exponents, length)
    powers, plain = _powers(exponents, length), _polynomial_cost(exponents, length, modulus)[0]
    sparse = _listed_cost(exponents, length, modulus)[0]
    with announced("expanding", min(plain, sparse)):
        if plain <= sparse:
            result = _by_polynomials(powers, ring, length)
        elif modulus:
            result = from_array(residues.expand(powers, length, modulus), base)
        else:
            result = ring(digits.expand(powers, length))
    return inflated(result, stride)


def array(exponents: Vector, length: int, modulus: int) -> Array:
    """Return the residues of the first coefficients of :func:`expand`, in the least type."""
    stride, exponents, size = _reduced(exponents, length)
    if not any(exponents) or not size:
        found = np.zeros(size, unsigned(modulus))
        found[:1] = 1
        return found
    powers, plain = _powers(exponents, size), _unlisted_cost(exponents, size, modulus)[0]
    sparse = _sparse_cost(exponents, size, modulus)[0]
    with announced("expanding", min(plain, sparse)):
        if plain <= sparse:
            found = to_array(_by_polynomials(powers, Zmod(modulus)["q"], size), size, modulus)
        else:
            found = residues.expand(powers, size, modulus).astype(unsigned(modulus), copy=False)
    if stride == 1:
        return found
    whole = np.zeros(length, found.dtype)
    whole[::stride] = found
    return whole
