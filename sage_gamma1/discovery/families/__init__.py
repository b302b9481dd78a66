"""Find the recurrences, modules and lattices from which a family is proved, and find families."""
