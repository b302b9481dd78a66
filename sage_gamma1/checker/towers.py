"""A tower: its modular equation, its modules, and the operator U on their vectors.

Proof: "Towers" in doc/methods_families.rst.
"""

from __future__ import annotations

from collections.abc import Iterable

from .arithmetic import order, quotient, show
from .certificate import Text
from .family import Equation, Images, Induction, Vector
from .limits import Rejected, at, charge, cost, foresee
from .notation import Reader
from .scalars import Rational, size
from .terms import Sum, Term, plus, progression, substitute, term_power, term_times, times
from .verify import require_lemma

ENTRY_STEPS = 5  # for one product and sum of short rational numbers
TASK = "arithmetic with so many vectors"


def combination(summands: Iterable[tuple[Rational, int, Vector]], width: int) -> Vector:
    """Return the head of the sum of the c t^m x, for some triples (c, m, x)."""
    total: Vector = {}
    for c, m, x in summands:
        charge(1 + len(x), TASK)
        for (n, i), y in x.items():
            if n + m < width:
                before = total.get((n + m, i), 0)
                charge(ENTRY_STEPS * cost(size(c) + size(y) + size(before) + size(n)), TASK)
                total[n + m, i] = before + c * y
    return {place: quotient(y) for place, y in total.items() if y}


def read(text: Text) -> Sum:
    with at(text.place):
        return Reader(None).sum(text.tree)


def check_equation(equation: Equation, ell: int) -> Term:
    """Confirm the modular equation and its slope, and return t."""
    written, d, gamma = read(equation.t), equation.degree, equation.slope
    t = next(iter(written), Term())
    if written != {t: 1} or t.factors or t.shift.denominator > 1 or t.stride().denominator > 1:
        raise Rejected("t is not a product with the scalar 1 and integer exponents")
    if gamma <= 0:
        raise Rejected("the slope is not positive")
    (T,) = substitute(written, 1, ell)
    summands: list[Sum] = [{term_power(t, d): 1}]
    for (m, j), c in equation.entries.items():
        charge(ENTRY_STEPS * cost(size(gamma) + size(m) + size(d)), TASK)
        if m < 0 or not 0 <= j < d:
            raise Rejected(f"the equation can have no entry at ({show(m)}, {show(j)})")
        if order(c, ell) < gamma * (ell * m + j - d):
            raise Rejected(f"the entry at ({show(m)}, {show(j)}) has too low a valuation")
        summands.append({term_times(term_power(T, m), term_power(t, j)): -c})
    require_lemma(equation.lemma, plus(summands), "the equation")
    return t


class Tower:
    """Confirms the initial identities. Each method takes any p, and reads it modulo M."""

    def __init__(self, hint: Induction, ell: int) -> None:
        self.ell, self.width, self.equation = ell, hint.width, hint.equation
        self.t, self.degree = Term(), 1
        self.gamma: Rational = 0
        if hint.equation:
            with at(hint.equation.place):
                self.t = check_equation(hint.equation, ell)
            self.degree, self.gamma = hint.equation.degree, hint.equation.slope
        elif hint.width != 1:
            raise Rejected("with no equation the width must be 1")
        self.generators = [[read(text) for text in module.generators] for module in hint.modules]
        self.heads: list[list[dict[int, Vector]]] = []  # of U(g_i t^n), by p, i and n
        self.losses: list[Rational] = []  # the numbers C
        for p, module in enumerate(hint.modules):
            if len(module.images) != len(module.generators):
                with at(module.place):
                    raise Rejected("there must be one entry of images for each generator")
            self.heads.append([])
            losses = []
            for i, images in enumerate(module.images):
                with at(images.place):
                    losses += self.check_images(p, self.generators[p][i], module.residue, images)
                    self.heads[p].append(self.later_images(images))
            self.losses.append(max(losses, default=0))

    def module(self, p: int) -> list[Sum]:
        return self.generators[p % len(self.generators)]

    def series(self, p: int, x: Vector) -> Sum:
        """Return the sum for which a vector stands."""
        generators = self.module(p)
        for n, i in x:
            if not 0 <= i < len(generators) or (n and not self.equation):
                raise Rejected(f"a vector can have no entry at ({show(n)}, {show(i)})")
        return plus(times(generators[i], {term_power(self.t, n): c}) for (n, i), c in x.items())

    def check_images(self, p: int, g: Sum, e: int, images: Images) -> list[Rational]:
        """Confirm the initial identities of a generator, and return the C that each entry needs."""
        if not len(images.vectors) == len(images.lemmas) == self.degree:
            raise Rejected(f"there must be {show(self.degree)} vector(s), and as many lemmas")
        if images.first > 0 or (images.first and not self.equation):
            raise Rejected(f"the images cannot start at n = {show(images.first)}")
        losses = []
        for j, x in enumerate(images.vectors):
            n, lemma = images.first + j, images.lemmas[j]
            image = progression(times(g, {term_power(self.t, n): 1}), self.ell, e)
            negative = self.series(p + 1, {place: -c for place, c in x.items()})
            require_lemma(lemma, plus([image, negative]), "the image and its vector")
            for (m, _), c in x.items():
                charge(ENTRY_STEPS * cost(size(self.gamma) + size(m) + size(n)), TASK)
                losses.append(self.gamma * (self.ell * m - n) - order(c, self.ell))
        return losses

    def later_images(self, images: Images) -> dict[int, Vector]:
        """Return the heads of the U(g t^n), at least for each n in a head.

        The equation has no negative power of T, so no tail adds to a later head.
        """
        d, entries = self.degree, self.equation.entries if self.equation else {}
        given = enumerate(images.vectors, images.first)
        heads = {n: combination([(1, 0, x)], self.width) for n, x in given}
        stop = max(d, self.width)
        charge(100 * (stop - images.first), "so long a list of images")
        foresee((stop - images.first - d) * len(entries), TASK)
        for n in range(images.first, stop - d):
            summands = ((c, m, heads[n + j]) for (m, j), c in entries.items())
            heads[n + d] = combination(summands, self.width)
        if any(m < 0 for n in range(d) for m, _ in heads[n]):
            raise Rejected("an image with 0 <= n < d has a negative power of t")
        return heads

    def head_of_image(self, p: int, x: Vector) -> Vector:
        """Return the head of Ux, for a head x."""
        heads = self.heads[p % len(self.heads)]
        return combination(((c, 0, heads[i][n]) for (n, i), c in x.items()), self.width)

    def loss(self, p: int) -> Rational:
        return self.losses[p % len(self.losses)]

    def sizes(self, x: Vector) -> list[Rational]:
        """Return numbers whose least is the size of a vector."""
        charge(ENTRY_STEPS * sum(cost(size(self.gamma) + size(n)) for n, _ in x), TASK)
        return [order(c, self.ell) - self.gamma * n for (n, _), c in x.items()]
