"""The main terms of a coefficient and their error, as a passage of a paper."""

from collections.abc import Iterable
from fractions import Fraction
from math import floor
from typing import Any

from sage_gamma1.analytic.circle import moments, waves
from sage_gamma1.analytic.circle.main_terms import MainTerms
from sage_gamma1.analytic.circle.moments import Moment
from sage_gamma1.analytic.circle.waves import Shape, Wave
from sage_gamma1.arithmetic.periodic import on_classes
from sage_gamma1.reports.growth import Formulas, Summand
from sage_gamma1.reports.words import Symbols
from sage_gamma1.sagemath import QQ
from sage_gamma1.terms.term import Terms

_LISTED = 10  # residues that one formula holds
_SEARCHED = 100  # residues among which the zeros of a main term are named


def _top(main: MainTerms) -> list[Moment]:
    """Return the terms of the first order. There are none if that is not known."""
    found = moments.leading(
        moments.first_moments(main.terms, lambda x: waves.cancel(x, main.least))
    )
    return [] if any(waves.cancel(x.waves, main.least) for x in found) else found


def _first_order(moment: Moment, formulas: Formulas) -> Summand:
    shape, found = moment.shape._replace(shift=Fraction(0)), formulas.power_of_pi(moment.order)
    found = found.times(Summand(fourth=shape.rate ** int(1 - 2 * shape.weight) / 4))
    return found.times(formulas.growth(shape.growth()))


def leading_term(main: MainTerms) -> Any:
    """Return the first order of the main terms, as a symbolic expression in n."""
    from sage.symbolic.ring import SR

    formulas = Formulas(tex=False)
    factors = (
        (formulas.waves(x.waves, main.least % 1), [_first_order(x, formulas)]) for x in _top(main)
    )
    return SR.sum(SR(formulas.total(x)) * SR(formulas.total(y)) for x, y in factors)


class Estimates(Symbols):
    """Writes main terms and errors, for exponents that are ``offset`` modulo 1."""

    def __init__(self, tex: bool, offset: Fraction) -> None:
        super().__init__(tex)
        self._formulas, self._offset, self._amplitudes = Formulas(tex), offset, dict[str, str]()
        self._defined = 0

    def series(self, terms: Terms) -> str:
        """Return the sentence that names the coefficients."""
        over = f", over {self._residues([self._offset], 1)}" if self._offset else ""
        return f"Let {self._show(terms)} be the sum of the {self._m('a(n) q^n')}{over}."

    def _from(self, least: Fraction) -> str:
        return self._m(f"n >= {QQ(least)}", rf"n \ge {self._bare(least)}")

    def _residues(self, residues: list[Fraction], modulus: int) -> str:
        if len(residues) > _LISTED:
            listed = ", ".join(map(self._show, residues))
            return f"{self._m('n')} among {listed} modulo {self._show(modulus)}"
        listed = ", ".join(map(self._bare, residues))
        return self._m(f"n = {listed} modulo {modulus}", rf"n \equiv {listed} \pmod{{{modulus}}}")

    def _where(self, classes: Iterable[tuple[Fraction, int]]) -> str:
        """Name a union of classes, each a residue and a modulus."""
        if len(period := on_classes({(floor(r), modulus): 1 for r, modulus in classes})) == 1:
            return f"all {self._m('n')}"
        return self._residues([self._offset + r for r, x in enumerate(period) if x], len(period))

    def _amplitude(self, own: list[Wave]) -> Summand:
        """Return one wave, or else a constant times a name for several."""
        if len(found := self._formulas.waves(own, self._offset)) == 1:
            return found[0]
        size = Summand(fourth=min(x.fourth for x in found))
        text = self._formulas.total([x.times(Summand(fourth=1 / size.fourth)) for x in found])
        name = self._amplitudes.setdefault(text, self._name(len(self._amplitudes), "A") + "(n)")
        return size._replace(top=(name,))

    def _definitions(self) -> list[str]:
        """Return the formulas for the names that are new."""
        new, self._defined = [*self._amplitudes.items()][self._defined :], len(self._amplitudes)
        return [block for text, name in new for block in self._formula(f"{name} = {text}")]

    def _term(self, shape: Shape, own: list[Wave]) -> Summand:
        k, formulas = shape.weight, self._formulas
        term = formulas.power_of_pi(1).times(Summand(fourth=16 * shape.rate ** int(2 - 2 * k)))
        term = term.times(self._amplitude(own))
        term = term.times(formulas.bessel(abs(1 - k), shape.growth()))
        return term.times(formulas.power_of_n(shape.shift, (k - 1) / 2))

    def estimate(self, main: MainTerms) -> list[str]:
        """Return the main terms with the bound on the error."""
        formulas, terms = self._formulas, [self._term(*pair) for pair in main.terms.items()]
        errors = [
            formulas.decimal(*size).times(formulas.growth(x)) for x, size in main.errors.items()
        ]
        relation = r"\le" if self._tex else "<="
        return [
            f"For {self._from(main.least)},",
            *self._formula(f"a(n) = {formulas.total([*terms, Summand(top=('E(n)',))])}"),
            "where",
            *self._definitions(),
            *self._formula(f"|E(n)| {relation} {formulas.total(errors)}"),
        ]

    def _exclusion(self, top: list[Moment]) -> str:
        """Say where the first order vanishes, if it does."""
        if (period := waves.period(wave for x in top for wave in x.waves)) > _SEARCHED:
            return ", and where the right side is not 0"
        places = (self._offset + r for r in range(period))
        zeros = [(n, period) for n in places if all(waves.value(x.waves, n).is_zero() for x in top)]
        return f", except for {self._where(zeros)}" if zeros else ""

    def first_order(self, main: MainTerms) -> list[str]:
        """Return the asymptotic formula, and where it holds."""
        if not main.terms:
            return ["The circle method gives no main term, but only a bound."]
        if not (top := _top(main)):
            return ["The main terms cancel to first order."]
        words = f"As {self._m('n')} grows{self._exclusion(top)}"
        terms = [self._amplitude(x.waves).times(_first_order(x, self._formulas)) for x in top]
        relation = r"\sim" if self._tex else "~"
        formula = self._formula(f"a(n) {relation} {self._formulas.total(terms)}")
        definitions = self._definitions()
        return [f"{words},", *formula, *["where"] * bool(definitions), *definitions]
