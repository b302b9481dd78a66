"""A family as JSON, for the checker. The format is in doc/certificate_format.rst."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

from sage_gamma1.proofs.families.records import (
    Case,
    Coordinates,
    Decision,
    Induction,
    Module,
    Recurrence,
)
from sage_gamma1.reports.export import Record, of_fact, of_verdict, rational_text
from sage_gamma1.reports.families.symbolic import symbolic
from sage_gamma1.reports.verdicts import Verdict
from sage_gamma1.sagemath import QQ


def _vector(vector: Coordinates) -> list[list[int | str]]:
    return [[n, i, str(QQ(c))] for n, i, c in vector]


def _recurrence(argument: Recurrence) -> Record:
    return {
        "kind": "recurrence",
        "subfamily": argument.subfamily,
        "step": argument.step,
        "coefficients": [str(QQ(c)) for c in argument.coefficients],
        "lemma": of_fact(argument.fact),
        "instances": [*map(of_fact, argument.cases)],
    }


def _module(module: Module, lemmas: Iterator[Record]) -> Record:
    images = [
        {"first": first, "vectors": [*map(_vector, run)], "lemmas": [*islice(lemmas, len(run))]}
        for first, run in zip(module.firsts, module.images, strict=True)
    ]
    generators = [*map(rational_text, module.generators)]
    return {"generators": generators, "residue": module.residue, "images": images}


def _induction(argument: Induction) -> Record:
    tower, lattices, lemmas = argument.tower, argument.lattices, map(of_fact, argument.facts)
    initial = {"vector": _vector(tower.initial), "lemma": next(lemmas)}
    modules = [_module(module, lemmas) for module in tower.modules]
    equation = tower.equation and {
        "t": rational_text(tower.equation.t),
        "degree": tower.equation.degree,
        "entries": _vector(tower.equation.entries),
        "slope": str(tower.equation.slope),
        "lemma": next(lemmas),
    }
    stages = zip(lattices.exponents, lattices.bases, strict=True)
    return {
        "kind": "induction",
        "step": tower.step,
        "residue": str(Fraction(tower.residue)),
        "equation": equation,
        "modules": modules,
        "initial": initial,
        "width": lattices.width,
        "tail": lattices.tail,
        "stages": [{"exponent": e, "basis": [*map(_vector, basis)]} for e, basis in stages],
        "repeat": lattices.repeat,
        "gain": lattices.gain,
        "targets": [
            {"subfamily": x.subfamily, "stage": x.stage, "lemmas": [*map(of_fact, x.facts)]}
            for x in argument.targets
        ],
    }


def _case(case: Case) -> Record:
    return {
        "prime": case.prime,
        "first": case.first,
        "period": case.period,
        "instances": [fact and of_fact(fact) for fact in case.instances],
        "arguments": [
            _recurrence(x) if isinstance(x, Recurrence) else _induction(x) for x in case.arguments
        ],
    }


def of_decision(decision: Decision, refutation: Verdict | None) -> Record:
    """Return a proof, or a refutation with the verdict on its one instance."""
    family, proof = decision.family, dict[str, object]()
    if decision.counterexample and refutation:
        proof = {"k": decision.counterexample[0], "lemma": of_verdict(refutation, QQ)}
    return {
        "format": "sage_gamma1 family",
        "version": 1,
        "series": rational_text(family.terms),
        "step": str(symbolic(family.step)),
        "residue": str(symbolic(family.residue)),
        "modulus": str(symbolic(family.modulus)),
        "start": family.start,
        "status": decision.status(),
        "proof": proof or {"cases": [*map(_case, decision.cases)]},
    }
