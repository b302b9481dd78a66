"""Text and LaTeX for one term."""

from collections.abc import Iterable
from fractions import Fraction

from sage_gamma1._sage import QQ, latex
from sage_gamma1.series.monomial import Monomial

STYLES = ("pochhammer", "klein", "eta")


class Writer:
    """Writes in one of the :data:`STYLES`, as text or as LaTeX."""

    def __init__(self, style: str = "pochhammer", tex: bool = False) -> None:
        self._style, self.tex = style, tex

    def _number(self, value: Fraction | int) -> str:
        return str(latex(QQ(value)) if self.tex else QQ(value))

    def raised(self, base: str, power: Fraction | int) -> str:
        """Write a power."""
        if power == 1:
            return base
        if self.tex:
            return f"{base}^{{{QQ(power)}}}"
        return f"{base}^{QQ(power)}" if power.denominator == 1 else f"{base}^({QQ(power)})"

    def _symbol(self, residues: list[int], period: int) -> str:
        arguments = ", ".join(self.raised("q", j) for j in residues)
        return f"({arguments}; {self.raised('q', period)})" + (r"_\infty" if self.tex else "")

    def _argument(self, d: int) -> str:
        if self.tex:
            return rf"({d if d > 1 else ''}\tau)"
        return f"({d}*tau)" if d > 1 else "(tau)"

    def _eta(self, d: int) -> str:
        return (r"\eta" if self.tex else "eta") + self._argument(d)

    def _klein(self, j: int, period: int) -> str:
        index = f"({j}/{period},0)"
        return (f"K_{{{index}}}" if self.tex else f"K_{index}") + self._argument(period)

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
            raise ValueError(f"{Writer().term(Fraction(1), monomial)} is not an eta quotient")
        return [("q", monomial.shift), *((self._eta(d), r) for d, r in powers.items())]

    def term(
        self, size: Fraction, monomial: Monomial, powers: Iterable[tuple[str, int]] = ()
    ) -> str:
        """Write a positive scalar times a product, and times powers of factors that are written."""
        words = [
            self.raised(*factor) for factor in (*self._factors(monomial), *powers) if factor[1]
        ]
        if size != 1 or not words:
            words.insert(0, self._number(size))
        return (" " if self.tex else "*").join(words)
