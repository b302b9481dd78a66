"""The modulus of a congruence, one prime at a time."""

from collections.abc import Iterator
from fractions import Fraction
from math import prod
from typing import Any, NamedTuple

from sage_gamma1.arithmetic.numbers import factoring_cost
from sage_gamma1.runtime.budget import enforce
from sage_gamma1.runtime.messages import shown
from sage_gamma1.sagemath import QQ, ZZ, Ideal_generic, Zmod, arguments
from sage_gamma1.terms import algebra, q_series, scalars
from sage_gamma1.terms.term import Terms


class PrimePower(NamedTuple):
    """The power ``exponent`` of p or, if there is one, of the prime ``ideal`` above it."""

    p: int
    exponent: int
    ideal: Any = None

    def integral(self) -> "PrimePower":
        """Return the modulus that asks only for a number with no p below."""
        return self._replace(exponent=0)

    def missing_power(self, c: Any) -> int:
        """Return the least n >= 0 such that this divides p^n c."""
        if not c:
            return 0
        if self.ideal is not None:
            missing = self.exponent - self.ideal.number_field()(c).valuation(self.ideal)
            return max(0, -int(-missing // self.ideal.absolute_ramification_index()))
        if c.parent() in (QQ, ZZ):
            return max(0, self.exponent - int(c.valuation(self.p)))
        polynomial = c.absolute_minpoly()  # the slopes of its Newton polygon are the valuations
        least = min(
            x.valuation(self.p) // (polynomial.degree() - i)
            for i, x in enumerate(polynomial.list()[:-1])
            if x
        )
        return max(0, self.exponent - int(least))

    def value(self) -> Any:
        """Return it as Sage's number or ideal."""
        return (ZZ(self.p) if self.ideal is None else self.ideal) ** self.exponent


class Modulus:
    """A positive integer, or an integral ideal of a number field."""

    def __init__(self, value: Any) -> None:
        if isinstance(value, Ideal_generic) and value.ring() is ZZ:
            value = value.gen()
        if isinstance(value, Ideal_generic) and scalars.field_of(value.ring()) not in (None, QQ):
            if not (value and value.is_integral()):
                raise ValueError(f"the modulus must be an integral ideal, not {shown(value)}")
            self.value, self.field = value, value.number_field()
            self.powers = [
                PrimePower(int(x.smallest_integer()), int(n), x) for x, n in value.factor()
            ]
        else:
            self.value, self.field = ZZ(arguments.integer(value, "the modulus", 0)), QQ
            enforce(factoring_cost(f"factoring {shown(self.value)}", int(self.value)))
            self.powers = [PrimePower(int(p), int(n)) for p, n in (self.value or ZZ(1)).factor()]
        self.multiple = prod(power.p**power.exponent for power in self.powers)

    def values(self, terms: Terms, limit: Fraction) -> Iterator[tuple[Fraction, Any]]:
        """Yield exponents, with numbers that are congruent to their coefficients."""
        if not self.value or (below := q_series.denominator(terms)) is None:
            yield from q_series.coefficients(terms, limit).items()
            return
        size = self.multiple * below
        base = Zmod(size if size > 2 else 4)  # Sage is slow modulo 2
        for start, series in q_series.strands(
            algebra.scaled(terms, Fraction(below)), limit, base
        ).items():
            yield from ((start + n, c.lift() / below) for n, c in enumerate(series.list()) if c)

    def is_wrong(self, c: Any) -> bool:
        """Return whether this does not divide a number."""
        return any(power.missing_power(c) for power in self.powers) if self.value else bool(c)

    def first_wrong(self, terms: Terms, limit: Fraction) -> Fraction | None:
        """Return the least exponent below the limit whose coefficient this does not divide."""
        values = sorted(self.values(terms, limit), key=lambda pair: pair[0])
        return next((x for x, c in values if self.is_wrong(c)), None)

    def missing_power(self, power: PrimePower, terms: Terms, limit: Fraction) -> int:
        """Return the greatest :meth:`PrimePower.missing_power` of a coefficient below the limit."""
        return max(map(power.missing_power, {c for _, c in self.values(terms, limit)}), default=0)
