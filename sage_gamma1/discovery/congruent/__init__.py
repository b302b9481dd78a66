"""Find simpler sums that are congruent to a given one, and use them on large steps."""
