"""The two arguments for a family in words: an internal congruence, and an induction."""

from fractions import Fraction
from itertools import islice

from sage_gamma1.proofs.families import induction, towers
from sage_gamma1.proofs.families.facts import part_at, valuation
from sage_gamma1.proofs.families.family import Family, Subfamily
from sage_gamma1.proofs.families.records import (
    Case,
    Coordinates,
    Equation,
    Induction,
    Recurrence,
    Target,
)
from sage_gamma1.reports.families.citations import Citations
from sage_gamma1.sagemath import QQ, pages


class Arguments(Citations):
    """Writes the blocks of an argument."""

    def _values_of_k(self, case: Case, place: int) -> str:
        first, steps = case.first + place, f"{case.period}j" if case.period > 1 else "j"
        return self._m(f"k = {first} + {steps}" if first else f"k = {steps}")

    def _line(self, constant: Fraction | int, scalar: Fraction | int, word: str) -> str:
        return self._combination([(word, Fraction(scalar)), ("1", Fraction(constant))])

    def _progression(self, name: str, step: object, residue: object) -> str:
        return name if (step, residue) == (1, 0) else f"{name}[{step}, {self._bare(residue)}]"

    def _of_subfamily(self, subfamily: Subfamily) -> str:
        """Return the series of the instance j."""
        size = self._raised(subfamily.ratio, "j")
        step = self._line(0, subfamily.step, size) if subfamily.ratio > 1 else str(subfamily.step)
        residue = self._line(subfamily.shift, subfamily.offset, size)
        return f"F[{step}, {residue}]"

    def _recurrence(self, family: Family, case: Case, argument: Recurrence) -> list[str]:
        subfamily = family.subfamily(case.first + argument.subfamily, case.period)
        coarser, order = subfamily.coarser(argument.step), len(argument.coefficients)
        inner = subfamily.step // argument.step, (subfamily.offset - coarser.offset) / argument.step
        e = (coarser.ratio - 1) * coarser.offset / coarser.step
        name, after = self._sub("F", "j"), self._sub("F", "j+1")
        series = self._m(self._progression(name, *inner))
        rhs = self._combination((self._sub("F", i), c) for i, c in enumerate(argument.coefficients))
        blocks = [
            f"Let {self._values_of_k(case, argument.subfamily)}, and put",
            *self._formula(f"{name} = {self._of_subfamily(coarser)}"),
            f"Then {self._m(f'{after} = {self._progression(name, coarser.ratio, e)}')}, and the "
            f"claim is about {series}. We have",
            *self._cited(argument.fact, self._sub("F", order), rhs),
        ]
        if not order:
            return [*blocks, f"Every {series} is a progression of that series."]
        blocks.append(
            f"To take that progression {self._m('j')} times raises each index by {self._m('j')}. "
            f"So the claim follows by induction from its first {'case' + 's' * (order > 1)}:"
        )
        for j, fact in enumerate(argument.cases):
            scalar = str(case.prime) * (subfamily.instance(j).modulus % (case.prime or 1) > 0)
            lhs = self._times(scalar, self._progression(self._sub("F", j), *inner))
            blocks += self._cited(fact, lhs, "0")
        return blocks

    def _generator(self, argument: Induction, place: int, i: int, n: int = 0) -> str:
        modules = argument.tower.modules
        number = sum(len(x.generators) for x in modules[: place % len(modules)]) + i + 1
        return self._times(self._sub("g", number), self._raised("t", n) if n else "")

    def _vector(self, argument: Induction, place: int, vector: Coordinates) -> str:
        return self._combination((self._generator(argument, place, i, n), c) for n, i, c in vector)

    def _equation(self, argument: Induction, equation: Equation) -> list[str]:
        prime, gamma = argument.tower.prime, self._bare(equation.slope)
        words = (
            (self._times(*(self._raised(x, n) for x, n in (("T", m), ("t", j)) if n)), c)
            for m, j, c in equation.entries
        )
        bound = self._m(f"{gamma} ({prime}m + j - {equation.degree})")
        return [
            f"Put {self._m(f't = {self._bare(equation.t)}')} and "
            f"{self._m('T = t(' + self._raised('q', prime) + ')')}, so that "
            f"{self._m('U(TX) = t U(X)')}. The modular equation is",
            *self._cited(
                argument.facts[-1], self._raised("t", equation.degree), self._combination(words)
            ),
            f"Its coefficient of {self._m('T^m t^j')} has a valuation of at least {bound}.",
        ]

    def _identities(self, argument: Induction) -> list[str]:
        tower, facts, blocks = argument.tower, iter(argument.facts), ["Put"]
        for p, module in enumerate(tower.modules):
            for i, g in enumerate(module.generators):
                blocks += self._formula(f"{self._generator(argument, p, i)} = {self._bare(g)}")
        blocks.append("The initial identities are")
        blocks += self._cited(
            next(facts), self._sub("G", 0), self._vector(argument, 0, tower.initial)
        )
        for p, module in enumerate(tower.modules):
            for i, (first, run) in enumerate(zip(module.firsts, module.images, strict=True)):
                for (n, x), fact in zip(
                    enumerate(run, first), islice(facts, len(run)), strict=True
                ):
                    lhs = self._progression(
                        f"({self._generator(argument, p, i, n)})", tower.prime, module.residue
                    )
                    blocks += self._cited(fact, lhs, self._vector(argument, p + 1, x))
        if tower.equation:
            losses = ", ".join(self._show(towers.loss(tower, p)) for p in range(len(tower.modules)))
            bound = f"{self._bare(tower.equation.slope)} ({tower.prime}m - n) - C"
            blocks.append(
                f"The modular equation gives {self._m('U(g t^n)')} for all larger {self._m('n')}. "
                f"By induction on {self._m('n')}, each coefficient of {self._m('t^m')} in it has a "
                f"valuation of at least {self._m(bound)}. Here {self._m('C')} is {losses}"
                f"{' in turn' * (len(tower.modules) > 1)}, as the initial identities show."
            )
        return blocks

    def _lattice(self, argument: Induction, stage: int) -> list[str]:
        tower, lattices = argument.tower, argument.lattices
        rank, basis = len(towers.module_at(tower, stage).generators), lattices.bases[stage]
        name = self._m(self._sub("L", stage))
        if not rank:
            return [f"{name} is 0."]
        rows = [["", *(self._raised("t", n) if n else "1" for n in range(lattices.width))]]
        for i in range(rank):
            cells = (valuation(x[-1][2], tower.prime) for x in basis[i::rank])
            marks = ("*" * (len(x) > 1) for x in basis[i::rank])
            rows.append([self._generator(argument, stage, i), *map("{}{}".format, cells, marks)])
        blocks = [f"The valuations for {name} are", *pages.grid(rows, self._tex)]
        if mixed := [x for x in basis if len(x) > 1]:
            blocks.append(
                "The terms with a star come only in multiples of these sums, by numbers that are "
                f"integral at {self._m(str(tower.prime))}:"
            )
            blocks += [y for x in mixed for y in self._formula(self._vector(argument, stage, x))]
        return blocks

    def _step(self, argument: Induction) -> list[str]:
        tower, lattices = argument.tower, argument.lattices
        stages = range(len(lattices.bases))
        words = (
            f"Let {self._m(self._sub('L', 'p'))} be the lattice of the finite sums of the "
            f"{self._m('g t^n' if tower.equation else 'g')} whose scalars have at least the "
            "valuations in its table."
        )
        if tower.equation:
            bound = self._line(lattices.tail, tower.equation.slope, "n")
            start = self._m(f"n >= {lattices.width}", rf"n \ge {lattices.width}")
            words += f" For {start}, that of {self._m('t^n')} is at least {self._m(bound)}."
        blocks = [words, *(x for p in stages for x in self._lattice(argument, p))]

        def multiple(n: int, p: int) -> str:
            return self._times(self._raised(tower.prime, n) if n else "", self._sub("L", p))

        inside = r" \subset " if self._tex else " lies in "
        moves = [
            f"U({self._sub('L', p)}){inside}{multiple(*induction.following(lattices, p)[::-1])}"
            for p in stages
        ]
        why = "For the entries of the tables that is a finite calculation with the identities."
        if tower.equation:
            why += " For the higher powers, in a term or in its image, it follows from the bound."
        first = self._m(multiple(lattices.exponents[0], 0))
        return [
            *blocks,
            f"Then {self._m(self._sub('G', 0))} lies in {first}, and",
            *(y for x in moves for y in self._formula(x)),
            why,
        ]

    def _target(self, family: Family, case: Case, argument: Induction, target: Target) -> list[str]:
        tower, lattices, stage = argument.tower, argument.lattices, target.stage
        subfamily = family.subfamily(case.first + target.subfamily, case.period)
        name = self._sub("G", self._line(stage, len(lattices.bases) - lattices.repeat, "j"))
        power = self._raised(tower.prime, self._line(lattices.exponents[stage], lattices.gain, "j"))
        inner = induction.within(tower, stage, subfamily)
        spare = Fraction(tower.prime) ** lattices.exponents[stage] / part_at(
            subfamily.modulus, tower.prime
        )
        member = self._times(
            "" if spare == 1 else self._bare(QQ(spare)), self._progression("X", *inner)
        )
        blocks = [
            f"For {self._values_of_k(case, target.subfamily)} the claim is about "
            f"{self._m(self._progression(name, *inner))}. By induction {self._m(name)} is "
            f"{self._m(power)} times some {self._m('X')} in {self._m(self._sub('L', stage))}. "
            f"And {self._m(member)} is integral at {self._m(str(tower.prime))}, by the valuations"
            + (" and by" if target.facts else ".")
        ]
        return blocks + [x for fact in target.facts for x in self._cited_fact(fact)]

    def _induction(self, family: Family, case: Case, argument: Induction) -> list[str]:
        tower, size = argument.tower, len(argument.tower.modules)
        residues = ", ".join(self._m(str(x.residue)) for x in tower.modules)
        first = self._progression("F", tower.step, tower.residue)
        rule = f"{self._sub('G', 'p+1')} = U({self._sub('G', 'p')})"
        blocks = [
            f"Put {self._m(self._sub('G', 0) + ' = ' + first)} and {self._m(rule)}, where "
            f"{self._m(f'U(X) = X[{tower.prime}, e]')} and {self._m('e')} is {residues}"
            f"{' in turn' * (size > 1)}. Valuations are at {self._m(str(tower.prime))}."
        ]
        blocks += self._equation(argument, tower.equation) if tower.equation else []
        blocks += self._identities(argument) + self._step(argument)
        return blocks + [
            x for y in argument.targets for x in self._target(family, case, argument, y)
        ]
