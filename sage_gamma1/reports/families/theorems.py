"""A family as a theorem, and the report of its proof."""

from fractions import Fraction
from typing import Any

from sage_gamma1.proofs.families.family import Family
from sage_gamma1.proofs.families.formulas import Formula, value
from sage_gamma1.proofs.families.records import Case, Decision, Recurrence
from sage_gamma1.reports.families.arguments import Arguments
from sage_gamma1.reports.families.symbolic import symbolic
from sage_gamma1.reports.verdicts import relation
from sage_gamma1.sagemath import QQ, pages
from sage_gamma1.terms import q_series

_SAMPLES = 8  # values of k that show whether the residue is an exponent as it stands


def _is_exact(family: Family) -> bool:
    ks = range(family.start, family.start + _SAMPLES)
    return all((value(family.residue, k) - q_series.lowest(family.terms)) % 1 == 0 for k in ks)


class Theorem(Arguments):
    """Writes the blocks of a family."""

    def _formula_text(self, formula: Formula) -> str:
        return self._bare(symbolic(formula))

    def congruence(self, family: Family, status: str) -> str:
        """Return the congruence, with how its residue is read."""
        step, residue = map(self._formula_text, (family.step, family.residue))
        modulus = None if family.modulus == Fraction(0) else symbolic(family.modulus)
        is_exact = _is_exact(family)
        index = self._index(symbolic(family.step), residue if is_exact else "r")
        text = relation(f"a({index})", "0", modulus, status, self._tex)
        if is_exact:
            return text
        if self._tex:
            return rf"{text}, \quad r \equiv {residue} \pmod{{{step}}}"
        return f"{text}, where r = {residue} modulo {step}"

    def range_of(self, family: Family) -> str:
        """Return the values of k as a formula."""
        return self._m(f"k >= {family.start}", rf"k \ge {family.start}")

    def _claim(self, decision: Decision, opening: str) -> list[str]:
        family = decision.family
        words = f"{opening} for all {self._m('n')} and all {self.range_of(family)}:"
        return [words, *self._formula(self.congruence(family, decision.status()))]

    def statement(self, decision: Decision, wrong: tuple[Any, Any, Any] | None) -> list[str]:
        """Return the theorem, or else why there is none. ``wrong`` is k, x and a(x)."""
        family, total = decision.family, self._m("a(n) q^n", "a(n) q^n")
        blocks = [f"Let {self._show(family.terms)} be the sum of the {total}."]
        if decision.cases:
            return blocks + self._claim(decision, "Proved")
        if wrong:
            (k, x, c), modulus = wrong, family.instance(int(wrong[0])).modulus
            fault = f"divisible by {self._show(QQ(modulus))}" if modulus else self._m("0")
            where = f"For {self._m(f'k = {k}')}, the coefficient"
            found = self._m(f"a({self._bare(x)}) = {self._bare(c)}")
            blocks += self._claim(decision, "Refuted. It is false that")
            return [*blocks, f"{where} {found} is not {fault}."]
        blocks += self._claim(decision, "Undecided whether")
        blocks.append(f"The reason is that {self._plain(decision.reason or '')}.")
        return blocks + (self._claim(decision.weaker, "Proved instead") if decision.weaker else [])

    def _case(self, family: Family, case: Case, is_alone: bool) -> list[str]:
        blocks = [] if is_alone else [f"Take the prime {self._show(QQ(case.prime))}."]
        if case.first < family.start:
            blocks.append(f"The proof starts at {self._m(f'k = {case.first}')}.")
        for k, fact in enumerate(case.instances, family.start):
            if fact:
                blocks += [f"The case {self._m(f'k = {k}')} is", *self._cited_fact(fact)]
        if not case.arguments:
            blocks.append("No other modulus has this prime in it.")
        for argument in case.arguments:
            if isinstance(argument, Recurrence):
                blocks += self._recurrence(family, case, argument)
            else:
                blocks += self._induction(family, case, argument)
        return blocks

    def proof(self, decision: Decision) -> list[str]:
        """Return the argument, and then the table of the single statements that it cites."""
        family, bracket = decision.family, self._m("X[s, r]")
        blocks = [
            f"Proof. Call that series {self._m('F')}. For any series {self._m('X')} with "
            f"coefficients {self._m('x(n)')}, write {bracket} for the sum of the "
            f"{self._m('x(sn + r) q^n')}."
        ]
        for case in decision.cases:
            blocks += self._case(family, case, len(decision.cases) == 1)
        return blocks + self._table_of_facts()


def text(
    decision: Decision, wrong: tuple[Any, Any, Any] | None, tex: bool, whole: bool = False,
    in_math: bool = False,
) -> str:  # fmt: skip
    """Return a theorem as text or LaTeX. The ``whole`` has its proof."""
    writer = Theorem(tex)
    blocks = writer.statement(decision, wrong)
    if whole and (proved := decision if decision.cases else decision.weaker):
        blocks += writer.proof(proved)
    return pages.joined(blocks, tex, in_math)


def brief(family: Family, tex: bool) -> str:
    """Return a family that is proved, as one formula."""
    formula = Theorem(tex).congruence(family, "proved")
    return (
        rf"{formula}, \quad k \ge {family.start}" if tex else f"{formula}, for k >= {family.start}"
    )
