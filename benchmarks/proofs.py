"""The prover and the checker. A section yields a header and then its rows."""

import json
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.harness import measure, timed

SETUP = """
from sage_gamma1 import *
from sage.rings.integer import Integer
q, E = q_power(1), lambda n: pochhammer([n], n)
p, G, H = 1/E(1), ~pochhammer([1, 4], 5), ~pochhammer([2, 3], 5)
hirschhorn = pochhammer([1, 4], 5, negated=True) * pochhammer([1, 9], 10)^3
andrews = pochhammer([10, 192], 202) / pochhammer([91, 111], 202)
thirteen = [11, 36*13, 38*13^2, 20*13^3, 6*13^4, 13^5, 13^5]
five = [63*5^2, 52*5^5, 63*5^7, 6*5^10, 5^12]
"""
NOTATION = """
from sage_gamma1 import *
from sage_gamma1.notation import *
from sage.rings.integer import Integer
from sage.quadratic_forms.binary_qf import BinaryQF
"""
#: A name, and the arguments of the proof.
JOBS = [
    (
        "Zuckerman, p(13n+6)",
        "p.progression(13, 6), sum(x*q^n*E(13)^(2*n+1)*p^(2*n+2) for n, x in enumerate(thirteen))",
    ),
    (
        "Zuckerman, p(25n+24)",
        "p.progression(25, 24), sum(x*q^n*E(5)^(6*n+6)*p^(6*n+7) for n, x in enumerate(five))",
    ),
    ("Ramanujan, H(q)G(q^11) - q^2 G(q)H(q^11)", "H*G.rescale(11) - q^2*G*H.rescale(11), 1"),
    ("Hirschhorn, a(5n+2) = 0", "hirschhorn.progression(5, 2), 0"),
    ("the trivial 2-dissection of G", "G, sum(q^r*G.progression(2, r).rescale(2) for r in (0, 1))"),
    ("Andrews and Bressoud, k = 101", "andrews.progression(101, 56), 0"),
    ("p(121n+116) modulo 121", "p.progression(121, 116), 0, 121"),
    ("p(125n+99) modulo 125", "p.progression(125, 99), 0, 125"),
]


def _timed(arguments, setup=SETUP):
    """Return the median time of a proof, and the coefficients that it checks."""

    def prepare():
        from sage.repl.preparse import preparse

        import sage_gamma1

        names = {}
        exec(preparse(setup), names)
        exec(preparse("prove_identity((1/pochhammer([1], 1)).progression(2, 1), 1)"), names)
        exec(preparse("prove_identity(pochhammer([1], 1).progression(5, 3), 0)"), names)
        values = eval(preparse(arguments), names)
        prove = sage_gamma1.prove_identity if len(values) == 2 else sage_gamma1.prove_congruence
        return partial(prove, *values), lambda c: c and int(sum(x.checked for x in c.parts))

    runs = [timed(prepare)]
    if runs[0].seconds < 1:
        runs += [timed(prepare) for _ in range(4)]
    return sorted(runs, key=lambda timing: timing.seconds)[len(runs) // 2]


def _published():
    """Return the name and arguments of each reference statement that is not among the jobs."""
    if not (reference := os.environ.get("SAGE_GAMMA1_REFERENCE")):
        return []
    entries = json.loads((Path(reference) / "statements.json").read_text())
    return [
        (x["name"], ", ".join(str(x[key]) for key in ("lhs", "rhs", "modulus") if key in x))
        for x in entries
        if "k=101" not in x["name"]
    ]


def _statements():
    timings = [_timed(arguments, NOTATION) for _, arguments in _published()]
    assert all(isinstance(timing.value, int) for timing in timings)
    slowest = max(timings, key=lambda timing: timing.seconds)
    return f"the slowest of {len(timings)} other published statements", slowest, slowest.value


def proofs():
    yield "Statement", "Time", "Coefficients"
    for name, arguments in JOBS:
        ours = _timed(arguments)
        assert ours.value, name
        yield name, ours, ours.value
    if _published():
        yield _statements()


def _checked(arguments, setup):
    """Return the times of the prover and of the checker, which is a process of its own."""
    from sage.repl.preparse import preparse

    names, command = {}, [sys.executable, "-P", "-m", "sage_gamma1.checker"]
    exec(preparse(setup), names)
    with tempfile.NamedTemporaryFile() as file:

        def export():  # in a fork, so that this process keeps no answer
            lhs, rhs, modulus, *_ = *eval(preparse(arguments), names), 0
            names["prove_congruence"](lhs, rhs, modulus).to_json(file.name)

        timed(lambda: (export, str))
        run = partial(subprocess.run, [*command, file.name], check=True, capture_output=True)
        return _timed(arguments, setup), measure(run, str)


def checker():
    yield "Statement", "Coefficients", "Prover", "Checker"
    for name, arguments in JOBS:
        prover, checked = _checked(arguments, SETUP)
        yield name, prover.value, prover, checked
    others = sorted((_checked(x, NOTATION) for _, x in _published()), key=lambda x: x[1].seconds)
    for word, place in [("median", len(others) // 2), ("slowest", -1)] if others else ():
        prover, checked = others[place]
        yield (
            f"the {word} of {len(others)} other published statements",
            prover.value,
            prover,
            checked,
        )
