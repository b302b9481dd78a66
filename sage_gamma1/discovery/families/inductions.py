"""Prove subfamilies from the towers of one series: find a tower, and then lattices in it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from math import lcm

from sage_gamma1.discovery.families import equations, lattices, modules
from sage_gamma1.discovery.families.growth import Growth
from sage_gamma1.discovery.families.modules import Chain
from sage_gamma1.proofs.families import induction
from sage_gamma1.proofs.families.facts import Facts, NotProvedError, require, valuation
from sage_gamma1.proofs.families.family import Subfamily
from sage_gamma1.proofs.families.records import Equation, Induction, Tower
from sage_gamma1.runtime.messages import shown
from sage_gamma1.sagemath import ZZ
from sage_gamma1.terms import algebra, groups, laws, q_series
from sage_gamma1.terms.laws import NotModularError
from sage_gamma1.terms.printing import in_brief
from sage_gamma1.terms.term import Terms

_LATEST = 6  # the last series of a chain from which a tower may start


class OutOfReachError(NotProvedError):
    """The method does not apply to a series at a prime, whatever families it has."""


def _chain_of(subfamily: Subfamily, prime: int, is_fine: bool) -> tuple[Chain, int]:
    """Return the chain of a subfamily, and the last place there that holds its first instance."""
    own = valuation(subfamily.step, prime)
    require(
        subfamily.ratio > 1 and ZZ(subfamily.ratio).prime_to_m_part(prime) == 1,
        f"the step does not grow by powers of {shown(prime)}",
    )
    step = subfamily.step // prime**own if is_fine else 1
    chain = Chain(prime, subfamily.shift, step, subfamily.offset % step)
    return chain, min(own, valuation(subfamily.offset, prime))


def _lowest_orders(terms: Terms, prime: int) -> tuple[Fraction, Fraction]:
    """Return the least bound at a cusp, and the least at a cusp where t has no pole."""
    found = [term.law() for term in terms]
    curve = groups.common_group(found, prime).curve
    pairs = [*zip(groups.least_orders(laws.Plus(found), curve), curve.labels(), strict=True)]
    return min(pairs)[0], min(
        x for x, label in pairs if curve.representative(label)[1] % prime == 0
    )


class Inductions:
    """
    The towers of one series, each found once.

    Where a step has other primes too, a *fine* tower is for just that progression of the series.
    """

    def __init__(self, terms: Terms, facts: Facts, is_fine: bool) -> None:
        self._terms, self._facts, self._is_fine = terms, facts, is_fine
        self._known: dict[tuple[Chain, bool], tuple[Tower, Growth]] = {}

    def first(self, chain: Chain) -> Chain:
        """Return a chain from its first series with the right shift and no deep pole."""
        if any(atom.ring() is not ZZ for atom in algebra.atoms_in(self._terms)):
            raise OutOfReachError(f"{in_brief(self._terms)} has a denominator")
        for _ in range(_LATEST):
            series, shift = chain.series(self._terms), -chain.offset / chain.step
            try:
                shifts = {term.law().shift for term in series}
            except NotModularError as error:
                raise NotProvedError(str(error)) from None
            require(series, "the progressions are plainly 0")
            is_shallow = shifts == {shift} and q_series.lowest(series) - shift > -1
            if is_shallow and modules.has_settled(self._terms, chain):
                return chain
            chain = chain.next()
        require(
            shifts == {shift},
            f"the residues tend to {shown(chain.shift)}, and the series is not "
            f"q^({shown(chain.shift)}) times a modular form",
        )
        return chain

    def period(self, chain: Chain) -> int:
        """Return the number of modules in the towers of a chain."""
        return self.first(chain).period(self._terms)

    def _tower(self, chain: Chain, equation: Equation | None) -> tuple[Tower, Growth]:
        if (key := (chain, bool(equation))) not in self._known:
            tower = modules.tower(self._terms, chain, equation)
            self._known[key] = tower, Growth(tower)
        return self._known[key]

    def tower(self, chain: Chain, slope: Fraction) -> tuple[Tower, Growth]:
        """Return a tower. One that starts later is tried if the first does not have this slope."""
        chain, prime = self.first(chain), chain.prime
        lowest, near = _lowest_orders(chain.series(self._terms), prime)
        if lowest >= 0:
            return self._tower(chain, None)
        if prime not in equations.PRIMES:
            primes = ", ".join(map(str, equations.PRIMES))
            raise OutOfReachError(f"a series with poles needs one of the primes {primes}")
        found = self._tower(chain, equations.equation(prime))
        while found[1].slope < slope and near <= -1:  # its poles may have brought in constants
            chain, near = chain.next(), near / prime
            found = self._tower(chain, equations.equation(prime))
        return found

    def cycle(self, chain: Chain) -> int:
        """Return the least number of steps that passes all modules and gains a whole power."""
        tower, growth = self.tower(chain, Fraction(0))
        return len(tower.modules) * int((growth.slope * len(tower.modules)).denominator)

    def _argument(self, tower: Tower, stages: Mapping[int, tuple[Subfamily, int]]) -> Induction:
        prime, (one, _), *_ = tower.prime, *stages.values()
        cycle, repeat = valuation(one.ratio, prime), min(p for _, p in stages.values())
        gain = max(valuation(x.growth, prime) for x, _ in stages.values())
        wanted = {p: valuation(x.modulus, prime) for x, p in stages.values()}
        exponents = tuple(
            wanted[max(x for x in wanted if x <= repeat + i)] + j * gain
            for j, i in (divmod(p - repeat, cycle) for p in range(repeat + cycle))
        )
        reason = "no lattices were found that give this modulus"
        for found in lattices.candidates(tower, exponents, repeat, gain):
            try:
                for place, pair in stages.items():
                    induction.target(tower, found, place, *pair, self._facts)
            except NotProvedError:
                continue
            return induction.proved(self._terms, tower, found, stages, self._facts)
        raise NotProvedError(reason)

    def placed(
        self, subfamilies: Mapping[int, Subfamily], prime: int
    ) -> Iterator[tuple[Tower, Growth, dict[int, tuple[Subfamily, int]]]]:
        """Yield towers, with the subfamilies in each and their stages, which may be negative."""
        chains = defaultdict[Chain, dict[int, tuple[Subfamily, int]]](dict)
        for place, subfamily in subfamilies.items():
            chain, position = _chain_of(subfamily, prime, self._is_fine)
            chains[chain][place] = subfamily, position
        for chain, found in chains.items():
            tower, growth = self.tower(chain, max(slope(x, prime) for x, _ in found.values()))
            skipped = valuation(tower.step, prime)
            yield tower, growth, {i: (x, p - skipped) for i, (x, p) in found.items()}

    def multiple(self, subfamilies: Mapping[int, Subfamily], prime: int) -> int:
        """Return by what the period of some subfamilies must be multiplied to fit their towers."""
        pairs = (
            (self.period(_chain_of(x, prime, self._is_fine)[0]), x.ratio)
            for x in subfamilies.values()
        )
        return lcm(*(Fraction(valuation(ratio, prime), n).denominator for n, ratio in pairs))

    def arguments(self, subfamilies: Mapping[int, Subfamily], prime: int) -> Iterator[Induction]:
        """Prove some subfamilies that fit their towers."""
        for tower, growth, stages in self.placed(subfamilies, prime):
            require(
                all(slope(x, prime) <= growth.slope for x, _ in stages.values()),
                "the modulus grows faster than the least slope of U",
            )
            yield self._argument(tower, stages)


def slope(subfamily: Subfamily, prime: int) -> Fraction:
    """Return the power of a prime that the modulus gains, for each that the step gains."""
    return Fraction(valuation(subfamily.growth, prime), valuation(subfamily.ratio, prime))
