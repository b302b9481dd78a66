"""The text of a certificate: a statement, and its proof, its refutation or why it has neither."""

from fractions import Fraction
from math import lcm
from typing import Any, NamedTuple

from sage_gamma1.curve.orbits import CuspOrbits
from sage_gamma1.proofs.proof import Fact, PartProof, Proof, Use
from sage_gamma1.reports.proofs import Report
from sage_gamma1.reports.words import group_name, power_text
from sage_gamma1.sagemath import QQ, ZZ, latex, pages
from sage_gamma1.terms.algebra import ONE_SUM
from sage_gamma1.terms.printing import Long, Short
from sage_gamma1.terms.term import Term, Terms

_SHOWN_ORBITS = 40


class Verdict(NamedTuple):
    """What a certificate holds, in plain data. Its sides print ``short`` or long."""

    lhs: Terms
    rhs: Terms
    modulus: Any
    short: bool
    proof: Proof | None
    first_difference: tuple[Any, Any, Any] | None
    reason: str | None

    @staticmethod
    def of_fact(fact: Fact) -> "Verdict":
        """Return a lemma by itself."""
        return Verdict(fact.lhs, fact.rhs, ZZ(fact.modulus) or None, True, fact.proof, None, None)

    def status(self) -> str:
        """Return the outcome in one word."""
        return "proved" if self.proof else "refuted" if self.first_difference else "undecided"

    def _formula(self, tex: bool, short: bool) -> str:
        left, right = map((Short(tex) if short else Long(tex=tex)).total, (self.lhs, self.rhs))
        return relation(left, right, self.modulus, self.status(), tex)

    def report(self, tex: bool, whole: bool = True, in_math: bool = False) -> str:
        """Return the proof for a referee, or else what there is."""
        if not self.proof:
            return rf"\[ {self.latex()} \]" if tex else self.text()
        return pages.joined(self._blocks(self.proof, tex, whole), tex, in_math)

    def _blocks(self, proof: Proof, tex: bool, whole: bool) -> list[str]:
        if proof.deductions:
            return self._deduced(proof, tex, whole)
        sides = {"The left side begins": self.lhs, "The right side begins": self.rhs}
        sides = {"Both sides begin": self.lhs} if self.modulus is None else sides
        return Report(proof, tex, whole).blocks(self._formula(tex, True), sides)

    def _deduced(self, proof: Proof, tex: bool, whole: bool) -> list[str]:
        """Return the congruences from which this follows, and for the ``whole`` their proofs."""
        blocks, lemmas = ["Proved:", *pages.formula(self._formula(tex, True), tex)], list[Fact]()
        for deduction in proof.deductions:
            blocks.append(
                f"Take the left side less the right, at the prime {deduction.prime}. "
                "Up to terms that are plainly divisible, it is a sum that has one summand for each "
                "of these congruences."
            )
            for use in deduction.uses:
                lemmas += [use.fact] * (use.fact not in lemmas)
                blocks.append(f"Congruence {lemmas.index(use.fact) + 1}, {_how(use, tex)}:")
                blocks += pages.formula(Verdict.of_fact(use.fact)._formula(tex, True), tex)
        if not whole:
            return [*blocks, "The method report() proves them."]
        for number, fact in enumerate(lemmas, 1):
            _, *rest = Verdict.of_fact(fact)._blocks(fact.proof, tex, whole)
            blocks += [f"Proof of congruence {number}:", *rest]
        return blocks

    def _is_reported(self) -> bool:
        """Return whether a proof prints as its report. The summary fits only the plainest."""
        if not (proof := self.proof):
            return False
        prepared = proof.is_rewritten or proof.root > 1 or proof.denominator != ONE_SUM
        is_plain = not (proof.deductions or any(part.depth or part.poles for part in proof.parts))
        return self.short or prepared or not is_plain

    def text(self) -> str:
        """Return what the prompt shows."""
        if self._is_reported():
            return self.report(tex=False, whole=False)
        if self.first_difference:
            exponent, left, right = self.first_difference
            sides = f"{left} on the left and {right} on the right"
            sides += "" if self.modulus is None else f", modulo {self.modulus}"
            return f"Refuted: the coefficient of {power_text(exponent)} is {sides}."
        if not self.proof:
            return f"Undecided: {self.reason}."
        if not self.proof.parts:
            return "Proved: the two sides have the same terms."
        return "\n".join(["Proved by the valence formula.", *map(_summary, self.proof.parts)])

    def latex(self) -> str:
        """Return one formula."""
        if self._is_reported():
            return self.report(tex=True, whole=False, in_math=True)
        return rf"{self._formula(True, self.short)} \quad \text{{({self.status()})}}"


def relation(left: str, right: str, modulus: Any, status: str, tex: bool) -> str:
    """Return an equation or a congruence. In LaTeX its sign shows the status."""
    if not tex:
        return f"{left} = {right}" + f" modulo {modulus}" * (modulus is not None)
    same, other = ("=", r"\ne") if modulus is None else (r"\equiv", r"\not\equiv")
    sign = {"proved": same, "refuted": other, "undecided": rf"\overset{{?}}{{{same}}}"}[status]
    return f"{left} {sign} {right}" + rf" \pmod{{{latex(modulus)}}}" * (modulus is not None)


def _how(use: Use, tex: bool) -> str:
    """Say how a congruence gives a summand."""
    words = "as it is"
    if use.progression:
        step, residue = use.progression
        index = f"{step}n + {pages.bare(QQ(residue), tex)}".replace("+ -", "- ")
        words = f"on the progression {pages.inline(index, tex)}"
    factor = pages.inline(Short(tex).total(use.factor), tex)
    return words if use.factor == ONE_SUM else f"{words}, and times {factor}"


def _summary(part: PartProof) -> str:
    curve, count = part.curve, len(part.terms)
    orders = CuspOrbits(curve.level).divisor(part.orders_on_x1())
    support, below = len(orders.items()), Long().total({Term(part.reference): Fraction(1)})
    where = orders if support <= _SHOWN_ORBITS else f"a divisor on {support} orbits"
    terms, verb = ("term", "makes") if count == 1 else (f"{count} terms", "make")
    power = lcm(
        part.bound.denominator, *(x.denominator for row in part.multipliers[:1] for x in row)
    )
    name = group_name(curve, "X")
    function = f"on {name}" if power == 1 else f"h, such that h^{power} is on {name}"
    above = "" if curve.is_gamma1() else f" on X_1({curve.level})"
    return (
        f"The {terms} of weight {part.weight}, divided by {below},\n"
        f"  {verb} a function {function}.\n"
        f"  Away from infinity its orders{above} are at least {where}.\n"
        f"  Unless it is 0, its order at infinity is at most {part.bound}.\n"
        f"  Coefficients checked through {power_text(part.bound)}: {part.checked}, all 0."
    )
