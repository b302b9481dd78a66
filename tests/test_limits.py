"""Estimates, limits, interrupts and progress bars."""

import io
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm
from published import COUNTS

from sage_gamma1 import (
    CuspidalClassGroup,
    CuspOrbits,
    GeneralizedEtaProduct,
    ModularUnits,
    ProductForms,
    TooLargeError,
    estimate_cost,
    eta_quotient,
    get_limits,
    pochhammer,
    prove_identity,
    set_limits,
)
from sage_gamma1.runtime import limits, progress

DELTA, UNIT = eta_quotient({1: 24}), GeneralizedEtaProduct(5, [5, -5])
#: A hang fails the test after this many seconds. It measures no speed.
PATIENCE = 30

TOO_LARGE = [
    lambda: ProductForms(97, 50).cardinality(),
    lambda: ProductForms(10**9, 1).cardinality(),
    lambda: ProductForms(500, 1).first(),
    lambda: ProductForms(13, 10**30).random_element(),
    lambda: ProductForms(30, 8).list(),
    lambda: ProductForms(30, 8).exponent_vectors(),
    lambda: ProductForms(61).counting_function(),
    lambda: ProductForms(37).monoid_generators(),
    lambda: ProductForms(97, 50).basis(),
    lambda: ProductForms(23, 9).ramanujan_congruences(),
    lambda: CuspidalClassGroup(10**9).invariants(),
    lambda: CuspidalClassGroup(97).list(),
    lambda: ProductForms(30, 8).tuple(),
    lambda: ProductForms(17, 1 << 10**8).cardinality(),
    lambda: DELTA.q_expansion(10**12),
    lambda: eta_quotient({1: -(10**30)}).q_expansion(0),
    lambda: (pochhammer([1], 1) ** 10**30).q_expansion(10**5),
    lambda: eta_quotient({10**30: 1}),
    lambda: (2 * DELTA) ** 10**30,
    lambda: DELTA.expansion_at_cusp(0, 10**9),
    lambda: prove_identity(UNIT**10**30 + eta_quotient({1: 6, 5: -6}) + 11, 1 / UNIT - UNIT),
]


@pytest.fixture
def watchdog():
    alarm(PATIENCE)
    yield
    cancel_alarm()


@pytest.mark.parametrize("call", TOO_LARGE)
def test_too_large(call, watchdog):
    with pytest.raises(TooLargeError, match=r"past the limit of .*set_limits"):
        call()
    cost, limits = estimate_cost(call), get_limits()
    assert cost.seconds > limits["seconds"] or cost.memory > limits["memory"]


def test_making_and_printing_start_no_work(watchdog):
    for parent in (CuspOrbits, ModularUnits, CuspidalClassGroup, ProductForms):
        assert "1000000000" in repr(parent(10**9))
    assert "10000000000" in repr(ProductForms(10**9, 10**10))
    assert (pochhammer([1], 1) ** 10**30).q_expansion(2).list() == [1, -(10**30)]


def test_easy_questions_about_sets_that_are_out_of_reach(watchdog):
    assert ProductForms(200, 0).list() == [1] and ProductForms(200, 0).cardinality() == 1
    assert ProductForms(29, 40).an_element() in ProductForms(29, 40)
    with pytest.raises(TooLargeError, match="class group has 33 digits"):
        ProductForms(61).counting_function()


def test_limits_can_be_moved_and_come_back(uncached):
    before, members = get_limits(), ProductForms(26, 5)
    with set_limits(seconds=1e-9), pytest.raises(TooLargeError, match="seconds="):
        members.cardinality()
    assert get_limits() == before and estimate_cost(members.cardinality).seconds > 0
    assert (
        members.cardinality() == COUNTS[26][5] and estimate_cost(members.cardinality).seconds == 0
    )


LONG = {
    "residues": lambda: ProductForms(34, 1000).cardinality("residues", threads=2),
    "one thread": lambda: ProductForms(34, 1000).cardinality("residues", threads=1),
    "recursion": lambda: ProductForms(28, 10**5).cardinality("recursion"),
    "characters": lambda: ProductForms(28, 50).cardinality("characters"),
    "search": lambda: ProductForms(72, 1).cardinality("search"),
    "formula": lambda: ProductForms(34).counting_function(),
    "normaliz": lambda: ProductForms(17).counting_function("normaliz"),
    "class group": lambda: CuspidalClassGroup(3001).invariants(),
    "expansion": lambda: ProductForms(13, 2).unrank(400).q_expansion(10**7, 691),
}


def seconds_to_stop(call):
    """Return the time from an alarm until the call and all its threads have ended."""
    due = time.monotonic() + 0.4
    with set_limits(seconds=float("inf")), pytest.raises(AlarmInterrupt):
        alarm(0.4)
        try:
            call()
        finally:
            cancel_alarm()
    for thread in threading.enumerate():
        if thread.name.startswith("sage_gamma1"):
            thread.join()
    return time.monotonic() - due


@pytest.mark.parametrize("name", LONG)
def test_alarm_stops_long_work_within_a_second(name):
    """The manual promises this. A busy machine gets three tries."""
    assert any(seconds_to_stop(LONG[name]) < 1 for _ in range(3))
    for unfinished in (ProductForms(34, 1000).cardinality, ProductForms(34).counting_function):
        assert estimate_cost(unfinished).seconds > 0
    assert ProductForms(22, 3).cardinality("residues") == COUNTS[22][3]


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_is_shown_only_on_a_terminal(terminal, monkeypatch, many_tasks):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress, "_DELAY", 0)
    ProductForms(28, 3).cardinality("residues")
    text = stream.getvalue()
    assert ("counting L_28(3)" in text and "left" in text) if terminal else text == ""


def test_a_step_with_no_progress_shows_its_estimate(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_watched", lambda: True)
    monkeypatch.setattr(progress, "_DELAY", 0)
    assert (~pochhammer([1], 1)).coefficient(100) == 190569292
    assert "expanding: about " in capsys.readouterr().err


@pytest.mark.parametrize("order", ["abAB", "abBA", "aAbB"])
def test_blocks_in_two_threads_leave_no_limit_changed(order):
    """A small letter opens that thread's block, and a capital closes it."""
    before, blocks, seconds = get_limits(), {}, {"a": 5, "b": 7}

    def step(letter):
        if letter.islower():
            blocks[letter] = set_limits(seconds=seconds[letter])
            blocks[letter].__enter__()
        else:
            blocks.pop(letter.lower()).__exit__(None, None, None)

    with ThreadPoolExecutor(1) as a, ThreadPoolExecutor(1) as b:
        threads = {"a": a, "b": b}
        for letter in order:
            threads[letter.lower()].submit(step, letter).result()
            assert get_limits() == before
            for name, thread in threads.items():
                expected = seconds[name] if name in blocks else before["seconds"]
                assert thread.submit(get_limits).result()["seconds"] == expected


def test_a_block_undoes_the_settings_inside_it():
    before = get_limits()
    with set_limits(seconds=5):
        set_limits(memory=6)
        with set_limits(seconds=7):
            assert get_limits() == {"seconds": 7, "memory": 6}
        assert get_limits() == {"seconds": 5, "memory": 6}
    assert get_limits() == before


def test_many_settings_do_not_lengthen_each_check():
    before, length = get_limits(), len(limits._settings)
    with set_limits():
        set_limits(memory=6)
        set_limits(seconds=5)
        held = set_limits(seconds=7)
        for n in range(1, 1001):
            set_limits(memory=n)
        assert get_limits() == {"seconds": 7, "memory": 1000}
        assert len(limits._settings) <= length + 5
        with held:  # it can still open its block, which undoes all that came after it
            pass
        assert get_limits() == {"seconds": 5, "memory": 6}
    assert get_limits() == before
