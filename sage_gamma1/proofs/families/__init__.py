"""Infinite families of congruences: their statements, and the inductions that prove them."""
