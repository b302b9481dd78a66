"""Choose an algorithm for a count or a formula by its estimated cost, and run it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from typing import Any

from sage_gamma1._messages import one_of, shown
from sage_gamma1._sage import Integer
from sage_gamma1.counting import binomial, characters, interpolation
from sage_gamma1.counting.normaliz import process
from sage_gamma1.counting.problem import Problem, Target
from sage_gamma1.counting.recursion import rings
from sage_gamma1.counting.residues import sums
from sage_gamma1.counting.search import tree
from sage_gamma1.quasipolynomials.ring import Quasipolynomial
from sage_gamma1.runtime.checkpoint import read_checkpoint
from sage_gamma1.runtime.jobs import Resources
from sage_gamma1.runtime.limits import Estimate, current_limits
from sage_gamma1.runtime.plans import admit

COUNT_ALGORITHMS = ("recursion", "residues", "search", "characters", "binomial", "normaliz")
FORMULA_ALGORITHMS = ("interpolation", "residues", "normaliz")
_JOBS = ("residues", "search")
# An algorithm that is this quick is taken without a look at the others, since looking takes time.
_QUICK = 0.01


@dataclass(frozen=True)
class Option:
    """An algorithm that is ready to run."""

    cost: Estimate
    run: Callable[[], Any]


def _cheapest(
    names: Iterable[str], prepare: Callable[[str], Option], floors: Mapping[str, float]
) -> Option:
    """
    Return the fastest option within the limits or, if there is none, the fastest of all.

    ``floors`` has rough lower bounds on the seconds of some, which spare preparing the hopeless.
    """
    seen, best = [], inf
    for name in sorted(names, key=lambda name: floors.get(name, 0)):
        if best < max(_QUICK, floors.get(name, 0)):
            break
        seen.append(prepare(name))
        if current_limits().allow(seen[-1].cost):
            best = min(best, seen[-1].cost.seconds)
    return min(seen, key=lambda o: (not current_limits().allow(o.cost), o.cost.seconds))


def _explained(cost: Estimate, problem: Problem, algorithm: str | None) -> Estimate:
    """Name the size that puts a cost out of reach, and no algorithm that was not asked for."""
    if cost.seconds < inf:
        return cost
    digits = Integer(problem.order).ndigits()
    task = f"{cost.task}, where the order of the class group has {digits} digits,"
    return replace(cost, task=task if digits > 9 else cost.task, algorithm=algorithm)


def choose(
    target: Target, names: Iterable[str], prepare: Callable[[str], Option], algorithm: str | None,
    resources: Resources,
) -> Option:  # fmt: skip
    """Return the best of the named ways to count, list or rank. ``algorithm`` is the user's."""
    floors = {
        "residues": sums.least_seconds(target.problem, resources),
        "search": tree.least_seconds(target, resources),
    }
    best = _cheapest(names, prepare, floors)
    return Option(_explained(best.cost, target.problem, algorithm), best.run)


def candidates(
    algorithm: str | None, defaults: tuple[str, ...], resources: Resources, identity: dict[str, Any]
) -> list[str]:
    """Return the algorithms to choose from. A checkpoint resumes with the one that made it."""
    if algorithm is not None:
        if resources.need_job() and algorithm not in _JOBS:
            raise ValueError(
                f"the algorithm {algorithm!r} takes no executor or checkpoint; "
                f"use {' or '.join(repr(name) for name in defaults if name in _JOBS)}"
            )
        return [algorithm]
    if resources.checkpoint and (stored := read_checkpoint(resources.checkpoint, identity)):
        return [one_of(stored["algorithm"], "the checkpoint's algorithm", defaults)]
    return [name for name in defaults if name in _JOBS or not resources.need_job()]


def _count_option(target: Target, resources: Resources, algorithm: str) -> Option:
    run: Callable[[], int]
    if algorithm in _JOBS:
        method = sums.Count(target) if algorithm == "residues" else tree.Search(target)
        cost, run = method.cost(resources), partial(method, resources)
    elif algorithm == "recursion":
        cost, run = rings.cost(target.problem, target.degree), partial(rings.count, target)
    elif algorithm == "characters":
        cost, run = characters.cost(target), partial(characters.count, target)
    elif algorithm == "binomial":
        cost, run = binomial.cost(target), partial(binomial.count, target)
    else:
        threads = resources.workers()
        cost, run = process.count_cost(target), partial(process.count, target, threads)
    return Option(Estimate(f"counting {target.name}", *cost, algorithm), run)


def count(target: Target, algorithm: str | None, resources: Resources) -> int:
    """Return the number of solutions."""
    if algorithm == "binomial" and target.problem.order > 1:
        raise ValueError(
            f"the algorithm 'binomial' needs genus 0, but the class group for {target.name} "
            f"has order {shown(target.problem.order)}"
        )
    identity = {"goal": "count", **target.identity}
    names = candidates(algorithm, COUNT_ALGORITHMS[:3], resources, identity)
    obvious = target.obvious_solutions()
    # An algorithm that was asked for runs, except on a negative degree, which none takes.
    if obvious is not None and (algorithm is None or target.degree < 0):
        return len(obvious)
    option = choose(target, names, partial(_count_option, target, resources), algorithm, resources)
    admit(option.cost)
    return option.run()


def counting_function(
    problem: Problem, task: str, identity: dict[str, Any], algorithm: str | None,
    resources: Resources,
) -> Quasipolynomial:  # fmt: skip
    """Return the number of solutions for k steps, as a function of k."""

    def prepare(name: str) -> Option:
        if name == "residues":
            method = sums.Formula(problem, identity)
            cost, run = method.cost(resources), partial(method, task, resources)
        elif name == "interpolation":
            cost = interpolation.cost(problem)
            run = partial(interpolation.counting_function, problem, task)
        else:
            cost = process.formula_cost(problem)
            run = partial(process.counting_function, problem, task, resources.workers())
        return Option(Estimate(task, *cost, name), run)

    goal = {"goal": "formula", **identity}
    option = _cheapest(candidates(algorithm, FORMULA_ALGORITHMS[:2], resources, goal), prepare, {})
    admit(_explained(option.cost, problem, algorithm))
    return option.run()


def polynomial_part(
    problem: Problem, period: int, task: str, identity: dict[str, Any], resources: Resources
) -> Any:
    """Return the mean of the constituents, given a period of the counting function."""
    method = sums.Formula(problem, identity, mean_over=period)
    admit(_explained(Estimate(task, *method.cost(resources), "residues"), problem, None))
    return method(task, resources).polynomial_part()
