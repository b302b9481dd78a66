"""A proof of a family covers every prime of its modulus and every k, as the checker confirms."""

import pytest
from theorems import read

from sage_gamma1.checker import check
from sage_gamma1.discovery.families import prover, recurrences

pytestmark = pytest.mark.same_in_every_sage


@pytest.fixture(autouse=True)
def no_counterexamples(monkeypatch):
    monkeypatch.setattr(prover, "counterexample", lambda *arguments: None)
    monkeypatch.setattr(recurrences, "_REACH", 1000)
    monkeypatch.setattr(recurrences, "_EXACT_REACH", 1000)


@pytest.mark.parametrize(
    ("arguments", "holds"),
    [
        ("phi^3, 8*4^k, 3*4^k, 8", True), ("phi^3, 8*4^k, 3*4^k, 24", False),
        ("phi^3, 4*4^k, 2*4^k, 12", True), ("phi^3, 4*4^k, 2*4^k, 24", False),
        ("phi^3, 8*4^k, 3*4^k, 8*3^floor(k/2)", False),
        ("phi^3, 8*4^k, 3*4^k, 4 + 4*(-1)^k", False),
        ("phi^3, 8*4^k, 7*4^k, 4 + 4*(-1)^k", True), ("phi^3, 8*4^k, 3*4^k, 1", True),
        ("phi^3, 8*4^k, 3*4^k, 7 + (-1)^k", False), ("phi^3, 8*4^k, 3*4^k, 5 + 3*(-1)^k", True),
        # At k = 0 the step is 1, and that instance stands alone.
        ("3*phi^3, 4^k, 4^k/2, 3", True), ("phi^3, 4^k, 4^k/2, 3", False),
        ("0, 4^k, 4^k/2, 0", True), ("phi, 4^k, 4^k/2, 0", False),
        ("12*phi^3, 4^k, 4^k/2, 12", True), ("6*phi^3, 4^k, 4^k/2, 12", False),
        ("phi^3, 4^k, 4^k/2, 2 - (-1)^k", True), ("phi^3, 4^k, 4^k/2, 2 + (-1)^k", False),
    ],
)  # fmt: skip
def test_nothing_is_left_out(arguments, holds):
    found = read(f"prove_family({arguments})")
    assert bool(found) == holds and (not holds or check(found.to_json().encode()).status == 0)
