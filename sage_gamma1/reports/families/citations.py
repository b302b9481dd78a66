"""The numbered statements in the proof of a family, and the pieces of its sentences."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from sage_gamma1.proofs.proof import Fact
from sage_gamma1.reports.verdicts import relation
from sage_gamma1.reports.words import Symbols, group_name
from sage_gamma1.sagemath import QQ, ZZ, pages, repr_lincomb


class Citations(Symbols):
    """Numbers the facts as they are shown, and ends with a table of their proofs."""

    def __init__(self, tex: bool) -> None:
        super().__init__(tex)
        self._facts: list[Fact] = []

    def _sub(self, letter: str, index: Any) -> str:
        if self._tex:
            return f"{letter}_{{{index}}}"
        return f"{letter}_{index}" if str(index).isalnum() else f"{letter}_({index})"

    def _raised(self, base: Any, n: Any) -> str:
        if str(n) == "1":
            return str(base)
        if self._tex:
            return f"{base}^{{{n}}}"
        return f"{base}^{n}" if re.fullmatch(r"-?\w+", str(n)) else f"{base}^({n})"

    def _times(self, *factors: str) -> str:
        return (r"\, " if self._tex else "*").join(filter(None, factors)) or "1"

    def _index(self, step: Any, residue: str) -> str:
        """Return step n + residue."""
        size = self._bare(step)
        size = f"({size})" if re.search(r" [-+] ", re.sub(r"\^[({].*", "", size)) else size
        index = self._times("" if step == 1 else size, "n")
        return index if residue == "0" else f"{index} + {residue}".replace("+ -", "- ")

    def _combination(self, pairs: Iterable[tuple[str, Fraction]]) -> str:
        found = [(word, QQ(c)) for word, c in pairs]
        dot = r" \cdot " if found and found[0][0][0].isdigit() else None  # before a number
        style = {"is_latex": self._tex, "latex_scalar_mult": dot, "strip_one": True}
        return str(repr_lincomb(found, repr_monomial=str, **style))

    def _cited(self, fact: Fact, lhs: str, rhs: str) -> list[pages.Display]:
        """Show a fact with its number."""
        self._facts.append(fact)
        claim = relation(lhs, rhs, ZZ(fact.modulus) or None, "proved", self._tex)
        gap = r"\quad" if self._tex else ""
        return self._formula(f"({len(self._facts)}){gap} {claim}")

    def _cited_fact(self, fact: Fact) -> list[pages.Display]:
        return self._cited(fact, self._bare(fact.lhs), self._bare(fact.rhs))

    def _table_of_facts(self) -> list[str]:
        names = "statement", "group", "weight", "coefficients"
        rows = [[rf"\text{{{x}}}" if self._tex else x for x in names]]
        for number, fact in enumerate(self._facts, 1):
            for part in fact.proof.every_part():
                group = group_name(part.curve)
                if self._tex:
                    group = rf"\Gamma_{group[5]}({part.curve.level})"
                rows.append([f"({number})", group, self._bare(part.weight), str(part.checked)])
        if len(rows) == 1:
            return []
        words = (
            "It remains to prove the numbered statements. The terms of each are modular forms, "
            "with known bounds on their poles. By the valence formula, or for a congruence by "
            "Sturm's theorem, it is enough to compare the number of coefficients in this table, "
            "and they agree. A statement with no row has the same terms on both sides."
        )
        return [words, *pages.grid(rows, self._tex)]
