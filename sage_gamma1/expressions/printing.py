"""Text and LaTeX for products and their sums."""

from fractions import Fraction

from sage_gamma1._sage import QQ, latex
from sage_gamma1.expressions.summation import Terms
from sage_gamma1.series.monomial import Monomial, Sieve, Term

STYLES = ("pochhammer", "klein", "eta")


class Writer:
    """Writes in one of the :data:`STYLES`, as text or as LaTeX."""

    def __init__(self, style: str = "pochhammer", tex: bool = False) -> None:
        self._style, self._tex = style, tex

    def _number(self, value: Fraction | int) -> str:
        return str(latex(QQ(value)) if self._tex else QQ(value))

    def _raised(self, base: str, power: Fraction | int) -> str:
        if power == 1:
            return base
        if self._tex:
            return f"{base}^{{{QQ(power)}}}"
        return f"{base}^{QQ(power)}" if power.denominator == 1 else f"{base}^({QQ(power)})"

    def _symbol(self, residues: list[int], period: int) -> str:
        arguments = ", ".join(self._raised("q", j) for j in residues)
        return f"({arguments}; {self._raised('q', period)})" + (r"_\infty" if self._tex else "")

    def _argument(self, d: int) -> str:
        if self._tex:
            return rf"({d if d > 1 else ''}\tau)"
        return f"({d}*tau)" if d > 1 else "(tau)"

    def _eta(self, d: int) -> str:
        return (r"\eta" if self._tex else "eta") + self._argument(d)

    def _klein(self, j: int, period: int) -> str:
        index = f"({j}/{period},0)"
        return (f"K_{{{index}}}" if self._tex else f"K_{index}") + self._argument(period)

    def _factors(self, monomial: Monomial) -> list[tuple[str, Fraction | int]]:
        e, period = monomial.exponents, monomial.period
        classes = [j for j in range(1, period // 2 + 1) if e[j]]
        if self._style == "pochhammer":
            symbols = [(self._symbol(sorted({j, period - j}), period), e[j]) for j in classes]
            return [("q", monomial.t), (self._symbol([period], period), e[0]), *symbols]
        if self._style == "klein":
            forms = [
                (self._klein(j, period), Fraction(e[j], 1 + (2 * j == period))) for j in classes
            ]
            return [("q", monomial.shift), (self._eta(period), sum(e)), *forms]
        powers = monomial.eta_powers()
        if powers is None:
            raise ValueError(
                f"{Writer().sum({Term(monomial): Fraction(1)})} is not an eta quotient"
            )
        return [("q", monomial.shift), *((self._eta(d), r) for d, r in powers.items())]

    def _sieve(self, sieve: Sieve) -> str:
        source = self.sum({Term(sieve.source): Fraction(1)})
        index = f"{QQ(sieve.step)},{QQ(sieve.residue)}" if sieve.residue else str(QQ(sieve.step))
        argument = f"({self._raised('q', sieve.scale)})" if sieve.scale > 1 else ""
        if self._tex:
            return rf"U_{{{index}}}\left[{source}\right]{argument}"
        return (f"U_({index})" if sieve.residue else f"U_{index}") + f"[{source}]{argument}"

    def sum(self, terms: Terms) -> str:
        """Write a sum, with its terms in order of their first power of q."""
        text = ""
        for term in sorted(terms, key=Term.sort_key):
            words = [self._raised(*factor) for factor in self._factors(term.monomial) if factor[1]]
            if term.sieve:
                words.append(self._sieve(term.sieve))
            if abs(terms[term]) != 1 or not words:
                words.insert(0, self._number(abs(terms[term])))
            sign = "-" if terms[term] < 0 else "+"
            text += f" {sign} " if text else sign.strip("+")
            text += (" " if self._tex else "*").join(words)
        return text or "0"
