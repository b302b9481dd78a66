"""The symbols of a report, as text or LaTeX, and the names of its denominators and lemmas."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from sage_gamma1.curve.modular_curve import Curve
from sage_gamma1.products.multipliers import Entries
from sage_gamma1.proofs.denominators import reciprocals_in
from sage_gamma1.proofs.moduli import PrimePower
from sage_gamma1.proofs.proof import Lemma, Proof, every_lemma
from sage_gamma1.sagemath import QQ, ZZ, Cusp, latex, pages
from sage_gamma1.terms import scalars
from sage_gamma1.terms.atoms.reciprocal import Reciprocal
from sage_gamma1.terms.printing import Short

_ROWS, _COLUMNS = 40, 14  # the most in a table, unless all is asked for


def power_text(exponent: Any) -> str:
    """Return a power of q as input."""
    return f"q^{exponent}" if QQ(exponent) in ZZ else f"q^({exponent})"


def group_name(curve: Curve, letter: str = "Gamma") -> str:
    """Return the name of the group of a curve, or with the letter X that of the curve."""
    joint = "_" * (letter == "X")
    if curve.is_gamma1():
        return f"{letter}{joint}1({curve.level})"
    if curve == Curve.gamma0(curve.level):
        return f"{letter}{joint}0({curve.level})"
    return f"{letter}{joint}H({curve.level}, {[*curve.subgroup]})"


class Symbols:
    """Writes numbers, sums and groups inside sentences."""

    def __init__(self, tex: bool) -> None:
        self._tex = tex

    def _bare(self, value: Any) -> str:
        if isinstance(value, Mapping):
            return Short(self._tex).total(value)
        value = scalars.in_sage(value) if isinstance(value, scalars.Scalar) else value
        return str(latex(value) if self._tex else value)

    def _m(self, text: str, tex: str | None = None) -> str:
        return pages.inline(tex if self._tex and tex is not None else text, self._tex)

    def _show(self, value: Any) -> str:
        return self._m(self._bare(value))

    def _power(self, x: Any) -> str:
        return self._m(power_text(x), f"q^{{{x}}}")

    def _root(self, phase: Fraction) -> str:
        return self._m({0: "1", Fraction(1, 2): "-1"}.get(phase, f"e({phase})"))

    def _matrix(self, entries: Entries) -> str:
        a, b, c, d = entries
        tex = rf"\left(\begin{{smallmatrix}} {a} & {b} \\ {c} & {d} \end{{smallmatrix}}\right)"
        return self._m(f"({a} {b}; {c} {d})", tex)

    def _group(self, curve: Curve) -> str:
        name = group_name(curve)
        if not self._tex or name[5] != "H":
            return self._m(name, rf"\Gamma_{name[5:]}")
        members = ", ".join(map(str, curve.subgroup))
        return rf"$\Gamma_H({curve.level})$, for $H = \pm\{{{members}\}}$"

    def _words(self, sentence: str) -> str:
        """Set the names in a sentence as formulas."""
        return re.sub(
            r"\b(E2|[hgBRx])\b", lambda x: self._m(x[0], x[0].replace("2", "_2")), sentence
        )

    def _plain(self, words: str) -> str:
        """Return a message as a sentence of a report."""
        return re.sub(r"\S*[\^_]\S*", r"\\verb|\g<0>|", words) if self._tex else words

    def _formula(self, text: str) -> list[pages.Display]:
        return pages.formula(text, self._tex)

    def _divisible(self, power: PrimePower) -> str:
        if power.exponent:
            return f"divisible by {self._show(power.value())}"
        return f"integral at {self._show(power._replace(exponent=1).value())}"

    def _name(self, place: int, letter: str = "T") -> str:
        return f"{letter}_{{{place + 1}}}" if self._tex else f"{letter}{place + 1}"

    def _names(self, places: list[int]) -> str:
        return ", ".join(self._m(self._name(i)) for i in places)


class Words(Symbols):
    """Writes the pieces of sentences. Unless it is ``whole``, it leaves out long tables."""

    def __init__(self, proof: Proof, tex: bool, whole: bool) -> None:
        super().__init__(tex)
        self._proof, self._whole = proof, whole
        self._reciprocals = sorted(
            reciprocals_in(proof.terms), key=lambda x: len(reciprocals_in(x.inner()))
        )
        self._lemmas: list[Lemma] = []
        for lemma in every_lemma(proof):
            self._lemmas += [lemma] * (lemma not in self._lemmas)

    def _denominator(self, atom: Reciprocal) -> str:
        return self._name(self._reciprocals.index(atom), "D")

    def _cited(self, lemma: Lemma) -> str:
        return f"Lemma {self._lemmas.index(lemma) + 1}"

    def _orders(self, words: str, curve: Curve, columns: dict[str, Sequence[Any]]) -> list[str]:
        """Return a table with a row for each orbit of cusps, after the words that lead it."""
        if not self._whole and (curve.orbit_count() > _ROWS or len(columns) > _COLUMNS + 1):
            size = f"at {curve.orbit_count()} orbits of cusps"
            return [f"The method report() gives the table of the orders {size}."]
        head = [rf"\text{{{x}}}" if self._tex else x for x in ("cusp", "conjugates", "width")]
        cusps = [Cusp(*curve.representative(orbit)) for orbit in curve.labels()]
        rows = zip(cusps, curve.sizes(), curve.widths(), *columns.values(), strict=True)
        cells = ([*map(self._bare, row)] for row in rows)
        return [words, *pages.grid([[*head, *columns], *cells], self._tex)]
