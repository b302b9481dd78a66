"""The levels whose constant term fits no table."""

from functools import partial

from benchmarks.harness import figure, measure, timed
from sage_gamma1 import ProductForms


def deferred_formulas():
    """A value of each is checked against a count, which also sums the multiple poles."""
    yield "Level", "Formula", "Peak memory", "Then its value at 1000", "Count of L_N(1000)"
    for level in (29, 31, 33, 35):
        monoid = ProductForms(level)
        formula = measure(monoid.counting_function, repr)
        value = timed(lambda m=monoid: (partial(m.counting_function(), 1000), int))
        count = measure(ProductForms(level, 1000).cardinality, int)
        assert value.value == count.value
        yield level, formula, f"{figure(formula.megabytes)} MB", value, count


def polynomial_parts():
    yield "Level", "Time"
    for level in (29, 31, 33, 35, 36, 43, 59):
        yield level, measure(partial(ProductForms(level).polynomial_part, threads=2), str)
