"""
The signs of all coefficients of a sum of products and progressions.

On a class of exponents, the first term of the circle method that does not vanish gives the sign
from some point on. A class on which none is left is proved to be 0. The rest is checked directly.

Proof: "Signs" in doc/methods_coefficients.rst.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import dropwhile
from math import ceil, floor, gcd, lcm
from typing import Any

from sage_gamma1.analytic.circle import bounds, moments, waves
from sage_gamma1.analytic.circle.bounds import Growth
from sage_gamma1.analytic.circle.main_terms import DEEPEST_TIER, Circle, MainTerms, Tier
from sage_gamma1.analytic.circle.waves import Shape
from sage_gamma1.arithmetic.periodic import on_classes
from sage_gamma1.products.monomial import period_cost
from sage_gamma1.proofs.identities import vanishing
from sage_gamma1.proofs.proof import Fact
from sage_gamma1.proofs.sign_records import Class, Decided, Pattern
from sage_gamma1.proofs.statement import Statement
from sage_gamma1.runtime.budget import enforce
from sage_gamma1.runtime.messages import shown
from sage_gamma1.runtime.progress import tracked
from sage_gamma1.sagemath import QQ
from sage_gamma1.sagemath.balls import reals
from sage_gamma1.terms import algebra, q_series, scalars
from sage_gamma1.terms.atoms.progression import progression
from sage_gamma1.terms.sources import source_of
from sage_gamma1.terms.term import Terms, power_of_q

_LONGEST_PERIOD = 5000
_ZEROS = 30  # in a row, after which a class is guessed to be 0
_NEAR = 3000  # exponents that are sooner checked than avoided
_MORE_TIERS = 8  # that may bring the threshold nearer
_FARTHEST = 10**15


class UndecidedError(Exception):
    """The signs cannot be settled. The message says why."""


def _named(members: Class) -> str:
    residue, modulus = map(shown, members)
    return "all n" if members.modulus == 1 else f"n = {residue} modulo {modulus}"


def _sign(x: Any) -> int:
    return int(x > 0) - int(x < 0)


def _is_missed(terms: Terms, members: Class) -> bool:
    """Return whether a class plainly holds no exponent of any term."""
    sources = filter(None, map(source_of, terms))
    return all((members.residue - x.start) % gcd(int(x.scale), members.modulus) for x in sources)


def _zero_class(terms: Terms, members: Class, first: Fraction, head: list[Any]) -> Decided | None:
    """Prove that a class has only finitely many terms, if its coefficients suggest it."""
    if _is_missed(terms, members):
        return Decided(members, 0)
    place = int(members.residue - first) % members.modulus
    if any((own := head[place :: members.modulus])[-_ZEROS:]):
        return None
    start = (first + place - members.residue) / members.modulus
    rhs = {power_of_q(start + n): scalars.scalar(c) for n, c in enumerate(own) if c}
    lhs = progression(terms, members.modulus, members.residue)
    proof = vanishing(Statement(algebra.difference(lhs, rhs)), locate=False).proof
    return proof and Decided(members, 0, lemma=Fact(lhs, rhs, 0, proof))


def _moments(tier: Tier, n: Fraction) -> list[moments.Moment]:
    return moments.first_moments(tier, lambda own: waves.value(own, n).is_zero())


def _by_tier(tier: Tier, members: Class) -> Decided | None:
    """Return the sign from the terms of one rate, on a class where their waves are constant."""
    if not (top := moments.leading(_moments(tier, members.residue))):
        return None
    if not (sign := _sign(sum(moments.amplitude(x, members.residue) for x in top))):
        raise UndecidedError(f"for {_named(members)}, main terms cancel to first order")
    return Decided(members, sign, max(top[0].terms))


def _split(members: Class, period: int) -> list[Class]:
    if (modulus := lcm(members.modulus, period)) > _LONGEST_PERIOD:
        raise UndecidedError(f"the main terms have a period of more than {_LONGEST_PERIOD}")
    return [Class(members.residue + r, modulus) for r in range(0, modulus, members.modulus)]


def _refined(tier: Tier, members: Class) -> Iterator[tuple[Class, Decided | None]]:
    """Split a class until the waves of a tier are constant, unless they vanish on all of it."""
    parts = _split(members, lcm(*map(waves.period, tier.values())))
    found = [_by_tier(tier, part) for part in tracked(parts, len(parts), "comparing main terms")]
    return zip(parts, found, strict=True) if any(found) else iter([(members, None)])


def _ratio(x: Growth, to: Growth, n: Fraction) -> tuple[Any, Any] | None:
    """Bound x over a function that grows at least as fast, from n on, unless n is too small."""
    field, level = reals(), x._replace(shift=to.shift)
    moved = field(QQ((n + x.shift) / (n + to.shift))) ** QQ(x.power)
    raised = (x.exponent(n, field) - level.exponent(n, field)).exp()
    low, high = moved.min(1) * raised.min(1), moved.max(1) * raised.max(1)
    if level == to:
        return low, high
    gap = to.exponent(n, field) - level.exponent(n, field)
    if x.power > to.power and not gap > QQ(2 * (x.power - to.power)):
        return None
    return field(0), high * field(QQ(n + to.shift)) ** QQ(x.power - to.power) * (-gap).exp()


class _Race:
    """The main terms above a rate, against the error and each other, on the decided classes."""

    def __init__(self, circle: Circle, terms: Tier, rate: Fraction, classes: list[Decided]) -> None:
        self._circle, self._terms, self._rate = circle, terms, rate
        decided = tracked(classes, len(classes), "comparing main terms")
        self._rows = [self._row(x.shape, x) for x in decided if x.shape]

    def _row(self, top: Shape, decided: Decided) -> tuple[Growth, list[tuple[Shape, Any]]]:
        """Return the deciding growth, and the least that each shape adds. Higher rates vanish."""
        (n, modulus), sign, rate = decided.members, decided.sign, top.rate
        own = _moments({shape: x for shape, x in self._terms.items() if shape.rate == rate}, n)
        found = [pair for x in own for pair in moments.least_amplitudes(x, n, sign)]
        for shape in (shape for shape in self._terms if shape.rate < rate):
            constant, rest = waves.on_class(self._terms[shape], n, modulus)
            found.append((shape, sign * constant - rest))
        return top._replace(weight=moments.leading(own)[0].shape.weight).growth(), found

    def decides(self, n: Fraction) -> MainTerms | None:
        """Return the main terms with their error from n on, if that is less than they are."""
        main = self._circle.main_terms(self._terms, self._rate, n)

        @cache
        def scaled(shape: Shape, to: Growth) -> tuple[Any, Any] | None:
            if (found := _ratio(shape.growth(), to, n)) is None:
                return None
            x = shape.growth().exponent(n, reals())
            low, high = bounds.bessel_floor(shape.weight, x), bounds.bessel_ceiling(shape.weight, x)
            return found[0] * low * shape.limit(), found[1] * high * shape.limit()

        @cache
        def error(to: Growth) -> Any:
            found = [(size, _ratio(x, to, n)) for x, size in main.error_sizes().items()]
            return sum(size * x[1] if x else reals()("inf") for size, x in found)

        for to, amplitudes in self._rows:
            found = [(a, scaled(shape, to)) for shape, a in amplitudes]
            least = sum((a * x[0]).min(a * x[1]) if x else reals()("nan") for a, x in found)
            if not least > error(to):
                return None
        return main

    def threshold(self, least: Fraction) -> MainTerms | None:
        """Return the main terms from about the first n at which they decide."""
        low, high = -1, 0
        while not (main := self.decides(least + high)):
            enforce()
            if (low := high) > _FARTHEST:
                return None
            high = 2 * high + 1
        while high - low > 1 + high // 100:
            middle = (low + high) // 2
            found = self.decides(least + middle)
            low, high, main = (low, middle, found) if found else (middle, high, main)
        return main


def _classes(terms: Terms, circle: Circle, first: Fraction) -> tuple[list[Decided], Tier, Fraction]:
    """Decide every class. Return also the terms that this took, and the next rate."""
    decided, main, rate = list[Decided](), Tier(), circle.next_rate()
    stride = gcd(*(int(x.scale) for x in map(source_of, terms) if x)) or 1
    left = fresh = _split(Class(circle.offset, 1), stride)
    for depth in range(DEEPEST_TIER + 1):
        if fresh:
            length = ceil(circle.least - first) + 2 * _ZEROS * max(x.modulus for x in fresh)
            head = q_series.coefficient_list(terms, first, length).run()
            zeros = {x: zero for x in fresh if (zero := _zero_class(terms, x, first, head))}
            decided, left = [*decided, *zeros.values()], [x for x in left if x not in zeros]
        if not left:
            return sorted(decided, key=lambda x: x.members[::-1]), main, rate
        if not rate:
            raise UndecidedError(
                "no term has a pole at any cusp, so the circle method has no main term; "
                "for a form of integral weight, see coefficient_formula()"
            )
        if depth < DEEPEST_TIER:
            tier, rate = circle.tier(rate), circle.next_rate(rate)
            found = [pair for members in left for pair in _refined(tier, members)]
            decided += (x for _, x in found if x)
            fresh = [members for members, x in found if not x and members not in left]
            left, main = [members for members, x in found if not x], main | tier
    raise UndecidedError(
        f"for {_named(left[0])}, the terms of the {DEEPEST_TIER} greatest rates of growth vanish, "
        "but not the coefficients: there the signs may have no period, as in a cusp form"
    )


def _main_terms(circle: Circle, classes: list[Decided], terms: Tier, rate: Fraction) -> MainTerms:
    """Take further terms into account, for as long as the threshold is far."""
    lone = ((x.members, term.start()) for x in classes if x.lemma for term in x.lemma.rhs)
    least, found = max([circle.least, *(r + modulus * n + 1 for (r, modulus), n in lone)]), []
    for _ in range(_MORE_TIERS + 1):
        if main := _Race(circle, terms, rate, classes).threshold(least):
            found.append(main)
            if main.least - least < _NEAR:
                break
        terms, rate = terms | circle.tier(rate), circle.next_rate(rate)
    if not found:
        raise UndecidedError(f"the main terms do not pass the error before n = {shown(_FARTHEST)}")
    return min(found, key=lambda main: main.least)


def pattern(terms: Terms) -> Pattern:
    """Return the signs of a sum with rational scalars, or raise ``UndecidedError``."""
    circle = Circle(terms)
    first = min(q_series.lowest(terms), circle.offset)
    classes, needed, rate = _classes(terms, circle, first)
    main = _main_terms(circle, classes, needed, rate)
    enforce(period_cost(lcm(*(x.members.modulus for x in classes))))
    signs = on_classes({(floor(r), modulus): sign for (r, modulus), sign, *_ in classes})
    head = q_series.coefficient_list(terms, first, int(main.least - first)).run()
    found = [*dropwhile(lambda pair: pair[0] < 0 and not pair[1], enumerate(head, floor(first)))]
    exceptions = (circle.offset + n for n, c in found if _sign(c) != signs[n % len(signs)])
    first = main.least - len(found)  # a progression may start later than its terms show
    return Pattern(signs, tuple(exceptions), tuple(classes), main, first)
