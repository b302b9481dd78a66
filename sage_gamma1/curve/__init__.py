"""The curve X_H(N): cusps, widths, orders, divisors, and its counting problem."""
