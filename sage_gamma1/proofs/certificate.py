"""What :func:`prove_identity` returns."""

from typing import Any, NamedTuple

from sage_gamma1._registry import Recipe, reads, recipe
from sage_gamma1._sage import SageObject, latex
from sage_gamma1._typeset import Typeset
from sage_gamma1.runtime.marks import cheap

_SHOWN_ORBITS = 40


def _power(exponent: Any) -> str:
    return f"q^{exponent}" if exponent.denominator() == 1 else f"q^({exponent})"


class ProvedPart(NamedTuple):
    """
    The proof that one part of an identity vanishes.

    The ``terms``, all of this ``weight``, divided by the product ``divided_by``, make a function
    `h`. If ``bound`` has denominator `s`, then `h^s` is a function on `X_1(N)` for this ``level``.
    The ``orders`` of `h` away from infinity are at least those of the divisor given, so it is zero
    if it vanishes through the power ``bound`` of `q`. To see that it does, ``checked``
    coefficients were computed.

    EXAMPLES::

        sage: from sage_gamma1 import *
        sage: f = eta_quotient({1: 2, 11: 2})
        sage: part, = prove_identity(f.u_operator(11), f).parts
        sage: part.weight, part.divided_by == f
        (2, True)
    """

    terms: Any
    weight: Any
    divided_by: Any
    level: Any
    orders: Any
    bound: Any
    checked: Any

    def _lines(self) -> list[str]:
        count, support = len(self.terms.terms()), len(self.orders.items())
        where = self.orders if support <= _SHOWN_ORBITS else f"a divisor on {support} orbits"
        terms, verb = ("term", "makes") if count == 1 else (f"{count} terms", "make")
        power, curve = self.bound.denominator(), f"X_1({self.level})"
        function = f"on {curve}" if power == 1 else f"h, such that h^{power} is on {curve}"
        return [
            f"The {terms} of weight {self.weight}, divided by {self.divided_by},",
            f"  {verb} a function {function}.",
            f"  Away from infinity its orders are at least {where}.",
            f"  Unless it is 0, its order at infinity is at most {self.bound}.",
            f"  Coefficients checked through {_power(self.bound)}: {self.checked}, all 0.",
        ]


class Certificate(Typeset, SageObject):
    """
    The outcome of :func:`prove_identity`. It is true only when the identity is proved.

    It has the attributes

    - ``status`` -- ``'proved'``, ``'refuted'`` or ``'undecided'``
    - ``lhs``, ``rhs`` -- the two sides
    - ``parts`` -- for a proof, a :class:`ProvedPart` for each group of terms
    - ``first_difference`` -- for a refutation, the least exponent at which the sides differ, and
      their two coefficients there
    - ``reason`` -- for an undecided identity, why

    EXAMPLES::

        sage: from sage_gamma1 import *
        sage: c = prove_identity(pochhammer([1], 1), 1 - q_power(1) - q_power(2)); c
        Refuted: the coefficient of q^5 is 1 on the left and 0 on the right.
        sage: bool(c), c.status, c.first_difference
        (False, 'refuted', (5, 1, 0))
    """

    def __init__(
        self, lhs: Any, rhs: Any, status: str, parts: tuple[ProvedPart, ...] = (),
        first_difference: tuple[Any, Any, Any] | None = None, reason: str | None = None,
    ) -> None:  # fmt: skip
        self.lhs, self.rhs, self.status = lhs, rhs, status
        self.parts, self.first_difference, self.reason = parts, first_difference, reason

    def __reduce__(self) -> Recipe:
        parts = tuple(map(tuple, self.parts))
        data = self.lhs, self.rhs, self.status, parts, self.first_difference, self.reason
        return recipe("certificate", *data)

    @cheap
    def __bool__(self) -> bool:
        return self.status == "proved"

    def _repr_(self) -> str:
        if self.first_difference is not None:
            exponent, left, right = self.first_difference
            sides = f"{left} on the left and {right} on the right"
            return f"Refuted: the coefficient of {_power(exponent)} is {sides}."
        if not self:
            return f"Undecided: {self.reason}."
        if not self.parts:
            return "Proved: the two sides have the same terms."
        lines = (line for part in self.parts for line in part._lines())
        return "\n".join(["Proved by the valence formula.", *lines])

    def _latex_(self) -> str:
        sign = {"proved": "=", "refuted": r"\ne", "undecided": r"\overset{?}{=}"}[self.status]
        return rf"{latex(self.lhs)} {sign} {latex(self.rhs)} \quad \text{{({self.status})}}"


@reads("certificate")
def _restore(lhs: Any, rhs: Any, status: str, parts: Any, *rest: Any) -> Certificate:
    """Rebuild a certificate from the data in its pickle."""
    return Certificate(lhs, rhs, status, tuple(ProvedPart(*part) for part in parts), *rest)
