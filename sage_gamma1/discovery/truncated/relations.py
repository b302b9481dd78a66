"""Linear and polynomial relations among truncated series."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, reduce
from itertools import product
from math import ceil, lcm
from typing import Any

from sage_gamma1.arithmetic import dependence, field_series, nullspace
from sage_gamma1.arithmetic.echelon import PRIME
from sage_gamma1.arithmetic.nullspace import Row
from sage_gamma1.discovery.truncated.series import Evidence, Truncated, needed, stride, too_few
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.budget import enforce
from sage_gamma1.runtime.limits import Estimate, as_float
from sage_gamma1.runtime.messages import shown
from sage_gamma1.sagemath import QQ, ZZ, Zmod, prime_divisors

_TASK = "relating truncated series"
_MOST_MONOMIALS = 512  # in the search for a polynomial


def times(left: Truncated, right: Truncated, field: Any) -> Truncated:
    """Return a product, as far as it is known."""
    first = left.valuation() + right.valuation()
    prec = min(left.prec + right.valuation(), right.prec + left.valuation())
    if not (left.values and right.values):
        return Truncated({}, prec)
    root = lcm(*(stride(x.values).denominator for x in (left, right)))
    length, ring = ceil((prec - first) * root), field["q"]
    enforce(Estimate(_TASK, rates.LISTED_COEFFICIENT * as_float(length), 0))
    x, y = (ring(one.listed(one.valuation(), Fraction(1, root))[:length]) for one in (left, right))
    values = enumerate(field_series.product(ring, x, y, length).list())
    return Truncated({first + Fraction(n, root): c for n, c in values if c}, prec)


def _last_pivot(rows: list[Row], field: Any, modulus: int) -> Fraction:
    """Return the last exponent that is needed to tell the combinations of some rows apart."""
    table, places = nullspace.dense(rows, field), sorted({x for row in rows for x in row})
    tables = [table.change_ring(Zmod(p)) for p in prime_divisors(modulus)] if modulus else [table]
    return places[max((n for one in tables for n in one.pivots()), default=0)]


def _evidence(relation: Any, rows: list[Row], prec: Fraction, modulus: int) -> Evidence:
    """
    Count the exponents at which a relation could have failed.

    They lie in the least progression that holds its series, past those that fix its scalars. Each
    series that begins in that progression takes one away at least.
    """
    used = [row for c, row in zip(relation, rows, strict=True) if c]
    exponents = {x for row in used for x in row}
    first, step = min(exponents), stride(exponents)
    rivals = sum((min(row) - first) % step == 0 for row in rows if row)
    last = _last_pivot(used, relation.base_ring().fraction_field(), modulus)
    return Evidence(prec, ceil((prec - max(last, first + (rivals - 2) * step)) / step) - 1)


def _relations(series: Sequence[Truncated], field: Any, modulus: int) -> list[tuple[Any, Evidence]]:
    prec = min(one.prec for one in series)
    rows: list[Row] = [{x: c for x, c in one.values.items() if x < prec} for one in series]
    enforce(nullspace.cost(_TASK, len(rows), len({x for row in rows for x in row})))
    found = (
        nullspace.relations_modulo(rows, modulus) if modulus else nullspace.relations(rows, field)
    )

    def evidence(relation: Any) -> Evidence:
        if unseen := [series[i] for i in relation.nonzero_positions() if not rows[i]]:
            return Evidence(prec, 0 if any(one.values for one in unseen) else ceil(prec))
        return _evidence(relation, rows, prec, modulus)

    return [(relation, evidence(relation)) for relation in found]


def linear(series: Sequence[Truncated], field: Any, modulus: int) -> list[tuple[Any, Evidence]]:
    """Return a basis of the relations that hold to the least precision, if each is backed."""
    found = _relations(series, field, modulus)
    for relation, evidence in found:
        if evidence.confirming < needed(modulus):
            raise too_few(f"the relation {shown(relation)}", evidence, modulus)
    return found


def _boxes(most: int) -> Iterator[tuple[int, int]]:
    """Yield the numbers of powers of x and y in the largest boxes of ever more monomials."""
    seen, size = set[tuple[int, int]](), 4
    while True:
        size = min(size, most)
        largest = {size // width: width for width in range(1, size + 1)}
        yield from sorted({*largest.items()} - seen, key=sum)
        if size == most:
            return
        seen, size = seen | {*largest.items()}, ceil(1.5 * size)


def _screen(x: Truncated, y: Truncated, root: int, field: Any) -> Callable[[tuple[int, int]], bool]:
    """Return a quick test that the monomials of a box begin in time, and may be dependent."""
    dense = [one.listed(one.valuation(), Fraction(1, root)) for one in (x, y)]
    length = min(map(len, dense))
    left, right = (field["q"](values[:length]) for values in dense)
    x_start, y_start = (int(one.valuation() * root) for one in (x, y))

    def passes(box: tuple[int, int]) -> bool:
        places = [*product(*map(range, box))]
        starts = [i * x_start + j * y_start for i, j in places]
        if max(starts) - (first := min(starts)) >= length:
            return False
        enforce(dependence.cost(_TASK, len(places), length))
        placed = [(i, j, n - first) for (i, j), n in zip(places, starts, strict=True)]
        columns = dependence.Columns(left, right, placed, length)
        return field is not QQ or bool(columns.dependence(next(columns.primes(PRIME + 1))))

    return passes


def _in_box(
    monomial: Callable[[int, int], Truncated], box: tuple[int, int], field: Any
) -> tuple[Any, Evidence] | None:
    """Return the common factor of the relations in a box, if they are backed."""
    places, ring = [*product(*map(range, box))], field["x", "y"]
    found = _relations([monomial(*place) for place in places], field, 0)
    if not found or any(evidence.confirming < needed() for _, evidence in found):
        return None
    every = (ring(dict(zip(places, relation, strict=True))) for relation, _ in found)
    common = reduce(lambda left, right: left.gcd(right), every)
    if common.is_constant() or [n for _, n in common.factor()] != [1]:
        return None  # a factor of it is only small
    return common, min(evidence for _, evidence in found)


def polynomial(x: Truncated, y: Truncated, field: Any) -> tuple[Any, Evidence]:
    """Return the least polynomial that two series satisfy, as far as they can show one."""
    if not (x.values and y.values) or all({*one.values} == {0} for one in (x, y)):
        raise ValueError("x or y is 0, or both are constant, as far as they are known")
    span = min(one.prec - one.valuation() for one in (x, y))

    @cache
    def monomial(i: int, j: int) -> Truncated:
        if i == j == 0:
            return Truncated({Fraction(0): field.one()}, span + abs(x.prec) + abs(y.prec))
        return times(monomial(i, j - 1), y, field) if j else times(monomial(i - 1, 0), x, field)

    root = lcm(*(exponent.denominator for one in (x, y) for exponent in one.values))
    most = min(max((ceil(span) - needed()) * root, 2), _MOST_MONOMIALS)
    for box in filter(_screen(x, y, root, field), _boxes(most)):
        if found := _in_box(monomial, box, field):
            least = found[0] / found[0].lc()
            return ZZ["x", "y"](least * least.denominator()) if field is QQ else least, found[1]
    raise ValueError(
        f"found no polynomial relation of up to {most} monomials that enough coefficients back: "
        f"{needed()} must confirm it. There may be none, or it may need more terms."
    )
