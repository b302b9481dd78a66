"""Elementary number theory, and decimal digits of any length."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from math import comb, gcd, isqrt, lcm
from typing import TypeVar

from .limits import charge, cost, remembered

SHORT_DIGITS = 600  # Python converts so many digits, however its own limit is set
WITNESSES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41)
PROVED_PRIMES = 3_317_044_064_679_887_385_961_981  # no smaller composite passes those witnesses

Member = TypeVar("Member")


def from_digits(digits: str) -> int:
    """Return the integer with these decimal digits, and perhaps a minus sign."""
    if len(digits) <= SHORT_DIGITS:
        return int(digits)
    if digits[0] == "-":
        return -from_digits(digits[1:])
    charge(cost(len(digits)), "reading a long integer")
    half = len(digits) // 2
    return from_digits(digits[:-half]) * 10**half + from_digits(digits[-half:])


def to_digits(n: int) -> str:
    return str(Decimal(n))


def show(x: int | Fraction) -> str:
    """Write a rational number for a message, in which a very long one has only its length."""
    if x.denominator != 1:
        return f"{show(x.numerator)}/{show(x.denominator)}"
    bits = x.numerator.bit_length()
    return str(x) if bits < 1000 else f"{'-' * (x < 0)}(about {bits * 30103 // 100000} digits)"


def quotient(x: int | Fraction, y: int | Fraction = 1) -> int | Fraction:
    """Return x/y exactly, as an ``int`` if it is one, since those are much faster."""
    z = x if y == 1 else Fraction(x, y)
    return z.numerator if z.denominator == 1 else z


def common_divisor(numbers: Iterable[int | Fraction]) -> int | Fraction:
    """Return the greatest rational number of which all these are integer multiples."""
    top, bottom = 0, 1
    for x in numbers:
        if x.denominator > 1 or x.numerator.bit_length() > 1000:
            bits = x.numerator.bit_length() + x.denominator.bit_length() + bottom.bit_length()
            charge(cost(bits), "a common denominator")
        top, bottom = gcd(top, x.numerator), lcm(bottom, x.denominator)
    return quotient(top, bottom)


def valuation(n: int, p: int) -> int:
    """Return how many times p > 1 divides n > 0."""
    count = 0
    while n % p == 0:
        divisor, e = p, 1  # p^e, which is squared for as long as it divides
        while n % divisor == 0:
            charge(1 + n.bit_length() * (divisor.bit_length() + 100) // 100_000, "a valuation")
            n, count, divisor, e = n // divisor, count + e, divisor * divisor, 2 * e
    return count


def order(x: int | Fraction, p: int) -> int:
    """Return the valuation at a prime of a rational number that is not 0."""
    charge(2 * cost(x.numerator.bit_length() + x.denominator.bit_length()), "a valuation")
    return valuation(abs(x.numerator), p) - valuation(x.denominator, p)


@remembered
def divisors(n: int) -> list[int]:
    small = [d for d in range(1, isqrt(n) + 1) if n % d == 0]
    return sorted({*small, *(n // d for d in small)})


def units(n: int) -> list[int]:
    return [a for a in range(1, n + 1) if gcd(a, n) == 1]


def least_period(table: list[int]) -> tuple[int, ...]:
    n = len(table)
    return tuple(table[: next(d for d in divisors(n) if table[d:] == table[: n - d])])


def passes_for_prime(n: int) -> bool:
    """Apply the test of Miller and Rabin, which is a proof below ``PROVED_PRIMES``."""
    if n < 2 or any(n % a == 0 for a in WITNESSES):
        return n in WITNESSES
    charge(len(WITNESSES) * n.bit_length() * cost(2 * n.bit_length()), "testing a prime")
    twos = valuation(n - 1, 2)
    for a in WITNESSES:
        squares = [pow(a, (n - 1) >> twos, n)]
        for _ in range(twos - 1):
            squares.append(squares[-1] ** 2 % n)
        if squares[0] != 1 and n - 1 not in squares:
            return False
    return True


def jacobi(a: int, n: int) -> int:
    """Return the Jacobi symbol of a over n, which is positive and odd."""
    a, sign = a % n, 1
    while a:
        if a % 2 == 0:
            a, sign = a // 2, -sign if n % 8 in (3, 5) else sign
        else:
            a, n, sign = n % a, a, -sign if a % 4 == n % 4 == 3 else sign
    return sign if n == 1 else 0


def dedekind_sum(d: int, c: int) -> Fraction:
    """Return s(d, c) for c > 0 prime to d, by the law of reciprocity."""
    charge(3 * c.bit_length() * cost(4 * c.bit_length()), "a Dedekind sum")
    total, sign, d = Fraction(0), 1, d % c
    while d:
        total += Fraction(sign * (c * c + d * d + 1 - 3 * c * d), 12 * c * d)
        c, d, sign = d, c % d, -sign
    return total


@remembered
def bernoulli_numbers(k: int) -> list[Fraction]:
    """Return B_0, ..., B_k, with B_1 = -1/2."""
    charge(k * k * (4 + k // 50), "a Lambert series of so high a weight")
    numbers = [Fraction(1)]
    for n in range(1, k + 1):
        numbers.append(
            -Fraction(sum(comb(n + 1, j) * b for j, b in enumerate(numbers) if b), n + 1)
        )
    return numbers


def by_squaring(x: Member, n: int, times: Callable[[Member, Member], Member]) -> Member:
    """Return x^n for n > 0."""
    result = x
    for bit in bin(n)[3:]:
        result = times(result, result)
        if bit == "1":
            result = times(result, x)
    return result


def generated(
    one: Member, generators: Iterable[Member], times: Callable[[Member, Member], Member], steps: int
) -> set[Member]:
    """Return the finite abelian group with these generators. A product takes so many steps."""
    group = {one}
    for generator in generators:
        subgroup, x = list(group), generator
        while x not in group:
            charge(steps * (len(subgroup) + 1), "listing a group")
            group.update(times(x, y) for y in subgroup)
            x = times(x, generator)
    return group
