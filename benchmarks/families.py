"""Infinite families and large steps. Each section yields a header and then its rows."""

import tempfile
from pathlib import Path

from benchmarks.harness import measure, timed
from sage_gamma1 import TooLargeError
from sage_gamma1.checker import check

_PATIENCE = 40  # seconds for a direct proof
SETUP = """
from sage_gamma1 import *
from sage_gamma1.notation import *
from sage.functions.other import floor
from sage.rings.integer import Integer
from sage.symbolic.ring import SR
k, p = SR.var('k'), 1/f[1]
"""
FAMILIES = {
    "Ramanujan, powers of 5": "p, 5^k, 1/24, 5^k, 1",
    "Watson, powers of 7": "p, 7^k, 1/24, 7^(floor(k/2) + 1), 1",
    "cubic partitions, powers of 3": "p/f[2], 3^k, 1/8, 3^(2*floor(k/2) + 1), 1",
    "distinct parts, powers of 5": "f[2]*p, 5^(2*k + 1), -1/24, 5^k",
    "Andrews and Sellers, powers of 5": "f[2]^5*p^4/f[4]^2, 5^k, 1/12, 5^k, 1",
    "2-elongated diamonds, powers of 3": "f[2]^2*p^7, 3^k, 1/8, 3^(2*floor(k/2) + 1), 1",
    "5-elongated diamonds, powers of 5": "f[2]^5*p^16, 5^k, 1/4, 5^(floor(k/2) + 1), 1",
    "7-elongated diamonds, powers of 8": "f[2]^7*p^22, 4^k, 1/3, 8^k, 1",
    "Lehner, j and powers of 2": "E4^3/eta^24 - 744, 2^k, 0, 2^(3*k + 8), 1",
    "a member of L_7(3), powers of 49": "q^3*f[7]^9*J(1, 7)/J(3, 7)^4, 7^k, 0, 49^k, 1",
    "overpartitions, modulo 5": "f[2]*p^2, 40*4^k, 35*4^k, 5",
    "4-regular partitions, modulo 6": "f[4]*p, 3^(2*k + 1), (17*9^k - 1)/8, 6, 1",
}
STEPS = [
    ("f[4]^3/(f[1]^6*f[2]^3)", 5184, 216, 8),
    ("f[2]*f[7]^2/(f[1]^2*f[14])", 1024, 36, 7),
    ("1/f[1]", 11**3 * 13, 237, 13),
    ("1/f[1]", 5**4 * 23, 3474, 23),
    ("1/f[1]", 59**4 * 13, 111247, 13),
    ("1/f[1]", 107**4 * 31, 30064597, 31),
]


def _call(text):
    from sage.repl.preparse import preparse

    names = {}
    exec(preparse(SETUP), names)
    return lambda: eval(preparse(text), names)


def _proved_and_checked(text):
    """Return the timings of a proof and of its check. The file is written outside both."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "proof.json"
        prover = measure(_call(text), lambda proof: (proof.to_json(path), proof.status)[1])
        checker = measure(lambda: check(path.read_bytes(), work=10), lambda result: result.status)
    assert (prover.value, checker.value) == ("proved", 0), text
    return prover, checker


def families():
    yield "Family", "Prover", "Checker"
    for name, arguments in FAMILIES.items():
        yield name, *_proved_and_checked(f"prove_family({arguments})")


def _direct(arguments):
    call = _call(f"prove_congruence({arguments}, max_terms=10^30)")

    def status():
        try:
            return call().status
        except TooLargeError:
            return "refused"

    timing = timed(lambda: (status, str), _PATIENCE)
    return timing.value if timing.value == "refused" else timing


def large_steps():
    yield "Series", "Step", "Modulus", "Prover", "Checker", "Direct proof"
    for series, step, residue, modulus in STEPS:
        arguments = f"({series}).progression({step}, {residue}), 0, {modulus}"
        timings = _proved_and_checked(f"prove_congruence({arguments})")
        yield f"``{series}``", step, modulus, *timings, _direct(arguments)
