"""Radicals, waves and exponentials in n, as a paper has them. The text is valid input for Sage."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from sage_gamma1.analytic.circle.bounds import Growth
from sage_gamma1.analytic.circle.waves import Wave, square_root
from sage_gamma1.products.klein.laws import Constant
from sage_gamma1.runtime.caches import kept
from sage_gamma1.sagemath import QQ, ZZ, arguments, latex
from sage_gamma1.terms import cyclotomic

Sines = tuple[tuple[Fraction, Fraction], ...]
#: The squares of the cosines of these phases are rational.
_SQUARES = {Fraction(1, n): Fraction(x, 4) for n, x in ((12, 3), (8, 2), (6, 1), (4, 0))}


class Summand(NamedTuple):
    """The ``sign`` times the fourth root of ``fourth``, times ``top`` over ``bottom``."""

    sign: int = 1
    fourth: Fraction = Fraction(1)
    top: tuple[str, ...] = ()
    bottom: tuple[str, ...] = ()

    def times(self, other: "Summand") -> "Summand":
        """Return the product."""
        sign, fourth = self.sign * other.sign, self.fourth * other.fourth
        return Summand(sign, fourth, self.top + other.top, self.bottom + other.bottom)


@kept(256)
def _simplified(sines: Sines) -> tuple[Fraction, Sines]:
    """Return a product of sines as the root of a rational, times what is left of it."""
    doubled = tuple((y, 2 * r) for y, r in sines)
    square = cyclotomic.of_constant(Constant(Fraction(0), Fraction(1), doubled))
    return (
        (arguments.rational(QQ(square), "a square"), ()) if square in QQ else (Fraction(1), sines)
    )


def _roots(fourth: Fraction) -> list[list[int]]:
    """Return a, b and c, for a b^(1/2) c^(1/4) above the line and below it."""
    found = [[1, 1, 1], [1, 1, 1]]
    for side, number in zip(found, fourth.as_integer_ratio(), strict=True):
        for p, e in ZZ(number).factor(limit=10**6):
            base, k = map(int, p.perfect_power())
            whole, rest = divmod(int(e) * k, 4)
            side[0] *= base**whole
            side[1 + rest % 2] *= base ** (rest if rest % 2 else rest // 2)
    return found


class Formulas:
    """Writes text or LaTeX."""

    def __init__(self, tex: bool) -> None:
        self._tex, self._pi = tex, r"\pi" if tex else "pi"

    def _number(self, x: Fraction | int) -> str:
        return str(latex(QQ(x)) if self._tex else QQ(x))

    def call(self, name: str, argument: str) -> str:
        """Return a function at an argument."""
        return rf"{name}\left({argument}\right)" if self._tex else f"{name}({argument})"

    def _function(self, name: str, argument: str) -> str:
        if self._tex and name == "sqrt":
            return rf"\sqrt{{{argument}}}"
        return self.call("\\" * self._tex + name, argument)

    def _power(self, base: str, exponent: Fraction) -> str:
        if exponent == 1:
            return base
        text = str(QQ(exponent))
        if self._tex:
            return f"{base}^{{{text}}}"
        return f"{base}^{text}" if text.isdigit() else f"{base}^({text})"

    def _raised(self, base: str, exponent: Fraction) -> Summand:
        text = (self._power(base, abs(exponent)),) if exponent else ()
        return Summand(top=text) if exponent > 0 else Summand(bottom=text)

    def _quotient(self, top: Sequence[str], bottom: Sequence[str]) -> str:
        sides = ([x for x in side if x != "1"] for side in (top, bottom))
        (above, _), (below, count) = (
            ((r" \, " if self._tex else "*").join(x), len(x)) for x in sides
        )
        if not below:
            return above or "1"
        if self._tex:
            return rf"\frac{{{above or 1}}}{{{below}}}"
        return f"{above or 1}/({below})" if count > 1 else f"{above or 1}/{below}"

    def total(self, summands: Sequence[Summand]) -> str:
        """Return a sum."""
        words = []
        for x in summands:
            top, bottom = (
                [self._number(a)]
                + [self._function("sqrt", self._number(b))] * (b > 1)
                + [rf"\sqrt[4]{{{c}}}" if self._tex else f"{c}^(1/4)"] * (c > 1)
                for a, b, c in _roots(x.fourth)
            )
            words += ["+-"[x.sign < 0], self._quotient([*top, *x.top], [*bottom, *x.bottom])]
        return "-" * (words[0] == "-") + " ".join(words[1:]) if words else "0"

    def _linear(self, slope: int, constant: Fraction | int) -> str:
        """Return slope n + constant, in brackets if it has both."""
        first = self._quotient([str(slope), "n"], [])
        if not (slope and constant):
            return first if slope else self._number(constant)
        return self.call(
            "", f"{first} {'+-'[constant < 0]} {self._number(abs(Fraction(constant)))}"
        )

    def _angle(self, slope: Fraction, constant: Fraction) -> str:
        """Return pi (slope n + constant)."""
        bottom = lcm(slope.denominator, constant.denominator)
        linear = self._linear(int(slope * bottom), int(constant * bottom))
        if linear[0].isdigit() and "n" in linear:
            return self._quotient([str(int(slope * bottom)), self._pi, "n"], [str(bottom)])
        return self._quotient([self._pi, linear] if slope else [linear, self._pi], [str(bottom)])

    def _sines(self, sines: Sines) -> Summand:
        found = Summand()
        for y, r in sines:
            sine = self._raised(self._function("sin", self._angle(Fraction(0), y)), r)
            found = found.times(sine._replace(fourth=Fraction(16) ** int(r)))
        return found

    def _cosine(self, frequency: Fraction, phase: Fraction, offset: Fraction) -> Summand:
        """Return cos(2 pi (frequency n + phase)), for a phase of at most a quarter in size."""
        if frequency and (frequency != Fraction(1, 2) or offset):
            return Summand(top=(self._function("cos", self._angle(2 * frequency, 2 * phase)),))
        found = Summand(top=("(-1)^n",) if frequency else ())
        if not phase or abs(phase) in _SQUARES:
            return found._replace(fourth=_SQUARES.get(abs(phase), Fraction(1)) ** 2)
        cosine = self._function("cos", self._angle(Fraction(0), 2 * abs(phase)))
        return found.times(Summand(top=(cosine,)))

    def waves(self, own: Sequence[Wave], offset: Fraction) -> list[Summand]:
        """Return some waves at exponents that are ``offset`` modulo 1, with like terms added."""
        sums = defaultdict[Summand, Fraction](Fraction)
        for constant, frequency in sorted(own, key=lambda wave: wave.frequency):
            square, sines = _simplified(constant.sines)
            halves = round(2 * constant.phase)
            cosine = self._cosine(frequency, constant.phase - Fraction(halves, 2), offset)
            found = cosine.times(self._sines(sines))
            if whole := QQ(found.fourth).sqrt() * QQ(square * constant.square):
                scale, free = square_root(whole)
                sums[found._replace(fourth=Fraction(free**2))] += (-1) ** halves * scale
        return [x.times(Summand(1 if c > 0 else -1, c**4)) for x, c in sums.items() if c]

    def argument(self, x: Growth) -> str:
        """Return 4 pi sqrt(rate (n + shift))."""
        (a, b, _), (c, d, _) = _roots((16 * x.rate) ** 2)
        inside = self._linear(1, x.shift)
        if x.shift and b == d == 1:
            inside = f"n {'+-'[x.shift < 0]} {self._number(abs(x.shift))}"
        root = self._function("sqrt", self._quotient([str(b), inside], [str(d)]))
        return self._quotient([str(a), self._pi, root], [str(c)])

    def power_of_pi(self, power: int) -> Summand:
        """Return a power of pi."""
        return self._raised(self._pi, Fraction(power))

    def power_of_n(self, shift: Fraction, power: Fraction) -> Summand:
        """Return a power of n + shift."""
        return self._raised(self._linear(1, shift), power)

    def growth(self, x: Growth) -> Summand:
        """Return a power times an exponential."""
        exponential = (self._function("exp", self.argument(x)),) if x.rate else ()
        return self.power_of_n(x.shift, x.power).times(Summand(top=exponential))

    def bessel(self, order: Fraction, x: Growth) -> Summand:
        """Return a Bessel function."""
        if self._tex:
            text = self.call(f"I_{{{QQ(order)}}}", self.argument(x))
        else:
            text = f"bessel_I({QQ(order)}, {self.argument(x)})"
        return Summand(top=(text,))

    def decimal(self, digits: int, power: int) -> Summand:
        """Return digits times a power of 10, exactly."""
        first, rest = str(digits)[0], str(digits)[1:]
        if -3 <= (places := len(rest) + power) <= 5:
            return Summand(top=(f"{digits * 10.0**power:.{max(0, -power)}f}",))
        mantissa = f"{first}.{rest}"
        return Summand(
            top=(rf"{mantissa} \cdot 10^{{{places}}}" if self._tex else f"{mantissa}e{places}",)
        )
