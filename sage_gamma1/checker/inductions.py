"""The induction over the stages of a tower, and the subfamilies that follow from it.

Proof: "The induction" in doc/methods_families.rst.
"""

from __future__ import annotations

from math import ceil
from typing import cast

from .agreement import normal
from .arithmetic import order, quotient, show, valuation
from .congruences import content, is_plainly_integral, reciprocals_in
from .expansions import leading_term
from .family import Induction, Stage, Target, Vector
from .formulas import raised
from .limits import Rejected, at, charge, cost
from .scalars import PrimePower, Rational, inverse, size
from .subfamilies import Subfamily, integer
from .terms import Reciprocal, Sum, plus, progression, scaled
from .towers import TASK, Tower, combination
from .verify import require_lemma, verify_lemma


def least_valuation(g: Sum, prime: PrimePower) -> int:
    """Return a number below which no coefficient of a generator has a valuation."""
    found: dict[Reciprocal, None] = {}
    reciprocals_in(g, found)
    monic = (scaled(series.denominator, inverse(leading_term(series)[1])) for series in found)
    if None in map(content, g) or not all(is_plainly_integral(d, prime) for d in monic):
        raise Rejected("a generator has a factor whose coefficients may not be integral")
    scalars = (cast(Rational, c) * cast(Rational, content(term)) for term, c in g.items())
    return min((order(c, prime.prime) for c in scalars), default=0)


class Lattices:
    """Confirms that each G_(p + (K - R)j) is l^(epsilon_p + cj) times a member of L_p."""

    def __init__(self, series: Sum, hint: Induction, ell: int) -> None:
        self.hint, self.ell, stages = hint, ell, hint.stages
        self.cycle = len(stages) - hint.repeat
        if not 0 <= hint.repeat < len(stages):
            raise Rejected(f"there is no stage {show(hint.repeat)} to repeat")
        if not hint.modules or self.cycle % len(hint.modules):
            raise Rejected("the number of modules does not divide that of the repeated stages")
        ranks = [len(module.generators) for module in hint.modules]
        for p, stage in enumerate(stages):
            with at(stage.place):
                self.require_triangular(stage.basis, ranks[p % len(ranks)])
        self.tower = Tower(hint, ell)
        with at(hint.initial.place):
            self.check_initial(progression(series, hint.step, hint.residue))
        again = stages[hint.repeat]
        following = [*stages[1:], again._replace(exponent=again.exponent + hint.gain)]
        for p, stage in enumerate(stages):
            with at(stage.place):
                self.check_stage(p, stage, following[p])

    def require_triangular(self, basis: list[Vector], rank: int) -> None:
        if len(basis) != self.hint.width * rank:
            raise Rejected(f"the basis must have {show(self.hint.width * rank)} vector(s)")
        for place, x in enumerate(basis):
            if not x or max(x) != divmod(place, rank):
                raise Rejected(f"the vector {place} of the basis must end at {divmod(place, rank)}")
            if not all(n >= 0 and 0 <= i < rank for n, i in x):
                raise Rejected(f"the vector {place} of the basis has an entry outside the head")

    def holds(self, stage: Stage, head: Vector, exponent: int) -> bool:
        """Return whether the lattice of a stage holds a head over l^exponent."""
        rank = len(stage.basis) // self.hint.width
        while head:
            n, i = last = max(head)
            x = stage.basis[n * rank + i]
            charge(5 * cost(size(head[last]) + size(x[last])), TASK)
            c = quotient(head[last], x[last])
            if order(c, self.ell) < exponent:
                return False
            head = combination([(1, 0, head), (-c, 0, x)], self.hint.width)
        return True

    def check_initial(self, series: Sum) -> None:
        hint, tower = self.hint, self.tower
        x, stage = hint.initial.vector, hint.stages[0]
        if any(n < 0 for n, _ in x):
            raise Rejected("the initial vector has a negative power of t")
        difference = plus([series, scaled(tower.series(0, x), -1)])
        require_lemma(hint.initial.lemma, difference, "the first series and its vector")
        head = combination([(1, 0, x)], hint.width)
        if not self.holds(stage, head, stage.exponent):
            raise Rejected("the head of the initial vector is not in the first lattice")
        tail = {place: c for place, c in x.items() if place not in head}
        if any(z - stage.exponent < hint.tail for z in tower.sizes(tail)):
            raise Rejected("the tail of the initial vector has too low a size")

    def check_stage(self, p: int, stage: Stage, following: Stage) -> None:
        """Confirm the three conditions by which U takes one stage into the next."""
        tower, ell, b, width = self.tower, self.ell, self.hint.tail, self.hint.width
        delta, gamma, loss = following.exponent - stage.exponent, tower.gamma, tower.loss(p)
        bits = sum(map(size, (b, width, delta, gamma, loss)))
        charge(30 * (1 + len(stage.basis) + len(following.basis)) * cost(bits), TASK)
        if not all(self.holds(following, tower.head_of_image(p, x), delta) for x in stage.basis):
            raise Rejected("the image of a vector of the basis is not in the next lattice")
        if not self.hint.equation:
            return
        least = min([b, *(z for x in stage.basis for z in tower.sizes(x))])
        if least + gamma * (ell - 1) * width - loss - delta < b:
            raise Rejected("the tail of an image may have too low a size")
        for m, i in map(max, following.basis):
            if not self.holds(following, {(m, i): 1}, -ceil(b + gamma * ell * m - loss - delta)):
                raise Rejected("the head of the image of a tail may not be in the next lattice")

    def residue(self, p: int) -> Rational:
        """Return r_p."""
        hint, total = self.hint, 0
        bits = p * size(self.ell) + size(hint.step) + size(hint.residue)
        for before in reversed(range(p)):
            e = hint.modules[before % len(hint.modules)].residue
            charge(cost(bits + size(e) + size(total)), "the residue of a stage")
            total = total * self.ell + e
        return hint.residue + hint.step * total

    def check_target(self, subfamily: Subfamily, target: Target) -> None:
        """Confirm that a subfamily holds at l."""
        hint, ell, p = self.hint, self.ell, target.stage
        s, Q, sigma, rho, m, B = subfamily
        charge(50 * cost(sum(map(size, subfamily)) + size(hint.step)), "a target")
        if not hint.repeat <= p < len(hint.stages):
            raise Rejected(f"the stage {show(p)} is not one of those that are repeated")
        if raised(ell, self.cycle) != Q:
            raise Rejected(f"the stages repeat with another ratio of steps than {show(Q)}")
        r, step = self.residue(p), hint.step * raised(ell, p)
        if self.residue(p + self.cycle) - sigma != Q * (r - sigma):
            raise Rejected("the residues of the stages do not follow those of the subfamily")
        if hint.gain < valuation(B, ell):
            raise Rejected(f"the gain must be at least {valuation(B, ell)}")
        w, u = integer(quotient(s, step), "w"), integer(quotient(sigma + rho - r, step), "u")
        self.check_integral(target, hint.stages[p].exponent - valuation(m, ell), w, u)

    def check_integral(self, target: Target, y: int, w: int, u: int) -> None:
        """Confirm that l^y x[w, u] is integral for every x in L_p."""
        hint, tower, ell, p = self.hint, self.tower, self.ell, target.stage
        prime = PrimePower(ell, None, 1)
        mu = [least_valuation(g, prime) for g in tower.module(p)]
        charge(20 * len(mu) * cost(sum(map(size, (y, tower.gamma, hint.width, hint.tail)))), TASK)
        if hint.equation and any(y + low + tower.gamma * hint.width + hint.tail < 0 for low in mu):
            raise Rejected("a tail may not be divisible by the modulus")
        lemmas = {frozenset(verify_lemma(lemma, None, prime).items()) for lemma in target.lemmas}
        for place, x in enumerate(hint.stages[p].basis):
            charge(len(x) * (2 + cost(size(y))), TASK)
            if all(y + mu[i] + order(c, ell) >= 0 for (_, i), c in x.items()):
                continue
            multiple = scaled(tower.series(p, x), raised(ell, y + 1))
            needed = normal(progression(multiple, w, u) if w > 1 else multiple)
            if frozenset(needed.items()) not in lemmas:
                raise Rejected(f"no lemma shows that the vector {place} of the basis is divisible")
