"""Sums of products, and of the terms of products in arithmetic progressions."""

import contextlib
import sys
import warnings
from math import gcd, lcm
from typing import Any

from sage_gamma1 import _arguments
from sage_gamma1._inherited import InOneVariable
from sage_gamma1._messages import one_of, shown
from sage_gamma1._registry import Recipe, recipe
from sage_gamma1._sage import (
    QQ,
    ZZ,
    CommutativeAlgebraElement,
    Integer,
    op_EQ,
    op_NE,
)
from sage_gamma1._threads import require_main_thread
from sage_gamma1._typeset import Typeset
from sage_gamma1.expressions import foreign, growth, printing, sage_series, summation
from sage_gamma1.expressions.progression import Progression
from sage_gamma1.expressions.ring import element
from sage_gamma1.expressions.terms import (
    Formal,
    Term,
    Terms,
    is_product,
    multiplied,
    written,
)
from sage_gamma1.runtime.limits import FREE, Estimate
from sage_gamma1.runtime.marks import cheap
from sage_gamma1.runtime.plans import Plan, done, plain, planned
from sage_gamma1.series.monomial import ONE, period_cost

_GLANCE, _GLANCE_SECONDS = 32, 0.5  # the most coefficients and time that == spends on a warning


def _warn_unless_they_differ(difference: "ProductSum") -> None:
    """Warn of two sums with different terms, unless a glance shows them different functions."""
    terms = difference._terms
    if difference.is_unit():
        return
    with contextlib.suppress(RuntimeError):  # past a limit, or outside the main thread
        for limit in (summation.lowest(terms) + length for length in (1, _GLANCE)):
            if summation.cost(terms, limit, "").seconds > _GLANCE_SECONDS:
                break
            if summation.leading_term(summation.strands(terms, limit)):
                return
    frame, depth = sys._getframe(), 1  # name the user's line, so that each line warns once
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("sage_gamma1."):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(
        "these sums have different terms, so they count as unequal, but they may be the same "
        "function: use prove_identity to compare them",
        stacklevel=depth,
    )


class ProductSum(Formal, Typeset, InOneVariable, CommutativeAlgebraElement):
    """
    A sum of products with rational coefficients, as ``+`` and ``-`` make it.

    The sum is formal: ``==`` compares term by term, and warns if two unequal sums begin alike.
    To compare two sums as functions, use :func:`prove_identity`. ``s[x]`` is the coefficient of
    `q^x`.

    EXAMPLES::

        sage: from sage_gamma1 import *
        sage: G, H = ~pochhammer([1, 4], 5), ~pochhammer([2, 3], 5)
        sage: s = G^2 - q_power(1)*H/3; s
        (q, q^4; q^5)^-2 - 1/3*q*(q^2, q^3; q^5)^-1
        sage: s.q_expansion(3)
        1 + 5/3*q + 3*q^2 + O(q^3)
    """

    def __init__(self, parent: Any, terms: Terms, level: int) -> None:
        CommutativeAlgebraElement.__init__(self, parent)
        self._terms, self._level = terms, level

    def __reduce__(self) -> Recipe:
        saved = ((c.as_integer_ratio(), m.saved(), atoms) for (m, atoms), c in self._terms.items())
        return recipe("sum", self._level, tuple(saved))

    def _with(self, terms: Terms, level: int) -> Any:
        return element(self.parent(), terms, level)

    def _periods_cost(self, factor: int) -> Estimate:
        """Return the cost of making every period this many times as long."""
        periods = (term.monomial.period for term in self._terms if any(term.monomial.exponents))
        return period_cost(factor * max(periods, default=0), len(self._terms))

    def __hash__(self) -> int:
        constant = self._constant()
        return hash(frozenset(self._terms.items()) if constant is None else constant)

    def _constant(self) -> Any:
        return QQ(self._terms.get(Term(ONE), 0)) if self._terms.keys() <= {Term(ONE)} else None

    def _is_polynomial(self) -> bool:
        return all(
            not (atoms or any(m.exponents)) and m.t.denominator == 1 for m, atoms in self._terms
        )

    @planned
    def _modular_form_(self, space: Any) -> Plan[Any]:
        def required(form: Any) -> Any:
            if form is None:
                raise ValueError(f"{shown(self)} is not in {space}")
            return form

        return foreign.element_of(space, self._terms).then(required)

    @planned
    def __getitem__(self, exponent: Any) -> Plan[Any]:
        return self._coefficient(exponent)

    __call__ = InOneVariable.subs  # a polynomial substitutes in its coefficients by calling them
    __iter__ = None  # Python's default would ask for every coefficient

    @cheap
    def __bool__(self) -> bool:
        return bool(self._terms)

    @cheap
    def _richcmp_(self, other: "ProductSum", op: int) -> Any:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        same = self._terms == other._terms
        if not same and not (self.is_unit() and other.is_unit()):
            _warn_unless_they_differ(self - other)
        return same == (op == op_EQ)

    @planned
    def __eq__(self, other: object) -> Plan[bool]:
        if not isinstance(other, ProductSum):
            if comparison := foreign.equality(other, self._terms):
                return comparison
            if sage_series.exact_terms(other) is not None:
                other = self.parent()(other)
        return done(CommutativeAlgebraElement.__eq__(self, other))

    @cheap
    def __ne__(self, other: object) -> bool:
        return not self == other

    def _repr_(self) -> str:
        return written(self._terms, printing.Writer())

    def _latex_(self) -> str:
        return written(self._terms, printing.Writer(tex=True))

    @cheap
    def _add_(self, other: "ProductSum") -> Any:
        terms = dict(self._terms)
        for term, c in other._terms.items():
            terms[term] = terms.get(term, 0) + c
        return self._with(terms, lcm(self._level, other._level))

    @planned
    def _mul_(self, other: "ProductSum") -> Plan[Any]:
        left, right, level = self._terms, other._terms, lcm(self._level, other._level)
        small = len(left) * len(right) * level < 1000
        cost = FREE if small else growth.product_cost(left, right)
        return plain(cost, lambda: self._with(multiplied(left, right), level))

    @cheap
    def _lmul_(self, scalar: Any) -> Any:
        factor = _arguments.rational(scalar, "a scalar")
        return self._with({t: c * factor for t, c in self._terms.items()}, self._level)

    @cheap
    def _div_(self, other: "ProductSum") -> Any:
        return self * ~other

    @cheap
    def __invert__(self) -> Any:
        if not self:
            raise ZeroDivisionError("cannot divide by 0")
        raise ValueError(f"cannot divide by {self}, which is not a single product")

    @planned
    def __pow__(self, exponent: Any, modulus: None = None) -> Plan[Any]:
        if modulus is not None:
            raise TypeError(f"pow takes no modulus {shown(modulus)} here, but q_expansion does")
        return self._power(_arguments.integer(exponent, "the exponent"))

    def _power(self, n: int) -> Plan[Any]:
        if n <= 0:
            return (~self)._power(-n) if n else done(self.parent().one())
        return plain(growth.power_cost(self._terms, n), lambda: self._pow_int(n))

    def _substituted(self, value: Any) -> Plan[Any]:
        exact = isinstance(value, ProductSum) or sage_series.exact_terms(value) is not None
        if exact and (power := self.parent()(value)).is_unit() and power._is_polynomial():
            ((monomial, _), sign), *_ = power._terms.items()
            if monomial.t > 0 and abs(sign) == 1:
                cost = self._periods_cost(int(monomial.t) * (1 if sign == 1 else 4))
                return plain(
                    cost, lambda: (self if sign == 1 else self.negate_q()).rescale(monomial.t)
                )
        raise ValueError(
            "q can be replaced by q^d or -q^d, for q = q_power(1) and a positive integer d, "
            f"but not by {_arguments.described(value)}"
        )

    @cheap
    def is_zero(self) -> bool:
        """
        Return whether there is no term. Like ``==``, warn if the terms may cancel.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: (q_power(1) - q_power(1)).is_zero()
            True
        """
        return self == self.parent().zero()

    @cheap
    def is_unit(self) -> bool:
        """
        Return whether this is a single product. Those are what one can divide by.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: eta_quotient({1: 1}).is_unit(), (1 + q_power(1)).is_unit()
            (True, False)
        """
        return is_product(self._terms)

    @cheap
    def level(self) -> Integer:
        """
        Return the level at which this was made or to which it was raised.

        Arithmetic takes the least common multiple of the levels.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: (pochhammer([1, 4], 5) * eta_quotient({2: 1})).level()
            10
        """
        return Integer(self._level)

    @cheap
    def terms(self) -> list[Any]:
        """
        Return the summands, with their coefficients.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: ((1 + q_power(1/2))^2).terms()
            [1, 2*q^(1/2), q]
        """
        ordered = sorted(self._terms, key=Term.sort_key)
        return [self._with({term: self._terms[term]}, self._level) for term in ordered]

    @cheap
    def notation(self, style: str = "pochhammer", latex: bool = False) -> str:
        """
        Write this in Pochhammer symbols, Klein forms or eta functions.

        INPUT:

        - ``style`` -- ``'pochhammer'``, ``'klein'``, or ``'eta'`` for an eta quotient
        - ``latex`` -- whether to write LaTeX

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: f = eta_quotient({1: -1, 5: 5})
            sage: for style in ['pochhammer', 'klein', 'eta']:
            ....:     print(f.notation(style))
            q*(q^5; q^5)^4*(q, q^4; q^5)^-1*(q^2, q^3; q^5)^-1
            K_(1/5,0)(5*tau)^-1*K_(2/5,0)(5*tau)^-1
            eta(tau)^-1*eta(5*tau)^5
        """
        style = one_of(style, "the style", printing.STYLES)
        return written(self._terms, printing.Writer(style, latex))

    @planned
    def q_expansion(self, prec: Any = 6, modulus: Any = None) -> Plan[Any]:
        r"""
        Return the expansion at infinity, up to `O(q^{prec})`.

        INPUT:

        - ``prec`` -- the absolute precision, an integer
        - ``modulus`` -- if given, compute modulo this integer, which is much quicker where the
          coefficients are large

        OUTPUT: a power series, or a Laurent series if there is a pole, or a Puiseux series if there
        is a fractional power of `q`; over `\ZZ` unless a scalar is not an integer

        ALGORITHM: a quotient of products of sparse theta series, in exact arithmetic

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: eta_quotient({1: 24}).q_expansion(4)
            q - 24*q^2 + 252*q^3 + O(q^4)
            sage: eta_quotient({1: 1, 2: -1}).q_expansion(3)
            q^(-1/24) - q^(23/24) - q^(71/24) + O(q^3)
            sage: (~pochhammer([1], 1)).q_expansion(10, modulus=5)
            1 + q + 2*q^2 + 3*q^3 + 2*q^5 + q^6 + 2*q^8 + O(q^10)
        """
        from sage.rings.finite_rings.integer_mod_ring import Zmod

        lowest = summation.lowest(self._terms)
        prec = _arguments.integer(prec, "the precision", 0 if lowest >= 0 else None)
        denominator = lcm(*(c.denominator for c in self._terms.values()))
        base = ZZ if denominator == 1 else QQ
        if modulus is not None:
            modulus = _arguments.integer(modulus, "the modulus", 2)
            if gcd(denominator, modulus) > 1:
                raise ValueError(
                    f"the denominator {shown(denominator)} is not invertible "
                    f"modulo {shown(modulus)}"
                )
            require_main_thread()
            base = Zmod(modulus)
        return summation.q_expansion(self._terms, prec, base)

    @planned
    def coefficient(self, exponent: Any) -> Plan[Any]:
        """
        Return the coefficient of one power of `q`.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: eta_quotient({1: 24}).coefficient(1000)
            -30328412970240000
        """
        return self._coefficient(exponent)

    @planned
    def rescale(self, d: Any) -> Plan[Any]:
        r"""
        Substitute `q^d` for `q`, that is `d\tau` for `\tau`. The level is multiplied by `d`.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: pochhammer([1, 4], 5).rescale(11)
            (q^11, q^44; q^55)
        """
        d = _arguments.integer(d, "the factor", 1)
        return plain(
            self._periods_cost(d),
            lambda: self._with({t.rescaled(d): c for t, c in self._terms.items()}, d * self._level),
        )

    def _coefficient(self, exponent: Any) -> Plan[Any]:
        plan = summation.coefficient(self._terms, _arguments.rational(exponent, "the exponent"))
        return plan.then(lambda value: ZZ(value) if value in ZZ else value)

    def _require_products(self, action: str) -> None:
        if any(term.atoms for term in self._terms):
            raise ValueError(f"cannot {action} {self}, which is not a sum of products")

    @cheap
    def negate_q(self) -> Any:
        """
        Substitute `-q` for `q`. The powers of `q` must be integers.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: theta = eta_quotient({1: 2, 2: -1}).negate_q(); theta.notation('eta')
            'eta(tau)^-2*eta(2*tau)^5*eta(4*tau)^-2'
            sage: theta.q_expansion(10)
            1 + 2*q + 2*q^4 + 2*q^9 + O(q^10)
        """
        self._require_products("substitute -q in")
        terms = {}
        for (monomial, _), c in self._terms.items():
            if monomial.t.denominator != 1:
                raise ValueError(f"cannot substitute -q for q in the power q^({shown(monomial.t)})")
            terms[Term(monomial.negated())] = -c if monomial.t % 2 else c
        return self._with(terms, lcm(4, 2 * self._level))

    @cheap
    def progression(self, step: Any, residue: Any) -> Any:
        r"""
        Return `\sum_{n \in \ZZ} a(pn + r) q^n`, where this is `\sum_x a(x) q^x`.

        The result expands, adds and multiplies, and may stand in :func:`prove_identity`.

        INPUT:

        - ``step`` -- the positive integer `p`
        - ``residue`` -- `r`, which must differ from the exponents by integers

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: s = (~pochhammer([1], 1)).progression(5, 4); s
            U_(5,4)[(q; q)^-1]
            sage: s.q_expansion(4)
            5 + 30*q + 135*q^2 + 490*q^3 + O(q^4)
        """
        p, r = _arguments.integer(step, "the step", 1), _arguments.rational(residue, "the residue")
        self._require_products("take a progression of")
        terms = {}
        for (monomial, _), c in self._terms.items():
            if (monomial.t - r).denominator != 1:
                raise ValueError(
                    f"the exponents are {shown(monomial.t)} plus integers, "
                    f"so none is {shown(r)} modulo {shown(p)}"
                )
            terms[Term(ONE, (Progression(monomial, p, r),))] = c
        return self._with(terms, self._level)

    @cheap
    def u_operator(self, p: Any) -> Any:
        r"""
        Return the image `\sum_n a(pn) q^n` under `U_p`.

        EXAMPLES::

            sage: from sage_gamma1 import *
            sage: f = eta_quotient({1: 2, 11: 2})
            sage: bool(prove_identity(f.u_operator(11), f))
            True
        """
        return self.progression(p, 0)
