"""The cost of long integers."""

from sage_gamma1.runtime import rates
from sage_gamma1.runtime.limits import FREE, Estimate, as_float


def number_cost(task: str, bits: float, count: float = 1) -> Estimate:
    """Return the cost of some products, each of this many bits."""
    if bits * count < 10**5:
        return FREE
    size = as_float(bits)
    return Estimate(task, count * rates.BIG_PRODUCT_BIT * size * (1 + size / 1e6) ** 0.6, size / 2)
