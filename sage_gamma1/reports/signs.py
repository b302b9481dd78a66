"""A pattern of signs as a theorem, the report of its proof, and its JSON."""

from fractions import Fraction

from sage_gamma1.analytic.circle.main_terms import MainTerms
from sage_gamma1.proofs.sign_records import Pattern
from sage_gamma1.reports import export
from sage_gamma1.reports.asymptotics import Estimates
from sage_gamma1.sagemath import QQ
from sage_gamma1.terms.term import Terms

_SHOWN = 30  # exceptions that the theorem lists, unless all are asked for
_RELATIONS = {1: ">", -1: "<", 0: "="}


def _deciding(main: MainTerms, rate: Fraction) -> str:
    """Say which terms give a sign."""
    first, *others = (place for place, x in enumerate(main.terms, 1) if x.rate == rate)
    earlier = "the earlier terms vanish, and " * (first > 1)
    if others:
        return (
            f"{earlier}the sum of terms {first} to {others[-1]} gives the sign, by Taylor's formula"
        )
    return (
        earlier + (f"term {first}" if len(main.terms) > 1 else "the main term") + " gives the sign"
    )


class Signs(Estimates):
    """Writes the blocks of a pattern."""

    def _exceptions(self, found: tuple[Fraction, ...], whole: bool) -> str:
        if not found:
            return "There is no exception."
        if whole or len(found) <= _SHOWN:
            opening = "The only exception is" if len(found) == 1 else "The only exceptions are"
            listed = [self._m(f"n = {self._bare(found[0])}"), *map(self._show, found[1:])]
            return f"{opening} at {', '.join(listed)}."
        return f"There are {len(found)} exceptions, and the last is at {self._show(found[-1])}."

    def undecided(self, reason: str) -> str:
        """Return why nothing is claimed. The reason may hold input."""
        return f"Undecided: {self._plain(reason)}."

    def theorem(self, pattern: Pattern, whole: bool) -> list[str]:
        """Return the signs and the exceptions."""
        lines, period = [], len(pattern.signs)
        for sign, relation in _RELATIONS.items():
            if own := [
                (self._offset + r, period) for r, x in enumerate(pattern.signs) if x == sign
            ]:
                lines.append(f"{self._m(f'a(n) {relation} 0')} for {self._where(own)}")
        lines = [*(f"{line};" for line in lines[:-1]), f"{lines[-1]}."]
        exceptions = self._exceptions(pattern.exceptions, whole)
        return [f"Proved for {self._from(pattern.first)}:", *lines, exceptions]

    def proof(self, pattern: Pattern) -> list[str]:
        """Return the argument."""
        main, blocks, classes = pattern.main, ["Proof."], pattern.classes
        if main.terms:
            blocks = ["Proof. The circle method gives the main terms.", *self.estimate(main)]
        for rate in sorted({x.shape.rate for x in classes if x.shape}, reverse=True):
            own = self._where([x.members for x in classes if x.shape and x.shape.rate == rate])
            blocks.append(f"For {own}, {_deciding(main, rate)}.")
        if main.terms:
            rest = "the error" if len(main.terms) == 1 else "the later terms and the error"
            blocks.append(f"For {self._from(main.least)} that outweighs {rest}.")
        if missed := [x.members for x in classes if not (x.shape or x.lemma)]:
            blocks.append(f"The series has no term for {self._where(missed)}.")
        if lemmas := {x.members: x.lemma for x in classes if x.lemma}:
            blocks.append(f"For {self._where(lemmas)}, the valence formula gives")
            for lhs, rhs, *_ in lemmas.values():
                blocks += self._formula(f"{self._bare(lhs)} = {self._bare(rhs)}")
        if main.least > pattern.first:
            ends = self._show(pattern.first), self._show(main.least - 1)
            blocks.append(f"The coefficients from {ends[0]} to {ends[1]} were computed exactly.")
        return [*blocks, "The checker does not cover sign patterns."]


def record(terms: Terms, pattern: Pattern) -> export.Record:
    """Return the claim, and the lemmas as certificates that the checker takes one by one."""
    return {
        "format": "sage_gamma1 signs",
        "version": 1,
        "series": export.rational_text(terms),
        "signs": [*pattern.signs],
        "exceptions": [str(QQ(n)) for n in pattern.exceptions],
        "checked": [str(QQ(pattern.first)), str(QQ(pattern.main.least - 1))],
        "lemmas": [export.of_fact(x.lemma) for x in pattern.classes if x.lemma],
    }
