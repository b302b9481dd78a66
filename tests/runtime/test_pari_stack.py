"""PARI's stack follows the limit on memory."""

import math
import subprocess
import sys

import pytest
from cypari2.handle_error import PariError

from sage_gamma1 import CuspidalClassGroup, TooLargeError, estimate_cost, set_limits
from sage_gamma1.runtime import pari_stack, plans
from sage_gamma1.runtime.budget import enforce
from sage_gamma1.runtime.limits import Estimate
from sage_gamma1.runtime.plans import Plan
from sage_gamma1.sagemath import pari


@pytest.fixture
def small_stack():
    """Stand in for Sage's cap of 1 GiB by one of 1 MiB."""
    before = pari.stacksize(), pari.stacksizemax()
    pari.allocatemem(2**19, 2**20, silent=True)
    yield
    after = pari.stacksizemax()
    pari.allocatemem(*before, silent=True)
    assert after == 2**20


#: It takes 32 MB.
LARGE = Plan(Estimate("filling", 1, 0), lambda: len(pari("vector(10^6, i, i)")))


def test_the_stack_grows_to_the_limit(small_stack):
    held = pari(3) ** 100
    assert LARGE.run() == 10**6
    with set_limits(memory=math.inf):
        assert Plan(Estimate("a short step", 0, 0), LARGE.run).run() == 10**6
    assert held == 3**100


def test_a_class_group_past_the_cap(small_stack, monkeypatch, uncached):
    group = CuspidalClassGroup(100)
    with monkeypatch.context() as patch:
        patch.setattr(pari_stack, "widen", lambda memory: None)
        with pytest.raises(MemoryError, match="stack"):
            group.smith_form()
    diagonal, left, right = group.smith_form()
    assert left * group.class_matrix() * right == diagonal


def test_the_stack_grows_for_work_that_a_planner_does(small_stack):
    @plans.planned
    def call() -> Plan[int]:
        enforce(LARGE.cost)
        return plans.done(LARGE.work())

    assert call() == 10**6 and estimate_cost(call).seconds == 0


def test_a_stack_that_reaches_the_limit(small_stack):
    message = r"filling ran past the limit of 8 MB in PARI; raise it with set_limits\(memory"
    with set_limits(memory=8e6), pytest.raises(TooLargeError, match=message) as caught:
        Plan(Estimate("an outer step", 0, 0), LARGE.run).run()
    assert isinstance(caught.value, PariError)


def test_a_stack_that_the_machine_cannot_hold(small_stack, monkeypatch):
    monkeypatch.setattr(pari_stack, "_most", lambda: 2**22)
    with pytest.raises(MemoryError, match=r"filled PARI's stack, at 4\.19 MB") as caught:
        LARGE.run()
    assert isinstance(caught.value, PariError) and not isinstance(caught.value, TooLargeError)


@pytest.mark.parametrize("kind", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_the_stack_stays_within_a_limit_of_the_shell(kind):
    """PARI warns at every call that asks it for more than the system allows."""
    program = f"""
import resource
from sage_gamma1 import set_limits
from sage_gamma1.runtime.limits import Estimate
from sage_gamma1.runtime.plans import Plan
from sage_gamma1.sagemath import pari
resource.setrlimit(resource.{kind}, (7 * 10**9, 7 * 10**9))
with set_limits(memory=float("inf")):
    print(Plan(Estimate("a long step", 1, 0), pari.stacksizemax).run())
"""
    run = subprocess.run([sys.executable, "-P", "-c", program], capture_output=True, text=True)
    assert 2**30 < int(run.stdout) < 4e9 and "PARI stack" not in run.stderr, run.stderr


def test_other_errors_of_pari_pass(small_stack):
    with pytest.raises(PariError, match="impossible inverse"):
        Plan(LARGE.cost, lambda: pari("1/0")).run()
