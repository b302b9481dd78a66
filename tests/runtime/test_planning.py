"""What a call does before it refuses, and errors for which no limit is at fault."""

import math

import pytest
from published import COUNTS

from sage_gamma1 import (
    ProductForms,
    TooLargeError,
    estimate_cost,
    lambert_series,
    linear_relations,
    pochhammer,
    set_limits,
)
from sage_gamma1.counting.residues import deepest, families, multiple
from sage_gamma1.counting.search import profile
from sage_gamma1.products import expansion
from sage_gamma1.runtime import plans
from sage_gamma1.runtime.budget import enforce
from sage_gamma1.runtime.limits import Estimate


def counted(monkeypatch, module, name, most, size=lambda *arguments: 1):
    """Fail as soon as the calls of a function add up to more than a given size."""
    function, sizes = getattr(module, name), []

    def call(*arguments):
        sizes.append(size(*arguments))
        assert sum(sizes) <= most, f"too much of {name}"
        return function(*arguments)

    monkeypatch.setattr(module, name, call)
    return sizes


@pytest.mark.parametrize(
    "level, method, seconds", [(37, "cardinality", 1), (30, "first", 1), (30, "first", 3600)]
)
def test_a_hopeless_search_is_not_sampled(level, method, seconds, monkeypatch, uncached):
    counted(monkeypatch, profile, "sampled", 0)
    with set_limits(seconds=seconds), pytest.raises(TooLargeError):
        getattr(ProductForms(level, 1000), method)()


def test_a_search_in_a_high_weight_is_planned_from_small_samples(monkeypatch, uncached):
    """A node has thousands of children, and a sample looks at few."""
    best = estimate_cost(ProductForms(30, 1000).cardinality, "residues")
    looks = counted(monkeypatch, profile, "look", 10**4)
    high = estimate_cost(ProductForms(30, 1000).cardinality, "search")
    assert looks and high.seconds > 10**4 * best.seconds


def test_the_layout_of_multiple_poles_is_held_to_the_limit(monkeypatch, uncached):
    counted(monkeypatch, multiple, "_closure", 3000)
    with set_limits(seconds=0.1), pytest.raises(TooLargeError, match="estimating the cost of"):
        ProductForms(44).counting_coefficient(4)


def test_a_refused_layout_leaves_its_rivals_and_its_estimate(monkeypatch, uncached):
    monkeypatch.setattr(multiple, "_sets_seconds", lambda *arguments: 3.0)
    monkeypatch.setattr(multiple.rates, "LAYOUT", 0)
    members = ProductForms(22, 3)
    with set_limits(seconds=2):
        with pytest.raises(TooLargeError, match=r"estimating the cost of counting L_22\(3\)"):
            members.cardinality("residues")
        assert estimate_cost(members.cardinality, "residues").seconds < 2
        assert members.cardinality() == COUNTS[22][3]


def test_steps_of_planning_add_up():
    planning = plans.Planning()
    with set_limits(seconds=1):
        planning.charge(0.7)
        with pytest.raises(TooLargeError, match=r"needs about 1\.4 s"):
            planning.charge(0.7)


@pytest.mark.parametrize("level", [90, 120])
def test_a_polynomial_part_that_is_out_of_reach_takes_no_smith_form(level, monkeypatch):
    counted(monkeypatch, families, "Quotient", 0)
    with pytest.raises(TooLargeError, match="out of reach"):
        ProductForms(level).polynomial_part()


@pytest.mark.parametrize("level", [13, 16, 18])
def test_primary_parts_from_their_own_smith_forms(level, monkeypatch, uncached):
    monkeypatch.setattr(deepest, "_MANY_ORBITS", 0)
    monoid = ProductForms(level)
    found, formula = monoid.periodic_degree(), monoid.counting_function("interpolation")
    assert found == (formula - formula.polynomial_part()).degree()


def test_the_growth_of_a_reciprocal_is_not_judged_at_any_price(monkeypatch):
    quotient = 1 / (1 + (1 / pochhammer([1], 1)).progression(10**4, 0))
    counted(monkeypatch, expansion, "expand", 150000, lambda exponents, length, base: length)
    with pytest.raises(TooLargeError):
        quotient.q_expansion(10**5)


def test_an_undefined_cost_is_out_of_reach():
    with pytest.raises(TooLargeError, match="the step is out of reach"):
        enforce(Estimate("the step", 0 * math.inf, 0))


def test_a_relation_with_no_proof_blames_no_limit():
    """The sum of d^2 over the divisors of 2n is 5 times that for n, less 4 times that for n/2."""
    series = lambert_series(2, [1])
    with pytest.raises(ValueError, match=r"relation \(5, -1, -4\).* not an Eisenstein") as caught:
        linear_relations([series, series.progression(2, 0), series.rescale(2)])
    assert isinstance(caught.value, TooLargeError)  # as in 0.2.0
