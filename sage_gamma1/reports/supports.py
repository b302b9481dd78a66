"""The support of a series, as one sentence."""

from collections.abc import Sequence
from typing import Any

from sage_gamma1.proofs.supports import Piece, Values
from sage_gamma1.reports.verdicts import relation
from sage_gamma1.sagemath import ZZ, pages


def _condition(piece: Values, tex: bool) -> str:
    more = (piece.scale * piece.shift).denominator
    n, x, y = ZZ["n", "x", "y"].gens()
    left = more * piece.scale * n - int(more * piece.scale * piece.shift)
    right = more * (piece.a * x * x + piece.b * x * y + piece.c * y * y)
    left, form = (pages.bare(side, tex).replace("*", "") for side in (left, right))
    kind = "a square" if right == x * x else f"of the form {pages.inline(form, tex)}"
    return f"{pages.inline(left, tex)} is {kind}"


def sentence(pieces: Sequence[Piece], modulus: Any, tex: bool) -> str:
    """Return the theorem that the coefficients outside some values vanish or are divisible."""
    claim = pages.inline(relation("a(n)", "0", modulus, "proved", tex), tex)
    conditions = (" and ".join(_condition(x, tex) for x in piece) for piece in pieces)
    return f"{claim} unless {', or '.join(conditions)}" if pieces else claim
