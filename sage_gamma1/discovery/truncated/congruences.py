"""The congruences that the known coefficients of a series obey."""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil, gcd, lcm

from sage_gamma1.discovery.internal import Relation, multiple
from sage_gamma1.discovery.truncated.series import Evidence, Truncated, needed
from sage_gamma1.runtime.messages import shown
from sage_gamma1.runtime.progress import tracked
from sage_gamma1.sagemath import ZZ, divisors

_Moduli = dict[tuple[int, Fraction], int]


def _require_enough(series: Truncated, most: int) -> None:
    for x, c in series.values.items():
        if c not in ZZ:
            raise ValueError(
                "the series must have integer coefficients, "
                f"but that of q^({shown(x)}) is {shown(c)}"
            )
    known, each = ceil(series.prec - series.valuation()), needed(2)
    if known < each * most:
        raise ValueError(
            f"{known} coefficients are too few for steps up to {shown(most)}, since {each} must "
            f"back each congruence: give {shown(each * most)}, or take max_step={known // each}"
        )


def _progression(series: Truncated, step: int, residue: Fraction, first: int) -> list[int]:
    """Return the known a(step n + residue), from n = first on."""
    return [int(ZZ(c)) for c in series.listed(step * first + residue, step)]


def _places(series: Truncated, most: int) -> Iterator[tuple[Truncated, Fraction, int, Fraction]]:
    """Yield a class of the series and its first exponent, with each step and residue."""
    for part in series.by_class():
        _require_enough(part, most)
        lowest = part.valuation()
        for step in tracked(range(1, most + 1), most, "scanning progressions"):
            yield from ((part, lowest, step, lowest % 1 + r) for r in range(step))


def _is_new(known: _Moduli, step: int, residue: Fraction, modulus: int) -> bool:
    """Record a modulus, and return whether it says more than those of coarser progressions."""
    coarser = lcm(*(known.get((d, residue % d), 1) for d in map(int, divisors(step))))
    known[step, residue] = lcm(coarser, modulus)
    return known[step, residue] != coarser


def vanishing(
    series: Truncated, most: int, wanted: int | None
) -> Iterator[tuple[int, Fraction, int, Evidence]]:
    """Yield each step, residue and modulus that follows from no coarser progression."""
    if not series.values:
        raise ValueError(f"the series is 0 to O(q^{shown(series.prec)})")
    known: _Moduli = {}
    for part, lowest, step, residue in _places(series, most):
        values = _progression(part, step, residue, ceil((lowest - residue) / step))
        modulus = gcd(*values) if wanted is None else wanted
        if gcd(modulus, *values) == modulus and _is_new(known, step, residue, modulus):
            yield step, residue, modulus, Evidence(series.prec, len(values))


def internal(
    series: Truncated, most: int, wanted: int | None
) -> Iterator[tuple[Relation, Evidence]]:
    """Yield the relations of a progression to one whose step divides its own."""
    known: _Moduli = {}
    for part, lowest, step, residue in _places(series, most):
        first = int(lowest // step) - 1
        for lower in map(int, divisors(step)[:-1]):
            start = min(first, int(lowest // lower) - 1)
            top = _progression(part, step, residue, start)
            for other in (residue % 1 + r for r in range(lower)):
                bottom = _progression(part, lower, other, start)[: len(top)]
                scalar, modulus = multiple(top[: len(bottom)], bottom, wanted)
                count = sum(bool(c % modulus if modulus else c) for c in top)
                if count > needed() and _is_new(known, step, residue, modulus):
                    found = Relation(step, residue, scalar, lower, other, modulus)
                    yield found, Evidence(series.prec, count - 1)
